"""A model with many sets of parameter values, and what each expects of the future."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from bayes_srgm.curves.base import NUMPY, TINY, Array, Curve, Values, gain
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast import ageing, quantiles
from bayes_srgm.forecast.clock import Clock
from bayes_srgm.forecast.plan import Schedule
from bayes_srgm.model.parts import Parts
from bayes_srgm.text import rounding

MOST_FAULTS = 1e15
"""Where a count is cut off, so that an exploding draw still gives finite figures."""

SHARE = "severity_share"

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
        if (known := self._open_by_status) is not None:
            return int(known.sum())
        return self.data.backlog if self.data and self.parts.correction else 0

    @property
    def knows_backlog(self) -> bool:
        """Whether the history tells this model which faults are open. Ageing needs no fix dates."""
        if self.data is None or not self.parts.correction:
            return False
        return self.data.corrected is not None or self._open_by_status is not None

    @property
    def _open_by_status(self) -> Array | None:
        return self.data.open_now if self.data and self.parts.ages else None

    @property
    def goes_on_as_usual(self) -> bool:
        """Whether the future is what real projects had: it is learned, and no plan replaces it."""
        return self.parts.has_outlook and not self.plan

    @property
    def shares(self) -> list[Array]:
        """Each severity class's share of the faults to come. No classes are one."""
        return list(np.moveaxis(self.values[SHARE], -1, 0)) if SHARE in self.values else [1.0]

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

    def new_by(self, t: Array) -> Array:
        """Mean faults found from now to these times."""
        return self.rise(self.curve_now, self.at(t))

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

    def scaled(self, name: str, factor: float) -> "Process | None":
        """With one parameter so many times as large, or None if the model has no such parameter."""
        if name in self.parts.parameters:
            value = np.clip(self.values[name] * factor, *self.parts.parameters[name].bounds)
        elif name == "correction_rate" and self.parts.ages:
            name, value = ageing.PACE, self.values[ageing.PACE] * factor
        else:
            return None
        return replace(self, values={**self.values, name: value})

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
