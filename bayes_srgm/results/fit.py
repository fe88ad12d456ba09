"""A posterior, or a set of known parameters, and the questions that it answers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm import errors
from bayes_srgm.curves import correction
from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, listed, number, unknown, warn, whole
from bayes_srgm.files import PathLike
from bayes_srgm.fitting import inference, working_week
from bayes_srgm.forecast import backlog, drivers, labelled, paths
from bayes_srgm.forecast.checks import Check, is_a_finding
from bayes_srgm.forecast.field import after_a_release
from bayes_srgm.forecast.mixture import Mixture
from bayes_srgm.forecast.plan import Plan, schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.forecast.severity import names as severity_names
from bayes_srgm.model import handover
from bayes_srgm.model.averaged import MEMBER, SOURCE, Averaged
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification
from bayes_srgm.prior import Belief, Prior, covering
from bayes_srgm.release.allocation.activities import among_activities
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.question import Question, asked
from bayes_srgm.release.question.requirement import Requirement
from bayes_srgm.release.slips import on_the_day
from bayes_srgm.report.answer import Answer
from bayes_srgm.report.words import fit_tables
from bayes_srgm.results import saved_file
from bayes_srgm.results.change import Change, check_continues
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.promised_day import PromisedDay
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.streams import Stream

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_NOTED = ("earlier", "field", "believed_on", "faults_left", "calendar", "fixing", "average")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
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

    specification: Specification
    data: FaultData | None
    _posterior: xr.Dataset = field(default_factory=xr.Dataset)
    sample_stats: xr.Dataset = field(default_factory=xr.Dataset)
    diagnostics: Diagnostics = Diagnostics()  # noqa: RUF009 (frozen)
    checks: tuple[Check, ...] = ()
    seed: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)
    severity: xr.Dataset = field(default_factory=xr.Dataset)
    fixing: xr.Dataset = field(default_factory=xr.Dataset)
    members: Mapping[str, "Fit"] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)

    @property
    def posterior(self) -> xr.Dataset:
        """Every parameter in the user's own units, with the dimensions (chain, draw)."""
        # A view that cannot be written to, so that no result goes stale behind a change.
        for variable in self._posterior.data_vars.values():
            variable.values.flags.writeable = False
        return self._posterior.copy(deep=False)

    @property
    def model(self) -> Model:
        """The model, with each default prior as this fit scaled it to the data."""
        if isinstance(self.specification.model, Averaged):
            return self.specification.model
        return replace(self.specification.model, priors=self.specification.priors)

    @property
    def priors(self) -> dict[str, Belief]:
        """The prior or the known value of each variable."""
        return dict(self.specification.priors)

    @property
    def doubts(self) -> tuple[Check, ...]:
        """The failed checks that lower trust. Under `auto`, faults that have not slowed do not."""
        return tuple(c for c in self.checks if not (c.passed or is_a_finding(c, self.process)))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to trust this fit less. Its forecasts and decisions repeat them."""
        failed = (check.message for check in self.doubts)
        every = (*self.diagnostics.warnings, *failed, *(self.data.warnings if self.data else ()))
        return tuple(dict.fromkeys(every))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the fit rests on besides its own data, and a trend that is no cause for doubt."""
        noted = (c for c in self.checks if c.name in _NOTED or not c.passed)
        return tuple(check.message for check in noted if check not in self.doubts)

    @property
    def trusted(self) -> bool:
        """Whether the sampler converged, and no check left `doubts`."""
        return self.diagnostics.ok and not self.doubts

    @cached_property
    def idata(self) -> xr.DataTree:
        """The fit for ArviZ, with its data, prior, log likelihood and predictive groups."""
        from bayes_srgm.forecast.for_arviz import inference_data

        return inference_data(
            self.specification, self.process, self.posterior, self.sample_stats, self.seed
        )

    @cached_property
    def process(self) -> Process:
        """The draws in the form that the formulas take."""
        if self.members:
            sources = [member.process for member in self.members.values()]
            places = (labelled.flat(self.posterior[name]) for name in (MEMBER, SOURCE))
            return Mixture.of(self.model, sources, *places)
        drawn = self.posterior.drop_vars(list(self.specification.known), errors="ignore")
        values = self.specification.constants() | labelled.values(drawn, self.severity, self.fixing)
        return Process(self.specification.model, values, self.data)

    def summary(self) -> pd.DataFrame:
        """Each parameter's mean, standard deviation and 5%, 50% and 95% points.

        Examples:
            ```python
            print(fit.summary().loc["a"])
            ```
        """
        rows = {
            label: [draws.mean(), draws.std(), *np.quantile(draws, [0.05, 0.5, 0.95])]
            for label, draws in labelled.columns(self.posterior).items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["mean", "sd", "q05", "q50", "q95"])

    def forecast(self, times: Moment | Sequence[Moment], *, plan: Plan | None = None) -> xr.Dataset:
        """Forecasts of the cumulative counts, with the dimensions (chain, draw, time).

        It holds `detected`, its mean `expected` in each draw, the `intensity`, and where the
        model has them `corrected`, `backlog` and `effort`. A history with severity classes adds
        `detected_by_severity` and `backlog_by_severity`, with the further dimension severity.
        `mean_value` is each draw's curve m(t), which knows nothing of the counts that were seen.
        Where the file has a status but no fix dates, the backlog before now is nan.

        Args:
            times: Times or dates. Those up to now give what was observed.
            plan: The effort per unit of time from now on, `{time: rate}`, or values of
                covariates.

        Examples:
            ```python
            print(fit.forecast([30, 40])["detected"].median(("chain", "draw")))
            ```
        """
        process, wanted = self._planned(plan), self._times(times)
        future = paths.forecast(process, wanted, Stream.FORECAST.rng(self.seed))
        forecast = labelled.dataset(future, self._shape, "time")
        if classes := severity_names(self.data):
            forecast = forecast.assign_coords(severity=list(classes))
        return labelled.dated(forecast, wanted, process.timeline).assign_attrs(self._about(process))

    def field_faults(
        self, within: float, release: Moment | None = None, *, plan: Plan | None = None
    ) -> xr.DataArray:
        """The faults that the field brings after a release, with the dimensions (chain, draw).

        Under `auto` the field has its own pace, which is learned from real ship days and from the
        product's earlier releases. Under other models it is more testing. For a release that has
        shipped, these are its reports from now on.

        Args:
            within: The time in the field, in the data's unit.
            release: The time or date at which testing ends. By default, now.
            plan: The effort until then, as in `forecast`.

        Examples:
            ```python
            print(fit.field_faults(within=26).quantile([0.05, 0.5, 0.95]).values)
            ```
        """
        process = self._planned(plan)
        counts = after_a_release(process, release, within, Stream.FIELD.rng(self.seed))
        return self._labelled("field_faults", counts, process)

    def never_fixed(self, until: Moment | None = None) -> xr.DataArray:
        """Today's open faults that stay open at today's pace, with the dimensions (chain, draw).

        Args:
            until: The time or date after which a fix no longer counts, such as the end of the life
                cycle. By default, as far ahead as the history is long.

        Examples:
            ```python
            print(fit.never_fixed(until=104).median().item())
            ```
        """
        process = self.process
        end = 2 * process.now if until is None else backlog.later(process, until, "until")
        return self._labelled("never_fixed", backlog.never_fixed(process, end, self.seed), process)

    def fixes_needed(
        self,
        most: int,
        by: Moment,
        *,
        severity: str | Sequence[str] = (),
        probability: float = 0.9,
    ) -> float:
        """The fixes per unit of time that would leave at most so many faults open by a date.

        They cover the faults open today and those that testing will find until then.

        Args:
            most: The limit on the open faults.
            by: The time or date.
            severity: A class, or a list of classes, whose faults alone count.
            probability: How sure it must be that the fixes are enough.

        Examples:
            ```python
            print(fit.fixes_needed(5, by=40), "fixes a week")
            ```
        """
        process, classes = self.process, [str(name) for name in listed(severity)]
        limit, sure = whole("most", most, 0), errors.probability("probability", probability)
        time = backlog.later(process, by, "by")
        return backlog.fixes_needed(process, limit, classes, time, sure, self.seed)

    def simulate(
        self,
        times: Sequence[Moment] | None = None,
        *,
        end: float | None = None,
        seed: int | None = None,
    ) -> FaultData:
        """A new history from one random draw: counts at `times`, or failure times up to `end`.

        Args:
            times: The ends of the periods.
            end: The end of observation.
            seed: Fixes the draw and the counts.

        Examples:
            ```python
            print(fit.simulate(range(1, 21), seed=1))
            ```
        """
        if (times is None) == (end is None):
            raise InputError("Give either times, for counts, or end, for failure times.")
        rng = np.random.default_rng(None if seed is None else whole("seed", seed, 0))
        process = self.process.take(rng.integers(self.process.size, size=1))
        if times is None:
            return paths.failure_history(process, number("end", end, zero=False), rng)
        return paths.counts_history(process, np.unique(self._times(times)), rng)

    def as_priors(self, *names: str, widen: float = 2.0) -> dict[str, Prior]:
        """Priors for the next release: these parameters' posteriors, `widen` times as wide.

        Name only what the releases have in common, such as "r" for the same team and tests.

        Args:
            *names: The parameters.
            widen: How many times as wide as the posteriors the priors are.

        Examples:
            ```python
            print(fit.as_priors("overdispersion"))
            ```
        """
        specification, widen = self.specification, number("widen", widen, zero=False)
        fixes = correction.CORRECTIONS["exponential"]
        usable = {
            name: parameter.bounds
            for name, parameter in (specification.model.parameters | fixes).items()
            if name in self.posterior and name not in specification.known and not parameter.length
        }
        if not names:
            raise InputError(f"Name the parameters to carry over, from {', '.join(usable)}.")
        priors = {}
        for name in names:
            if name not in list(usable):
                raise unknown("estimated parameter", name, usable)
            low, high = np.quantile(self.posterior[name], [0.05, 0.95])
            priors[name] = covering(low, high, usable[name], widen)
        return priors

    @classmethod
    def from_pymc(
        cls,
        idata: xr.DataTree,
        data: FaultData,
        model: Model,
        *,
        name: str | None = None,
        seed: int = 0,
    ) -> "Fit":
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
        specification, data, draws, diverging = handover.take_back(idata, histories, model, name)
        bare = cls(specification, data, seed=whole("seed", seed, 0))
        result = working_week.noted(inference.adopted(bare, draws, diverging))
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
    ) -> Decision:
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
    ) -> Decision:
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

    def since(self, previous: "Fit") -> Change:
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

    def answer(self, question: Question) -> Decision:
        """`decide`, for a question that is already made."""
        decision = Decision.of(self, question)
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

    @property
    def _shape(self) -> tuple[int, int]:
        chains = self.posterior.sizes["chain"]
        return chains, self.process.futures // chains

    def _about(self, planned: Process) -> dict[str, Any]:
        """The attributes of a forecast. Doubts of its plan are issued too."""
        warn(doubts := list(planned.plan.doubts(self.data)))
        return labelled.health(self.diagnostics, [*self.warnings, *doubts])

    def _labelled(self, name: str, counts: Array, planned: Process) -> xr.DataArray:
        return labelled.array(name, counts, self._shape[0]).assign_attrs(self._about(planned))

    def _planned(self, plan: Plan | None) -> Process:
        return replace(self.process, plan=schedule(plan, self.process.parts, self.data))

    def _times(self, times: Any) -> Array:
        if not (moments := listed(times)):
            raise InputError("Give one or more times, as numbers or dates.")
        return np.array([self.process.timeline.time(moment, "A time") for moment in moments])

    def __repr__(self) -> str:
        return fit_tables.summary(self).text()

    def _repr_html_(self) -> str:
        return fit_tables.summary(self).html()
