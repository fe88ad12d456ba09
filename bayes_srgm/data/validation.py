"""Check the columns that a history is built from."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.errors import DataError


def first(mask: NDArray[np.bool_]) -> int | None:
    """The index of the first true entry, if there is one."""
    return int(mask.argmax()) if mask.any() else None


def finite(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """A column of numbers of any sign."""
    column = _flat(name, values)
    if (row := first(~np.isfinite(column))) is not None:
        raise DataError(f"{name} is {column[row]:g} in row {row + 1}. Give a finite number.")
    return column


def cumulative(name: str, values: ArrayLike) -> Any:
    """A column that is never negative and never falls."""
    column = _flat(name, values)
    if (row := first(~((column >= 0) & (column < 1e15)))) is not None:
        raise DataError(
            f"{name} is {column[row]:g} in row {row + 1}. Give a number from 0 to 1e15."
        )
    if (row := first(np.diff(column) < 0)) is not None:
        raise DataError(
            f"{name} falls from {column[row]:g} to {column[row + 1]:g} in row {row + 2}. It must "
            "be cumulative and in order of time: take np.cumsum of values per period."
        )
    return column


def counts(name: str, values: ArrayLike) -> NDArray[np.int64]:
    """A cumulative column of whole numbers."""
    column = cumulative(name, values)
    if (row := first(np.abs(column - column.round()) > 1e-9)) is not None:
        raise DataError(
            f"{name} is {column[row]:g} in row {row + 1}. Count faults in whole numbers."
        )
    return column.round().astype(np.int64)


def periods(given: dict[str, Any]) -> dict[str, Any]:
    """The columns of a history of counts, which must agree with each other."""
    columns = {
        key: (counts if key in ("detected", "corrected") else cumulative)(key, values)
        for key, values in given.items()
    }
    same_length(columns)
    time, detected = columns["time"], columns["detected"]
    if (row := first(np.diff(time) == 0)) is not None:
        raise DataError(
            f"time is {time[row]:g} in both rows {row + 1} and {row + 2}. Give each period once."
        )
    corrected = columns.get("corrected", detected)
    if (row := first(corrected > detected)) is not None:
        raise DataError(
            f"corrected is {corrected[row]} in row {row + 1}, but only {detected[row]} faults had "
            "been detected. Check that the columns are not swapped and count the same faults."
        )
    if len(time) and time[0] == 0 and any(column[0] for column in columns.values()):
        raise DataError(
            "The first row has faults or effort at time 0. time is the end of each "
            "period, counted from the start of testing: number the first period 1."
        )
    if not time.any():
        raise DataError("The history is empty. Give at least one period of testing.")
    return columns


def failure_times(times: ArrayLike, end: float | None) -> tuple[NDArray[np.float64], float]:
    """The times of failures, and the end of observation."""
    time = cumulative("failure time", times)
    last = float(time[-1]) if len(time) else 0.0
    stop = last if end is None else float(cumulative("end", [end])[0])
    if stop < last:
        raise DataError(f"end is {stop:g}, before the last failure at {last:g}. Give a later end.")
    if stop == 0:
        raise DataError("No time has been observed. Give the end of observation as end.")
    return time, stop


def same_length(columns: dict[str, Any]) -> None:
    """Refuse columns that differ in their number of periods."""
    if len({len(column) for column in columns.values()}) > 1:
        sizes = ", ".join(f"{key} has {len(column)}" for key, column in columns.items())
        raise DataError(f"Give one value per period in every column: {sizes}.")


def _flat(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError
        column = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be a list of numbers. For dates, use srgm.read.") from None
    if column.ndim != 1:
        raise DataError(f"{name} must be a flat list of numbers, one per row.")
    return column


def covariates(
    given: Mapping[str, ArrayLike], time: NDArray[np.float64]
) -> dict[str, NDArray[np.float64]]:
    """The covariates, provided that each has a finite number for every period."""
    if not hasattr(given, "items"):
        raise DataError('Give covariates as {"name": one value for each period, ...}.')
    columns = {str(k): finite(f"covariate {k!r}", v) for k, v in given.items()}
    same_length({"time": time} | {f"covariate {k!r}": v for k, v in columns.items()})
    return columns
