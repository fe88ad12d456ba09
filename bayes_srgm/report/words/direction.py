"""Which way a fit believes that faults are going."""

import numpy as np

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast.process import Process

# The rate of the next half of a history, over that of the last quarter, that parts the three.
_ENDING, _RISING = 0.5, 1.25


def chances(process: Process) -> dict[str, float]:
    """That faults are ending, going on or rising. Rates are per exposure, so effort is steady."""
    now, origin = process.exposure_now, process.values.get("origin", 0.0)
    span = now - origin
    before = 4 * process.rise(process.curve(now - span / 4), process.curve_now)
    after = 2 * process.rise(process.curve_now, process.curve(now + span / 2))
    return shares(before, after)


def shares(before: Array, after: Array) -> dict[str, float]:
    """Of these pairs of rates, in each of the three."""
    ratio = after / np.maximum(before, TINY)
    ending, rising = float(np.mean(ratio < _ENDING)), float(np.mean(ratio > _RISING))
    return {"ending": ending, "going_on": 1 - ending - rising, "rising": rising}
