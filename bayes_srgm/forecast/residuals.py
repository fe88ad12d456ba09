"""Does the history look like one that the fitted model would produce?"""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.process import MOST_FAULTS, Process
from bayes_srgm.model import likelihood
from bayes_srgm.model.likelihood import Pointwise

_MOST_PERIODS = 120


def replicate(process: Process, fitted: Pointwise, rng: np.random.Generator) -> dict[str, Array]:
    """New values of each observation, given those before it, with the shape (draw, observation)."""
    mean, intensity, effort, chance = fitted.means
    mean = np.broadcast_to(np.nan_to_num(mean, posinf=MOST_FAULTS), (process.size, mean.shape[1]))
    if intensity is not None:
        return {"gap": _gaps(process, fitted.seen["edges"], rng)}
    new = {"detected": process.counts(np.minimum(mean, MOST_FAULTS), rng)}
    if effort is not None:
        effort = np.broadcast_to(effort, mean.shape)
        new["effort"] = likelihood.random_effort(effort, fitted.values["effort_noise"], rng)
    if chance is not None:
        chance = np.broadcast_to(np.nan_to_num(chance, nan=0.5), mean.shape)
        if "correction_noise" in fitted.values:
            chance = rng.beta(*likelihood.beta_shapes(chance, fitted.values["correction_noise"]))
        new["corrected"] = rng.binomial(fitted.seen["open"] + fitted.seen["detected"], chance)
    return new


def _gaps(process: Process, edges: Array, rng: np.random.Generator) -> Array:
    """The wait from each failure to the next, cut off at the end of observation."""
    starts = edges[0, :-1]
    grid = np.union1d(edges[0], np.linspace(0, edges[0, -1], 200))
    found = np.broadcast_to(process.at(grid).found, (process.size, len(grid)))
    reached = found[:, np.searchsorted(grid, starts)]
    reached = reached + rng.exponential(size=reached.shape)
    return np.array([np.interp(*pair, grid) for pair in zip(reached, found, strict=True)]) - starts


@dataclass(frozen=True)
class Residuals:
    """Each period's new faults: as observed, as each draw expects, and as it might have been."""

    edges: Array
    observed: Array
    mean: Array
    replicated: Array

    @classmethod
    def of(cls, process: Process, rng: np.random.Generator) -> "Residuals":
        assert process.data is not None
        data = process.data.grouped(20 if process.data.has_failure_times else _MOST_PERIODS)
        edges = np.r_[0, data.time]
        curve = process.at(edges)
        mean = process.rise(*curve.periods())
        mean = np.broadcast_to(mean, (process.size if process.size > 1 else 500, mean.shape[1]))
        return cls(edges, np.diff(data.detected, prepend=0), mean, process.counts(mean, rng))

    def dispersion(self) -> float:
        """The chance that the model scatters its counts as widely as the data does."""
        seen, made = ((self._scaled(c) ** 2).sum(axis=1) for c in (self.observed, self.replicated))
        return float(np.mean(made >= seen))

    def runs(self) -> float:
        """The chance that the model stays on one side of its curve for as long as the data does."""
        seen, made = (
            (errors[:, 1:] * errors[:, :-1]).sum(axis=1) / ((errors**2).sum(axis=1) + 1e-12)
            for errors in map(self._scaled, (self.observed, self.replicated))
        )
        return float(np.mean(made >= seen))

    def total(self) -> float:
        """The chance of a total as far to one side as the data's."""
        made, seen = self.replicated.sum(axis=1), self.observed.sum()
        return min(2 * float(min(np.mean(made <= seen), np.mean(made >= seen))), 1.0)

    def _scaled(self, counts: Array) -> Array:
        # Freeman-Tukey residuals: a period that expects next to nothing does not swamp the rest.
        return np.sqrt(counts) + np.sqrt(counts + 1) - np.sqrt(4 * self.mean + 1)
