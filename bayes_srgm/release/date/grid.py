"""The release times at which a search begins."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.question import Question

# How many points, and the precision as a share of the focus.
_FOR_KNOWN, _FOR_POSTERIOR, _COARSE = (2000, 1e-9), (140, 1e-4), (42, 2e-3)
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
    precision: float
    """A search ends when it has the best time between two that are this far apart."""

    def snapped(self, times: Array) -> Array:
        """The nearest allowed times, in order and each once."""
        if self.step:
            times = np.where(times == self.times[0], times, np.round(times / self.step) * self.step)
        return np.unique(np.clip(times, self.times[0], self.times[-1]))


def tabulate(function: Callable[[Array], Array], times: Array, rows: int) -> Array:
    """`function` at each of a flat list of `times`, a block at a time."""
    blocks = np.array_split(times, min(math.ceil(rows * len(times) / _BLOCK), len(times)))
    return np.concatenate([function(block[None]) for block in blocks], axis=-1)


def make_grid(pricing: Pricing, question: Question, coarse: bool = False) -> Grid:
    """Even steps where the answer is likely, growing steps on both sides, and every kink."""
    focus = _focus(pricing, question)
    span = pricing.last - pricing.first
    if math.isinf(span):
        span = _FAR * max(focus, question.step or 0)
        if question.step:
            span = math.ceil((pricing.first + span) / question.step) * question.step - pricing.first
    last = pricing.first + span if math.isinf(pricing.last) else pricing.last
    count, precision = _FOR_KNOWN if pricing.rows == 1 else _COARSE if coarse else _FOR_POSTERIOR
    ends = Grid(np.array([pricing.first, last]), focus, question.step, precision * focus)
    if span == 0 or (question.step and span / question.step <= count):
        return replace(ends, times=ends.snapped(np.linspace(pricing.first, last, 2 * count + 1)))
    near = min(3 * focus, span)
    offsets = [
        np.linspace(0, near, count * 6 // 10),
        np.geomspace(near / 2000, near / 20, count // 14),
        np.geomspace(near, span, count // 4 if near < span else 1),
        np.linspace(0, span, count // 12),
    ]
    kinks = [pricing.deadline, pricing.life_end - pricing.warranty, *pricing.process.plan.times]
    times = np.r_[pricing.first + np.concatenate(offsets), kinks]
    times = ends.snapped(times[np.isfinite(times)])
    apart = np.r_[np.diff(times) > 1e-9 * times[1:], True]
    return replace(ends, times=np.union1d(pricing.first, times[apart]))


def _focus(pricing: Pricing, question: Question) -> float:
    """How far ahead the cost bottoms out, reliability is met and most faults have been found."""
    pricing = replace(pricing, process=pricing.process.thinned(100))
    span = pricing.last - pricing.first
    if span == 0:
        return 0.0
    now = pricing.process.now
    nearest = min(span * 1e-6, now * 1e-4 or 1e-9)
    furthest = span if math.isfinite(span) else now * 1e6 or 1e14
    offsets = np.geomspace(nearest, furthest, round(8 * math.log10(furthest / nearest)))
    times = pricing.first + offsets[None]
    account = pricing.account(times)
    cost = np.broadcast_to(account.mean, (pricing.rows, len(offsets))).mean(axis=0)
    new = account.new.mean(axis=0)
    places = [np.argmax(cost <= cost.min() + 0.001 * abs(cost.min()))]
    # A curve that never levels off has no half-way point, and a fit has a scale of its own.
    if not now and (pricing.process.parts.detection_row.levels_off or math.isfinite(span)):
        places.append(np.argmax(new >= new[-1] / 2))
    for wanted in question.qualities:
        smooth = wanted.on_average()
        failing = smooth.shortfall(pricing, times).mean(axis=0) > smooth.limit
        if not failing[-1]:
            places.extend(np.flatnonzero(failing)[-1:])
    unscaled = not now and math.isinf(span)
    warranty = pricing.warranty if unscaled and math.isfinite(pricing.warranty) else 0.0
    return min(max(float(offsets[max(places)]), now / 3, warranty), span)
