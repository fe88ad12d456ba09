"""Changes in the pace of reports that reliability growth does not explain.

Every series here is a count for each day of one history.
"""

import math
from dataclasses import dataclass

import numpy as np

from bayes_srgm.readers.raw_table import Floats, Rows

# A pace is measured over at least so many days, and so many bugs.
_DAYS, _BUGS = 28, 15
_SHORTEST_QUIET, _LONGEST = 7, 182
FEWEST_MISSED = 8
"""Fewer missing bugs than this could be chance, and change little."""


@dataclass(frozen=True)
class Drop:
    """From the day `at` on, a series has a tenth at most of the pace that it had from `first`."""

    first: int
    at: int
    last: int
    missed: float

    def is_taken_up_by(self, other: Rows) -> bool:
        """Whether another series leapt on that very day, by about what this one lost."""
        days, third = self.last - self.at, math.ceil((self.last - self.at) / 3)
        usual = other[self.first : self.at].mean() * days
        gain = other[self.at : self.last].sum() - usual
        # One that begins weeks later, or had begun weeks before, is just the next piece of work.
        step = other[self.at : self.at + third].sum() - other[self.at - third : self.at].sum()
        is_sudden = step >= self.missed / 8 and gain >= 3 * usual
        return bool(is_sudden and self.missed / 2 <= gain <= 3 * self.missed)


def daily(days: Floats, start: float, end: float) -> Rows:
    """How many of some dates fall on each day from `start` to `end`."""
    inside = days[(days >= start) & (days < end)]
    return np.bincount((inside - start).astype(int), minlength=math.ceil(end - start))


def drop(own: Rows) -> Drop | None:
    """The sharpest fall from which a series has not recovered, if any is sharp enough."""
    total = np.append(0, own.cumsum())
    at = np.flatnonzero(own[: len(own) - _SHORTEST_QUIET]) + 1
    at = at[(total[at] >= 10) & (at >= _SHORTEST_QUIET)]
    first = _pace_from(total, at)
    last = np.minimum(2 * at - first, len(own))
    pace = (total[at] - total[first]) / (at - first)
    due, came = pace * (last - at), total[last] - total[at]
    stays_low = total[-1] - total[at] <= pace * (len(own) - at) / 10
    # What had all but died down already, or never had a pace, hides little by stopping.
    was_lively = (pace >= total[at] / at / 2) & (at - first <= _LONGEST)
    fits = np.flatnonzero(
        (came <= due / 10) & stays_low & was_lively & (due - came >= FEWEST_MISSED)
    )
    if not len(fits):
        return None
    surprise = due - came + came * np.log(np.maximum(came, 1) / due)
    best = fits[surprise[fits].argmax()]
    return Drop(int(first[best]), int(at[best]), int(last[best]), float((due - came)[best]))


def drift(own: Rows, other: Rows) -> tuple[int, int] | None:
    """The day on which `other` began to replace `own`, and one since which it all but has."""
    total = np.append(0, own.cumsum())
    at = int(np.searchsorted(other.cumsum(), other.sum() / 20, side="right"))
    if not (2 * _SHORTEST_QUIET <= len(own) - at <= _LONGEST and total[at] >= 10):
        return None
    first, both = int(_pace_from(total, np.array(at))), own + other
    pace, days = both[first:at].mean(), max((len(own) - at) // 4, _SHORTEST_QUIET)
    came, went = int(own[-days:].sum()), int(other[-days:].sum())
    was_lively = pace >= total[at] / at / 2 and at - first <= _LONGEST
    is_new = other[first:at].mean() <= min(pace, went / days) / 3
    is_replaced = is_new and came <= pace * days / 2 and went >= max(FEWEST_MISSED, 3 * came)
    goes_on = pace / 2 <= both[at:].mean() <= 5 * pace
    return (at, len(own) - days) if was_lively and is_replaced and goes_on else None


def lapse(filled: Rows, empty: Rows) -> int | None:
    """The day since which a field has been filled in less than half as often as before."""
    counts = np.array([filled, filled + empty]).cumsum(axis=1)
    at = np.flatnonzero((counts[0] >= 5) & (counts[1, -1] - counts[1] >= FEWEST_MISSED))
    (had, before), (has, after) = counts[:, at], counts[:, -1:] - counts[:, at]
    pooled = counts[0, -1] / max(counts[1, -1], 1)
    spread = np.sqrt(pooled * (1 - pooled) * (1 / before + 1 / after)) + 1e-9
    score = np.where(has / after <= had / before / 2, (had / before - has / after) / spread, 0)
    return int(at[score.argmax()]) + 1 if score.max(initial=0) >= 3.5 else None


def silence(every: Rows, own: Rows) -> int | None:
    """The day on which all reports stopped dead, if `own` would have had some since."""
    # Days count and not bugs, because bugs come in bursts.
    days = np.flatnonzero(every)[-_BUGS - 1 :] + 1
    if len(days) < 6 or (quiet := len(every) - days[-1]) < _SHORTEST_QUIET:
        return None
    busy = days[-1] - days[0]
    chance = (busy / (busy + quiet)) ** (len(days) - 1)
    missed = own[days[0] : days[-1]].sum() / busy * quiet
    return int(days[-1]) if chance < 0.002 and missed >= FEWEST_MISSED / 2 else None


def _pace_from(total: Rows, at: Rows) -> Rows:
    """The day from which to measure the pace up to each day `at`, given the running `total`."""
    first = np.searchsorted(total, total[at] - _BUGS, side="right") - 1
    return np.maximum(np.minimum(first, at - _DAYS), 0)
