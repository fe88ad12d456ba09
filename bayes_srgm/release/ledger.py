"""What a release at a given time costs in each draw, and how reliable it is."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_srgm.curves.base import FOREVER, TINY, Array, Curve
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.process import MOST_FAULTS, Process
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.cost import Cost, FixTime
from bayes_srgm.release.question import Terms

# Known parameters get this many rows where a price is uncertain.
_PRICE_DRAWS = 4000


@dataclass(frozen=True)
class Fix:
    """The cost of one fix: its price, times its random time where it has one."""

    price: Array
    time: FixTime | None

    def moment(self, power: int) -> Array:
        return self.price**power * (self.time.moment(power) if self.time else 1.0)


@dataclass(frozen=True)
class Account:
    """Mean counts and the costs that hang on no count, each of the shape (draw or 1, time).

    Faults come from three sources: the `backlog` open now, those `new` before the release, and
    those found `later`. Some of each are fixed at the other side's price.
    """

    charges: dict[str, Array]
    test: Fix
    field: Fix
    fixed: int
    backlog: int
    backlog_stays: Array
    new: Array
    new_open: Array
    later: Array
    by_tools: Array
    """Later faults that the tools find in test. It is capped at `later` for every risk."""
    overdispersion: Array

    @property
    def parts(self) -> dict[str, Array]:
        """The expected cost, item by item."""
        carried = self.backlog * self.backlog_stays + self.new_open
        in_test = self.fixed + self.backlog + self.new - carried + self.by_tools
        return {
            "fixes in test": self.test.moment(1) * in_test,
            "fixes in the field": self.field.moment(1) * (carried + self.later - self.by_tools),
            **self.charges,
        }

    @property
    def mean(self) -> Array:
        return sum(self.parts.values())

    @property
    def certain(self) -> Array:
        """The cost that is settled once the parameters and prices are."""
        return sum(self.charges.values()) + self.fixed * self.test.moment(1)

    @property
    def sources(self) -> list[tuple[Array, Array]]:
        """The mean count of new and of later faults, each with its share at the field price."""
        return [
            (self.new, np.minimum(self.new_open / np.maximum(self.new, TINY), 1)),
            (self.later, 1 - np.minimum(self.by_tools, self.later) / np.maximum(self.later, TINY)),
        ]

    @property
    def variance(self) -> Array:
        """Of the cost, given the parameters and prices."""

        def moment(power: int, in_field: Array) -> Array:
            return (1 - in_field) * self.test.moment(power) + in_field * self.field.moment(power)

        stays = self.backlog_stays
        return self.backlog * np.maximum(moment(2, stays) - moment(1, stays) ** 2, 0) + sum(
            count * (moment(2, share) + self.overdispersion * moment(1, share) ** 2)
            for count, share in self.sources
        )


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
        uncertain = any(isinstance(price, Prior) for price in self.cost.prices().values())
        return _PRICE_DRAWS if uncertain and self.process.size == 1 else self.process.size

    @cached_property
    def prices(self) -> dict[str, Array]:
        """An uncertain price gives each draw one of its evenly spaced quantiles.

        The order is the same for every fit, so that a portfolio's components share their prices.
        """
        rng = np.random.default_rng(0)
        return {
            name: price.quantile((rng.permutation(self.rows)[:, None] + 0.5) / self.rows, POSITIVE)
            if isinstance(price, Prior)
            else float(price)
            for name, price in self.cost.prices().items()
        }

    def account(self, times: Array) -> Account:
        process, tooling = self.process, self.cost.tooling
        x = process.clock.exposure(times)
        curve = process.curve(x)
        new = process.rise(process.curve_now, curve)
        until = np.minimum(times + self.terms.warranty, self.terms.life_end)
        later = process.rise(curve, self._in_field(times, x, until))
        by_tools = tooling.share * new if tooling else 0.0
        test_time, field_time = self.cost.fix_times()
        return Account(
            charges=self._charges(times, curve),
            test=Fix(self.prices["fix_in_test"], test_time),
            field=Fix(self.prices["fix_in_field"], field_time),
            fixed=process.found - process.backlog,
            backlog=process.backlog,
            backlog_stays=process.backlog_survival(x),
            new=new,
            new_open=np.minimum(process.still_open(process.exposure_now, x), new),
            later=later,
            # Huang and Lyu's equation 23 has no cap, and known parameters follow it.
            by_tools=np.minimum(by_tools, later) if tooling and process.data else by_tools,
            overdispersion=process.overdispersion,
        )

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
            mean = process.rise(curve, process.at(times + mission))
            return -np.expm1(process.no_failure(mean))
        return self._failure_chance(times, curve, mission)

    def faults_left(self, times: Array) -> Array:
        """Mean faults that are not yet found, whether or not any effort will reach them."""
        left = self.undetected(times)
        if self.cost.tooling is None:
            return left
        account = self.account(times)
        return left - np.minimum(account.by_tools, account.later)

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

    def _in_field(self, times: Array, x: Array, until: Array) -> Curve:
        """The detection curve at `until`, after a release at `times`."""
        if self._usage is not None:
            return self.process.curve(x + self._usage * np.clip(until - times, 0, FOREVER))
        same_end = math.isinf(self.terms.warranty)
        return self.process.at(self.terms.life_end if same_end else until)

    def _failure_chance(self, times: Array, curve: Curve, mission: float) -> Array:
        pace = self.process.clock.pace(times) if self._usage is None else self._usage
        return -np.expm1(self.process.no_failure(curve.rate * pace * mission))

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
