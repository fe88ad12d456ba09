"""A fault history: counts per period, or the time of each failure."""

import datetime as dt
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.data.timeline import Moment, Timeline, as_date, naive, unit_name
from bayes_srgm.errors import DataError, InputError
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("time", "detected", "corrected", "effort")
_LAST_ROWS = 5


@dataclass(frozen=True, eq=False, repr=False)
class FaultData:
    """What testing has found so far. Build one with `read`, `from_counts` or `from_failure_times`.

    `detected`, `corrected` and `effort` are cumulative at each `time`. For failure times,
    `time` has one entry per failure and `end` may lie after the last. `notes` say how a file
    was read, and `warnings` what about it should lower trust.
    """

    time: NDArray[np.float64]
    detected: NDArray[np.int64]
    corrected: NDArray[np.int64] | None
    effort: NDArray[np.float64] | None
    end: float
    has_failure_times: bool = False
    timeline: Timeline = Timeline()  # noqa: RUF009 (frozen)
    name: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for column in self._columns().values():
            column.flags.writeable = False

    @classmethod
    def from_counts(
        cls,
        time: ArrayLike,
        detected: ArrayLike,
        corrected: ArrayLike | None = None,
        effort: ArrayLike | None = None,
        *,
        unit: str | None = None,
        start: str | dt.date | None = None,
        name: str = "",
    ) -> Self:
        """Cumulative counts and effort at the end of each period. Periods may be uneven.

        Testing begins at time 0, which is the date `start` if one is given.
        """
        given = dict(zip(_COLUMNS, (time, detected, corrected, effort), strict=True))
        columns = {key: _cumulative(key, v) for key, v in given.items() if v is not None}
        if len({len(column) for column in columns.values()}) > 1:
            sizes = ", ".join(f"{key} has {len(column)}" for key, column in columns.items())
            raise DataError(f"Give one value per period in every column: {sizes}.")
        if (row := _first(np.diff(columns["time"]) == 0)) is not None:
            raise DataError(
                f"time is {columns['time'][row]:g} in both rows {row + 1} and {row + 2}. "
                "Give each period once."
            )
        for key in {"detected", "corrected"} & columns.keys():
            columns[key] = _whole(key, columns[key])
        if "corrected" in columns:
            _check_corrected(columns["corrected"], columns["detected"])
        if len(columns["time"]) and columns["time"][0] == 0:
            if any(column[0] for column in columns.values()):
                raise DataError(
                    "The first row has faults or effort at time 0. time is the end of each "
                    "period, counted from the start of testing: number the first period 1."
                )
            columns = {key: column[1:] for key, column in columns.items()}
        if not len(columns["time"]):
            raise DataError("The history is empty. Give at least one period of testing.")
        return cls(
            columns["time"],
            columns["detected"],
            columns.get("corrected"),
            columns.get("effort"),
            end=float(columns["time"][-1]),
            timeline=_timeline(unit, start),
            name=name,
        )

    @classmethod
    def from_failure_times(
        cls,
        times: ArrayLike,
        end: float | None = None,
        *,
        unit: str | None = None,
        start: str | dt.date | None = None,
        name: str = "",
    ) -> Self:
        """The time of each failure since testing began, watched until `end` (default: the last)."""
        time = _cumulative("failure time", times)
        last = float(time[-1]) if len(time) else 0.0
        stop = last if end is None else float(_cumulative("end", [end])[0])
        if stop < last:
            raise DataError(
                f"end is {stop:g}, before the last failure at {last:g}. Give a later end."
            )
        if stop == 0:
            raise DataError("No time has been observed. Give the end of observation as end.")
        counts = np.arange(1, len(time) + 1)
        return cls(time, counts, None, None, stop, True, _timeline(unit, start), name)

    @property
    def total(self) -> int:
        """Faults found so far."""
        return int(self.detected[-1]) if len(self.detected) else 0

    @property
    def backlog(self) -> int:
        """Faults found and not yet corrected; 0 where corrections were not recorded."""
        return 0 if self.corrected is None else self.total - int(self.corrected[-1])

    def until(self, moment: Moment) -> Self:
        """The history as it was known at an earlier time. Counts keep whole periods only."""
        cut = min(self.timeline.time(moment), self.end)
        kept = int(np.searchsorted(self.time, cut * (1 + 1e-12), side="right"))
        if cut == 0 or not (kept or self.has_failure_times):
            raise DataError(f"Nothing had been observed by {cut:g}. Choose a later time.")
        end = cut if self.has_failure_times else float(self.time[kept - 1])
        return self._rows(np.arange(kept), end)

    def grouped(self, most: int) -> Self:
        """Counts in at most `most` periods, as even as the data allows."""
        edges = np.linspace(0, self.end, most + 1)[1:]
        if self.has_failure_times:
            counts = np.searchsorted(self.time, edges, side="right")
            return replace(self, time=edges, detected=counts, has_failure_times=False)
        if len(self.time) <= most:
            return self
        middles = (self.time[:-1] + self.time[1:]) / 2
        return self._rows(np.unique(np.searchsorted(middles, edges)), self.end)

    def to_frame(self) -> "pd.DataFrame":
        """The cumulative columns as a table, with the dates where there are any."""
        import pandas as pd

        frame = pd.DataFrame(self._columns())
        if self.timeline.start:
            frame.insert(1, "date", [self.timeline.date(time) for time in self.time])
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Everything in the history, as JSON types."""
        start = self.timeline.start
        return {
            **dict.fromkeys(_COLUMNS),
            **{key: column.tolist() for key, column in self._columns().items()},
            "end": self.end,
            "kind": "failure times" if self.has_failure_times else "counts",
            "unit": self.timeline.unit,
            "start": start.isoformat() if start else None,
            "name": self.name,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        start = values["start"] and dt.datetime.fromisoformat(values["start"])
        about: dict[str, Any] = {"unit": values["unit"], "start": start, "name": values["name"]}
        if values["kind"] == "failure times":
            data = cls.from_failure_times(values["time"], values["end"], **about)
        else:
            data = cls.from_counts(*(values[key] for key in _COLUMNS), **about)
        return replace(data, notes=tuple(values["notes"]), warnings=tuple(values["warnings"]))

    def describe(self) -> list[str]:
        """The span, the totals and how the file was read, a sentence each."""
        length = f"{self.end:,.0f}" if self.end >= 1000 else f"{self.end:.4g}"
        span = f"{length} {self.timeline.units}"
        if self.timeline.start:
            span += f" ({self.timeline.label(0)} to {self.timeline.label(self.end)})"
        if self.has_failure_times:
            lines = [f"{self.total:,} failure times over {span}."]
        else:
            lines = [f"{self.total:,} faults found in {len(self.time):,} periods over {span}."]
        if self.corrected is not None:
            lines.append(f"{self.corrected[-1]:,} corrected, {self.backlog:,} still open.")
        if self.effort is not None:
            lines.append(f"{self.effort[-1]:,.6g} units of effort spent.")
        return [*lines, *self.notes]

    def __repr__(self) -> str:
        return "\n  ".join([f"FaultData {self.name}".strip(), *self.describe(), *self.warnings])

    def _repr_html_(self) -> str:
        frame, lines = self.to_frame(), self.describe()
        if len(frame) > _LAST_ROWS:
            lines.append(f"The last {_LAST_ROWS} of {len(frame):,} rows; to_frame() has them all.")
        last = [Table.from_frame(frame.tail(_LAST_ROWS))] if len(frame) else []
        return Summary(f"Fault history {self.name}".strip(), lines, last, self.warnings).html()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FaultData) and all(
            np.array_equal(getattr(self, field.name), getattr(other, field.name))
            for field in fields(self)
        )

    def _columns(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _COLUMNS if getattr(self, key) is not None}

    def _rows(self, rows: NDArray[np.intp], end: float) -> Self:
        return replace(self, end=end, **{key: v[rows] for key, v in self._columns().items()})


def require_history(data: object) -> FaultData:
    """`data`, or an error that says how to get a history."""
    if not isinstance(data, FaultData):
        raise InputError(
            f"Expected a FaultData, not a {type(data).__name__}. Get one from srgm.read(...)."
        )
    return data


def _timeline(unit: str | None, start: str | dt.date | None) -> Timeline:
    if start is not None and unit is None:
        raise DataError('A start date needs the unit of time too, such as unit="week".')
    origin = None if start is None else naive(as_date("start", start))
    return Timeline(None if unit is None else unit_name(unit), origin)


def _first(mask: NDArray[np.bool_]) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def _cumulative(name: str, values: ArrayLike) -> Any:
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError
        column = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be a list of numbers. For dates, use srgm.read.") from None
    if column.ndim != 1:
        raise DataError(f"{name} must be a flat list of numbers, one per row.")
    if (row := _first(~((column >= 0) & (column < 1e15)))) is not None:
        raise DataError(
            f"{name} is {column[row]:g} in row {row + 1}. Give a number from 0 to 1e15."
        )
    if (row := _first(np.diff(column) < 0)) is not None:
        raise DataError(
            f"{name} falls from {column[row]:g} to {column[row + 1]:g} in row {row + 2}. It must "
            "be cumulative and in order of time: take np.cumsum of values per period."
        )
    return column


def _whole(name: str, column: NDArray[np.float64]) -> NDArray[np.int64]:
    if (row := _first(np.abs(column - column.round()) > 1e-9)) is not None:
        raise DataError(
            f"{name} is {column[row]:g} in row {row + 1}. Count faults in whole numbers."
        )
    return column.round().astype(np.int64)


def _check_corrected(corrected: NDArray[np.int64], detected: NDArray[np.int64]) -> None:
    if (row := _first(corrected > detected)) is not None:
        raise DataError(
            f"corrected is {corrected[row]} in row {row + 1}, but only {detected[row]} faults had "
            "been detected. Check that the columns are not swapped and count the same faults."
        )
