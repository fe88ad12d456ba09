"""How well each pace and scale of the ageing time to fix explains one class of a history.

A list of bugs gives each one's age. Counts give the ages through the model. Either way the team's
pace varies from stretch to stretch, so that one batch of fixes says less than as many single ones.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.curves.correction import attention
from bayes_srgm.data.faults import FaultData

_STRETCHES = 26
# One over the variance of a stretch's pace, about a mean of 1.
_STEADINESS = 3.0
# A period's new faults stand at these shares of it before its end, with these weights.
_BEFORE_END, _WEIGHTS = np.array([0.05, 0.28, 0.72]), np.array([0.13, 0.32, 0.55])


class Evidence(NamedTuple):
    """The log likelihood by (stretch, pace, scale), and the faults that are open at the end."""

    terms: Array
    ago: Array
    """How long before the end each stretch lies, as a share of the history."""
    ages: Array
    open: Array
    """How many have each of the `ages`, by (scale or 1, age)."""


def by_class(data: FaultData, paces: Array, scales: Array) -> list[Evidence]:
    """Of each class, or of all faults as one where the fixes have no class. It may be empty."""
    if (open_now := data.open_now) is not None and _has_ages(data):
        return _carrying(data, [_of_bugs(data, n, paces, scales) for n in range(len(open_now))])
    if data.corrected is None:
        return []
    periods = data.grouped(2 * _STRETCHES)
    found, fixed = periods.detected[:, None], np.asarray(periods.corrected)[:, None]
    if periods.severity and periods.severity.corrected is not None:
        found, fixed = periods.severity.detected, periods.severity.corrected
    pairs = zip(found.T, fixed.T, strict=True)
    return _carrying(data, [_of_counts(periods.time, *pair, paces, scales) for pair in pairs])


def _carrying(data: FaultData, classes: list[Evidence]) -> list[Evidence]:
    """With the ages of the open faults that are not among those found."""
    if not (bugs := data.left_out.get("carried")):
        return classes
    for place, one in enumerate(classes):
        own = np.isinf(bugs.fixed) & (np.minimum(bugs.severity, len(classes) - 1) == place)
        ages = np.maximum(data.end - bugs.found[own], 1e-3 * data.end)
        counts = np.c_[one.open, np.tile(bugs.count[own], (len(one.open), 1))]
        classes[place] = one._replace(ages=np.r_[one.ages, ages], open=counts)
    return classes


def _has_ages(data: FaultData) -> bool:
    bugs, open_now = data.bugs, data.open_now
    if bugs is None or open_now is None or not bugs.has_status:
        return False
    return np.array_equal(bugs.still_open(len(open_now)) + data.open_carried, open_now)


def _of_bugs(data: FaultData, place: int, paces: Array, scales: Array) -> Evidence:
    bugs = data.bugs
    assert bugs is not None
    days = np.unique(np.r_[0, bugs.found, bugs.fixed[np.isfinite(bugs.fixed)], data.end])
    gaps = np.diff(days)
    # A time is the end of a day, and a bug is on average found in the middle of it.
    half_day = gaps[gaps > 1e-9 * data.end].min() / 2
    own = bugs.severity == place if data.severity else slice(None)
    found, fixed, count = bugs.found[own] - half_day, bugs.fixed[own], bugs.count[own]
    ages, is_open = np.maximum(data.end - found, half_day), np.isinf(fixed)
    edges = np.linspace(0, data.end, _STRETCHES + 1)
    dated = ~np.isnan(fixed) & (data.corrected is not None)
    terms = _of_dates(edges, found[dated], fixed[dated], count[dated], paces, scales)
    terms += _of_status(edges, ages[~dated], is_open[~dated], count[~dated], paces, scales)
    ago = 1 - (edges[1:] + edges[:-1]) / 2 / data.end
    return Evidence(terms, ago, ages[is_open], count[is_open][None])


def _of_dates(
    edges: Array, found: Array, fixed: Array, count: Array, paces: Array, scales: Array
) -> Array:
    """Each stretch has a gamma pace of its own, which is integrated out."""
    taken, stretch = np.maximum(fixed - found, 0), np.searchsorted(edges[1:-1], fixed)
    terms, before = [], np.zeros(len(scales))
    for place, end in enumerate(edges[1:]):
        so_far = attention(np.clip(end - found, 0, taken), scales[:, None]) @ count
        given, before = so_far - before, so_far
        done = np.isfinite(fixed) & (stretch == place)
        fixes = count[done].sum()
        at_their_ages = -np.log(scales[:, None] + taken[done]) @ count[done]
        waiting = (_STEADINESS + fixes) * np.log1p(paces[:, None] * given / _STEADINESS)
        terms.append(fixes * np.log(paces[:, None]) + at_their_ages - waiting)
    return np.array(terms)


def _of_status(
    edges: Array, ages: Array, is_open: Array, count: Array, paces: Array, scales: Array
) -> Array:
    """With no day for the fixes, only the share that is open among the bugs of each stretch."""
    stretch = np.searchsorted(edges[1:-1], edges[-1] - ages)
    terms = np.zeros((len(edges) - 1, len(paces), len(scales)))
    for place in np.unique(stretch):
        own = stretch == place
        stays = np.exp(-paces[:, None, None] * attention(ages[own], scales[:, None]))
        total = count[own].sum()
        terms[place] = _staying(count[own & is_open].sum(), total, stays @ count[own] / total)
    return terms


def _of_counts(time: Array, found: Array, fixed: Array, paces: Array, scales: Array) -> Evidence:
    """The faults of each period are followed, and thinned so that the real backlog is left."""
    widths, new = np.diff(time, prepend=0), np.diff(found, prepend=0)
    born = (time[:, None] - widths[:, None] * _BEFORE_END).ravel()
    cohorts = np.tile((new[:, None] * _WEIGHTS).ravel(), (len(scales), 1))
    terms = np.zeros((len(time), len(paces), len(scales)))
    for place, (end, staying) in enumerate(zip(time, found - fixed, strict=True)):
        if not (total := found[place] - (fixed[place - 1] if place else 0)):
            continue
        alive = np.flatnonzero((born < end) & cohorts.any(axis=0))
        ages = end - born[alive]
        given = attention(ages, scales[:, None])
        given -= attention(np.maximum(ages - widths[place], 0), scales[:, None])
        stays = (np.exp(-paces[:, None, None] * given) * cohorts[:, alive]).sum(axis=-1)
        terms[place] = _staying(staying, total, stays / total)
        cohorts[:, alive] = _thinned(cohorts[:, alive], given, staying)
    return Evidence(terms, 1 - (time - widths / 2) / time[-1], time[-1] - born, cohorts)


def _thinned(cohorts: Array, given: Array, staying: int) -> Array:
    """At the pace that leaves so many, which a few of Newton's steps find."""
    if not staying:
        return 0 * cohorts
    for _ in range(4):
        total = cohorts.sum(axis=1, keepdims=True)
        mean = (cohorts * given).sum(axis=1, keepdims=True) / total
        cohorts = cohorts * np.exp(-np.log(total / staying) * given / np.maximum(mean, TINY))
    return cohorts * staying / cohorts.sum(axis=1, keepdims=True)


def _staying(count: int, total: int, chance: Array) -> Array:
    """Beta-binomial, with log odds that vary as the log of a stretch's pace does."""
    chance = chance.clip(1e-6, 1 - 1e-6)
    alpha, beta = _STEADINESS / (1 - chance), _STEADINESS / chance
    return special.betaln(count + alpha, total - count + beta) - special.betaln(alpha, beta)
