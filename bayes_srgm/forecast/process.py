"""A model with many sets of parameter values, and what each expects of the future."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bayes_srgm.curves import correction
from bayes_srgm.curves.base import FOREVER, NUMPY, TINY, Array, Curve, Values, gain
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast import ageing, quantiles
from bayes_srgm.forecast.clock import Clock
from bayes_srgm.forecast.plan import Schedule
from bayes_srgm.model.parts import Parts
from bayes_srgm.text import rounding

MOST_FAULTS = 1e15
"""Where a count is cut off, so that an exploding draw still gives finite figures."""

_COHORTS = 8
_FUTURES_OF_KNOWN = 4000


@dataclass(frozen=True, eq=False)
class Process:
    """Draws of a model's parameters, with the history that they continue.

    Known parameters are one draw and no history. Results have the shape (draw, point).
    """

    parts: Parts
    values: Values
    data: FaultData | None = None
    plan: Schedule = Schedule()  # noqa: RUF009 (frozen)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # What is cached holds functions, which do not pickle.
        return type(self), (self.parts, self.values, self.data, self.plan)

    @cached_property
    def size(self) -> int:
        return max(len(value) for value in self.values.values())

    @property
    def futures(self) -> int:
        """How many random futures to simulate."""
        return self.size if self.size > 1 else _FUTURES_OF_KNOWN

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.parts, self.values, self.data, self.plan)

    @cached_property
    def unplanned(self) -> "Process":
        """A plan is for testing. Use in the field goes on as this process does."""
        return replace(self, plan=Schedule()) if self.plan else self

    @property
    def now(self) -> float:
        return self.data.end if self.data else 0.0

    @property
    def timeline(self) -> Timeline:
        return self.data.timeline if self.data else Timeline()

    @cached_property
    def period(self) -> float | None:
        """The usual length of the history's periods, if it has any."""
        if self.data is None or self.data.has_failure_times:
            return None
        lengths = np.diff(self.data.time, prepend=0)
        return float(f"{np.quantile(lengths, 0.5, method='higher'):.12g}")

    @property
    def look_period(self) -> float:
        """How often a team is taken to look at its tracker."""
        return self.period or rounding.up(self.now / 20)

    @property
    def found(self) -> int:
        return self.data.total if self.data else 0

    @property
    def backlog(self) -> int:
        """Faults open now. A model with no correction process counts them as fixed."""
        if self.data and self.parts.ages and (known := self.data.open_now) is not None:
            return int(known.sum())
        return self.data.backlog if self.data and self.parts.correction else 0

    @cached_property
    def fix_laws(self) -> list[ageing.FixLaw]:
        """Under ageing, the time to fix of each severity class, or of all faults as one."""
        return ageing.laws(self.values)

    @property
    def overdispersion(self) -> Array:
        return self.values.get("overdispersion", 0.0)

    @cached_property
    def exposure_now(self) -> Array:
        return self.clock.exposure(np.full((1, 1), self.now))

    @cached_property
    def curve_now(self) -> Curve:
        return self.curve(self.exposure_now)

    @cached_property
    def curve(self) -> Callable[[Array], Curve]:
        """The detection curve, as a function of the exposure."""
        return self.parts.faults(NUMPY, self.clock.curve_values)

    def at(self, t: Array) -> Curve:
        """The detection curve at calendar times."""
        return self.curve(self.clock.exposure(np.atleast_2d(np.asarray(t, dtype=float))))

    def rise(self, start: Curve, end: Curve) -> Array:
        """Mean faults found between two points of the curve."""
        return np.minimum(gain(NUMPY, start, end), MOST_FAULTS)

    def still_open(self, start: Array, end: Array) -> Array:
        """Mean faults found between two exposures and open at the second."""
        if not self.parts.correction:
            return np.zeros(np.broadcast_shapes(np.shape(start), np.shape(end)))
        # A posterior's Monte Carlo error dwarfs that of the quick rule.
        quick = self.size > 1 and self.parts.correction == "exponential"
        still_open = correction.still_open_quickly if quick else correction.still_open
        mean = still_open(NUMPY, self.curve, start, end, self.values)
        return np.minimum(mean, MOST_FAULTS)

    def aged_open(self, start: Array, end: Array) -> list[Array]:
        """Mean faults found between two times and open at the second, if each law held for all."""
        start, end = np.minimum(start, FOREVER), np.minimum(end, FOREVER)
        span = np.maximum(end - start, 0)
        curves = map(self.at, [*(start + (1 - share) * span for share in ageing.BANDS[:-1]), start])
        found = [self.rise(earlier, later) for later, earlier in itertools.pairwise(curves)]
        return [law.new_open(found, span) for law in self.fix_laws]

    def backlog_survival(self, x: Array, speed: Array = 1.0) -> Array:
        """The chance that a fault open now, fixed at this `speed`, is open at the exposure `x`."""
        if not self.backlog:
            return np.zeros_like(x)
        more = x - self.exposure_now
        if self.parts.correction == "exponential":
            return correction.survival(NUMPY, speed * more, self.values)
        ages, weights = self._cohorts

        def staying(extra: Array) -> Array:
            return sum(
                weight * correction.survival(NUMPY, speed * (age[:, None] + extra), self.values)
                for age, weight in zip(ages.T, weights, strict=True)
            )

        return np.where(more > 0, staying(more) / np.maximum(staying(0.0), TINY), 1.0)

    def no_failure(self, mean: Array) -> Array:
        """The logarithm of the chance of no failure, where `mean` are expected."""
        if not self.parts.bursty:
            return -mean
        return -mean * np.log1p(self.overdispersion) / self.overdispersion

    def chance_of_at_most(self, count: Array, mean: Array, kept: Array = 1.0) -> Array:
        """Of a count with this mean, which holds the share `kept` of the faults of each burst."""
        if not self.parts.bursty:
            return special.gammaincc(count + 1, mean)
        burst = np.maximum(self.overdispersion * kept, 1e-9)
        return special.betainc(np.maximum(mean, TINY) / burst, count + 1, 1 / (1 + burst))

    def counts(self, mean: Array, rng: np.random.Generator) -> Array:
        """Random counts with these means. Sums of them follow the same law."""
        if self.parts.bursty:
            mean = rng.gamma(mean / self.overdispersion, self.overdispersion)
        return rng.poisson(np.minimum(mean, MOST_FAULTS))

    def count_draws(self, mean: Array, rng: np.random.Generator) -> Array:
        """One random count for each draw's `mean`, or many for known parameters.

        With the same random numbers, a draw's count never falls as its mean rises.
        """
        mean = np.broadcast_to(mean, (self.futures, 1))[:, 0]
        burst, luck = rng.standard_normal((2, self.futures))
        if self.parts.bursty:
            size = np.maximum(np.broadcast_to(self.overdispersion, (self.futures, 1))[:, 0], 1e-9)
            mean = size * quantiles.gamma(burst, mean / size)
        return quantiles.poisson(luck, np.minimum(mean, MOST_FAULTS)).astype(np.int64)

    def take(self, rows: Array) -> "Process":
        """The same process with only these draws."""
        values = {name: v if len(v) == 1 else v[rows] for name, v in self.values.items()}
        return replace(self, values=values)

    def resized(self, count: int) -> "Process":
        """Exactly `count` draws, evenly spaced. A small posterior repeats its draws."""
        return self if count == self.size else self.take(np.arange(count) * self.size // count)

    def thinned(self, most: int) -> "Process":
        """At most `most` draws, evenly spaced."""
        return self.take(np.linspace(0, self.size - 1, min(most, self.size)).astype(int))

    @cached_property
    def _cohorts(self) -> tuple[Array, Array]:
        """The ages and sizes of past detections, grouped more finely towards now.

        Counts do not say which faults are the open ones, so each cohort is weighted by its
        chance of having stayed open.
        """
        assert self.data is not None
        edges = self.now * (1 - np.linspace(1, 0, _COHORTS + 1) ** 2)
        found = np.interp(edges, np.r_[0, self.data.time], np.r_[0, self.data.detected])
        middles = self.clock.exposure((edges[None, :-1] + edges[None, 1:]) / 2)
        return self.exposure_now - middles, np.diff(found)
