"""The ways to get a `Fit`."""

import math
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from bayes_srgm.curves.own_curve import Curve
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, listed, warn, whole
from bayes_srgm.fitting import working_week
from bayes_srgm.fitting.inference import MOST_CHAINS, MOST_DRAWS, sampled, versions
from bayes_srgm.forecast import labelled
from bayes_srgm.forecast.checks import Check
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import specify, specify_known, specify_priors
from bayes_srgm.prior import Prior
from bayes_srgm.readers.read import read
from bayes_srgm.results import saved_file
from bayes_srgm.results.fit import Fit
from bayes_srgm.results.model_file import Study, is_file
from bayes_srgm.streams import Stream

type ModelLike = str | PathLike[str] | Model | Curve
"""A model, its name, the path of a model file, or a user's curve."""


def fit(
    data: FaultData,
    model: ModelLike = "auto",
    *,
    priors: Mapping[str, Any] | None = None,
    earlier: Sequence[FaultData] | None = None,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    believed_on: Moment | None = None,
    chains: int = 4,
    draws: int = 1000,
    seed: int | None = None,
    progress: bool = True,
) -> Fit:
    """Fit a model to a history, by sampling its posterior.

    Each of the fit's `warnings` is also issued as a `TrustWarning`.

    Args:
        data: The history, from `read` or `FaultData`.
        model: A `Model`, its name, or the path of a model file.
        priors: For each parameter's name, a `Prior`, or a number that fixes its value.
            `"faults_left"` can have a prior too.
        earlier: The product's earlier releases, oldest first, of which `auto` learns from the last
            six. By default they are `data.earlier`, and `[]` leaves those out.
        effort: An effort curve, in place of the model's.
        correction: The distribution of the effort that a fix takes: "exponential", "gamma" or
            "ageing".
        noise: "poisson" or "negative-binomial".
        change_points: Where the curve changes, for the models that have such points.
        believed_on: The time or date from which the prior on `"faults_left"` dates, if not now.
        chains: The number of chains.
        draws: The draws in each chain.
        seed: Fixes the draws, and every forecast and decision made from them.
        progress: Whether to show the sampler's progress.

    Examples:
        ```python
        fit = srgm.fit(data, priors={"faults_left": srgm.between(4, 19)}, seed=1)
        ```
    """
    chosen = as_model(model).changed(
        priors,
        effort=effort,
        correction=correction,
        noise=noise,
        change_points=change_points,
        believed_on=believed_on,
    )
    if is_file(model):
        study = Study.load(model)
        data = study.dated(require_history(data))
        if earlier is None and study.earlier is not None:
            earlier = [read(path) for path in study.earlier]
    if earlier is not None:
        data = with_earlier(data, earlier)
    result = fit_quietly(data, chosen, chosen_seed(seed), chains, draws, progress)
    warn(result.warnings)
    return result


def with_earlier(data: FaultData, earlier: Sequence[FaultData]) -> FaultData:
    """`data` with these earlier releases in place of its own."""
    releases = [replace(require_history(release), earlier=()) for release in listed(earlier)]
    own = require_history(data).timeline
    for release in releases:
        if bool(release.timeline.unit) != bool(own.unit):
            raise InputError(
                "This history and an earlier release must both have a unit of time, or neither. "
                'Give each a unit, such as unit="week".'
            )
        if own.start and release.timeline.start and release.timeline.start >= own.start:
            raise InputError(
                f"The earlier release {release.name!r} starts on {release.timeline.label(0)}, "
                "which is not before this one. Give only releases that came before."
            )
    if own.start and all(release.timeline.start for release in releases):
        releases.sort(key=lambda release: release.timeline.start or 0)
    # What an earlier release found after this history's end was not known then.
    known = replace(data, earlier=tuple(releases)).until(data.end).earlier
    return replace(data, earlier=known)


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
    data = working_week.noticed(require_history(data), model)
    bare = Fit(specify(model, data), data, seed=seed)
    result = working_week.noted(sampled(bare, chains, draws, progress))
    if model.own_curve:
        model.own_curve.check(result.process.thinned(500).values)
    return result


def load(path: str | PathLike[str], *, curve: Curve | Sequence[Curve] | None = None) -> Fit:
    """A fit that `Fit.save` wrote. It gives the same forecasts and decisions, without PyMC.

    Args:
        path: The netCDF file.
        curve: The `Curve` that the fit was made with, if it had one, since the file holds no
            code. An average may need several.

    Examples:
        ```python
        print(srgm.load(fit.save("fit.nc")).seed)
        ```
    """
    return saved_file.read(Fit, path, [] if curve is None else listed(curve))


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
    """A model with known parameters and no history, from time 0, as the papers use it.

    A model file gives the values in its table [fixed].

    Args:
        model: A `Model`, its name, or the path of a model file.
        effort: An effort curve, in place of the model's.
        correction: The distribution of the effort that a fix takes.
        noise: "poisson" or "negative-binomial".
        change_points: Where the curve changes, for the models that have such points.
        **parameters: The value of each parameter.

    Examples:
        ```python
        print(srgm.fixed("goel-okumoto", a=33.99, r=0.00579).decide(cost).release_time)
        ```
    """
    chosen = as_model(model).changed(
        effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    stated = Study.load(model).parameters if is_file(model) else {}
    return known(chosen, {**stated, **parameters})


def from_priors(
    model: ModelLike,
    priors: Mapping[str, Any] | None = None,
    *,
    effort: str | None = None,
    correction: str | None = None,
    noise: str | None = None,
    change_points: Sequence[float] | None = None,
    chains: int = 4,
    draws: int = 1000,
    seed: int | None = None,
) -> Fit:
    """A model's priors alone, as a fit with no history, from time 0.

    It gives the distributions of the faults, of T* and of the cost before any testing. There is
    no data to scale a default to, so each parameter that has a unit needs a prior.

    Args:
        model: A `Model`, its name, or the path of a model file.
        priors: For each parameter's name, a `Prior`, or a number that fixes its value.
        effort: An effort curve, in place of the model's.
        correction: The distribution of the effort that a fix takes.
        noise: "poisson" or "negative-binomial".
        change_points: Where the curve changes, for the models that have such points.
        chains: The number of rows in which the independent draws are laid out.
        draws: The draws in each.
        seed: Fixes the draws, and every forecast and decision made from them.

    Examples:
        ```python
        priors = {"a": srgm.between(150, 400), "r": srgm.between(0.05, 0.2)}
        print(srgm.from_priors("goel-okumoto", priors, seed=1).decide(cost).optimal_range())
        ```
    """
    chosen = as_model(model).changed(
        priors, effort=effort, correction=correction, noise=noise, change_points=change_points
    )
    specification, seed = specify_priors(chosen), chosen_seed(seed)
    specification.require_priors()
    if not specification.free:
        return known(chosen, {})
    chains = whole("chains", chains, 1, MOST_CHAINS)
    shape = chains, whole("draws", draws, 10, MOST_DRAWS // chains)
    drawn = specification.prior_draws(math.prod(shape), Stream.PRIORS_ALONE.rng(seed))
    return Fit(
        specification,
        None,
        labelled.parameters(specification, drawn, shape),
        checks=(Check("data", 0.0, False, "There is no data, so this rests on the priors alone."),),
        seed=seed,
        versions=versions(),
    )


def known(model: Model, parameters: Mapping[str, Any]) -> Fit:
    """`fixed`, with the values that the model's own priors fix and then `parameters`."""
    own = {name: value for name, value in model.priors.items() if not isinstance(value, Prior)}
    chosen = replace(model, priors={**own, **parameters})
    specification = specify_known(chosen)
    return Fit(
        specification, None, labelled.parameters(specification, {}, (1, 1)), versions=versions()
    )


def as_model(model: ModelLike) -> Model:
    """The model that a name or a model file stands for."""
    if isinstance(model, Model):
        return model
    if isinstance(model, Curve):
        return Model(model)
    return Study.load(model).model if is_file(model) else Model.named(str(model))
