"""Covariates: measures of the testing in each period, such as hours of review."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.data import validation
from bayes_srgm.errors import DataError

type Covariates = Mapping[str, NDArray[np.float64]]


def checked(given: Mapping[str, ArrayLike], time: NDArray[np.float64]) -> Covariates:
    """The covariates, provided that each has a finite number for every period."""
    if not hasattr(given, "items"):
        raise DataError('Give covariates as {"name": one value for each period, ...}.')
    columns = {str(k): validation.finite(f"covariate {k!r}", v) for k, v in given.items()}
    validation.same_length({"time": time} | {f"covariate {k!r}": v for k, v in columns.items()})
    return columns


def merged(covariates: Covariates, time: NDArray[np.float64], last: NDArray[np.intp]) -> Covariates:
    """The time-weighted means over longer periods, which end with the rows `last`."""
    if not covariates:
        return {}
    lengths = np.diff(time[: last[-1] + 1], prepend=0)
    period = np.searchsorted(last, np.arange(len(lengths)))
    # Dividing first keeps the value of a period that stays alone exact.
    weights = lengths / np.bincount(period, lengths)[period]
    return {
        name: np.bincount(period, weights * values[: len(weights)]).astype(float)
        for name, values in covariates.items()
    }
