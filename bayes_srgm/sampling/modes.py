"""The peaks of a posterior that has several."""

from collections.abc import Callable

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.sampling.density import Density

_MOST_MODES = 16
# In units of log density: how far below the highest a peak can still hold a real share, the least
# valley that parts two peaks, and one that NUTS seldom crosses.
_LOWEST, _SHALLOW, _DEEP = 8.0, 0.5, 3.0
_BETWEEN = np.linspace(0, 1, 9)[1:-1, None, None]


def climb(target: Density, points: Array) -> Array:
    """Where the way up from each of `points` ends: on a peak, or on the edge of a cliff."""
    from scipy.optimize import minimize

    def depth(point: Array) -> tuple[float, Array]:
        logp, gradient = target(point)
        return -float(logp), -gradient

    return np.array([minimize(depth, point, jac=True, method="L-BFGS-B").x for point in points])


def distinct(log_density: Callable[[Array], Array], tops: Array) -> Array:
    """Those of `tops` that valleys part from each other, the high and well parted ones first.

    Height alone does not tell them apart: two peaks can be equally high, and many climbs stall at
    different heights on the same one.
    """
    logp = log_density(tops)
    high = logp > logp.max() - _LOWEST
    tops, logp = tops[high], logp[high]
    valleys, chosen = np.full(len(tops), _DEEP), list[Array]()
    while len(tops) and len(chosen) < _MOST_MODES:
        chosen.append(best := tops[np.argmax(logp + 2 * valleys)])
        ways = (tops + _BETWEEN * (best - tops)).reshape(-1, len(best))
        floors = log_density(ways).reshape(len(_BETWEEN), -1).min(axis=0)
        valleys = np.minimum(valleys, logp - floors)
        apart = valleys > _SHALLOW
        tops, logp, valleys = tops[apart], logp[apart], valleys[apart]
    return np.array(chosen)
