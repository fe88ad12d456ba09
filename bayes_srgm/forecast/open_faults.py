"""The chance that few faults are still open at a later time."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.ageing import added, binomial
from bayes_srgm.forecast.by_member import by_member
from bayes_srgm.forecast.process import Process

# Beyond this many open faults, a count with the right mean and variance serves for the exact sum.
_MOST_SUMMED = 8


@by_member
def chance_of_at_most(process: Process, most: int, wanted: Sequence[str], times: Array) -> Array:
    """Of each draw, that at most so many faults of these classes, or of all, are open.

    A part of each backlog stays open, beside a thinned count of the new faults.
    """
    new = process.rise(process.curve_now, process.at(times))
    every = severity.classes(process, times, new)
    places = sorted(set(severity.places(wanted, process.data))) if wanted else range(len(every))
    classes = [every[place] for place in places]
    fresh = sum(one.new_open for one in classes)
    # Fixes thin each burst. Over a long stretch, those that still count are half open on average.
    share = sum(one.share for one in classes)
    kept = np.maximum(fresh / np.maximum(new, TINY), share / 2)
    if most > _MOST_SUMMED:
        mean = sum(one.open for one in classes)
        variance = fresh * (1 + process.overdispersion * kept)
        variance += sum(c.backlog * c.backlog_stays * (1 - c.backlog_stays) for c in classes)
        return _matched(most, np.maximum(mean, TINY), variance)
    old: list[Array] = [np.ones(1)]
    for place, one in zip(places, classes, strict=True):
        if process.parts.ages:
            own = process.fix_laws[place].few_stay(most, times - process.now)
        else:
            own = binomial(most, one.backlog, one.backlog_stays)
        old = added(old, own, most)
    return sum(p * process.chance_of_at_most(most - k, fresh, kept) for k, p in enumerate(old))


def _matched(most: int, mean: Array, variance: Array) -> Array:
    """The distribution function of the binomial or negative binomial with these moments."""
    ratio = np.maximum(variance / mean, 1e-9)
    over, under = np.maximum(ratio, 1 + 1e-7), np.minimum(ratio, 1 - 1e-7)
    first = np.where(ratio > 1, mean / (over - 1), mean / (1 - under) - most)
    chance = special.betainc(
        np.maximum(first, TINY), most + 1, np.where(ratio > 1, 1 / over, under)
    )
    return np.where(first > 0, chance, 1.0)
