"""What a release at a given time brings in each draw: its cost, faults and reliability."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayes_srgm.curves.base import FOREVER, TINY, Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import open_faults
from bayes_srgm.forecast.by_member import Members, members_of
from bayes_srgm.forecast.field import Field
from bayes_srgm.forecast.open_faults import SeverityClass
from bayes_srgm.forecast.plan import schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.parts import Parts
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.pricing.account import Account, Fix, PricedFaults
from bayes_srgm.release.question.cost import Cost, price_keys
from bayes_srgm.release.question.price_table import FIXES, PRICES, TEST_FIXES, TOOLS
from bayes_srgm.release.question.question import Question
from bayes_srgm.streams import Stream

# Known parameters get this many rows where a price is uncertain.
_PRICE_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Pricing:
    """A question's prices and times, placed on a process.

    Its times are on the data's axis, and a release may fall from `first` to `last`. `unit` is the
    length of the prices' unit of time. Methods take times of the shape (draw or 1, time).
    """

    process: Process
    cost: Cost
    seed: int
    first: float = 0.0
    last: float = math.inf
    life_end: float = math.inf
    warranty: float = math.inf
    deadline: float = math.inf
    tools_from: float = 0.0
    unit: float = 1.0

    @classmethod
    def of(cls, process: Process, question: Question, seed: int) -> Self:
        """Place the question on the process, or say why it does not fit there."""
        cost, timeline, now = question.cost, process.timeline, process.now
        unit, end = timeline.length(cost.unit), cost.life_end(timeline, now)
        tools_from, deadline = 0.0, math.inf
        if cost.tooling:
            tools_from = cost.time(cost.tooling.start, timeline, "The start of the tooling")
        first, last = question.window(max(now, tools_from), end, now, timeline)
        if cost.deadline is not None:
            deadline = cost.time(cost.deadline, timeline, "deadline")
        planned = replace(process, plan=schedule(question.plan, process.parts, process.data))
        question.check(process, math.isinf(end) and math.isinf(cost.warranty), last)
        times = first, last, end, cost.warranty * unit, deadline, tools_from
        return cls(planned, cost, seed, *times, unit)

    @classmethod
    def unfitted(cls, question: Question, parts: Parts, data: FaultData | None) -> Self:
        """With no draws. It refuses a bad question before any time is spent on sampling."""
        return cls.of(Process(parts, {}, data), question, 0)

    def release_at(self, moment: Moment) -> float:
        """The time of a release that can be costed, whether or not it is allowed."""
        timeline, first = self.process.timeline, max(self.process.now, self.tools_from)
        time = timeline.time(moment, "The release time")
        if not first * (1 - 1e-12) <= time <= self.life_end * (1 + 1e-12) or math.isinf(time):
            raise InputError(
                f"A release at {timeline.label(time)} is out of range. Choose a time from "
                f"{timeline.label(first)} to the end of the life cycle."
            )
        return min(max(time, first), self.life_end)

    @cached_property
    def rows(self) -> int:
        """The number of draws, of the parameters or else of the prices."""
        known = self.process.size == 1
        return _PRICE_DRAWS if self.cost.is_uncertain and known else self.process.size

    @cached_property
    def prices(self) -> dict[str, Array]:
        """An uncertain price gives each draw one of its evenly spaced quantiles.

        The order is the same for every fit, so that a portfolio's components share their prices.
        """
        rng = np.random.default_rng(0)

        def drawn(price: Any) -> Any:
            if isinstance(price, Mapping):
                return {key: drawn(one) for key, one in price.items()}
            if not isinstance(price, Prior):
                return float(price)
            return price.quantile((rng.permutation(self.rows)[:, None] + 0.5) / self.rows, POSITIVE)

        amounts = {**self.cost.prices(), "field_usage": self.cost.field_usage}
        return {name: drawn(price) for name, price in amounts.items() if price is not None}

    def field(self, times: Array) -> Field:
        return Field(self.process, times, self.prices.get("field_usage"), self.unit)

    @cached_property
    def field_life(self) -> float | None:
        """How long a field with a law of its own is paid for, whenever it starts.

        If a later release cut it short, a mere delay would spare it faults that nobody had found.
        """
        now = self.process.now
        has_law = not self._members and self.field(np.full((1, 1), now)).law
        return min(self.warranty, self.life_end - now) if has_law else None

    def account(self, times: Array, carried: Sequence[Array] | None = None) -> Account:
        """With `carried`, each class has that many faults open, in place of their mean."""
        process, field = self.process, self.field(times)
        new, later = process.rise(process.curve_now, field.curve), self._paid(field)
        if carried is None:
            classes = open_faults.classes(process, times, new)
        else:
            now = open_faults.classes(process, np.full((1, 1), process.now), 0.0)
            pairs = zip(now, carried, strict=True)
            classes = [one._replace(backlog_stays=0.0, new_open=count) for one, count in pairs]
        charges, by_tools = self._charges(times), self._by_tools(field, later)
        groups = self._groups(classes, field.chance_to_show(self.paid_until(times)))
        return Account(charges, groups, new, later, by_tools, process.overdispersion)

    @cached_property
    def spent(self) -> dict[str, Array]:
        """Each draw's cost up to now, which no decision changes, item by item."""
        if self.process.data is None:
            return {}
        account = self.account(np.full((1, 1), self.process.now))
        to_come = [row.item for row in PRICES.values() if row.after_release]
        to_come += [TOOLS] * (self.tools_from >= self.process.now)
        past = {name: charge for name, charge in account.charges.items() if name not in to_come}
        fixes = sum(group.faults.fixed * group.test.moment(1) for group in account.groups)
        return {TEST_FIXES: fixes, **past}

    @property
    def mean_spent(self) -> float:
        return float(np.mean(sum(self.spent.values())))

    @cached_property
    def price_groups(self) -> dict[tuple[str | None, ...], list[int]]:
        """The places of the severity classes, by the keys of their prices in test and field."""
        keys = (price_keys(name, getattr(self.cost, name), self.process.data) for name in FIXES)
        groups: dict[tuple[str | None, ...], list[int]] = {}
        for place, pair in enumerate(zip(*keys, strict=True)):
            groups.setdefault(pair, []).append(place)
        return groups

    def expected(self, times: Array) -> Array:
        """Each draw's expected cost, with the shape (row, time)."""
        return np.broadcast_to(self.account(times).mean, (self.rows, times.shape[1]))

    def unreliability(self, times: Array, mission: float, kind: str) -> Array:
        """1 minus each draw's reliability, which keeps its digits where reliability nears 1."""
        process = self.process
        if kind == "share-found":
            found = process.found + process.new_by(times)
            return self.faults_left(times) / np.maximum(found + self.undetected(times), TINY)
        if kind == "testing":
            mean = self.field(times).faults_if_tested(times + mission) * self._spared(times)
        else:
            mean = self.intensity(times) * mission
        return -np.expm1(process.no_failure(mean))

    def intensity(self, times: Array) -> Array:
        """Failures per unit of time in the field, just after the release."""
        return self.field(times).intensity * self._spared(times)

    def to_come(self, times: Array, until: Array | None = None) -> Array:
        """Mean faults that come to light after the release, by default for as long as they cost.

        With no end at all, that is every fault left.
        """
        field = self.field(times)
        if until is None and math.isinf(self.life_end) and math.isinf(self.warranty):
            if self.process.parts.detection_row.levels_off:
                return np.maximum(field.faults_ever() - self._removed_by_tools(times), 0)
            return np.maximum(self.faults_left(times), 0)
        later = self._paid(field) if until is None else field.faults(until)
        if self.cost.tooling is None:
            return later
        paid = self._paid(field)
        return later * np.maximum(1 - self._by_tools(field, paid) / np.maximum(paid, TINY), 0)

    def counts(self, mean: Array) -> Array:
        """A count of faults to come for each draw's `mean`, with the same luck every time."""
        return self.process.count_draws(mean, Stream.FIELD.rng(self.seed))

    def faults_left(self, times: Array) -> Array:
        """Mean faults that are not yet found, whether or not any effort will reach them."""
        return self.undetected(times) - self._removed_by_tools(times)

    def unreached(self, times: Array) -> Array:
        """Of the faults left, those that use in the field never finds either."""
        return self.field(times).unreached(self._horizon(times))

    def undetected(self, times: Array) -> Array:
        """`faults_left` without tools. A curve that never levels off counts to the horizon."""
        if self._members:
            return self._members.undetected(times)
        field = self.field(times)
        if self.process.parts.detection_row.levels_off:
            return field.curve.left + field.beyond
        return field.faults(self._horizon(times)) + field.unreached(self._horizon(times))

    @cached_property
    def _members(self) -> Members | None:
        """The pricing of each model of an average, since they count to different ends."""
        each = [(rows, replace(self, process=one)) for rows, one in members_of(self.process)]
        return Members(each) if each else None

    def _horizon(self, times: Array) -> Array:
        return times + self.warranty if math.isinf(self.life_end) else self.life_end

    def _paid(self, field: Field) -> Array:
        """The field's faults for as long as they cost anything, if there were no tools."""
        return field.faults(self.paid_until(field.times))

    def paid_until(self, times: Array) -> Array:
        """When the faults of a release at these times stop costing anything."""
        if self._members:
            return self._members.paid_until(times)
        if self.field_life is not None:
            return times + self.field_life
        if math.isinf(self.warranty):
            return np.full((1, 1), self.life_end)
        return np.minimum(times + self.warranty, self.life_end)

    def _groups(self, classes: Sequence[SeverityClass], shows: Array) -> tuple[PricedFaults, ...]:
        def fixes(keys: tuple[str | None, ...]) -> list[Fix]:
            return [
                Fix(self.prices[name] if key is None else self.prices[name][key], time)
                for name, key, time in zip(FIXES, keys, self.cost.fix_times(), strict=True)
            ]

        return tuple(
            PricedFaults(
                open_faults.merged([classes[place] for place in places]), *fixes(keys), shows=shows
            )
            for keys, places in self.price_groups.items()
        )

    def _by_tools(self, field: Field, later: Array) -> Array:
        process, tooling = self.process, self.cost.tooling
        if tooling is None:
            return 0.0
        if process.data is None:
            # Huang and Lyu's equation 23 counts from time 0 and has no cap.
            return tooling.share * process.rise(process.curve_now, field.curve)
        start = process.at(max(self.tools_from, process.now))
        return np.minimum(tooling.share * process.rise(start, field.curve), later)

    def _removed_by_tools(self, times: Array) -> Array:
        if self.cost.tooling is None:
            return 0.0
        later = self._paid(field := self.field(times))
        return np.minimum(self._by_tools(field, later), later)

    def _spared(self, times: Array) -> Array:
        """The share of the undetected faults that tools leave to fail. As published, it is all."""
        if self.cost.tooling is None or self.process.data is None:
            return 1.0
        return 1 - self._removed_by_tools(times) / np.maximum(self.undetected(times), TINY)

    def _charges(self, times: Array) -> dict[str, Array]:
        charges, effort = {}, self.process.clock.effort
        for name, row in PRICES.items():
            if row.quantity and (price := getattr(self.cost, name)):
                quantity = row.quantity(self, times)
                charges[row.item] = (
                    _penalty(price, quantity) if callable(price) else self.prices[name] * quantity
                )
        if self.cost.tooling:
            used = np.maximum(effort(times) - effort(np.full((1, 1), self.tools_from)), 0)
            charges[TOOLS] = self.cost.tooling.cost(used)
        return charges


def _penalty(function: Callable[[float], float], late: Array) -> Array:
    def one(lateness: float) -> float:
        try:
            return function(lateness) if lateness else 0.0
        except OverflowError:
            return FOREVER

    with np.errstate(over="ignore"):
        penalty = np.vectorize(one, otypes=[float])(late)
    if not (penalty >= 0).all():
        raise InputError("late_penalty must return an amount of 0 or more for any lateness.")
    return np.minimum(penalty, FOREVER)
