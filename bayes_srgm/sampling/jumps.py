"""The peaks of a posterior, and Metropolis jumps between them, which NUTS does not make.

A delay has a peak near each day on which many faults were found, with a cliff behind it. NUTS
shows the shape of each peak. A mixture of Student t distributions is fitted to them all and
corrected by importance weights, and then proposes the moves of an independence sampler.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.sampling.density import Density

_COMPONENTS = 12
_FREEDOM = 7.0
_ROUNDS = 3
_TRIALS = 6000
# A pilot chain that sticks on a cliff gives one point many times over.
_NARROWEST = 1e-3

_MOST_MODES = 16
# In units of log density: how far below the highest a peak can still hold a real share, the least
# valley that parts two peaks, and one that NUTS seldom crosses.
_LOWEST, _SHALLOW, _DEEP = 8.0, 0.5, 3.0
_BETWEEN = np.linspace(0, 1, 9)[1:-1, None, None]


@dataclass(frozen=True)
class Mixture:
    """Multivariate Student t components, each with the Cholesky factor of its scale."""

    shares: Array
    centres: Array
    factors: Array

    @classmethod
    def around(cls, points: Array, rng: np.random.Generator) -> Self:
        """A mixture that covers `points`."""
        centres = points[rng.choice(len(points), _COMPONENTS, replace=False)]
        factor = np.diag(points.std(axis=0) / 2 + 1e-6)
        first = cls(
            np.full(_COMPONENTS, 1 / _COMPONENTS), centres, np.stack([factor] * _COMPONENTS)
        )
        return first.refitted(points, np.ones(len(points)), 25)

    def anchored(self, peaks: Array) -> Self:
        """With half of its weight on new components at `peaks`, each shaped like its neighbour."""
        nearest = self._log_parts(peaks).argmax(axis=0)
        return type(self)(
            np.r_[self.shares, np.full(len(peaks), 1 / len(peaks))] / 2,
            np.r_[self.centres, peaks],
            np.r_[self.factors, self.factors[nearest]],
        )

    def refitted(self, points: Array, weights: Array, steps: int) -> Self:
        """Steps of weighted expectation-maximization."""
        mixture, size = self, points.shape[1]
        weights = weights * weights.sum() / (weights @ weights)
        for _ in range(steps):
            owned = special.softmax(mixture._log_parts(points), axis=0) * weights
            # A few made-up points at the old values keep a thin component from collapsing.
            totals = owned.sum(axis=1) + size
            centres = (owned @ points + size * mixture.centres) / totals[:, None]
            offsets = points - centres[:, None]
            scatter = (offsets * owned[..., None]).mT @ offsets
            scales = (scatter + size * mixture.factors @ mixture.factors.mT) / totals[:, None, None]
            scales += _NARROWEST**2 * np.eye(size)
            mixture = type(self)(totals / totals.sum(), centres, np.linalg.cholesky(scales))
        return mixture

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        which = rng.choice(len(self.shares), count, p=self.shares)
        normal = rng.standard_normal((count, self.centres.shape[1], 1))
        stretch = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        return self.centres[which] + stretch * (self.factors[which] @ normal)[..., 0]

    def log_density(self, points: Array) -> Array:
        """Up to a constant."""
        return special.logsumexp(self._log_parts(points), axis=0)

    def _log_parts(self, points: Array) -> Array:
        standard = (points - self.centres[:, None]) @ np.linalg.inv(self.factors).mT
        volume = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        fall = (_FREEDOM + points.shape[1]) / 2 * np.log1p((standard**2).sum(axis=-1) / _FREEDOM)
        return (np.log(self.shares) - volume)[:, None] - fall


def proposal(
    log_density: Callable[[Array], Array], pilot: Array, peaks: Array, rng: np.random.Generator
) -> Mixture:
    """A mixture close to the posterior, from its `peaks` and `pilot` draws in any shares.

    A pilot chain can leave the peak that it starts on, so each peak gets a component of its own.
    """
    mixture = Mixture.around(pilot, rng).anchored(peaks)
    for _ in range(_ROUNDS):
        points = mixture.draw(_TRIALS, rng)
        weights = special.softmax(log_density(points) - mixture.log_density(points))
        # No single point may pull a component onto itself.
        mixture = mixture.refitted(points, np.minimum(weights, _TRIALS**-0.5), 5)
    return mixture


def chain(
    log_density: Callable[[Array], Array],
    mixture: Mixture,
    draws: int,
    thin: int,
    rng: np.random.Generator,
) -> tuple[Array, dict[str, Array]]:
    """One chain's draws and statistics, keeping every `thin`th step after a warm-up."""
    warm_up = 200
    points = mixture.draw(warm_up + draws * thin, rng)
    logp = log_density(points)
    excess = logp - mixture.log_density(points)
    thresholds = excess - np.log(rng.random(len(points)))
    visited, here = np.empty(len(points), dtype=np.intp), 0
    for step, threshold in enumerate(thresholds):
        visited[step] = here = step if threshold > excess[here] else here
    moved = (visited == np.arange(len(points)))[warm_up:].reshape(draws, thin)
    kept = visited[warm_up + thin - 1 :: thin]
    statistics = {
        "diverging": np.zeros(draws, dtype=bool),
        "lp": logp[kept],
        "acceptance_rate": moved.mean(axis=1),
    }
    return points[kept], statistics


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
