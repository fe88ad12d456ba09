"""A posterior, or a set of known parameters, and the questions that it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_srgm import errors
from bayes_srgm.curves import correction
from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, listed, number, unknown, warn, whole
from bayes_srgm.forecast import backlog, labelled, paths
from bayes_srgm.forecast.checks import Check, is_a_finding
from bayes_srgm.forecast.field import Field
from bayes_srgm.forecast.mixture import Mixture
from bayes_srgm.forecast.plan import Plan, schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.severity import names as severity_names
from bayes_srgm.model.averaged import MEMBER, SOURCE, Averaged
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification
from bayes_srgm.prior import Belief, Prior, covering
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.streams import Stream

_NOTED = ("earlier", "field", "believed_on", "faults_left", "calendar", "fixing", "average")


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """The draws of a `Fit`, and all that follows from them alone."""

    specification: Specification
    data: FaultData | None
    _posterior: xr.Dataset
    sample_stats: xr.Dataset = field(default_factory=xr.Dataset)
    diagnostics: Diagnostics = Diagnostics()  # noqa: RUF009 (frozen)
    checks: tuple[Check, ...] = ()
    seed: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)
    severity: xr.Dataset = field(default_factory=xr.Dataset)
    fixing: xr.Dataset = field(default_factory=xr.Dataset)
    members: Mapping[str, "Posterior"] = field(default_factory=dict)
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
        posterior, known = self.posterior, self.specification.known
        draws = {str(n): labelled.flat(v)[:, None] for n, v in posterior.items() if n not in known}
        draws |= {str(name): labelled.flat(v)[:, None] for name, v in self.severity.items()}
        for name, one in self.fixing.items():
            drawn = "draw" in one.dims
            draws[str(name)] = labelled.flat(one)[:, None] if drawn else one.to_numpy()[None, None]
        return Process(self.specification.model, self.specification.constants() | draws, self.data)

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
        process = self._planned(plan)
        wanted = self._times(times)
        rising, place = np.unique(wanted, return_inverse=True)
        rng = Stream.FORECAST.rng(self.seed)
        future = paths.future(process, rising, process.futures, rng)
        future["mean_value"] = np.broadcast_to(process.at(rising).found, future["detected"].shape)
        coords: dict[str, Any] = {"time": wanted}
        if classes := severity_names(self.data):
            coords["severity"] = list(classes)
        if process.timeline.start:
            dates = [process.timeline.date(time) for time in wanted]
            coords["date"] = ("time", np.array(dates, dtype="datetime64[s]"))
        forecast = labelled.dataset(
            {n: path[:, place] for n, path in future.items()}, self._shape, "time"
        )
        return forecast.assign_coords(coords).assign_attrs(self._about(process))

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
        process, timeline = self._planned(plan), self.process.timeline
        time = process.now if release is None else timeline.time(release, "release")
        if time < process.now * (1 - 1e-12):
            raise InputError(
                f"A release at {timeline.label(time)} is in the past. Choose a time from "
                f"{timeline.label(process.now)} on, or give the ship day with shipped."
            )
        times = np.full((1, 1), max(time, process.now))
        mean = Field(process, times).faults(times + number("within", within, zero=False))
        counts = process.count_draws(mean, Stream.FIELD.rng(self.seed))
        draws = labelled.dataset({"field_faults": counts}, self._shape)["field_faults"]
        return draws.assign_attrs(self._about(process))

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
        counts = backlog.never_fixed(process, end, self.seed)
        draws = labelled.dataset({"never_fixed": counts}, self._shape)["never_fixed"]
        return draws.assign_attrs(self._about(process))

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

    @property
    def _shape(self) -> tuple[int, int]:
        chains = self.posterior.sizes["chain"]
        return chains, self.process.futures // chains

    def _about(self, planned: Process) -> dict[str, Any]:
        """The attributes of a forecast. Doubts of its plan are issued too."""
        warn(doubts := list(planned.plan.doubts(self.data)))
        warnings = "\n".join([*self.warnings, *doubts])
        return {"converged": int(self.diagnostics.ok), "warnings": warnings}

    def _planned(self, plan: Plan | None) -> Process:
        return replace(self.process, plan=schedule(plan, self.process.parts, self.data))

    def _times(self, times: Any) -> Array:
        if not (moments := listed(times)):
            raise InputError("Give one or more times, as numbers or dates.")
        return np.array([self.process.timeline.time(moment, "A time") for moment in moments])
