"""The best fixed date for a release question, and what any other date would bring."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, listed
from bayes_srgm.forecast import ranges
from bayes_srgm.release.date import doubts, firmness
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.date.optima import own_best
from bayes_srgm.release.date.sensitivity import sensitivity
from bayes_srgm.release.date.solver import BestDate, solve
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirement import Requirement, is_quality
from bayes_srgm.release.question.requirements import Budget, Overrun, Reliability

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

# A report asks for the same few outcomes again and again. Each can hold megabytes.
_REMEMBERED = 6


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The figures of a `Decision` that concern fixed dates, as the papers have them."""

    fit: "Fit"
    evaluator: Evaluator
    answer: BestDate | None
    _recent: dict[float, Outcome] = field(default_factory=dict, init=False)

    @property
    def feasible(self) -> bool:
        """Whether any fixed date meets every requirement. If none does, see `shortfalls`."""
        return self.answer is not None

    @classmethod
    def of(cls, fit: "Fit", question: Question) -> Self:
        evaluator = Evaluator.of(fit.process, question, fit.seed)
        evaluator = replace(evaluator, chains=fit.posterior.sizes["chain"])
        return cls(fit, evaluator, solve(evaluator, question.requirements, question.goal))

    @property
    def release_time(self) -> float | None:
        """The best fixed date. It is not the mean or the median of `optimal_times`."""
        return self.answer.time if self.answer else None

    @property
    def release_date(self) -> dt.date | None:
        """The day of `release_time`, where the data has dates."""
        return self.timeline.date(self.answer.time) if self.answer else None

    @property
    def release_now(self) -> bool:
        """Whether the best fixed date is now. `action` also weighs the rule."""
        return self.release_time == self.now

    @property
    def is_priced(self) -> bool:
        return self.cost.is_priced

    def label(self, time: float) -> str:
        """A time that was worked out, as people say it."""
        return self.timeline.label(self.rounded(time))

    def rounded(self, time: float) -> float:
        """The time in whole periods, where the history has periods and no dates."""
        period, pricing = self.pricing.process.period, self.pricing
        exact = self.timeline.start or self.question.step or time in (pricing.first, pricing.last)
        if not period or exact or not self.now < time < math.inf:
            return time
        count = (time - self.now) / period
        # A requirement that has just come to hold does not hold a little earlier.
        count = math.ceil(count - 1e-6) if self.binding else max(round(count), 1)
        whole = self.now + period * count
        return whole if pricing.first <= whole <= pricing.last else time

    def price_ranges(self) -> pd.DataFrame:
        """The multiples of each price, `low` to `high`, at which the best fixed date stands.

        The date stands at another price if its cost from now on is at most 5% above that of the
        best date for that price. The table is empty unless the goal is the least cost, and no limit
        on cost sets the time.

        Examples:
            ```python
            print(fit.decide(cost).price_ranges())
            ```
        """
        if self.answer and self.question.goal == "cost" and all(map(is_quality, self.binding)):
            choices = self.at(self.answer.time).parts, firmness.dates(self.evaluator)
            return firmness.price_ranges(self.evaluator, choices)
        return firmness.table({})

    @property
    def question(self) -> Question:
        return self.evaluator.question

    @property
    def pricing(self) -> Pricing:
        """The question's prices and times, placed on the fit."""
        return self.evaluator.pricing

    @property
    def measure(self) -> Reliability:
        """The kind of reliability that is shown. Its target has no meaning."""
        return self.evaluator.reliability

    @property
    def focus(self) -> float:
        """How far beyond the first time allowed anything still happens."""
        return self.evaluator.grid.focus

    def meets_only(self, requirements: Sequence[Requirement], times: Array) -> Array:
        """Whether each time lies within the dates and meets these of the requirements."""
        within = (times >= self.pricing.first) & (times <= self.pricing.last)
        return within & self.evaluator.meets(requirements, times)

    @property
    def cost(self) -> Cost:
        return self.question.cost

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.question.requirements

    @property
    def margin(self) -> float:
        """The overrun whose risk is shown: that of the first `Overrun`, or else 10%."""
        return next((r.margin for r in self.requirements if isinstance(r, Overrun)), 0.1)

    @property
    def budget(self) -> float | None:
        """The amount of the first `Budget`."""
        return next((r.amount for r in self.requirements if isinstance(r, Budget)), None)

    @property
    def now(self) -> float:
        return self.pricing.process.now

    @property
    def timeline(self) -> Timeline:
        return self.pricing.process.timeline

    @property
    def period(self) -> float:
        """How long it is until the team can next decide."""
        return self.question.step or self.pricing.process.look_period

    @property
    def ask_again(self) -> float:
        """How long it takes a history that says nothing yet to grow by enough to ask again."""
        periods = max(round(self.now / self.period / 8), 2)
        return min(self.period * periods, self.pricing.last - self.now)

    @cached_property
    def one_more(self) -> dict[str, float]:
        """What one more period of testing adds to each item of the cost."""
        if self.fit.data is None or self.pricing.tools_from > self.now:
            return {}
        times = np.array([[self.now, min(self.now + self.period, self.pricing.life_end)]])
        parts = self.pricing.account(times).parts
        means = {item: np.atleast_2d(part).mean(axis=0) for item, part in parts.items()}
        return {item: float(mean[-1] - mean[0]) for item, mean in means.items()}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The fit's warnings, and then those about these prices and requirements."""
        return (*self.fit.warnings, *doubts.caveats(self.evaluator, self.answer or self._cheapest))

    @cached_property
    def binding(self) -> tuple[Requirement, ...]:
        """The requirements that keep the release from a better time."""
        return doubts.binding(self.evaluator, self.answer) if self.answer else ()

    @cached_property
    def shortfalls(self) -> tuple[str, ...]:
        """If no date is feasible: each requirement that fails, and how near a date can come."""
        return () if self.answer else doubts.shortfalls(self.evaluator)

    @property
    def cheapest_time(self) -> float:
        """The time of least expected cost within the dates, without the requirements."""
        return self._cheapest.time

    @property
    def cost_of_requirements(self) -> float | None:
        """How much more `release_time` is expected to cost than `cheapest_time`."""
        if self.answer is None:
            return None
        chosen, least = self.evaluator.expected_cost(
            np.array([self.answer.time, self.cheapest_time])
        )
        return max(float(chosen - least), 0.0)

    @cached_property
    def optimal_times(self) -> xr.DataArray:
        """T* of each draw: the release time that would be best if that draw were the truth.

        It keeps to the dates allowed, the reliability and the limits on faults. Limits on risk and
        budgets concern all draws together, so they count only for known parameters. A draw in which
        testing always pays has the last time allowed, which may be infinite.
        """
        evaluator, goal = self.evaluator, self.question.goal
        if evaluator.pricing.rows == 1 and self.answer and not self.answer.flat:
            times = np.array([self.answer.time])
        elif self.question.qualities or goal != "cost":
            times = own_best(evaluator, self.question.qualities, goal)
        else:
            times = self._own_cheapest
        times = np.where(times == evaluator.grid.times[-1], evaluator.pricing.last, times)
        times = times.reshape(self.fit.posterior.sizes["chain"], -1)
        times.flags.writeable = False
        coords = {"chain": np.arange(times.shape[0]), "draw": np.arange(times.shape[1])}
        return xr.DataArray(times, coords, name="optimal_time")

    def optimal_range(self) -> dict[str, float]:
        """The 5%, 50% and 95% points of `optimal_times`.

        Examples:
            ```python
            print(decision.optimal_range())
            ```
        """
        return ranges.points(self.optimal_times)

    @property
    def prob_now(self) -> float:
        """The chance that the first time allowed, usually now, is truly the best."""
        return float((self.optimal_times == self.pricing.first).mean())

    @property
    def prob_at_end(self) -> float:
        """The chance that testing would truly pay until the last time allowed."""
        return float((self.optimal_times == self.pricing.last).mean())

    @cached_property
    def value_of_information(self) -> float:
        """What knowing the true parameters and prices would save, without the requirements."""
        informed = self.pricing.expected(self._own_cheapest[:, None]).mean()
        return max(self.at(self.cheapest_time).expected_cost - float(informed), 0.0)

    @cached_property
    def _own_cheapest(self) -> Array:
        return own_best(self.evaluator, [], "cost")

    @cached_property
    def feasible_times(self) -> tuple[tuple[float, float], ...]:
        """The spans of time that meet every requirement, as finely as the search looked."""
        if self.answer is None:
            return ()
        times, last = self.evaluator.grid.times, self.pricing.last
        met = self.evaluator.meets(self.requirements, times)
        place = np.searchsorted(times, self.answer.time)
        times, met = np.insert(times, place, self.answer.time), np.insert(met, place, True)
        edges = np.flatnonzero(np.diff(np.r_[False, met, False])).reshape(-1, 2)
        return tuple(
            (float(times[start]), last if stop == len(times) else float(times[stop - 1]))
            for start, stop in edges
        )

    def at(self, time: Moment | None) -> Outcome:
        """What a release at this time or date would bring, feasible or not.

        Args:
            time: A time or a date, from now to the end of the life cycle.

        Examples:
            ```python
            print(decision.at("2026-09-30"))
            ```
        """
        if time is None:
            raise InputError(
                "No fixed date meets the requirements. See shortfalls for the reason, or use "
                "at(cheapest_time)."
            )
        pricing = self.pricing
        when = pricing.release_at(time)
        if when not in self._recent:
            if len(self._recent) == _REMEMBERED:
                self._recent.clear()
            self._recent[when] = Outcome(when, self.warnings, pricing, self.measure)
        return self._recent[when]

    def meets(self, times: Moment | Iterable[Moment]) -> Array:
        """Whether each of these times lies within the dates and meets every requirement.

        Args:
            times: Times or dates.

        Examples:
            ```python
            print(decision.meets([30, "2026-09-30"]))
            ```
        """
        asked = np.array([self.timeline.time(moment) for moment in listed(times)])
        return self.meets_only(self.requirements, asked)

    def sensitivity(
        self, *subjects: str | Mapping[str, float], changes: Sequence[float] = (-0.2, 0.2)
    ) -> pd.DataFrame:
        """The relative change of the release time, S, and of its expected cost, Q.

        Args:
            *subjects: What to change. The name of a parameter or a price changes it by each of
                `changes`, and a dict changes several at once. By default, each of the main ones is
                changed in turn.
            changes: Shares, such as 0.2 for a fifth more.

        Examples:
            ```python
            print(decision.sensitivity("per_time", {"a": 0.1, "fix_in_field": -0.1}))
            ```
        """
        return sensitivity(self.evaluator, self.answer, subjects, listed(changes))

    @cached_property
    def _cheapest(self) -> BestDate:
        if not self.is_priced:
            return self.answer or BestDate(self.pricing.first)
        unconstrained = not self.requirements and self.question.goal == "cost"
        answer = self.answer if unconstrained else solve(self.evaluator, [], "cost")
        assert answer is not None
        return answer
