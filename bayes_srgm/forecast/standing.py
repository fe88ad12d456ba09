"""Where testing stands, in figures that need no prices."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.text import rounding

POINTS = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def points(draws: Array) -> dict[str, Any]:
    """The 5%, 50% and 95% points, each of which is one of the draws."""
    found = np.quantile(draws, list(POINTS.values()), method="inverted_cdf")
    return dict(zip(POINTS, found.tolist(), strict=True))


def time_to_failure(intensity: Array) -> dict[str, float]:
    """The `points` of the mean time to failure. Its own mean can be infinite."""
    with np.errstate(divide="ignore", over="ignore"):
        return points(1 / np.maximum(intensity, 0))


def by_severity(process: Process, counts: Array, seed: int) -> dict[str, Array]:
    """Each draw's count of faults to come, split into the classes."""
    if not (names := severity.names(process.data)):
        return {}
    split = np.random.default_rng([seed, 13]).multinomial(
        counts, process.values[severity.SHARE][:, 0]
    )
    return dict(zip(names, split.T, strict=True))


def summary(counts: Array) -> dict[str, Any]:
    return {**points(counts), "mean": float(counts.mean())}


def look_period(process: Process) -> float:
    """How often a team is taken to look at its tracker."""
    return process.period or rounding.up(process.now / 20)


@dataclass(frozen=True, eq=False)
class Standing:
    """What testing would go on to find, up to the time `end`."""

    process: Process
    end: float
    seed: int

    @cached_property
    def to_come(self) -> Array:
        rng = np.random.default_rng([self.seed, 7])
        return self.process.count_draws(self._mean_by(self.end), rng)

    @property
    def by_severity(self) -> dict[str, dict[str, Any]]:
        split = by_severity(self.process, self.to_come, self.seed)
        return {name: {"faults_to_come": summary(counts)} for name, counts in split.items()}

    @property
    def break_even(self) -> float:
        """The mean faults of the next period: the most field fixes that its testing may cost."""
        return float(self._mean_by(self.process.now + look_period(self.process)).mean())

    @property
    def time_to_failure(self) -> dict[str, float]:
        process, now = self.process, np.full((1, 1), self.process.now)
        return time_to_failure(process.at(now).rate * process.clock.pace(now))

    def to_dict(self) -> dict[str, Any]:
        return {
            "horizon": f"by {self.process.timeline.label(self.end)}",
            "faults_to_come": summary(self.to_come),
            "by_severity": self.by_severity,
            "time_to_failure": self.time_to_failure,
            "break_even": {"period": look_period(self.process), "field_fixes": self.break_even},
        }

    def _mean_by(self, time: float) -> Array:
        return self.process.rise(self.process.curve_now, self.process.at(time))
