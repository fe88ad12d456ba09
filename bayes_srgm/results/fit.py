"""A posterior, or a set of known parameters, and the questions that it answers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd
import xarray as xr

from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, warn, whole
from bayes_srgm.files import PathLike
from bayes_srgm.fitting import inference, working_week
from bayes_srgm.forecast import drivers
from bayes_srgm.forecast.plan import Plan
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.model import handover
from bayes_srgm.model.model import Model
from bayes_srgm.release.allocation.activities import among_activities
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.release.question.requirement import Requirement
from bayes_srgm.release.slips import on_the_day
from bayes_srgm.report.answer import Answer
from bayes_srgm.report.words import summaries
from bayes_srgm.results import saved_file
from bayes_srgm.results.change import Change, check_continues
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.promised_day import PromisedDay

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Posterior):
    """What `fit`, `fixed` and `load` return. Known parameters are one draw and have no `data`.

    Attributes:
        data: The history, with the earlier releases that the fit was given.
        diagnostics: The sampler's health. Its `ok` says whether it converged.
        checks: Each check of the model against the history.
        seed: Fixes every forecast and decision.
        versions: The versions of the packages on which the draws depend.
        members: The fits of an `average`, by name.
        weights: Their weights, by name.

    Examples:
        ```python
        print(fit, fit.trusted, fit.posterior["a"].median().item())
        ```
    """

    @classmethod
    def of(cls, posterior: Posterior) -> Self:
        return cls(*(getattr(posterior, item.name) for item in fields(posterior)))

    @classmethod
    def from_pymc(
        cls,
        idata: xr.DataTree,
        data: FaultData,
        model: Model,
        *,
        name: str | None = None,
        seed: int = 0,
    ) -> Self:
        """A fit from draws of ``model.pymc(data)``, however it was extended or sampled.

        Draws of another model, of another history or under other priors are refused. The history's
        earlier releases count as they do in `fit`.

        Args:
            idata: What `pm.sample` gave.
            data: The history.
            model: The model.
            name: The member of a hierarchy. By default, the one that has this history.
            seed: Fixes the forecasts and decisions.

        Examples:
            ```python
            model = srgm.Model.named("auto")
            print(srgm.Fit.from_pymc(fit.idata, data, model).summary())
            ```
        """
        if not isinstance(model, Model):
            raise InputError(f"Give the srgm.Model whose pymc(data) was sampled, not {model!r}.")
        histories = require_history(data), working_week.noticed(data, model)
        taken = handover.take_back(idata, histories, model, name)
        result = cls.of(working_week.noted(inference.adopt(*taken, whole("seed", seed, 0))))
        warn(result.warnings)
        return result

    def decide(
        self,
        cost: Cost,
        *requirements: Requirement,
        maximize: Literal["reliability"] | None = None,
        minimize: Literal["cost", "time"] | None = None,
        earliest: Moment | None = None,
        latest: Moment | None = None,
        step: float | None = None,
        plan: Plan | None = None,
        tolerance: float = 0.001,
        loss: Callable[[xr.DataArray], Any] | None = None,
    ) -> "Decision[Self]":
        """The release time of least expected cost among those that meet the requirements.

        Args:
            cost: The prices.
            *requirements: Any of `Reliability`, `FaultsLeft`, `OpenFaults`, `Overrun` and
                `Budget`.
            maximize: "reliability", as the goal in place of the cost.
            minimize: "cost", the default, or "time".
            earliest: No release before this time or date.
            latest: No release after it.
            step: Release only now or at multiples of this length.
            plan: The effort or the covariates to come, as in `forecast`.
            tolerance: Where the cost levels off for good, the answer is the earliest time whose
                cost is within this share of the least.
            loss: The goal in place of the expected cost. It is given `Decision.costs`, and returns
                one figure for each time. The advice is then a fixed date, and never a rule.

        Examples:
            ```python
            print(fit.decide(cost, srgm.FaultsLeft(20), latest="2026-12-31"))
            ```
        """

        question = Question(
            cost, requirements, maximize, minimize, earliest, latest, step, plan, tolerance, loss
        )
        return self.answer(question)

    def when(
        self,
        *requirements: Requirement,
        life_cycle: Moment = math.inf,
        earliest: Moment | None = None,
        latest: Moment | None = None,
        step: float | None = None,
        plan: Plan | None = None,
    ) -> "Decision[Self]":
        """The earliest release that meets the requirements. It needs no prices.

        Args:
            *requirements: Any of `FaultsLeft`, `OpenFaults` and `Reliability`.
            life_cycle: The time or date up to which faults left are counted.
            earliest: No release before this time or date.
            latest: No release after it.
            step: Release only now or at multiples of this length.
            plan: The effort to come, as in `forecast`.

        Examples:
            ```python
            answer = fit.when(srgm.FaultsLeft(10, probability=0.9), life_cycle=104)
            print(answer.action, answer.rule)
            ```
        """
        if not requirements:
            raise InputError("Give a requirement, such as srgm.FaultsLeft(10, probability=0.9).")
        options = {"earliest": earliest, "latest": latest, "step": step, "plan": plan}
        question = asked(Cost(life_cycle=life_cycle), requirements, options)
        assert question is not None
        return self.answer(question)

    def ship_on(
        self,
        day: Moment,
        *requirements: Requirement,
        cost: Cost | None = None,
        plan: Plan | None = None,
    ) -> PromisedDay:
        """What a release on a promised day would look like. It needs no prices and no limits.

        Args:
            day: A date, or a time. One that passed within the last week stands for today.
            *requirements: Those of `decide`, whose chance of holding on the day is wanted.
            cost: With prices, each slip has its cost too.
            plan: The effort to come, as in `forecast`.

        Examples:
            ```python
            print(fit.ship_on("2026-07-31", srgm.OpenFaults(5)))
            ```
        """
        promised = PromisedDay.of(self, on_the_day(day, cost, requirements, {"plan": plan}))
        warn(promised.warnings[len(self.warnings) :])
        return promised

    def rest_of_plan(self, effort_left: float, *, plan: Plan | None = None) -> RestOfPlan:
        """The faults that the rest of a test plan will find, and when it ends.

        Args:
            effort_left: The test cases or hours still to do, in the unit of the history's effort.
            plan: The effort per unit of time, as in `forecast`. By default, the recent pace.

        Returns:
            Its `faults` are the 5%, 50% and 95% points, and its `end` is a time. It prints as two
            sentences, and has `to_dict()`.

        Examples:
            ```python
            run = srgm.FaultData.from_counts([1, 2, 3], [9, 14, 17], effort=[40, 90, 130])
            print(srgm.fit(run, "goel-okumoto", effort="recorded").rest_of_plan(100))
            ```
        """
        warn(self._planned(plan).plan.doubts(self.data))
        return RestOfPlan.of(self.process, effort_left, plan, self.seed)

    def since(self, previous: Posterior) -> Change:
        """The faults found since an earlier fit, beside what that fit had forecast.

        `Decision.since` also says how the advice changed.

        Args:
            previous: An earlier fit of the same release, such as last week's.

        Examples:
            ```python
            print(fit.since(srgm.fit(data.until(22), "goel-okumoto", progress=False)))
            ```
        """
        check_continues(previous, self.data, "The previous fit")
        return Change.of(previous, self)

    def yields(self) -> pd.DataFrame:
        """What each covariate yields, with a row for each.

        Returns:
            Each covariate's `recent`, `least` and `most` level, and `prob_helps`, the chance that
            it raises the detection rate. `factor` is what one unit more multiplies that rate by.
            `faults` is how many more the next period finds at the highest level than at the lowest.
            Both are given as 5%, 50% and 95% points.

        Examples:
            ```python
            short = srgm.FaultData.from_counts([1, 2, 3], [9, 11, 17], covariates={"E": [4, 1, 5]})
            print(srgm.fit(short, "goel-okumoto").yields())
            ```
        """
        return drivers.yields(self.process)

    def allocate(
        self,
        budget: float,
        cost: Cost | None = None,
        *,
        prices: Mapping[str, float] | None = None,
        until: Moment | None = None,
    ) -> pd.DataFrame:
        """Split a budget among the covariates, each within the range that the data has seen.

        Args:
            budget: What can be spent on them in each period.
            cost: With it, the split has the least expected cost. Without, it finds most faults.
            prices: The price of a unit of each covariate. The default is 1.
            until: The time or date of the release. By default it is as far ahead as a quarter of
                the history's length.

        Returns:
            A row for each covariate, whose `level` serves as a plan. `attrs` has the `saving`
            over an even split.

        Examples:
            ```python
            hours = {"tests": [4, 1, 5], "reviews": [1, 2, 0]}
            short = srgm.FaultData.from_counts([1, 2, 3], [9, 11, 17], covariates=hours)
            print(srgm.fit(short, "goel-okumoto").allocate(5, prices={"reviews": 2}))
            ```
        """
        table = among_activities(self, budget, cost, prices, until)
        warn(table.attrs["warnings"])
        return table

    def answer(self, question: Question) -> "Decision[Self]":
        """`decide`, for a question that is already made."""
        decision: Decision[Self] = Decision.of(self, question)
        warn(decision.warnings[len(self.warnings) :])
        return decision

    def plot(self, kind: str = "forecast", *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the fit, and return the axes.

        Args:
            kind: "forecast", "earlier", "backlog", "effort", "delay", "residuals", "priors" or
                a parameter's name.
            ax: The axes to draw on. By default, new ones.
            **options: `until`, `plan`, and `release`, a time to mark.

        Examples:
            ```python
            fit.plot("backlog", until=40).figure.savefig("backlog.png")
            ```
        """
        from bayes_srgm.report.plots.fit_plots import plot

        return plot(self, kind, ax, **options)

    def report(self, path: PathLike, *, effort_left: float | None = None) -> Path:
        """Write the forecast as one HTML page. `Decision.report` adds costs and a verdict.

        Args:
            path: Where to write.
            effort_left: With it, the page also has the `rest_of_plan`.

        Examples:
            ```python
            fit.report("forecast.html")
            ```
        """
        rest = None if effort_left is None else self.rest_of_plan(effort_left)
        return Answer(self, rest=rest).write(path)

    def save(self, path: PathLike) -> Path:
        """Write the whole fit to one netCDF file, which `load` reads.

        Args:
            path: Where to write.

        Examples:
            ```python
            fit.save("fit.nc")
            ```
        """
        return saved_file.write(self, path)

    def __repr__(self) -> str:
        return summaries.of_fit(self).text()

    def _repr_html_(self) -> str:
        return summaries.of_fit(self).html()
