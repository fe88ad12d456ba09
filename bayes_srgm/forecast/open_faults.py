"""The faults that are open at a later time, whatever the law of the time to fix."""

from collections.abc import Sequence
from functools import partial
from types import ModuleType
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast import ageing, severity, steady
from bayes_srgm.forecast.ageing import added
from bayes_srgm.forecast.by_member import asked, by_member, members_of, stacked
from bayes_srgm.forecast.process import SHARE, Process

# Beyond this many open faults, a count with the right mean and variance serves for the exact sum.
_MOST_SUMMED = 8


class SeverityClass(NamedTuple):
    """Some of the faults, on the way to a release. The arrays have the shape (draw or 1, time)."""

    share: Array
    fixed: int
    backlog: int
    backlog_stays: Array
    """The chance that a fault open now is still open."""
    new_open: Array
    """Mean faults found from now on and still open."""

    @property
    def open(self) -> Array:
        return self.backlog * self.backlog_stays + self.new_open


def law(process: Process) -> ModuleType:
    """The module of the model's time to fix, with `ahead`, `few_stay`, `follow` and `fixed_by`.

    For each class, `ahead` gives the faults open now, the chance that one of them is still open at
    each time, and the mean new faults that would be open then if all were of that class.
    """
    return ageing if process.parts.ages else steady


def classes(process: Process, times: Array, new: Array) -> list[SeverityClass]:
    """Each class at these times, by which `new` more faults are found. No classes are one."""
    if members := members_of(process):
        each = asked([(rows, partial(classes, one)) for rows, one in members], times, new)
        return [
            _of_an_average([rows for rows, _ in members], one) for one in zip(*each, strict=True)
        ]
    each_class = zip(process.shares, law(process).ahead(process, times), strict=True)
    return [
        SeverityClass(share, found - count, count, stays, share * np.minimum(new_open, new))
        for found, (share, (count, stays, new_open)) in zip(
            _known(process), each_class, strict=True
        )
    ]


def merged(several: Sequence[SeverityClass]) -> SeverityClass:
    """These classes as one."""
    if len(several) == 1:
        return several[0]
    count = sum(one.backlog for one in several)
    return SeverityClass(
        sum(one.share for one in several),
        sum(one.fixed for one in several),
        count,
        sum(one.backlog * one.backlog_stays for one in several) / max(count, 1),
        sum(one.new_open for one in several),
    )


@by_member
def chance_of_at_most(process: Process, most: int, wanted: Sequence[str], times: Array) -> Array:
    """Of each draw, that at most so many faults of these classes, or of all, are open.

    A part of each backlog stays open, beside a thinned count of the new faults.
    """
    new = process.new_by(times)
    every = classes(process, times, new)
    places = sorted(set(severity.places(wanted, process.data))) if wanted else range(len(every))
    chosen = [every[place] for place in places]
    fresh = sum(one.new_open for one in chosen)
    # Fixes thin each burst. Over a long stretch, those that still count are half open on average.
    share = sum(one.share for one in chosen)
    kept = np.maximum(fresh / np.maximum(new, TINY), share / 2)
    if most > _MOST_SUMMED:
        mean = sum(one.open for one in chosen)
        variance = fresh * (1 + process.overdispersion * kept)
        variance += sum(c.backlog * c.backlog_stays * (1 - c.backlog_stays) for c in chosen)
        return _matched(most, np.maximum(mean, TINY), variance)
    old: list[Array] = [np.ones(1)]
    for place in places:
        own = law(process).few_stay(process, place, most, times, every[place].backlog_stays)
        old = added(old, own, most)
    return sum(p * process.chance_of_at_most(most - k, fresh, kept) for k, p in enumerate(old))


def _known(process: Process) -> list[int]:
    """The faults of each class that are fixed or, as far as the model counts them, open."""
    if not (data := process.data):
        return [0]
    last = data.severity and data.severity.after(np.array([len(data.time)]))
    known = (last.detected[0] if last else data.total) + data.open_carried * bool(process.backlog)
    return known.tolist() if SHARE in process.values else [int(known.sum())]


def _of_an_average(rows: Sequence[Array], each: Sequence[SeverityClass]) -> SeverityClass:
    """A model that counts fewer faults as open has fixed the others already."""
    fixed, count = min(one.fixed for one in each), max(one.backlog for one in each)
    alike = [
        SeverityClass(
            c.share, fixed, count, c.backlog_stays * c.backlog / max(count, 1), c.new_open
        )
        for c in each
    ]
    return stacked(rows, alike)


def _matched(most: int, mean: Array, variance: Array) -> Array:
    """The distribution function of the binomial or negative binomial with these moments."""
    ratio = np.maximum(variance / mean, 1e-9)
    over, under = np.maximum(ratio, 1 + 1e-7), np.minimum(ratio, 1 - 1e-7)
    first = np.where(ratio > 1, mean / (over - 1), mean / (1 - under) - most)
    chance = special.betainc(
        np.maximum(first, TINY), most + 1, np.where(ratio > 1, 1 / over, under)
    )
    return np.where(first > 0, chance, 1.0)
