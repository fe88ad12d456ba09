"""What a release at one time would bring."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.errors import number, probability
from bayes_srgm.forecast import open_faults, ranges, severity
from bayes_srgm.forecast.by_member import members_of
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.pricing import risk
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.price_table import TOOLS
from bayes_srgm.release.question.requirements import Overrun, Reliability
from bayes_srgm.release.wording import figures

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """The cost, risk and reliability of a release at `time`.

    Costs are totals from the start of testing. Their spread and every risk cover both what is
    unknown about the parameters and prices, and the luck of which faults turn up.

    Attributes:
        time: The release time, on the data's axis.
        warnings: The decision's warnings.

    Examples:
        ```python
        outcome = decision.at("2026-09-30")
        print(outcome.cost_from_now, outcome.faults_to_come, outcome.reliability)
        ```
    """

    time: float
    warnings: tuple[str, ...]
    pricing: Pricing
    _measure: Reliability

    @classmethod
    def now(cls, fit: "Fit", end: float) -> Self:
        """Where things stand with no prices: a release now, and its faults up to `end`."""
        pricing = Pricing(fit.process, Cost(), fit.seed, life_end=end)
        return cls(fit.process.now, fit.warnings, pricing, Reliability(0.5))

    @property
    def date(self) -> dt.date | None:
        """The day of `time`, where the data has dates."""
        return self.process.timeline.date(self.time)

    @property
    def label(self) -> str:
        """The time as people say it."""
        return self.process.timeline.label(self.time)

    @property
    def measure(self) -> str:
        """What `reliability` measures, in words."""
        return self._measure.measure(self.process.timeline)

    @cached_property
    def expected_cost(self) -> float:
        """The mean total cost, including what is already spent."""
        return float(self._account.mean.mean())

    @property
    def cost_from_now(self) -> float:
        """The expected cost, less what is already spent."""
        return self.expected_cost - self.pricing.mean_spent

    @cached_property
    def faults_to_come(self) -> dict[str, Any]:
        """The 5%, 50% and 95% points and the mean of the faults after release, to `horizon`."""
        return {**ranges.points(self.to_come_draws), "mean": float(self._mean_to_come.mean())}

    @property
    def horizon(self) -> str:
        """For how long `faults_to_come` are counted, in words: as long as faults cost anything."""
        pricing, timeline = self.pricing, self.process.timeline
        if pricing.field_life is not None and self.time > self.process.now:
            return figures.horizon(self.time, pricing.field_life, math.inf, timeline)
        return figures.horizon(self.time, pricing.warranty, pricing.life_end, timeline)

    @property
    def by_severity(self) -> dict[str, dict[str, Any]]:
        """For each severity class, its `faults_to_come` and its mean `backlog`."""
        process, split = self.pricing.process, self.severity_draws()
        classes = open_faults.classes(process, self._times, np.inf) if split else []
        return {
            name: {
                "faults_to_come": ranges.summary(counts),
                "backlog": float(np.mean(one.open)),
            }
            for (name, counts), one in zip(split.items(), classes, strict=True)
        }

    @property
    def time_to_failure(self) -> dict[str, float]:
        """The 5%, 50% and 95% points of the mean time to failure, just after the release."""
        return ranges.time_to_failure(self.pricing.intensity(self._times))

    @property
    def cost_variance(self) -> float:
        """The variance of the actual cost."""
        return float(self._account.mean.var() + self._account.variance.mean())

    @property
    def cost_sd(self) -> float:
        """The standard deviation of the actual cost."""
        return self.cost_variance**0.5

    @property
    def reducible_share(self) -> float:
        """The share of the variance that knowing the parameters and prices would remove."""
        return float(self._account.mean.var()) / (self.cost_variance or 1.0)

    @property
    def parts(self) -> dict[str, float]:
        """The expected cost, item by item."""
        return {name: float(np.mean(part)) for name, part in self._account.parts.items()}

    @property
    def reliability(self) -> float:
        """The chance of no failure in the cost's `mission`, just after the release.

        With a `Reliability` requirement, it is measured as the first of those asks.
        """
        chance = self.pricing.unreliability(self._times, self._measure.mission, self._measure.kind)
        return float(1 - chance.mean())

    @property
    def faults_left(self) -> float:
        """The mean number of faults not yet found."""
        return float(self._left.mean())

    @cached_property
    def faults_left_range(self) -> tuple[int, int]:
        """The 5% and 95% points of the number of faults not yet found."""
        low, high = np.quantile(self.faults_left_draws(), [0.05, 0.95], method="inverted_cdf")
        return int(low), int(high)

    @property
    def backlog(self) -> float:
        """The mean number of faults found but still open, where the model forecasts fixes."""
        return float(np.mean(sum(group.faults.open for group in self._account.groups)))

    @property
    def prob_tools_pay(self) -> float | None:
        """The chance that the tools save more than they cost: Huang and Lyu 2005, equation 26."""
        account = self._account
        if TOOLS not in account.charges:
            return None
        saved = account.by_tools * account.saving_per_fault
        return float(np.mean(account.charges[TOOLS] <= saved))

    def prob_over(self, budget: float) -> float:
        """The chance that the cost exceeds `budget`: P3 of Yang, Hu and Jia 2008.

        Args:
            budget: A total, with what is already spent.

        Examples:
            ```python
            print(outcome.prob_over(150_000))
            ```
        """
        return min(self._costs.prob_over(number("The budget", budget, infinite=True)), 1.0)

    def prob_overrun(self, margin: float = 0.0) -> float:
        """The chance that the cost exceeds its expected value by more than the share `margin`.

        This is P2 of Yang, Hu and Jia 2008, and P1 for the default margin of 0.

        Args:
            margin: A share of the expected cost.

        Examples:
            ```python
            print(outcome.prob_overrun(0.1))
            ```
        """
        return self._costs.prob_over(
            Overrun(number("margin", margin)).threshold(self.expected_cost)
        )

    def risk_error(self, risk: float = 0.5) -> float:
        """The simulation's standard error for a risk of this size, or 0 where risks are exact.

        Args:
            risk: A probability.

        Examples:
            ```python
            print(outcome.risk_error(0.1))
            ```
        """
        return self._costs.error(risk)

    def cost_quantile(self, p: float) -> float:
        """The amount within which the cost stays with the probability `p`.

        Args:
            p: Between 0 and 1.

        Examples:
            ```python
            print(outcome.cost_quantile(0.95))
            ```
        """
        return self._costs.quantile(probability("p", p))

    def tail_mean(self, p: float = 0.95) -> float:
        """The mean cost of the outcomes beyond the quantile `p`.

        Args:
            p: Between 0 and 1.

        Examples:
            ```python
            print(outcome.tail_mean(0.95))
            ```
        """
        return risk.tail_mean(self._costs, probability("p", p))

    def cost_draws(self) -> Array:
        """Simulated values of the actual cost, in rising order.

        Examples:
            ```python
            print(outcome.cost_draws().max())
            ```
        """
        if isinstance(self._costs, risk.Simulated):
            return self._costs.costs.copy()
        return risk.simulate(self._account, self.pricing.rows, self.pricing.seed).costs

    def faults_left_draws(self) -> Array:
        """Simulated numbers of faults not yet found.

        Examples:
            ```python
            print((outcome.faults_left_draws() <= 10).mean())
            ```
        """
        return self.pricing.counts(self._left)

    def severity_draws(self) -> dict[str, Array]:
        """Simulated numbers of faults to come, by class."""
        return severity.split(self.pricing.process, self.to_come_draws, self.pricing.seed)

    def to_dict(self) -> dict[str, Any]:
        """The main figures, as JSON types.

        Examples:
            ```python
            print(outcome.to_dict()["expected_cost"])
            ```
        """
        return {
            "time": self.time,
            "date": self.date.isoformat() if self.date else None,
            "expected_cost": self.expected_cost,
            "cost_sd": self.cost_sd,
            "cost_q05": self.cost_quantile(0.05),
            "cost_q95": self.cost_quantile(0.95),
            "reliability": self.reliability,
            "faults_left": self.faults_left,
            "cost_from_now": self.cost_from_now,
            "faults_to_come": self.faults_to_come["q50"],
        }

    @property
    def break_even(self) -> float:
        """The mean faults that testing for one more period would spare the field.

        Faults that are open at the release count too, as far as they will show.
        """
        times = self.time + np.array([[0, self.process.look_period]])
        until = np.maximum(self.pricing.life_end, times[:, 1:])
        if self.pricing.field_life is not None or members_of(self.process):
            until = self.pricing.paid_until(times)
        left = self.pricing.to_come(times, until)
        if self.process.parts.correction:
            still = sum(one.open for one in open_faults.classes(self.process, times, np.inf))
            left = left + still * self.pricing.field(times).chance_to_show(until)
        now, then = left.mean(axis=0)
        return float(now - then)

    @property
    def process(self) -> Process:
        return self.pricing.process

    @property
    def is_priced(self) -> bool:
        return self.pricing.cost.is_priced

    @property
    def spent(self) -> float:
        return self.pricing.mean_spent

    def __repr__(self) -> str:
        return figures.line(self)

    def _repr_html_(self) -> str:
        return figures.summary(self).html()

    @property
    def _times(self) -> Array:
        return np.full((1, 1), self.time)

    @cached_property
    def _account(self) -> Account:
        return self.pricing.account(self._times)

    @cached_property
    def _left(self) -> Array:
        return np.maximum(self.pricing.faults_left(self._times), 0)

    @cached_property
    def _mean_to_come(self) -> Array:
        return self.pricing.to_come(self._times)

    @cached_property
    def to_come_draws(self) -> Array:
        return self.pricing.counts(self._mean_to_come)

    @cached_property
    def _costs(self) -> risk.Distribution:
        return risk.distribution(self._account, self.pricing.rows, self.pricing.seed)
