"""Faults per period, past and to come: what a team sees of its testing."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import paths
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.action import Advice
from bayes_srgm.streams import Stream

_DRAWS = 1000
_BARS = "_▁▂▃▄▅▆▇█"


@dataclass(frozen=True, eq=False)
class Pace:
    """Counts in the periods that end now, and draws of those in the periods that follow."""

    now: float
    period: float
    past: Array
    future: Array

    @classmethod
    def of(cls, fit: Posterior, decision: Advice | None, most: int) -> Self:
        """In at most about `most` periods, to a little beyond the release."""
        process = decision.pricing.process if decision else fit.process
        data, now, reach = process.data, process.now, process.now / 2
        assert data is not None
        if decision:
            reach = max(reach, 1.3 * (decision.advised.time - now))
        period = process.look_period
        period *= math.ceil((now + reach) / period / most)
        edges = now - period * np.arange(max(int(now / period + 1e-6), 1), -1, -1)
        found = np.interp(edges, np.r_[0, data.time], np.r_[0, data.detected])
        ends = now + period * np.arange(1, math.ceil(reach / period) + 1)
        rng = Stream.FORECAST.rng(fit.seed)
        few = process.resized(_DRAWS)
        ahead = paths.future(few, ends, _DRAWS, rng, short_steps=True)["detected"]
        return cls(now, period, np.diff(found), np.diff(ahead, prepend=data.total))

    @property
    def edges(self) -> Array:
        """Of all the periods, past and future."""
        return self.now + self.period * np.arange(-len(self.past), self.future.shape[1] + 1)

    def sparkline(self) -> str:
        """The past and the median future, a character for each period."""
        parts = self.past, np.median(self.future, axis=0)
        top = max(part.max() for part in parts) or 1.0
        past, future = (
            "".join(_BARS[math.ceil(8 * count / top - 1e-9)] for count in part) for part in parts
        )
        return f"{past} now {future} (tallest bar: {top:,.0f})"
