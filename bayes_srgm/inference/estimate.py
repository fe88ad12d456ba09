"""Point estimates, by least squares as the papers do it or by maximum likelihood."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from bayes_srgm import figures
from bayes_srgm.curves import delay
from bayes_srgm.curves.base import Array, Values
from bayes_srgm.curves.effort import EFFORTS
from bayes_srgm.curves.likelihood import Pointwise
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.errors import DataError, InputError, listed, number, unknown, warn
from bayes_srgm.inference import closeness
from bayes_srgm.inference.fit import Fit
from bayes_srgm.inference.fitting import ModelLike, as_model, fixed
from bayes_srgm.inference.model import Model
from bayes_srgm.inference.optimizing import Objective, minimize
from bayes_srgm.inference.specification import Specification, specify
from bayes_srgm.prior import Prior

type EffortTarget = Literal["level", "rate", "spent"]
"""What least squares matches: W(t) to cumulative effort, as Huang and Lyu do; w(t) to the effort
per unit of time, as Peng et al. do; or W(t) − W(0) to cumulative effort."""

_METHODS = ("least-squares", "maximum-likelihood")
_TARGETS = ("level", "rate", "spent")


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """One value for each parameter, and how well the curves then fit.

    `criteria` has a row for each series: its SSE, MSE, RMSE, bias, variation, RMSPE, MRE and final
    error, with errors taken as observed minus fitted. `endless` names the parameters that have no
    finite estimate. `log_likelihood` and `aic` are NaN for least squares.
    """

    model: Model
    method: str
    parameters: Mapping[str, float | tuple[float, ...]]
    criteria: pd.DataFrame
    endless: tuple[str, ...]
    log_likelihood: float
    aic: float

    @property
    def finite(self) -> bool:
        """Whether an estimate exists. If not, `parameters` only show where the search stopped."""
        return not self.endless

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.finite:
            return ()
        return (
            "No finite estimate exists: the fit goes on improving towards 0 or infinity in "
            f"{' and '.join(self.endless)}. Fix a value, or use srgm.fit, which always answers.",
        )

    @property
    def sse(self) -> float:
        """The squared error of the cumulative counts, detected and corrected together."""
        return float(self.criteria["sse"].drop("effort", errors="ignore").sum())

    def ae(self, total: float) -> float:
        """Accuracy of estimation: the relative error of `a`, once the true `total` is known."""
        if not isinstance(content := self.parameters.get("a"), float):
            raise InputError(f"{self.model.title} has no total of faults, a, to judge.")
        return abs(content / number("total", total, zero=False) - 1)

    def fixed(self) -> Fit:
        """These values as known parameters, to forecast and decide with."""
        if not self.finite:
            raise InputError(self.warnings[0])
        return fixed(replace(self.model, priors=self.parameters))

    def __repr__(self) -> str:
        values = (
            f"{name} = {', '.join(figures.amount(v, 6) for v in np.ravel(value))}"
            for name, value in self.parameters.items()
        )
        aic = [] if math.isnan(self.aic) else [f"AIC = {self.aic:.2f}"]
        head = "\n  ".join([f"{self.model.title} by {self.method}", *values, *aic])
        return "\n".join(
            [head, self.criteria.to_string(float_format="{:.5g}".format), *self.warnings]
        )


def estimate(
    data: FaultData,
    model: ModelLike = "goel-okumoto",
    method: Literal["least-squares", "maximum-likelihood"] = "least-squares",
    *,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    effort_target: EffortTarget | None = None,
    **known: float | Sequence[float],
) -> Estimate:
    """The parameters that fit `data` best, with those in `known` held at their values.

    Least squares fits the effort curve first, and then the cumulative counts. It matches the
    effort's "rate" in a model with corrections, and else its "level".
    """
    if method not in _METHODS:
        raise unknown("method", method, _METHODS)
    chosen = as_model(model).changed(
        known, effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    if chosen.name == "auto":
        raise InputError("auto rests on its priors and has no point estimate. Name another model.")
    target = _target(effort_target or ("rate" if chosen.correction else "level"))
    if method == "least-squares":
        specification, endless = _least_squares(chosen, data, target)
        log_likelihood = aic = math.nan
    else:
        specification = specify(chosen, data)
        count = sum(specification.parameter(name).length or 1 for name in specification.free)
        loss = partial(_surprise, specification, data)
        specification, endless = _fitted(specification, Objective(loss, False), specification.free)
        log_likelihood = -float(loss(specification.complete({})).sum())
        aic = 2 * (count - log_likelihood)
        target = effort_target or "spent"
    result = _estimate(specification, data, method, target, endless, log_likelihood, aic)
    warn(result.warnings)
    return result


def compare_effort(
    data: FaultData, curves: Sequence[str] = tuple(EFFORTS), *, target: EffortTarget = "level"
) -> pd.DataFrame:
    """Effort curves fitted on their own by least squares, the closest first."""
    if require_history(data).effort is None:
        raise DataError("The data has no effort column. Give one, with effort=... in srgm.read.")
    rows = {}
    for curve in listed(curves):
        if curve not in EFFORTS:
            raise unknown("effort curve", curve, EFFORTS)
        specification, endless = _effort_alone(
            specify(Model(effort=curve), data), data, _target(target)
        )
        values = _held(specification).complete({})
        rows[curve] = {
            **closeness.criteria(*closeness.effort(specification.model, data, target, values)),
            "finite": not endless,
            **{name: values[name].item() for name in EFFORTS[curve].parameters},
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("curve").sort_values("sse")


def _target(name: str) -> str:
    if name not in _TARGETS:
        raise unknown("effort target", name, _TARGETS)
    return name


def _least_squares(model: Model, data: FaultData, target: str) -> tuple[Specification, list[str]]:
    if model.bursty:
        raise InputError("Least squares knows no noise. Use maximum-likelihood, or Poisson noise.")
    published = {n: p.published for n, p in model.parameters.items() if p.published is not None}
    specification = specify(replace(model, priors={**published, **model.priors}), data)
    specification, endless = _effort_alone(specification, data, target)

    if model.detection == "variable-delay" and model.change_points is None:
        # The paper chose its change points to fit, too.
        pieces = {**specification.priors, "pieces": delay.PIECES.default(1.0)}
        specification = replace(specification, priors=pieces)

    def errors(values: Values) -> Array:
        series = closeness.counts(
            specification.model, data, {**values, **_change_points(values)}
        ).values()
        return np.hstack(np.broadcast_arrays(*(seen - made for seen, made in series)))

    names = set(specification.free) - {"effort_noise"}
    specification, more = _fitted(specification, Objective(errors, True), names)
    specification = _held(specification)
    tuned = {name: v[0, 0] for name, v in _change_points(specification.complete({})).items()}
    return replace(specification, settings={**specification.settings, **tuned}), endless + more


def _change_points(values: Values) -> dict[str, Array]:
    if "pieces" not in values:
        return {}
    ends = values["pieces"].cumsum(axis=-1)
    return {"change_points": ends / ends[..., -1:] * values["grid"][..., -1:]}


def _effort_alone(
    specification: Specification, data: FaultData, target: str
) -> tuple[Specification, list[str]]:
    row = specification.model.effort_row
    if row is None or data.effort is None:
        return specification, []

    def errors(values: Values) -> Array:
        return np.subtract(*closeness.effort(specification.model, data, target, values))

    names = {*row.parameters, *(stand_in.name for stand_in in row.stand_ins.values())}
    return _fitted(specification, Objective(errors, True), names)


def _fitted(
    specification: Specification, objective: Objective, names: Collection[str]
) -> tuple[Specification, list[str]]:
    """`specification` with these variables fixed at their best values."""
    values, endless = minimize(_held(specification, but=names), objective)
    best = {name: tuple(v.tolist()) if np.ndim(v) else float(v) for name, v in values.items()}
    return replace(specification, priors={**specification.priors, **best}), endless


def _held(specification: Specification, but: Collection[str] = ()) -> Specification:
    """Hold the other free variables, on which the objective does not depend, at any value."""

    def middle(name: str, prior: Prior) -> float | tuple[float, ...]:
        parameter = specification.parameter(name)
        value = float(prior.quantile(0.5, parameter.bounds))
        return (value,) * parameter.length if parameter.length else value

    held = {name: middle(name, p) for name, p in specification.free.items() if name not in but}
    return replace(specification, priors={**specification.priors, **held})


def _surprise(specification: Specification, data: FaultData, values: Values) -> Array:
    terms = Pointwise.of(specification.model, values, data).log_likelihood().values()
    return -np.hstack(np.broadcast_arrays(*terms))


def _estimate(
    specification: Specification,
    data: FaultData,
    method: str,
    target: str,
    endless: list[str],
    log_likelihood: float,
    aic: float,
) -> Estimate:
    model, values = specification.model, specification.complete({})
    series = closeness.counts(specification.model, data, values)
    if model.effort_row and data.effort is not None:
        series["effort"] = closeness.effort(specification.model, data, target, values)
    criteria = pd.DataFrame({name: closeness.criteria(*pair) for name, pair in series.items()}).T
    parameters = {
        name: tuple(values[name][0, 0].tolist()) if parameter.length else values[name].item()
        for name, parameter in model.parameters.items()
    }
    points = specification.settings.get("change_points")
    model = replace(model, priors={}, change_points=points)
    return Estimate(model, method, parameters, criteria, tuple(endless), log_likelihood, aic)
