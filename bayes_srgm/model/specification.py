"""A model that has met its data: every prior resolved, in the data's own units."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayes_srgm.curves import delay, shaped
from bayes_srgm.curves.base import NUMPY, Array, Ops, Parameter, Scales, Values
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.errors import DataError, InputError
from bayes_srgm.model import change_time, covariates, faults_left, learned, outlook
from bayes_srgm.model.likelihood import idle_time, observations
from bayes_srgm.model.parts import Parts
from bayes_srgm.prior import Belief, Outside, Prior, decode, encode, is_pymc

if TYPE_CHECKING:
    from bayes_srgm.model.model import Model

# Without an effort column, the share of a saturating curve's total that is taken to be spent.
_SPENT_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Specification:
    """`priors` holds each variable that is sampled or known, `settings` the curve's constants."""

    model: "Model"
    priors: Mapping[str, Belief]
    settings: Mapping[str, Array]
    now: float

    @property
    def free(self) -> dict[str, Prior]:
        """The variables that are sampled."""
        return {name: p for name, p in self.priors.items() if isinstance(p, Prior)}

    @property
    def outside(self) -> list[str]:
        """The sampled variables whose priors only the user's PyMC model knows."""
        return [name for name, prior in self.priors.items() if isinstance(prior, Outside)]

    @property
    def known(self) -> dict[str, Array]:
        """The variables that are fixed."""
        return {name: np.array(p) for name, p in self.priors.items() if not isinstance(p, Prior)}

    @property
    def uninformed(self) -> dict[str, int]:
        """The free variables whose last elements keep their prior, and how many elements do.

        They describe only the future, so neither the data nor any other variable bears on them.
        """
        if not self.model.has_outlook:
            return {}
        apart = "found_so_far" in self.priors and faults_left.NAME not in self.priors
        future = dict.fromkeys(outlook.OF_THE_FUTURE if apart else (), 1)
        return {
            n: k for n, k in {"drift": shaped.FUTURE_SHOCKS, **future}.items() if n in self.free
        }

    @property
    def derived(self) -> list[str]:
        """The published parameters that follow from their stand-ins."""
        return [name for name in self.model.stand_ins if name not in self.priors]

    def require_priors(self, given: Collection[str] = ()) -> None:
        """Refuse to go on where a prior is in a PyMC model, and not among the variables `given`."""
        if lacking := [name for name in self.outside if name not in given]:
            raise InputError(
                f"The prior on {lacking[0]} belongs to a PyMC model. Sample model.pymc(data) there "
                "and use Fit.from_pymc, or give a srgm.Prior in its place."
            )

    def parameter(self, name: str) -> Parameter:
        return self._table[name]

    @cached_property
    def _table(self) -> dict[str, Parameter]:
        # Least squares also searches for the lengths of a variable delay's pieces.
        return {**self.model.prior_table, "pieces": delay.PIECES}

    def derive(self, xp: Ops, values: Values) -> dict[str, Array]:
        """`values` with the `derived` parameters added."""
        values, results = dict(values), {}
        for name in self.derived:
            if (formula := self.model.stand_ins[name].formula) not in results:
                results[formula] = formula(xp, values)
            result = results[formula]
            values[name] = getattr(result, name) if isinstance(result, tuple) else result
        return values

    def constants(self) -> dict[str, Array]:
        """Everything that is the same in each draw, in the shapes that formulas take."""
        fixed = {**self.known, **self.settings, "now": self.now}
        return {name: np.asarray(value)[None, None] for name, value in fixed.items()}

    def inputs(self, data: FaultData) -> dict[str, Array]:
        """The value of each `pm.Data` of the model, by its name."""
        seen = observations(data, self.model)
        values = {
            **{f"{name}_data": array for name, array in seen.items()},
            **self.known,
            **self.settings,
            "now": self.now,
        }
        for name, prior in self.free.items():
            values |= {f"{name}_{key}": value for key, value in prior.keywords.items()}
        return {name: np.array(value, dtype=float, order="C") for name, value in values.items()}

    @property
    def structure(self) -> tuple[object, ...]:
        """What shapes the graph, apart from the names of its `inputs`."""
        parts = [getattr(self.model, item.name) for item in fields(Parts)]
        if self.model.own_curve:
            from bayes_srgm.model.tensors import fingerprint

            parts[0] = fingerprint(self.model.own_curve)
        free = (
            (name, prior.family, self.parameter(name).length) for name, prior in self.free.items()
        )
        return *parts, *free

    def complete(self, draws: Values) -> dict[str, Array]:
        """Every value that formulas need, from `free` draws of the shape (draw, …)."""
        sampled = {name: values[:, None] for name, values in draws.items()}
        return self.derive(NUMPY, {**self.constants(), **sampled})

    def prior_draws(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """Draws of the `free` variables before any data."""
        draws = {}
        for name, prior in self.free.items():
            parameter = self.parameter(name)
            shape = (count, parameter.length) if parameter.length else (count,)
            draws[name] = prior.quantile(rng.uniform(1e-9, 1 - 1e-9, shape), parameter.bounds)
        return draws

    def to_dict(self) -> dict[str, Any]:
        """The specification as JSON types."""
        return {
            "model": self.model.to_dict(),
            "priors": {name: encode(prior) for name, prior in self.priors.items()},
            "settings": {name: encode(value) for name, value in self.settings.items()},
            "now": self.now,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any], model: "Model") -> Self:
        """The inverse of `to_dict`, given the model that it names."""
        priors = {
            name: tuple(prior) if isinstance(prior, list) else decode(prior)
            for name, prior in values["priors"].items()
        }
        settings = {name: np.array(value) for name, value in values["settings"].items()}
        if model.has_outlook and "field" not in settings:
            settings = learned.upgraded(settings)
        return cls(model, priors, settings, values["now"])


def specify(model: "Model", data: FaultData) -> Specification:
    """Give every parameter without a prior its default, scaled to `data`."""
    model = model.for_data(require_history(data))
    shared = [name for name, prior in model.priors.items() if is_pymc(prior)]
    model = _awaiting_pymc(model, shared, None)
    _check_effort(model, data)
    change_time.check(model.priors, data)
    if model.own_curve:
        model.own_curve.check({n: p for n, p in model.priors.items() if type(p) is not Outside})
    field = learned.field_priors(data, model.priors) if model.has_outlook else {}
    given = {**_unit_of_effort(model, data), **field, **model.stated_priors}
    worked = model.as_worked(data)
    scales = _scales(model, worked, given)
    model = _awaiting_pymc(model, shared, scales)
    given |= model.priors
    table = model.prior_table
    wanted = [
        name if name in given or name not in model.stand_ins else model.stand_ins[name].name
        for name in model.parameters
    ]
    seen = observations(data, model)
    wanted += ["effort_noise"] * ("effort" in seen)
    wanted += ["correction_noise"] * ("corrected" in seen and model.bursty)
    if unused := model.priors.keys() - wanted:
        raise InputError(
            f"The prior on {min(unused)} cannot be used, because the data lacks the column that "
            "it describes. Leave it out."
        )
    given = {
        **learned.priors(model.detection, scales),
        **covariates.priors(data, model.covariates),
        **given,
    }
    priors = {
        name: given[name] if name in given else table[name].default(table[name].scale(scales))
        for name in wanted
    }
    settings = _settings(model, scales)
    if model.has_outlook:
        settings |= learned.settings(model, worked, scales)
    elif faults_left.NAME in priors:
        settings["exposure_now"] = np.array(scales.exposure)
        settings |= change_time.settings(model, seen)
    return Specification(model, priors, settings, data.end)


def _awaiting_pymc(model: "Model", names: list[str], scales: Scales | None) -> "Model":
    """The model with an `Outside` prior in place of each of these PyMC variables."""

    def usual(name: str) -> Prior:
        parameter, own = model.prior_table[name], model.detection_row.priors.get(name)
        size = parameter.scale(scales) if scales else 1.0
        return own if isinstance(own, Prior) else parameter.default(size)

    return model.changed({name: Outside.like(usual(name)) for name in names}) if names else model


def specify_known(model: "Model") -> Specification:
    """The specification of a model whose `priors` give the value of every parameter."""
    if uncertain := [n for n, p in model.priors.items() if not isinstance(p, float | tuple)]:
        raise InputError(f"{uncertain[0]} must be a number here. For a prior, use srgm.fit.")
    values = {n: p.published for n, p in model.parameters.items() if p.published is not None}
    values |= {n: p for n, p in model.detection_row.priors.items() if not isinstance(p, Prior)}
    return _without_data(model, {**values, **model.priors}, "a value")


def specify_priors(model: "Model") -> Specification:
    """The specification before any data. Only parameters that have no unit have defaults."""
    if model.detection in ("shaped", "drift") or model.ages:
        raise InputError(
            f"{model.title} is built on a history, so it has no priors alone. Name a curve such "
            'as "goel-okumoto", and any correction but "ageing".'
        )
    if shared := [name for name, prior in model.priors.items() if is_pymc(prior)]:
        raise InputError(f"The prior on {shared[0]} is a PyMC variable. Give a srgm.Prior.")
    usual = {
        name: parameter.default(1.0)
        for name, parameter in model.parameters.items()
        if not (parameter.unit or name in model.stand_ins or name.startswith(covariates.PREFIX))
    }
    return _without_data(model, {**usual, **model.stated_priors}, "a prior")


def _without_data(model: "Model", priors: Mapping[str, Belief], what: str) -> Specification:
    model = replace(model, covariates=model.covariates or covariates.named_by(model.priors))
    for name, published in ((faults_left.NAME, "a"), ("effort_so_far", "effort_total")):
        if name in priors:
            raise InputError(
                f"There is no history here, so no faults have been found yet and no effort spent. "
                f"Give {published} in place of {name}."
            )
    if model.effort == "recorded":
        raise InputError("With no history there is no recorded effort. Choose an effort curve.")
    stand_ins = model.effort_row.stand_ins if model.effort_row else {}
    stood_in = [name for name, one in stand_ins.items() if one.name in priors]
    if missing := [name for name in model.parameters if name not in (*priors, *stood_in)]:
        raise InputError(
            f"{model.title} needs {what} for {', '.join(missing)}. "
            f"Its parameters are {', '.join(model.parameters)}."
        )
    if model.own_curve:
        model.own_curve.check(priors)
    return Specification(model, priors, _settings(model, None), 0.0)


def _settings(model: "Model", scales: Scales | None) -> dict[str, Array]:
    settings = model.detection_row.settings
    points = None if model.change_points is None else tuple(model.change_points)
    raw = {"raw_exposure": np.array(float(scales is None))} if model.covariates else {}
    return (settings(scales, points) if settings else {}) | raw


def _check_effort(model: "Model", data: FaultData) -> None:
    if model.effort == "recorded" and data.effort is None:
        raise DataError('effort="recorded" needs an effort column. Add one, or choose a curve.')
    if model.effort is None or data.effort is None:
        return
    if data.effort[-1] == 0:
        raise DataError("The effort column is all zeros. Leave it out, or fill it in.")
    idle = (np.diff(data.effort, prepend=0) == 0) & (np.diff(data.detected, prepend=0) > 0)
    if model.effort == "recorded" and not model.elastic and idle.any():
        raise DataError(
            f"Faults were found with no effort in the period that ends at "
            f'{data.timeline.label(data.time[idle][0])}, which effort="recorded" rules out. '
            "Correct that period's effort, or choose an effort curve."
        )


def _unit_of_effort(model: "Model", data: FaultData) -> dict[str, Belief]:
    """Without an effort column only the product of effort and r is identified, so fix one."""
    if model.effort_row is None or data.effort is not None or "effort_so_far" in model.priors:
        return {}
    return {"effort_total" if model.effort_row.runs_out else "effort_rate": 1.0}


def _scales(model: "Model", data: FaultData, given: Mapping[str, Any]) -> Scales:
    def size(name: str) -> float:
        belief = given[name]
        return float(belief.quantile(0.5)) if isinstance(belief, Prior) else belief

    if data.effort is not None and model.effort:
        effort = float(data.effort[-1])
    elif model.effort_row is None:
        effort = data.end
    elif not model.effort_row.runs_out:
        effort = size("effort_rate") * data.end
    elif "effort_so_far" in given:
        effort = size("effort_so_far")
    else:
        effort = size("effort_total") * _SPENT_SHARE
    periods = 40 if data.has_failure_times else len(data.time)
    # The few faults added keep the prior proper and wide for a history with none.
    return Scales(data.total + 3.0, data.end, effort, effort, periods, idle_time(data, model))
