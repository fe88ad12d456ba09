"""Least squares as the papers do it, and maximum likelihood."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from bayes_srgm.curves import delay
from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.estimates import goodness, raw_exposure
from bayes_srgm.estimates.optimizer import Objective, minimize
from bayes_srgm.model.likelihood import Pointwise
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.prior import Prior


def maximum_likelihood(
    model: Model, data: FaultData
) -> tuple[Specification, list[str], float, float]:
    """The best values, the names of those that run off, the log likelihood and the AIC."""
    specification = raw_exposure.for_search(specify(model, data))
    count = sum(specification.parameter(name).length or 1 for name in specification.free)
    loss = partial(_surprise, specification, data)
    specification, endless = _fitted(specification, Objective(loss, False), specification.free)
    log_likelihood = -float(loss(specification.complete({})).sum())
    aic = 2 * (count - log_likelihood)
    return raw_exposure.published(specification, data), endless, log_likelihood, aic


def least_squares(model: Model, data: FaultData, target: str) -> tuple[Specification, list[str]]:
    if model.bursty:
        raise InputError(
            "Least squares cannot estimate negative-binomial noise. Use maximum-likelihood, or "
            "Poisson noise."
        )
    published = {n: p.published for n, p in model.parameters.items() if p.published is not None}
    specification = specify(replace(model, priors={**published, **model.priors}), data)
    specification, endless = effort_alone(raw_exposure.for_search(specification), data, target)

    if model.detection == "variable-delay" and model.change_points is None:
        # The paper chose its change points to fit, too.
        pieces = {**specification.priors, "pieces": delay.PIECES.default(1.0)}
        specification = replace(specification, priors=pieces)

    def errors(values: Values) -> Array:
        series = goodness.counts(
            specification.model, data, {**values, **_change_points(values)}
        ).values()
        return np.hstack(np.broadcast_arrays(*(seen - made for seen, made in series)))

    names = set(specification.free) - {"effort_noise"}
    specification, more = _fitted(specification, Objective(errors, True), names)
    specification = held(specification)
    tuned = {name: v[0, 0] for name, v in _change_points(specification.complete({})).items()}
    specification = replace(specification, settings={**specification.settings, **tuned})
    return raw_exposure.published(specification, data), endless + more


def _change_points(values: Values) -> dict[str, Array]:
    if "pieces" not in values:
        return {}
    ends = values["pieces"].cumsum(axis=-1)
    return {"change_points": ends / ends[..., -1:] * values["grid"][..., -1:]}


def effort_alone(
    specification: Specification, data: FaultData, target: str
) -> tuple[Specification, list[str]]:
    row = specification.model.effort_row
    if row is None or data.effort is None:
        return specification, []

    def errors(values: Values) -> Array:
        return np.subtract(*goodness.effort(specification.model, data, target, values))

    names = {*row.parameters, *(stand_in.name for stand_in in row.stand_ins.values())}
    return _fitted(specification, Objective(errors, True), names)


def _fitted(
    specification: Specification, objective: Objective, names: Collection[str]
) -> tuple[Specification, list[str]]:
    """`specification` with these variables fixed at their best values."""
    values, endless = minimize(held(specification, but=names), objective)
    best = {name: tuple(v.tolist()) if np.ndim(v) else float(v) for name, v in values.items()}
    return replace(specification, priors={**specification.priors, **best}), endless


def held(specification: Specification, but: Collection[str] = ()) -> Specification:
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
