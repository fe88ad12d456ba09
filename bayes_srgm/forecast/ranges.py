"""The middle and the 90% range of some draws."""

from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array

POINTS = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def points(draws: Array, axis: int | None = None) -> dict[str, Any]:
    """The 5%, 50% and 95% points, each of which is one of the draws."""
    found = np.quantile(draws, list(POINTS.values()), axis, method="inverted_cdf")
    return dict(zip(POINTS, found.tolist(), strict=True))


def time_to_failure(intensity: Array) -> dict[str, float]:
    """The `points` of the mean time to failure. Its own mean can be infinite."""
    with np.errstate(divide="ignore", over="ignore"):
        return points(1 / np.maximum(intensity, 0))


def summary(counts: Array) -> dict[str, Any]:
    return {**points(counts), "mean": float(counts.mean())}
