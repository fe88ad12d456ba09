"""A posterior, or a set of known parameters, and the questions that it answers."""

import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import pandas as pd
import xarray as xr

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, warn
from bayes_srgm.files import PathLike
from bayes_srgm.forecast import drivers
from bayes_srgm.forecast.plan import Plan
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.model.model import Model
from bayes_srgm.release.activity_mix import among_activities
from bayes_srgm.release.cost import Cost
from bayes_srgm.release.question import Question, asked
from bayes_srgm.release.requirements import Requirement
from bayes_srgm.report.words import summaries
from bayes_srgm.results import inference, saved_file
from bayes_srgm.results.decision import Decision

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Posterior):
    """What `fit`, `fixed` and `load` return. Known parameters are one draw and have no `data`."""

    @classmethod
    def of(cls, posterior: Posterior) -> Self:
        return cls(*(getattr(posterior, item.name) for item in fields(posterior)))

    @classmethod
    def from_pymc(cls, idata: xr.DataTree, data: FaultData, model: Model, *, seed: int = 0) -> Self:
        """A fit from draws of ``model.pymc(data)``, however it was extended or sampled."""
        result = cls.of(inference.adopt(idata, data, model, seed))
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
    ) -> "Decision[Self]":
        """The release time of least expected cost among those that meet the requirements.

        ``maximize="reliability"`` and ``minimize="time"`` are the other goals. `step` limits the
        release to multiples of a period, and `plan` sets the effort to come, as in `forecast`.
        Where the cost levels off for good, the answer is the earliest time whose cost is within
        the share `tolerance` of the least.
        """

        question = Question(
            cost, requirements, maximize, minimize, earliest, latest, step, plan, tolerance
        )
        return self._answer(question)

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
            print(answer.release_date, answer.rule)
            ```
        """
        if not requirements:
            raise InputError("Give a requirement, such as srgm.FaultsLeft(10, probability=0.9).")
        options = {"earliest": earliest, "latest": latest, "step": step, "plan": plan}
        question = asked(Cost(life_cycle=life_cycle), requirements, options)
        assert question is not None
        return self._answer(question)

    def yields(self) -> pd.DataFrame:
        """What each covariate yields, with a row for each.

        Returns:
            Its `recent`, `least` and `most` level; the 5%, 50% and 95% points of the `factor` on
            the detection rate for one unit more, and of the extra `faults` of the next period at
            its highest level over its lowest; and `prob_helps`.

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
            until: The time or date of the release. By default a quarter of the history ahead.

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

    def _answer(self, question: Question) -> "Decision[Self]":
        decision: Decision[Self] = Decision.of(self, question)
        warn(decision.warnings[len(self.warnings) :])
        return decision

    def plot(self, kind: str = "forecast", *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw "forecast", "earlier", "backlog", "effort", "delay", "residuals" or a parameter."""
        from bayes_srgm.report.plots.fit_plots import plot

        return plot(self, kind, ax, **options)

    def report(self, path: PathLike) -> Path:
        """Write the forecast as one HTML page. `Decision.report` adds costs and a verdict."""
        from bayes_srgm.report.page.writer import write_report

        return write_report(self, None, path)

    def save(self, path: PathLike) -> Path:
        """Write the whole fit to one netCDF file, which `load` reads."""
        return saved_file.write(self, path)

    def __repr__(self) -> str:
        return summaries.of_fit(self).text()

    def _repr_html_(self) -> str:
        return summaries.of_fit(self).html()
