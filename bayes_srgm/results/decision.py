"""The answer to a release question, as its user holds it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, listed
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.release.action import Advice
from bayes_srgm.release.pricing.cost_paths import cost_paths
from bayes_srgm.report import as_json
from bayes_srgm.report.answer import Answer
from bayes_srgm.results.change import Change, check_continues
from bayes_srgm.results.prior_sensitivity import prior_sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Decision[F: Posterior](Advice):
    """When to release, and what that or any other time would bring. `Fit.decide` makes one.

    Attributes:
        fit: The fit that it rests on.

    Examples:
        ```python
        decision = fit.decide(cost)
        print(decision.action, decision.rule, decision.warnings)
        ```
    """

    fit: F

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
        if self.timeline.start:
            dates = np.array([self.timeline.date(time) for time in wanted], dtype="datetime64[s]")
            costs = costs.assign_coords(date=("time", dates))
        about = {"converged": int(self.fit.diagnostics.ok), "warnings": "\n".join(self.warnings)}
        return costs.assign_attrs(about)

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

    def held_to(self, agreed: Posterior) -> Self:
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
        then = Advice.of(agreed, self.question)
        if then.rule is None:
            raise InputError(
                "The agreed fit has no rule, because nothing met these requirements. Give the "
                "prices and requirements with which the rule was agreed."
            )
        return replace(self, agreed=then)

    def since(self, previous: Posterior) -> Change:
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
        previous: Posterior | None = None,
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
