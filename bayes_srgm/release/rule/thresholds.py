"""The best trigger for some futures, by direct search. Every threshold is tried at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.rule.trigger import TrackerCounts, Trigger

_WINDOWS = (1, 2, 3, 4, 6, 8, 12, 16, 26, 40)
# Later starts to try: as shares of the history, and of the way to the best date. Real releases
# often end sooner than forecast, so only a requirement justifies a start beyond the first ones.
_SOON, _TOWARDS_THE_DATE = (0.15, 0.3, 0.55), (0.3, 0.55, 0.8)
_MOST_THRESHOLDS = 2000
# The share of its gain that a clause must add to be worth its words. A count of all faults from
# now on leans more on the model's curve than a count of the latest ones.
_FOR_A_CLAUSE, _FOR_A_TOTAL = 0.02, 0.1
# Real lulls are longer than simulated ones, so a window under this share of the history pays too.
_SHORT, _FOR_NO_LENGTH = 0.3, 0.07


@dataclass(frozen=True, eq=False)
class ThresholdSearch:
    """Minimizes the mean of `objective`, keeping that of each table in `limits` within its limit.

    The tables have the shape (future, look). `to_beat` is the objective of the best fixed date.
    """

    record: TrackerCounts
    objective: Array
    limits: Sequence[tuple[Array, float]]
    to_beat: float
    _windows: dict[float, Array] = field(default_factory=dict, init=False)

    def best(self, plain: Trigger, date: float) -> Trigger | None:
        """`plain` with the clauses that serve best, or None if none beats the `date`."""
        fitted = (self._fitted(form, plain.earliest) for form in self._forms(plain, date))
        gain, trigger = max(fitted, key=lambda pair: pair[0])
        if self.record.open is not None and not plain.open_limits:
            backlog = self.record.open_in(())[:, abs(self.record.times - date).argmin()]
            start = max(trigger.earliest, trigger.eased_from)
            form = replace(trigger, earliest=start, eased_from=0.0, at_first=0)
            for most in np.unique(np.quantile(backlog, [0.2, 0.5, 0.8, 0.95]).astype(int)):
                other = self._fitted(replace(form, open_limits=(((), int(most)),)), plain.earliest)
                if other[0] * (1 - 2 * _FOR_A_CLAUSE * (not trigger.open_limits)) > gain:
                    gain, trigger = other
        return trigger if gain > 0 else None

    def _forms(self, plain: Trigger, date: float) -> Iterator[Trigger]:
        times, period, first = self.record.times, plain.period, plain.earliest
        allowed = times[times >= first]

        def starts(later: Iterable[float]) -> list[float]:
            nearest = (allowed[abs(allowed - first - length).argmin()] for length in (0, *later))
            return sorted(set(map(float, nearest)))

        # One or two quiet periods prove little: real teams have holidays.
        shortest = max(0.06 * plain.now, min(3 * period, 0.55 * plain.now))
        lengths = (count * period for count in _WINDOWS)
        windows = [w for w in lengths if shortest <= w <= 0.8 * plain.now] or [period]
        towards = starts(share * (date - first) for share in _TOWARDS_THE_DATE)
        is_limited = any(limit < np.inf for _, limit in self.limits)
        for start in towards if is_limited else starts(share * plain.now for share in _SOON):
            yield from (replace(plain, earliest=start, window=length) for length in windows)
        rate = np.interp([date, date + period], times, self.record.found.mean(axis=0)) @ [-1, 1]
        for allowance in sorted({_sayable(rate * factor) for factor in (1, 1.5, 2.2, 3.3, 5, 8)}):
            yield from (replace(plain, earliest=start, allowance=allowance) for start in towards)

    def _fitted(self, form: Trigger, first: float) -> tuple[float, Trigger]:
        """The form with its best thresholds, and what it gains, less the price of its clauses."""
        times, (levels, unlimited, unit) = self.record.times[:-1], self._levels(form)
        level, gain = self._scan(self._barred(levels, form, unlimited), unlimited)
        best = replace(form, most=None if level == unlimited else level * unit)
        if form.window and form.earliest > first and 0 < level < unlimited:
            # With the later threshold settled, a stricter one may release even before its start.
            eased = replace(best, earliest=first, eased_from=form.earliest)
            later = times >= form.earliest
            levels[:, later] = (unlimited + 1) * (levels[:, later] > level)
            strict, more = self._scan(self._barred(levels, eased, unlimited), level - 1)
            if more > gain:
                gain, best = more, replace(eased, at_first=strict * unit)
        return gain * (1 - _price(form, first)), best

    def _levels(self, form: Trigger) -> tuple[Array, int, int]:
        """The counts in steps of a unit, the level that stands for no limit, and that unit."""
        counted, times = self._counted(form)[:, :-1], self.record.times[:-1]
        at_first = counted[:, min(np.searchsorted(times, form.earliest), len(times) - 1)]
        top = np.quantile(np.maximum(at_first, 0), 0.995)
        unit = int(top // _MOST_THRESHOLDS) + 1
        unlimited = int(top // unit) + 1
        levels = counted if unit == 1 else np.ceil(counted / unit)
        return levels.clip(0, unlimited).astype(np.int16), unlimited, unit

    def _barred(self, levels: Array, form: Trigger, unlimited: int) -> Array:
        """`levels`, put above every threshold where another clause of the form forbids a stop."""
        return np.maximum(levels, np.int16(unlimited + 1) * form.is_blocked(self.record)[:, :-1])

    def _counted(self, form: Trigger) -> Array:
        """A window's counts are the same for every start."""
        if not form.window:
            return form.counted(self.record)
        if form.window not in self._windows:
            self._windows[form.window] = form.counted(self.record)
        return self._windows[form.window]

    def _scan(self, levels: Array, highest: int) -> tuple[int, float]:
        """The best threshold up to `highest` and its gain. A future stops at a level within it."""
        objective, *figures = self._means(levels, highest)
        gains = self.to_beat - objective
        for figure, (_, limit) in zip(figures, self.limits, strict=True):
            gains[figure > limit] = -np.inf
        level = highest - int(gains[::-1].argmax())
        return level, gains[level]

    def _means(self, levels: Array, highest: int) -> list[Array]:
        """Of the objective and of each limit's table, under each threshold up to `highest`."""
        # By (look, future): the lowest level before each look. The last look stops every future.
        lowest = np.zeros((levels.shape[1] + 2, len(levels)), np.int16)
        lowest[0] = highest + 1
        for look, row in enumerate(levels.T):
            np.minimum(lowest[look], row, out=lowest[look + 1])
        # A future stops at a new low under each threshold from that low up to the one before.
        before, after = lowest[:-1].ravel(), lowest[1:].ravel()
        lows = np.flatnonzero(after < before)
        since, until = after[lows].astype(np.intp), before[lows].astype(np.intp)

        def mean(start: float, changes: Array) -> Array:
            gained, lost = (np.bincount(edge, changes, highest + 2) for edge in (since, until))
            return start + (gained - lost)[:-1].cumsum()

        return [mean(start, changes[lows]) for start, changes in self._changes]

    @cached_property
    def _changes(self) -> list[tuple[float, Array]]:
        """Each table's mean now, and what each (look, future) would add to that."""
        tables = self.objective, *(table for table, _ in self.limits)
        return [(t[:, 0].mean(), (t - t[:, :1]).T.ravel() / len(t)) for t in tables]


def _price(form: Trigger, first: float) -> float:
    """The share of its gain that a form gives up for its words and its weaknesses."""
    late = _FOR_A_CLAUSE * (form.earliest > first)
    if not form.window:
        return late + _FOR_A_TOTAL
    return late + _FOR_NO_LENGTH * max(1 - form.window / form.now / _SHORT, 0)


def _sayable(rate: float) -> float:
    return float(f"{max(rate, 0.1):.{1 if rate < 10 else 2}g}")
