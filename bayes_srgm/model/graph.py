"""The PyMC model: the one definition of every posterior.

Data, known values and the priors' own parameters are all `pm.Data`, so that one compiled
function serves every history and every prior of the same families.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array, Parameter, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, warn
from bayes_srgm.model import faults_left, handover, likelihood, outlook
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.tensors import TENSOR
from bayes_srgm.model.toolchain import pm, pt
from bayes_srgm.prior import Prior


def build(specification: Specification, data: FaultData) -> "pm.Model":
    """The model of `data`, with every published parameter among its named variables."""
    # The transforms keep each parameter in its range, so the checks would only cost time.
    # With no parent, it stays out of any model that the caller has open.
    with pm.Model(check_bounds=False, model=None) as model:
        _fill(specification, data, {})
    return model


def join(
    specification: Specification, data: FaultData, name: str | None, shared: Values
) -> "pm.Model":
    """`build`, as part of any open model, whose `shared` variables take the place of priors."""
    if name is not None and (not isinstance(name, str) or "/" in name or name.endswith(":")):
        raise InputError(f"name must be text with no slash and no colon at its end, not {name!r}.")
    parent = pm.Model.get_context(error_if_none=False)
    if shared and parent is None:
        raise InputError(
            f"The prior on {min(shared)} is a PyMC variable. Call pymc inside the block "
            "`with pm.Model():` that it belongs to."
        )
    if parent is not None and name is None and not shared:
        warn(["This model stays apart from the PyMC model that is open. Give a name to join it."])
        parent = None
    # A nameless model inside a named one would put an empty part into every name.
    with (
        parent
        if parent is not None and not name
        else pm.Model(name or "", check_bounds=False, model=parent)
    ) as model:
        own = [n for n in specification.free if n not in shared or shared[n].name != n]
        if taken := [
            n for n in (handover.RECORD, *own) if model.name_for(n) in model.root.named_vars
        ]:
            raise InputError(
                f"The open PyMC model already has {model.name_for(taken[-1])}. Give each history "
                'a name of its own, as in model.pymc(data, name="5.4").'
            )
        pm.Data(handover.RECORD, handover.record(specification, data))
        _fill(specification, data, shared)
    return model


def _fill(specification: Specification, data: FaultData, shared: Values) -> None:
    specification.require_priors(shared)
    model, inputs = pm.modelcontext(None), specification.inputs(data)
    unused = {f"{name}_{key}" for name in shared for key in specification.free[name].keywords}
    values = {name: pm.Data(name, value) for name, value in inputs.items() if name not in unused}
    for name, prior in specification.free.items():
        if name not in shared:
            values[name] = _variable(name, prior, specification.parameter(name), values)
        elif model.root.named_vars.get(model.name_for(name)) is shared[name]:
            values[name] = shared[name]
        else:
            values[name] = pm.Deterministic(name, shared[name])
    values = specification.derive(TENSOR, values)
    for name in specification.derived:
        pm.Deterministic(name, values[name])
    if specification.model.has_outlook and faults_left.NAME in specification.free:
        pm.Potential("like_projects", outlook.log_density_of_r(TENSOR, values))
    seen = {n.removesuffix("_data"): v for n, v in values.items() if n.endswith("_data")}
    _observe(likelihood.expectations(TENSOR, specification.model, values, seen), seen, values)


def _variable(name: str, prior: Prior, parameter: Parameter, values: Values) -> Array:
    family = getattr(pm, prior.family)
    keywords = {key: values[f"{name}_{key}"] for key in prior.keywords}
    shape = (parameter.length,) if parameter.length else ()
    if prior.family == "LogitNormal":
        # PyMC gives this one no transform of its own.
        keywords["default_transform"] = pm.distributions.transforms.logodds
    if prior.bounds(parameter.bounds) == prior.bounds():
        return family(name, **keywords, shape=shape)
    lower, upper = (
        edge if math.isfinite(edge) else None for edge in prior.bounds(parameter.bounds)
    )
    return pm.Truncated(name, family.dist(**keywords), lower=lower, upper=upper, shape=shape)


def _observe(means: likelihood.Expectations, seen: Values, values: Values) -> None:
    if means.intensity is not None:
        pm.Potential("failures", pt.log(means.intensity).sum() - means.detected.sum())
        return
    if "overdispersion" in values:
        size = means.detected / values["overdispersion"]
        chance = 1 / (1 + values["overdispersion"])
        pm.NegativeBinomial("detected", n=size, p=chance, observed=seen["detected"])
    else:
        pm.Poisson("detected", means.detected, observed=seen["detected"])
    if means.effort is not None:
        pm.CustomDist(
            "effort",
            means.effort,
            values["effort_noise"],
            logp=partial(likelihood.effort_log_density, TENSOR),
            random=_random_effort,
            observed=seen["effort"],
        )
    if means.fix_chance is None:
        return
    trials = seen["open"] + seen["detected"]
    if "correction_noise" in values:
        alpha, beta = likelihood.beta_shapes(means.fix_chance, values["correction_noise"])
        pm.BetaBinomial("corrected", n=trials, alpha=alpha, beta=beta, observed=seen["corrected"])
    else:
        pm.Binomial("corrected", n=trials, p=means.fix_chance, observed=seen["corrected"])


def _random_effort(mean: Array, noise: Array, rng: np.random.Generator, size: Any = None) -> Array:
    return likelihood.random_effort(np.broadcast_to(mean, size or mean.shape), noise, rng)
