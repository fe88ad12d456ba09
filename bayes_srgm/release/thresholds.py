"""The best trigger for some futures, by direct search. Every threshold is tried at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.release.trigger import Record, Trigger

_WINDOWS = (1, 2, 3, 4, 6, 8, 12, 16, 26, 40)
_EARLIEST = (0.3, 0.55, 0.8)
_MOST_THRESHOLDS = 2000
# The share of its gain that a clause must add to be worth its words. A count of all faults from
# now on leans more on the model's curve than a count of the latest ones.
_FOR_A_CLAUSE, _FOR_A_TOTAL = 0.04, 0.1


@dataclass(frozen=True, eq=False)
class Chooser:
    """Minimizes the mean of `objective`, keeping that of each table in `limits` within its limit.

    The tables have the shape (future, look). `to_beat` is the objective of the best fixed date.
    """

    record: Record
    objective: Array
    limits: Sequence[tuple[Array, float]]
    to_beat: float

    def best(self, plain: Trigger, date: float) -> Trigger | None:
        """`plain` with the clauses that serve best, or None if none beats the `date`."""
        gain, trigger = max(map(self._fitted, self._forms(plain, date)), key=lambda pair: pair[0])
        if self.record.open is not None and not plain.open_limits:
            backlog = self.record.open_in(())[:, abs(self.record.times - date).argmin()]
            for most in np.unique(np.quantile(backlog, [0.2, 0.5, 0.8, 0.95]).astype(int)):
                other = self._fitted(replace(trigger, open_limits=(((), int(most)),)))
                if other[0] * (1 - _FOR_A_CLAUSE * (not trigger.open_limits)) > gain:
                    gain, trigger = other
        return trigger if gain > 0 else None

    def _forms(self, plain: Trigger, date: float) -> Iterator[Trigger]:
        times, period = self.record.times, plain.period
        allowed = times[times >= plain.earliest]
        later = (plain.earliest + share * (date - plain.earliest) for share in _EARLIEST)
        starts = {allowed[0], *(allowed[abs(allowed - time).argmin()] for time in later)}
        mean = self.record.found.mean(axis=0)
        rate = np.interp([date, date + period], times, mean) @ [-1, 1]
        allowances = {_sayable(rate * factor) for factor in (1, 1.5, 2.2, 3.3, 5, 8)}
        for start in map(float, sorted(starts)):
            for count in _WINDOWS:
                if count == 1 or count * period <= max(start, date) / 2:
                    yield replace(plain, earliest=start, window=count * period)
            for allowance in sorted(allowances):
                yield replace(plain, earliest=start, allowance=allowance)

    def _fitted(self, form: Trigger) -> tuple[float, Trigger]:
        """The form with its best threshold, and what it gains, less the price of its clauses."""
        counted = np.maximum(form.counted(self.record)[:, :-1], 0)
        first = min(int(np.searchsorted(self.record.times, form.earliest)), counted.shape[1] - 1)
        top = np.quantile(counted[:, first], 0.995)
        unit = int(top // _MOST_THRESHOLDS) + 1
        unlimited = int(top // unit) + 1
        levels = np.minimum(np.ceil(counted / unit), unlimited).astype(np.intp)
        levels = np.where(form.is_blocked(self.record)[:, :-1], unlimited + 1, levels)
        # A future goes on past a look under just those thresholds that lie below this.
        lowest = np.minimum.accumulate(levels, axis=1).ravel()

        def means(start: float, steps: Array) -> Array:
            passed = np.bincount(lowest, steps, unlimited + 2)
            return start + passed[::-1].cumsum()[::-1][1:]

        objective, *figures = (means(*table) for table in self._steps)
        gains = self.to_beat - objective
        for figure, (_, limit) in zip(figures, self.limits, strict=True):
            gains[figure > limit] = -np.inf
        level = len(gains) - 1 - int(gains[::-1].argmax())
        most = None if level == unlimited else level * unit
        price = _FOR_A_TOTAL * (not form.window) + _FOR_A_CLAUSE * (form.earliest > form.now)
        return gains[level] * (1 - price), replace(form, most=most)

    @cached_property
    def _steps(self) -> list[tuple[float, Array]]:
        tables = self.objective, *(table for table, _ in self.limits)
        return [(t[:, 0].mean(), np.diff(t).ravel() / len(t)) for t in tables]


def _sayable(rate: float) -> float:
    return float(f"{max(rate, 0.1):.{1 if rate < 10 else 2}g}")
