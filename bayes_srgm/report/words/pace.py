"""Faults per period, past and to come: what a team sees of its testing."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast import paths
from bayes_srgm.forecast.record import found_by
from bayes_srgm.streams import Stream

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer

_DRAWS = 1000
_BARS = "_▁▂▃▄▅▆▇█"


@dataclass(frozen=True, eq=False)
class Pace:
    """The counts between the `edges` up to now, and draws of those between the later ones."""

    period: float
    edges: Array
    past: Array
    future: Array

    @classmethod
    def of(cls, answer: "Answer", most: int) -> Self:
        """In at most about `most` periods, to a little beyond the release."""
        process = answer.outcome.process
        data, now = process.data, process.now
        assert data is not None
        reach = max(now / 2, 1.3 * ((answer.named_time or now) - now))
        merged = math.ceil((now + reach) / process.look_period / most)
        period = merged * process.look_period
        if data.has_failure_times:
            past = now - period * np.arange(max(int(now / period + 1e-6), 1), -1, -1)
        else:
            # The history's own periods, so that each bar is a count that the file has.
            past = np.union1d([0, now], data.time[merged - 1 :: merged])
        ends = now + period * np.arange(1, math.ceil(reach / period) + 1)
        few, rng = process.resized(_DRAWS), Stream.FORECAST.rng(answer.fit.seed)
        ahead = paths.future(few, ends, _DRAWS, rng, short_steps=True)["detected"]
        found = np.diff(found_by(data, past))
        return cls(period, np.r_[past, ends], found, np.diff(ahead, prepend=data.total))

    def sparkline(self) -> str:
        """The past and the median future, a character for each period."""
        parts = self.past, np.median(self.future, axis=0)
        top = max(part.max() for part in parts) or 1.0
        past, future = (
            "".join(_BARS[math.ceil(8 * count / top - 1e-9)] for count in part) for part in parts
        )
        return f"{past} now {future} (tallest bar: {top:,.0f})"
