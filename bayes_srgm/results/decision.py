"""The answer to a release question, as its user holds it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, listed
from bayes_srgm.forecast import labelled
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.release import next_period
from bayes_srgm.release.action import (
    Action,
    best_rule,
    firm_prices,
    has_no_end,
    held_to,
    opens_the_gate,
    same_cost,
)
from bayes_srgm.release.date import firmness
from bayes_srgm.release.pricing.cost_paths import cost_paths
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.requirement import Quality
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.release.rule.rule import Rule
from bayes_srgm.release.rule.trigger import furthest
from bayes_srgm.release.solution import Solution
from bayes_srgm.release.wording.caveats import say
from bayes_srgm.report import as_json
from bayes_srgm.report.answer import Answer
from bayes_srgm.results import choices
from bayes_srgm.results.change import Change, check_continues
from bayes_srgm.results.prior_sensitivity import prior_sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bayes_srgm.results.fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Decision(Solution):
    """When to release, and what that or any other time would bring. `Fit.decide` makes one.

    Attributes:
        fit: The fit that it rests on.
        agreed: The decision whose rule it is `held_to`, if any.

    Examples:
        ```python
        decision = fit.decide(cost)
        print(decision.action, decision.rule, decision.warnings)
        ```
    """

    agreed: "Decision | None" = None

    @cached_property
    def action(self) -> Action:
        """What to do: "release", "test", "too-early" or "infeasible".

        It is "release" where waiting would not save 1% of the cost from now on. It is "too-early"
        where the history cannot yet say when testing will end, or a price is missing. It is
        "infeasible" where neither a date nor a rule meets the requirements.
        """
        if self.missing_price:
            return "too-early"
        if self.rule is None:
            return "infeasible"
        if self.rule.met_now:
            return "release"
        return "too-early" if has_no_end(self, self.fit.checks) and not self.agreed else "test"

    @property
    def ready(self) -> bool:
        """Whether the gate opens: the action is "release", and the fit can be trusted."""
        fits = [self.fit, *([self.agreed.fit] if self.agreed else [])]
        return self.action == "release" and opens_the_gate(fits, self.question)

    @property
    def missing_price(self) -> str | None:
        """The name of a price that the advice turns on, and that was not given."""
        is_open = self.fit.data and self.pricing.first < self.pricing.last
        return self.question.missing_price if is_open else None

    @cached_property
    def rule(self) -> Rule | None:
        """The advice: what to check in the tracker each period. None if infeasible."""
        if self.agreed and self.agreed.rule:
            return held_to(self, self.agreed.rule, self.agreed)
        return best_rule(self)

    @property
    def next_period(self) -> dict[str, float] | None:
        """What one more `period` of testing `saves` after the release, and what it `costs`."""
        return next_period.amounts(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The fit's warnings, and then those about these prices and requirements."""
        if self.missing_price:
            return (*self.fit.warnings, say("no price", price=self.missing_price))
        return super().warnings

    @property
    def advised(self) -> Outcome:
        """What the advice would bring. Where there is none, it is a release that is not advised."""
        if self.rule is None:
            return self.at(self.cheapest_time)
        if self.action == "too-early":
            return self.at(max(self.now, self.pricing.tools_from))
        return self.rule.outcome

    @property
    def likely_time(self) -> float | None:
        """The time in the headline: the median release time under the advice, or None."""
        return self.advised.time if self.action in ("release", "test") else None

    @property
    def unmet_now(self) -> tuple[Quality, float] | None:
        """The first limit on quality that a release now would miss, with its figure."""
        now = np.array([self.now])
        figures = ((r, float(self.evaluator.figures(r, now)[0])) for r in self.question.qualities)
        return next((pair for pair in figures if pair[1] > pair[0].limit), None)

    def can_name(self, time: float) -> bool:
        """Whether a time is one that the user gave, or no further off than forecasts are scored."""
        pricing = self.pricing
        is_given = self.agreed or time == pricing.first or time == pricing.last < pricing.life_end
        return self.fit.data is None or bool(is_given) or time <= furthest(self.now)

    @cached_property
    def cost_limit(self) -> float:
        """The amount that every choice's risk is held to: the budget, or the advice's overrun."""
        overrun = Overrun(self.margin).threshold(self.advised.expected_cost)
        return self.budget or float(f"{overrun:.3g}")

    def choices(self, *times: Moment) -> pd.DataFrame:
        """The advice, a release now, the best fixed date and any other `times`, side by side.

        The row "advice" is what the headline says, and is left out where it gives no advice.
        `prob_over` is the chance of a total cost over `cost_limit`.

        Args:
            *times: Further times or dates.

        Examples:
            ```python
            print(decision.choices("2026-09-30"))
            ```
        """
        return choices.side_by_side(self, times)

    def options(self, *times: Moment) -> pd.DataFrame:
        """Now, the answer and any other `times` side by side, for the release meeting.

        Args:
            *times: Further times or dates.

        Examples:
            ```python
            print(decision.options("2026-09-30"))
            ```
        """
        return choices.fixed_dates(self, times)

    def by_model(self) -> pd.DataFrame:
        """For an `average`, each model's own answer, and in the last row that of all together.

        Returns:
            Each one's `weight`, its best fixed date `release_time` and that date's `expected_cost`,
            and `q05`, `q50` and `q95` of its `optimal_times`.

        Examples:
            ```python
            print(decision.by_model())
            ```
        """
        return choices.by_model(self)

    @cached_property
    def same_cost(self) -> tuple[float, float] | None:
        """Around an advised date, the first and last allowed time whose cost is about the same."""
        return same_cost(self, rule) if (rule := self._by_cost) else None

    @cached_property
    def firmness(self) -> pd.DataFrame:
        """The multiples of each price, `low` to `high`, at which the `action` is sure to stand.

        It may stand beyond them too, where that turns on the rule that a new search would find.
        """
        return firm_prices(self, rule) if (rule := self._by_cost) else firmness.table({})

    @property
    def _by_cost(self) -> Rule | None:
        """The advice, where there is any and the costs chose it."""
        is_given = self.action in ("release", "test") and not self.agreed
        return self.rule if is_given and self.question.goal == "cost" else None

    def costs(self, times: Moment | Iterable[Moment]) -> xr.DataArray:
        """The actual total cost of a release at each time, with the dimensions (chain, draw, time).

        Each draw of the `posterior` has one future, which is the same at every time and in every
        call. So two dates can be compared draw by draw, and a cost with a parameter.

        Args:
            times: Times or dates, from now to the end of the life cycle.

        Examples:
            ```python
            costs = decision.costs([30, 31])
            print((costs.sel(time=31) < costs.sel(time=30)).mean().item())
            ```
        """
        if not (moments := listed(times)):
            raise InputError("Give one or more times, as numbers or dates.")
        wanted = np.array([self.pricing.release_at(moment) for moment in moments])
        costs = cost_paths(self.pricing, wanted, self.evaluator.chains)
        health = labelled.health(self.fit.diagnostics, self.warnings)
        return labelled.dated(costs, wanted, self.timeline).assign_attrs(health)

    def prior_sensitivity(self, widths: Sequence[float] = (0.5, 2.0)) -> pd.DataFrame:
        """The decision again, from new fits with narrower or wider priors.

        Args:
            widths: How many times as wide the priors are, in each new fit.

        Examples:
            ```python
            print(decision.prior_sensitivity([2]))
            ```
        """
        return prior_sensitivity(self, widths)

    def held_to(self, agreed: "Fit") -> Self:
        """The decision for a team that keeps to a rule that it agreed on earlier.

        That rule is the one that `agreed` gives for the same prices and requirements. The `action`
        is "release" exactly when today's history meets the rule. The dates and figures are what
        today's fit expects if the team follows it.

        Args:
            agreed: A fit of the same release, from the day on which the rule was agreed.

        Examples:
            ```python
            agreed = srgm.fit(data.until(19), "goel-okumoto", progress=False)
            print(fit.decide(cost).held_to(agreed).action)
            ```
        """
        check_continues(agreed, self.fit.data, "The agreed fit")
        then = Decision.of(agreed, self.question)
        if then.rule is None:
            raise InputError(
                "The agreed fit has no rule, because nothing met these requirements. Give the "
                "prices and requirements with which the rule was agreed."
            )
        return replace(self, agreed=then)

    def since(self, previous: "Fit") -> Change:
        """What changed since an earlier fit: the new faults, the likely release and the risk.

        Args:
            previous: An earlier fit of the same release, such as last week's.

        Examples:
            ```python
            previous = srgm.fit(data.until(22), "goel-okumoto", progress=False)
            print(fit.decide(cost).since(previous))
            ```
        """
        check_continues(previous, self.fit.data, "The previous fit")
        return Change.of(previous, self.fit, self)

    def plot(self, kind: str = "cost", *, ax: "Axes | None" = None) -> "Axes":
        """Draw the decision, and return the axes.

        Args:
            kind: "rule", "cost", "risk", "reliability", "optimal-time", "distribution", "parts"
                or "tornado".
            ax: The axes to draw on. By default, new ones.

        Examples:
            ```python
            decision.plot("rule").figure.savefig("rule.png")
            ```
        """
        from bayes_srgm.report.plots.decision_plots import plot

        return plot(Answer(self.fit, self), kind, ax)

    def report(
        self,
        path: str | PathLike[str],
        *,
        compare: Sequence[Moment] = (),
        previous: "Fit | None" = None,
        effort_left: float | None = None,
    ) -> Path:
        """Write the decision as one HTML page.

        Args:
            path: Where to write.
            compare: Times or dates to set beside the answer.
            previous: An earlier fit. The page then opens with what changed `since`.
            effort_left: With it, the page also has the fit's `rest_of_plan`.

        Examples:
            ```python
            decision.report("release.html", compare=["2026-09-30"])
            ```
        """
        change, rest = None if previous is None else self.since(previous), None
        if effort_left is not None:
            rest = RestOfPlan.of(self.fit.process, effort_left, self.question.plan, self.fit.seed)
        return Answer(self.fit, self, compare=compare, change=change, rest=rest).write(path)

    def to_dict(self) -> dict[str, Any]:
        """The decision as JSON types. An infinite time is None.

        Examples:
            ```python
            print(decision.to_dict()["rule"]["sentence"])
            ```
        """
        return as_json.of_decision(Answer(self.fit, self))

    def __repr__(self) -> str:
        return Answer(self.fit, self).summary().text()

    def _repr_html_(self) -> str:
        return Answer(self.fit, self).summary().html()
