"""Is reliability growing? Tests on the data alone, and which way a fit believes it is going."""

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.forecast.process import Process

# The rate of the next half of a history, over that of the last quarter, that parts the three.
_ENDING, _RISING = 0.5, 1.25


def laplace(data: FaultData) -> float:
    """The Laplace trend statistic: below −1.96, faults are coming more slowly than they were.

    It is standard normal for a constant Poisson rate, with periods of any length.

    Args:
        data: The history.

    Examples:
        ```python
        print(srgm.laplace(data))
        ```
    """
    if require_history(data).has_failure_times:
        return _laplace(data.time, np.ones(data.total), data.end / 2, data.end**2 / 12)
    return laplace_of_periods(np.r_[0, data.time], np.diff(data.detected, prepend=0))


def laplace_of_periods(edges: NDArray[np.float64], counts: NDArray[np.int64]) -> float:
    """`laplace` for counts between `edges`, which may be of time or of effort."""
    middles, centre = (edges[:-1] + edges[1:]) / 2, (edges[0] + edges[-1]) / 2
    variance = np.diff(edges) @ (middles - centre) ** 2 / max(edges[-1] - edges[0], 1e-300)
    return _laplace(middles, counts, centre, variance)


def burstiness(edges: NDArray[np.float64], counts: NDArray[np.int64]) -> float:
    """A count's variance over its mean, at least 1, from neighbours so that a trend adds little."""
    widths, pairs = np.diff(edges), counts[:-1] + counts[1:]
    share = widths[:-1] / np.maximum(widths[:-1] + widths[1:], 1e-300)
    variance = pairs * share * (1 - share)
    squares = (counts[:-1] - pairs * share) ** 2 / np.maximum(variance, 1e-300)
    return max(float(np.where(variance > 0, squares, 1.0).mean()), 1.0) if len(pairs) else 1.0


def _laplace(
    times: NDArray[np.float64], counts: NDArray[np.number], centre: float, variance: float
) -> float:
    spread = np.sqrt(variance * counts.sum())
    return float(counts @ (times - centre) / spread) if spread else 0.0


def direction(process: Process) -> dict[str, float]:
    """That faults are ending, going on or rising. Rates are per exposure, so effort is steady."""
    now, origin = process.exposure_now, process.values.get("origin", 0.0)
    span = now - origin
    before = 4 * process.rise(process.curve(now - span / 4), process.curve_now)
    after = 2 * process.rise(process.curve_now, process.curve(now + span / 2))
    return directions(before, after)


def directions(before: Array, after: Array) -> dict[str, float]:
    """Of these pairs of rates, in each of the three."""
    ratio = after / np.maximum(before, TINY)
    ending, rising = float(np.mean(ratio < _ENDING)), float(np.mean(ratio > _RISING))
    return {"ending": ending, "going_on": 1 - ending - rising, "rising": rising}
