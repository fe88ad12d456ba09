"""Where testing stands, in figures that need no prices."""

from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.process import Process

POINTS = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def points(draws: Array) -> dict[str, Any]:
    """The 5%, 50% and 95% points, each of which is one of the draws."""
    found = np.quantile(draws, list(POINTS.values()), method="inverted_cdf")
    return dict(zip(POINTS, found.tolist(), strict=True))


def time_to_failure(intensity: Array) -> dict[str, float]:
    """The `points` of the mean time to failure. Its own mean can be infinite."""
    with np.errstate(divide="ignore", over="ignore"):
        return points(1 / np.maximum(intensity, 0))


def by_severity(process: Process, counts: Array, rng: np.random.Generator) -> dict[str, Array]:
    """Each draw's count of faults to come, split into the classes."""
    if not (names := severity.names(process.data)):
        return {}
    split = rng.multinomial(counts, process.values[severity.SHARE][:, 0])
    return dict(zip(names, split.T, strict=True))
