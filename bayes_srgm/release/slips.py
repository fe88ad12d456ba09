"""The futures of a release on a promised day, and on a few later ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import backlog, ranges, record, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.cost import Cost, check_moment
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.release.question.requirement import CostLimit, Requirement, is_quality
from bayes_srgm.release.question.requirements import Reliability
from bayes_srgm.release.rule.futures import Futures
from bayes_srgm.streams import Stream
from bayes_srgm.text import rounding

_SLIPS = np.array([0, 1, 2, 4])
# Of the logarithm of the last weeks' faults. benchmarks/score_promised_day.py scores it.
_RUN_UP_WEEKS, _RUN_UP_SPREAD = 4, 0.6


def on_the_day(
    day: Moment, cost: Cost | None, requirements: Sequence[Requirement], options: Mapping[str, Any]
) -> Question:
    """The question of a team whose day is fixed. With one time allowed, its goal is moot."""
    if day is None:
        raise InputError("ship_on needs a day: a date such as 2026-07-31, or a time.")
    check_moment("ship_on", day)
    if fixed := {"earliest", "latest", "step"} & {k for k, v in options.items() if v is not None}:
        raise InputError(f"ship_on fixes the day, so leave out {' and '.join(sorted(fixed))}.")
    asked(cost, requirements, {})
    cost = Cost() if cost is None else cost
    return Question(
        cost, tuple(requirements), "reliability", None, day, day, plan=options.get("plan")
    )


def placed(process: Process, question: Question, seed: int = 0) -> Pricing:
    """The question on a process, which may have no draws yet."""
    assert question.latest is not None
    timeline, now = process.timeline, process.now
    day = timeline.time(question.latest, "ship_on")
    # An export is often made a little after the day that it is to settle.
    if day < now and now - day > _week(process, day) * (1 + 1e-9):
        raise InputError(
            f"The promised day, {timeline.label(day)}, is past: the history runs to "
            f"{timeline.label(now)}. Give a later day, or end the history sooner with until. If "
            "the release is out, give that day as shipped=..."
        )
    if day > (end := question.cost.life_end(timeline, now)):
        raise InputError(
            f"The promised day, {timeline.label(day)}, is after the end of the life cycle, "
            f"{timeline.label(end)}. Give a longer life_cycle."
        )
    day = now if day <= now * (1 + 1e-9) else day
    return Pricing.of(process, replace(question, earliest=day, latest=day), seed)


def _week(process: Process, day: float) -> float:
    """What slips are counted in. A history of a program's runs counts in its own periods."""
    if process.data is None:
        return rounding.up(day / 20) if day else 1.0
    timeline = process.timeline
    return timeline.length("week") if timeline.start or timeline.is_of_days else process.look_period


@dataclass(frozen=True, eq=False)
class Slips:
    """Arrays have a row for each future, and a column for each of the rising `times`."""

    pricing: Pricing
    requirements: tuple[Requirement, ...]
    times: Array

    @classmethod
    def of(cls, process: Process, question: Question, seed: int, also: Sequence[Moment]) -> Self:
        pricing = placed(process, question, seed)
        times = pricing.first + _week(process, pricing.first) * _SLIPS
        others = [pricing.release_at(moment) for moment in also]
        times = np.unique(np.r_[times[times <= pricing.life_end], others])
        return cls(pricing, question.requirements, times)

    @property
    def day(self) -> float:
        return self.pricing.first

    @property
    def span(self) -> float:
        """For how long the faults that escape are counted."""
        data = self.pricing.process.data
        return record.usual_span(data) if data else self.day or 1.0

    @cached_property
    def record(self) -> list[int]:
        """What escaped from the last few releases whose time in the field is over."""
        data = self.pricing.process.data
        return record.last_escapes(data, self.span) if data else []

    @cached_property
    def usual(self) -> float | None:
        return record.usual_escapes(self.pricing.process.data, self.span)

    @cached_property
    def counts(self) -> dict[str, Array]:
        """The faults "found" from now on, those "escaped" and, where it is known, those "open"."""
        process, futures = self.pricing.process, self._testing
        counts = {"found": futures.paths["detected"][:, 1:] - process.found}
        if futures.open is not None and (process.data is None or backlog.is_known(process.data)):
            counts["open"] = futures.open[:, 1:].sum(axis=-1)
        return counts | {"escaped": self._escaped()}

    def draws(self, name: str) -> Array:
        """One of the `counts`, on the day."""
        return self.counts[name][:, self._place]

    @cached_property
    def by_class(self) -> dict[str, dict[str, Array]]:
        """For each severity class, the `counts` on the day."""
        process, futures = self.pricing.process, self._testing
        escaped = severity.split(process, self.draws("escaped"), self.pricing.seed)
        classes: dict[str, dict[str, Array]] = {name: {} for name in escaped}
        for place, (name, counts) in enumerate(classes.items()):
            found = futures.paths["detected_by_severity"][..., place]
            counts["found"] = found[:, self._place + 1] - found[:, 0]
            if futures.open is not None and "open" in self.counts:
                counts["open"] = futures.open[:, self._place + 1, place]
            counts["escaped"] = escaped[name]
        return classes

    def outcome(self, time: float) -> Outcome:
        stated = (r.on_average() for r in self.requirements if isinstance(r, Reliability))
        usual = Reliability(0.5, self.pricing.cost.mission * self.pricing.unit)
        return Outcome(time, (), self.pricing, next(stated, usual))

    @cached_property
    def limits(self) -> list[tuple[Requirement, float, bool]]:
        """Each requirement, the chance that it holds on the day, and if that is sure enough."""
        found, outcome = [], self.outcome(self.day)
        for wanted in self.requirements:
            chance = float(self._chance(self._testing, wanted)[:, self._place].mean())
            if is_quality(wanted) and not wanted.open_limit:
                figure = float(wanted.shortfall(self.pricing, np.full((1, 1), self.day)).mean())
            elif isinstance(wanted, CostLimit) and wanted.risk is None:
                figure = outcome.expected_cost
            else:
                figure = 1 - chance
            found.append((wanted, chance, figure <= wanted.limit * (1 + 1e-12)))
        return found

    @property
    def is_on_track(self) -> bool:
        return all(is_met for *_, is_met in self.limits)

    @cached_property
    def table(self) -> pd.DataFrame:
        """See `PromisedDay.slips`."""
        timeline = self.pricing.process.timeline
        columns: dict[str, Any] = {"time": self.times}
        if timeline.start:
            columns["date"] = [str(timeline.date(time)) for time in self.times]
        for name, counts in self.counts.items():
            low, middle, high = ranges.points(counts, axis=0).values()
            columns |= {name: middle, f"{name}_q05": low, f"{name}_q95": high}
        if self.requirements:
            columns["prob_met"] = self._prob_met(self._testing)
        if self.usual is not None:
            columns["prob_worse"] = (self.counts["escaped"] > self.usual).mean(axis=0)
        if self.pricing.cost.is_priced:
            columns["expected_cost"] = self._costs
            columns["cost_from_now"] = self._costs - self.pricing.mean_spent
        if "open" in self.counts:
            columns |= self._if_fixing(columns)
        slips = (self.times - self.day) / _week(self.pricing.process, self.day)
        return pd.DataFrame(columns, pd.Index(slips.round(6), name="slip"))

    def on_the_day(self, column: str) -> float | None:
        return float(self.table[column].iloc[self._place]) if column in self.table else None

    @property
    def _place(self) -> int:
        return int(np.searchsorted(self.times, self.day))

    @cached_property
    def _testing(self) -> Futures:
        process = self.pricing.process
        looks = np.r_[process.now, self.times]
        return Futures(self.pricing, 0.0, looks, process.futures, busy=self._run_up(looks))

    def _run_up(self, looks: Array) -> Array:
        """Teams push or wind down before a ship day, as real ones did."""
        process = self.pricing.process
        if not (process.goes_on_as_usual and process.timeline.start):
            return 1.0
        within = np.clip(looks, self.day - _RUN_UP_WEEKS * _week(process, self.day), self.day)
        share = np.r_[0, np.diff(within) / np.maximum(np.diff(looks), 1e-300)]
        rng = Stream.RUN_UP.rng(self.pricing.seed)
        return 1 + share * (rng.lognormal(0, _RUN_UP_SPREAD, (process.futures, 1)) - 1)

    @cached_property
    def _costs(self) -> Array:
        return self.pricing.expected(self.times[None]).mean(axis=0)

    def _if_fixing(self, testing: Mapping[str, Any]) -> dict[str, Array]:
        """Up to the day, these are the figures of testing on, and not a second simulation's."""
        futures = replace(self._testing, stop=self.day)
        assert futures.open is not None
        figures = {"open": ranges.points(futures.open[:, 1:].sum(axis=-1), axis=0)["q50"]}
        if self.requirements:
            figures["prob_met"] = self._prob_met(futures)
        if self.pricing.cost.is_priced:
            costs = futures.expected_cost[:, 1:].mean(axis=0)
            figures["cost_from_now"] = costs + (testing["cost_from_now"] - costs)[self._place]
        return {
            f"{name}_if_fixing": np.where(self.times > self.day, values, testing[name])
            for name, values in figures.items()
        }

    def _prob_met(self, futures: Futures) -> Array:
        """Within a draw, limits on the field are taken as independent, which errs low."""
        chances = [self._chance(futures, wanted) for wanted in self.requirements]
        return np.prod(chances, axis=0).mean(axis=0)

    def _chance(self, futures: Futures, wanted: Requirement) -> Array:
        if is_quality(wanted):
            return futures.chance(wanted)[:, 1:]
        assert isinstance(wanted, CostLimit)
        return 1.0 * (futures.actual_cost[:, 1:] <= wanted.threshold(self._costs))

    def _escaped(self) -> Array:
        times = self.times[None]
        means = self.pricing.field(times).faults(times + self.span)
        return np.column_stack([self.pricing.counts(mean[:, None]) for mean in means.T])
