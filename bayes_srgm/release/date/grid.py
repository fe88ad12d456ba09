"""The release times at which a search begins."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.pricing import quality
from bayes_srgm.release.pricing.ledger import Ledger
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirements import Reliability, is_quality

_POINTS_FOR_KNOWN = 2000
_POINTS_FOR_POSTERIOR, _COARSE_POINTS = 140, 42
# Without a last time, look this many times further than the stretch in which things happen.
_FAR = 1e4
# Draws times points that are evaluated at once, which bounds the memory.
_BLOCK = 100_000


@dataclass(frozen=True)
class Grid:
    """Rising `times`, most of them in the `focus` after the first."""

    times: Array
    focus: float
    step: float | None

    def snapped(self, times: Array) -> Array:
        """The nearest allowed times, in order and each once."""
        if self.step:
            times = np.where(times == self.times[0], times, np.round(times / self.step) * self.step)
        return np.unique(np.clip(times, self.times[0], self.times[-1]))


def tabulate(function: Callable[[Array], Array], times: Array, rows: int) -> Array:
    """`function` at each of a flat list of `times`, a block at a time."""
    blocks = np.array_split(times, min(math.ceil(rows * len(times) / _BLOCK), len(times)))
    return np.concatenate([function(block[None]) for block in blocks], axis=-1)


def make_grid(ledger: Ledger, question: Question, coarse: bool = False) -> Grid:
    """Even steps where the answer is likely, growing steps on both sides, and every kink."""
    terms = ledger.terms
    focus = _focus(ledger, question)
    span = terms.last - terms.first
    if math.isinf(span):
        span = _FAR * max(focus, question.step or 0)
        if question.step:
            span = math.ceil((terms.first + span) / question.step) * question.step - terms.first
    last = terms.first + span if math.isinf(terms.last) else terms.last
    count = _COARSE_POINTS if coarse else _POINTS_FOR_POSTERIOR
    count = _POINTS_FOR_KNOWN if ledger.rows == 1 else count
    ends = Grid(np.array([terms.first, last]), focus, question.step)
    if span == 0 or (question.step and span / question.step <= count):
        return replace(ends, times=ends.snapped(np.linspace(terms.first, last, 2 * count + 1)))
    near = min(3 * focus, span)
    offsets = [
        np.linspace(0, near, count * 6 // 10),
        np.geomspace(near / 2000, near / 20, count // 14),
        np.geomspace(near, span, count // 4 if near < span else 1),
        np.linspace(0, span, count // 12),
    ]
    kinks = [terms.deadline, terms.life_end - terms.warranty, *terms.plan.times]
    times = np.r_[terms.first + np.concatenate(offsets), kinks]
    times = ends.snapped(times[np.isfinite(times)])
    apart = np.r_[np.diff(times) > 1e-9 * times[1:], True]
    return replace(ends, times=np.union1d(terms.first, times[apart]))


def _focus(ledger: Ledger, question: Question) -> float:
    """How far ahead the cost bottoms out, reliability is met and most faults have been found."""
    terms = ledger.terms
    ledger = replace(ledger, process=ledger.process.thinned(100))
    span = terms.last - terms.first
    if span == 0:
        return 0.0
    now = ledger.process.now
    nearest = min(span * 1e-6, now * 1e-4 or 1e-9)
    furthest = span if math.isfinite(span) else now * 1e6 or 1e14
    offsets = np.geomspace(nearest, furthest, round(8 * math.log10(furthest / nearest)))
    times = terms.first + offsets[None]
    cost, new = ledger.expected(times).mean(axis=0), ledger.account(times).new.mean(axis=0)
    places = [np.argmax(cost <= cost.min() + 0.001 * abs(cost.min()))]
    # A curve that never levels off has no half-way point, and a fit has a scale of its own.
    if not now and (ledger.process.parts.detection_row.levels_off or math.isfinite(span)):
        places.append(np.argmax(new >= new[-1] / 2))
    for wanted in question.requirements:
        if is_quality(wanted):
            on_average = (
                replace(wanted, probability=None) if isinstance(wanted, Reliability) else wanted
            )
            failing = quality.shortfall(ledger, on_average, times).mean(axis=0) > on_average.limit
            if not failing[-1]:
                places.extend(np.flatnonzero(failing)[-1:])
    unscaled = not now and math.isinf(span)
    warranty = terms.warranty if unscaled and math.isfinite(terms.warranty) else 0.0
    return min(max(float(offsets[max(places)]), now / 3, warranty), span)
