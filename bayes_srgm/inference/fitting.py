"""The ways to get a `Fit`."""

import secrets
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from bayes_srgm.checks.review import review
from bayes_srgm.curves.base import Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, warn, whole
from bayes_srgm.inference import groups
from bayes_srgm.inference.diagnostics import Diagnostics
from bayes_srgm.inference.fit import Fit
from bayes_srgm.inference.model import Model
from bayes_srgm.inference.progress import Progress
from bayes_srgm.inference.specification import Specification, specify, specify_known
from bayes_srgm.inference.study import Study, is_file
from bayes_srgm.prior import Prior

type ModelLike = str | PathLike[str] | Model
"""A model, its name, or the path of a model file."""


def fit(
    data: FaultData,
    model: ModelLike = "auto",
    *,
    priors: Mapping[str, Any] | None = None,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    chains: int = 4,
    draws: int = 1000,
    seed: int | None = None,
    progress: bool = True,
) -> Fit:
    """Sample the posterior of `model`, given `data`.

    `effort`, `correction` and `noise` swap those parts of the model. A number in `priors` fixes
    that parameter. `seed` fixes the draws and every forecast and decision made from them.
    Each of the fit's `warnings` is also issued as a `TrustWarning`.
    """
    chosen = as_model(model).changed(
        priors, effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    result = fit_quietly(data, chosen, chosen_seed(seed), chains, draws, progress)
    warn(result.warnings)
    return result


def chosen_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one that is short enough to copy from a report."""
    return secrets.randbelow(10**6) if seed is None else whole("seed", seed, 0)


def fit_quietly(
    data: FaultData,
    model: Model,
    seed: int,
    chains: int = 4,
    draws: int = 1000,
    progress: bool = False,
) -> Fit:
    """`fit`, for callers that pass on the warnings themselves."""
    specification = specify(model, data)
    chains, draws = whole("chains", chains, 2), whole("draws", draws, 10)
    if not specification.free:
        return _assemble(specification, data, {}, {}, Diagnostics(), seed)
    with Progress(progress) as display:
        if "pymc" not in sys.modules:
            display.say("Loading PyMC")
        from bayes_srgm.inference.sampling import sample

        run = sample(specification, data, chains, draws, seed, display)
    return _assemble(specification, data, run.draws, run.statistics, run.diagnostics, seed)


def fixed(
    model: ModelLike,
    /,
    *,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    **parameters: float | Sequence[float],
) -> Fit:
    """Known parameters, from time 0 and with nothing observed, as the papers use them.

    A model file gives those in its table [fixed].
    """
    chosen = as_model(model).changed(
        effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    stated = Study.load(model).parameters if is_file(model) else {}
    return known(chosen, {**stated, **parameters})


def known(model: Model, parameters: Mapping[str, Any]) -> Fit:
    """`fixed`, with the values that the model's own priors fix and then `parameters`."""
    own = {name: value for name, value in model.priors.items() if not isinstance(value, Prior)}
    chosen = replace(model, priors={**own, **parameters})
    specification = specify_known(chosen)
    return Fit(
        specification, None, groups.parameters(specification, {}, (1, 1)), versions=versions()
    )


def adopt(idata: xr.DataTree, data: FaultData, model: Model, seed: int) -> Fit:
    """See `Fit.from_pymc`."""
    specification = specify(model, data)
    posterior = idata["posterior"]
    if missing := [name for name in specification.free if name not in posterior]:
        raise InputError(f"The posterior lacks {', '.join(missing)}. Sample model.pymc(data).")
    draws = {name: posterior[name].to_numpy() for name in specification.free}
    diverging = np.zeros((posterior.sizes["chain"], posterior.sizes["draw"]), dtype=bool)
    if "sample_stats" in idata and "diverging" in idata["sample_stats"]:
        diverging = idata["sample_stats"]["diverging"].to_numpy()
    diagnostics = Diagnostics.of(draws, diverging)
    result = _assemble(specification, data, draws, {"diverging": diverging}, diagnostics, seed)
    warn(result.warnings)
    return result


def as_model(model: ModelLike) -> Model:
    """The model that a name or a model file stands for."""
    if isinstance(model, Model):
        return model
    return Study.load(model).model if is_file(model) else Model.named(str(model))


@cache
def versions() -> dict[str, str]:
    """The versions that decide what a seed gives."""
    packages = ("bayes-srgm", "pymc", "pytensor", "nutpie", "numpy", "scipy")
    return {"python": sys.version.split()[0], **{name: version(name) for name in packages}}


def _assemble(
    specification: Specification,
    data: FaultData,
    draws: Values,
    statistics: Values,
    diagnostics: Diagnostics,
    seed: int,
) -> Fit:
    shape = next((values.shape[:2] for values in draws.values()), (1, 1))
    free = {name: values.reshape(-1, *values.shape[2:]) for name, values in draws.items()}
    result = Fit(
        specification,
        data,
        groups.parameters(specification, free, shape),
        groups.dataset({name: values.ravel() for name, values in statistics.items()}, shape),
        diagnostics,
        seed=seed,
        versions=versions(),
    )
    rng = np.random.default_rng([seed, 3])
    prior = specification.complete(specification.prior_draws(1000, rng))
    return replace(result, checks=review(result.process, prior, rng))
