"""The chance that few faults are still open at a later time."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.severity import SeverityClass

# Beyond this many open faults, a count with the right mean and variance serves for the exact sum.
_MOST_SUMMED = 8


def chance_of_at_most(process: Process, most: int, wanted: Sequence[str], times: Array) -> Array:
    """Of each draw, that at most so many faults of these classes, or of all, are open."""
    x = process.clock.exposure(times)
    new = process.rise(process.curve_now, process.curve(x))
    classes = severity.classes(process, x, new)
    if wanted:
        classes = [classes[place] for place in sorted(set(severity.places(wanted, process.data)))]
    return _few_open(process, classes, new, most)


def _few_open(process: Process, classes: list[SeverityClass], new: Array, most: int) -> Array:
    """A binomial part of each backlog stays open, beside a thinned count of the new faults."""
    fresh = sum(one.new_open for one in classes)
    # Fixes thin each burst. Over a long stretch, those that still count are half open on average.
    share = sum(one.share for one in classes)
    kept = np.maximum(fresh / np.maximum(new, TINY), share / 2)
    if most > _MOST_SUMMED:
        mean = sum(one.open for one in classes)
        variance = fresh * (1 + process.overdispersion * kept)
        variance += sum(c.backlog * c.backlog_stays * (1 - c.backlog_stays) for c in classes)
        return _matched(most, np.maximum(mean, TINY), variance)
    old: list[Array] = [np.ones(1), *[np.zeros(1)] * most]
    for one in classes:
        own = [_binomial(k, one.backlog, one.backlog_stays) for k in range(most + 1)]
        old = [sum(old[j] * own[k - j] for j in range(k + 1)) for k in range(most + 1)]
    terms = range(min(most, sum(one.backlog for one in classes)) + 1)
    return sum(old[k] * process.chance_of_at_most(most - k, fresh, kept) for k in terms)


def _binomial(count: int, trials: int, chance: Array) -> Array:
    if count > trials:
        return 0.0
    return special.comb(trials, count) * chance**count * (1 - chance) ** (trials - count)


def _matched(most: int, mean: Array, variance: Array) -> Array:
    """The distribution function of the binomial or negative binomial with these moments."""
    ratio = np.maximum(variance / mean, 1e-9)
    over, under = np.maximum(ratio, 1 + 1e-7), np.minimum(ratio, 1 - 1e-7)
    first = np.where(ratio > 1, mean / (over - 1), mean / (1 - under) - most)
    chance = special.betainc(
        np.maximum(first, TINY), most + 1, np.where(ratio > 1, 1 / over, under)
    )
    return np.where(first > 0, chance, 1.0)
