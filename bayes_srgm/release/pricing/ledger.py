"""What a release at a given time costs in each draw, and how reliable it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_srgm.curves.base import FOREVER, TINY, Array, Curve
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.process import MOST_FAULTS, Process
from bayes_srgm.forecast.severity import Class
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.pricing.account import Account, Fix, Priced
from bayes_srgm.release.question.cost import Cost, price_keys
from bayes_srgm.release.question.question import Terms

# Known parameters get this many rows where a price is uncertain.
_PRICE_DRAWS = 4000
_FIXES = ("fix_in_test", "fix_in_field")


@dataclass(frozen=True, eq=False)
class Ledger:
    """Prices applied to a process. Methods take times of the shape (draw or 1, time)."""

    process: Process
    cost: Cost
    terms: Terms
    seed: int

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

        return {name: drawn(price) for name, price in self.cost.prices().items()}

    def account(self, times: Array, carried: Sequence[Array] | None = None) -> Account:
        """With `carried`, each class has that many faults open, in place of their mean."""
        process = self.process
        x = process.clock.exposure(times)
        curve = process.curve(x)
        new = process.rise(process.curve_now, curve)
        later = process.rise(curve, self._in_field(times, x, self._paid_until(times)))
        if carried is None:
            classes = severity.classes(process, x, new)
        else:
            now = severity.classes(process, process.exposure_now, 0.0)
            pairs = zip(now, carried, strict=True)
            classes = [one._replace(backlog_stays=0.0, new_open=count) for one, count in pairs]
        return Account(
            self._charges(times, curve),
            self._groups(classes),
            new,
            later,
            self._by_tools(curve, later),
            process.overdispersion,
        )

    @cached_property
    def spent(self) -> dict[str, Array]:
        """Each draw's cost up to now, which no decision changes, item by item."""
        if self.process.data is None:
            return {}
        account = self.account(np.full((1, 1), self.process.now))
        to_come = ["loss from failure", *["tools"] * (self.terms.tools_from >= self.process.now)]
        past = {name: charge for name, charge in account.charges.items() if name not in to_come}
        fixes = sum(group.faults.fixed * group.test.moment(1) for group in account.groups)
        return {"fixes in test": fixes, **past}

    @property
    def mean_spent(self) -> float:
        return float(np.mean(sum(self.spent.values())))

    @cached_property
    def price_groups(self) -> dict[tuple[str | None, ...], list[int]]:
        """The places of the severity classes, by the keys of their prices in test and field."""
        keys = (price_keys(name, getattr(self.cost, name), self.process.data) for name in _FIXES)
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
        curve = process.at(times)
        if kind == "share-found":
            left = self.faults_left(times)
            found = process.found + process.rise(process.curve_now, curve)
            return left / np.maximum(found + self.undetected(times), TINY)
        if kind == "testing":
            onward = self._as_unplanned(times, process.clock.exposure(times), times + mission)
            mean = process.rise(curve, onward) * self._spared_by_tools(times)
            return -np.expm1(process.no_failure(mean))
        return self._failure_chance(times, curve, mission)

    def intensity(self, times: Array, curve: Curve | None = None) -> Array:
        """Failures per unit of time in the field, just after the release."""
        pace = self.process.unplanned.clock.pace(times) if self._usage is None else self._usage
        return (curve or self.process.at(times)).rate * pace * self._spared_by_tools(times)

    def to_come(self, times: Array, until: Array | None = None) -> Array:
        """Mean faults that come to light after the release, by default for as long as they cost.

        With no end at all, that is every fault left.
        """
        if until is None:
            if math.isinf(self.terms.life_end) and math.isinf(self.terms.warranty):
                return np.maximum(self.faults_left(times), 0)
            until = self._paid_until(times)
        x = self.process.clock.exposure(times)
        curve = self.process.curve(x)
        later = self.process.rise(curve, self._in_field(times, x, until))
        if self.cost.tooling is None:
            return later
        paid = self.process.rise(curve, self._in_field(times, x, self._paid_until(times)))
        return later * np.maximum(1 - self._by_tools(curve, paid) / np.maximum(paid, TINY), 0)

    def faults_left(self, times: Array) -> Array:
        """Mean faults that are not yet found, whether or not any effort will reach them."""
        return self.undetected(times) - self._removed_by_tools(times)

    def unreached(self, times: Array) -> Array:
        """Of the faults left, those that use in the field never finds either."""
        end = self._in_field(times, self.process.clock.exposure(times), self._horizon(times))
        return np.minimum(end.left, MOST_FAULTS)

    def undetected(self, times: Array) -> Array:
        """`faults_left` without tools. A curve that never levels off counts to the horizon."""
        process = self.process
        x = process.clock.exposure(times)
        curve = process.curve(x)
        if process.parts.detection_row.levels_off:
            return curve.left
        end = self._in_field(times, x, self._horizon(times))
        return process.rise(curve, end) + np.minimum(end.left, MOST_FAULTS)

    def _horizon(self, times: Array) -> Array:
        terms = self.terms
        return times + terms.warranty if math.isinf(terms.life_end) else terms.life_end

    @cached_property
    def _usage(self) -> Array | None:
        """Exposure per unit of the data's time."""
        usage = self.cost.field_usage
        if usage is None or not self.process.parts.effort:
            return usage
        return self.process.clock.pace_at(usage / self.terms.unit)

    def _paid_until(self, times: Array) -> Array:
        if math.isinf(self.terms.warranty):
            return np.full((1, 1), self.terms.life_end)
        return np.minimum(times + self.terms.warranty, self.terms.life_end)

    def _in_field(self, times: Array, x: Array, until: Array) -> Curve:
        """The detection curve at `until`, after a release at `times` with the exposure `x`."""
        if self._usage is None:
            return self._as_unplanned(times, x, until)
        return self.process.curve(x + self._usage * np.clip(until - times, 0, FOREVER))

    def _as_unplanned(self, times: Array, x: Array, until: Array) -> Curve:
        if not self.process.plan:
            return self.process.at(until)
        exposure = self.process.unplanned.clock.exposure
        return self.process.curve(x + (exposure(np.atleast_2d(until)) - exposure(times)))

    def _groups(self, classes: Sequence[Class]) -> tuple[Priced, ...]:
        def fixes(keys: tuple[str | None, ...]) -> list[Fix]:
            return [
                Fix(self.prices[name] if key is None else self.prices[name][key], time)
                for name, key, time in zip(_FIXES, keys, self.cost.fix_times(), strict=True)
            ]

        return tuple(
            Priced(severity.merged([classes[place] for place in places]), *fixes(keys))
            for keys, places in self.price_groups.items()
        )

    def _by_tools(self, curve: Curve, later: Array) -> Array:
        process, tooling = self.process, self.cost.tooling
        if tooling is None:
            return 0.0
        if process.data is None:
            # Huang and Lyu's equation 23 counts from time 0 and has no cap.
            return tooling.share * process.rise(process.curve_now, curve)
        start = process.at(max(self.terms.tools_from, process.now))
        return np.minimum(tooling.share * process.rise(start, curve), later)

    def _removed_by_tools(self, times: Array) -> Array:
        if self.cost.tooling is None:
            return 0.0
        x = self.process.clock.exposure(times)
        curve = self.process.curve(x)
        later = self.process.rise(curve, self._in_field(times, x, self._paid_until(times)))
        return np.minimum(self._by_tools(curve, later), later)

    def _spared_by_tools(self, times: Array) -> Array:
        """The share of the undetected faults that can still fail. As published, it is all."""
        if self.cost.tooling is None or self.process.data is None:
            return 1.0
        return 1 - self._removed_by_tools(times) / np.maximum(self.undetected(times), TINY)

    def _failure_chance(self, times: Array, curve: Curve, mission: float) -> Array:
        return -np.expm1(self.process.no_failure(self.intensity(times, curve) * mission))

    def _charges(self, times: Array, curve: Curve) -> dict[str, Array]:
        cost, terms, prices, effort = self.cost, self.terms, self.prices, self.process.clock.effort
        charges = {}
        if cost.setup:
            charges["set-up"] = prices["setup"]
        if cost.per_time:
            charges["testing time"] = prices["per_time"] * (times / terms.unit) ** cost.exponent
        if cost.per_effort:
            charges["testing effort"] = prices["per_effort"] * effort(times) ** cost.exponent
        if cost.tooling:
            used = np.maximum(effort(times) - effort(np.full((1, 1), terms.tools_from)), 0)
            charges["tools"] = cost.tooling.cost(used)
        if cost.failure_loss:
            chance = self._failure_chance(times, curve, cost.mission * terms.unit)
            charges["loss from failure"] = prices["failure_loss"] * chance
        if cost.late_penalty:
            charges["late penalty"] = self._penalty(
                np.maximum(times - terms.deadline, 0) / terms.unit
            )
        return charges

    def _penalty(self, late: Array) -> Array:
        function = self.cost.late_penalty
        if not callable(function):
            return self.prices["late_penalty"] * late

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
