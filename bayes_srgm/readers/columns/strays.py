"""Dates that lie far from all the others: placeholders such as 1970 and 9999, and typing slips."""

import datetime as dt

import numpy as np

from bayes_srgm.readers.raw_table import Floats, Mask

_EARLIEST = dt.date(1971, 1, 1).toordinal()
_LATEST = dt.date(2099, 1, 1).toordinal()
_YEARS = 3 * 365


def impossible(days: Floats) -> Mask:
    """The dates that can only be placeholders."""
    return (days < _EARLIEST) | (days >= _LATEST)


def far_off(days: Floats) -> Mask:
    """The dates that are impossible, or years away from the rest."""
    found = impossible(days)
    return found | isolated(np.where(found, np.nan, days), _YEARS)


def out_of_reach(days: Floats, found: Floats) -> Mask:
    """The dates that years of silence separate from those on which faults were `found`."""
    usual = found[~(np.isnan(found) | far_off(found))]
    if not len(usual):
        return impossible(days)
    first, last = usual.min(), usual.max()
    later = np.unique(days[days > last])
    silences = np.diff(later, prepend=last) > max(_YEARS, last - first)
    return (
        impossible(days) | (days < first - _YEARS) | (days >= later[silences].min(initial=np.inf))
    )


def isolated(days: Floats, gap: float) -> Mask:
    """The few dates at either end that lie over `gap` days, and the others' whole span, away."""
    ordered = np.sort(days[~np.isnan(days)])
    few = min(max(len(ordered) // 50, 2), (len(ordered) - 1) // 3)
    if few < 1:
        return np.zeros(len(days), bool)
    span = ordered[-1 - few] - ordered[few]
    breaks = np.flatnonzero(np.diff(ordered) > max(gap, span))
    low = breaks[breaks < few].max(initial=-1) + 1
    high = breaks[breaks >= len(ordered) - 1 - few].min(initial=len(ordered) - 1)
    return (days < ordered[low]) | (days > ordered[high])
