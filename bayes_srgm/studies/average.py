"""Several fits of one history as one, weighted by how each would have forecast it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.calendar import Calendar
from bayes_srgm.errors import InputError, listed, number, whole
from bayes_srgm.forecast import labelled
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.mixture import Mixture
from bayes_srgm.forecast.process import Process
from bayes_srgm.model import faults_left
from bayes_srgm.model.averaged import MEMBER, SOURCE, specification_of
from bayes_srgm.model.specification import specify
from bayes_srgm.results.fit import Fit
from bayes_srgm.streams import Stream
from bayes_srgm.studies.backtest import crps, cut_times
from bayes_srgm.studies.compare import by_title

_CUTS, _DRAWS = 4, 400
# A model whose log CRPS is higher by this much has 1/e of the weight.
_TEMPERATURE = 0.3
_SHAPE_OF_KNOWN = 4, 1000


def average(
    fits: Sequence[Fit] | Mapping[str, Fit],
    weights: Sequence[float] | Mapping[str, float] | None = None,
    *,
    seed: int | None = None,
) -> Fit:
    """Mix fits of one history, so that T*, the cost and every risk include the doubt of the model.

    Each draw of the result is a draw of one of the fits. It has their `members` and `weights`, and
    `Decision.by_model` sets each one's answer beside its own.

    Args:
        fits: Two or more fits, as a list or by name.
        weights: Each fit's share of the draws. By default, each model is fitted again to four
            earlier parts of the history, and weighted by how well it forecast the rest.
        seed: Fixes the draws, and every forecast and decision. By default, the first fit's.

    Examples:
        ```python
        fits = [srgm.fit(data, name, seed=1) for name in ("goel-okumoto", "delayed-s")]
        both = srgm.average(fits)
        print(both.weights, both.decide(cost).by_model())
        ```
    """
    members = _members(fits)
    first = next(iter(members.values()))
    seed = first.seed if seed is None else whole("seed", seed, 0)
    if weights is not None:
        shares, why = _given(weights, list(members)), "They were given."
    elif first.data is None:
        shares, why = np.ones(len(members)), "There is no history to tell the models apart."
    else:
        errors = np.array([forecast_error(fit, seed) for fit in members.values()])
        shares = special.softmax(-errors / _TEMPERATURE)
        why = "They come from how well each model forecast this history."
    return _mixed(members, shares / shares.sum(), why, seed)


def forecast_error(fit: Fit, seed: int) -> float:
    """The mean log CRPS of the model's forecasts from each cut to the history's end.

    The fits at the cuts are short chains, and use nothing that came later.
    """
    from bayes_srgm.sampling.sampler import rough_draws

    data, model, errors = fit.data, fit.specification.model, []
    assert data is not None
    # A belief about the faults left is one of today.
    priors = {name: prior for name, prior in model.priors.items() if name != faults_left.NAME}
    model, rng = replace(model, priors=priors, believed_on=None), Stream.AVERAGE.rng(seed, 1)
    try:
        fit.specification.require_priors()
        for past in map(data.until, cut_times(data, _CUTS)):
            specification = specify(model, past)
            draws = rough_draws(specification, past, _DRAWS, rng) if specification.free else {}
            process = Process(specification.model, specification.complete(draws), past)
            new = process.count_draws(process.new_by(data.end), rng)
            errors.append(crps(np.log1p(new), np.log1p(data.total - past.total)))
    except InputError as error:
        raise InputError(
            f"{model.title} cannot be fitted to earlier parts of this history, so give the "
            f"weights yourself. {error}"
        ) from error
    return float(np.mean(errors))


def _mixed(members: Mapping[str, Fit], weights: Array, why: str, seed: int) -> Fit:
    """Each member supplies its share of the draws, in a random order. `why` is of the weights."""
    fits, rng = list(members.values()), Stream.AVERAGE.rng(seed)
    largest = max(fits, key=lambda fit: fit.process.size).posterior.sizes
    shape = (largest["chain"], largest["draw"]) if largest["draw"] > 1 else _SHAPE_OF_KNOWN
    counts = np.diff(np.round(weights.cumsum() * np.prod(shape)), prepend=0).astype(int)
    pairs = zip(fits, counts, strict=True)
    draw = np.concatenate([np.resize(rng.permutation(f.process.size), n) for f, n in pairs])
    order = rng.permutation(len(draw))
    member, draw = np.arange(len(fits)).repeat(counts)[order], draw[order]
    specification = specification_of([fit.specification for fit in fits])
    process = Mixture.of(specification.model, [fit.process for fit in fits], member, draw)
    common = {n: np.resize(process.values[n], len(draw)) for n in specification.model.parameters}
    used = {name: fit for (name, fit), count in zip(members.items(), counts, strict=True) if count}
    shares = ", ".join(f"{w:.0%} {name}" for name, w in zip(members, weights, strict=True))
    return Fit(
        specification,
        fits[0].data,
        labelled.dataset({MEMBER: member, SOURCE: draw, **common}, shape),
        xr.Dataset(),
        max((fit.diagnostics for fit in used.values()), key=lambda d: (len(d.problems), d.r_hat)),
        (Check("average", len(used), True, f"The weights are {shares}. {why}"), *_failed(used)),
        seed,
        fits[0].versions,
        members=dict(members),
        weights=dict(zip(members, weights.tolist(), strict=True)),
    )


def _failed(members: Mapping[str, Fit]) -> list[Check]:
    """Each failed check once, with the models that it concerns unless that is all of them."""
    found: dict[str, tuple[Check, list[str]]] = {}
    for name, fit in members.items():
        for check in fit.checks:
            if not check.passed:
                found.setdefault(check.message, (check, []))[1].append(name)
    return [
        check
        if len(names) == len(members)
        else replace(check, message=f"For {', '.join(names)}: {check.message}")
        for check, names in found.values()
    ]


def _members(fits: Sequence[Fit] | Mapping[str, Fit]) -> dict[str, Fit]:
    given = list(fits.values()) if isinstance(fits, Mapping) else listed(fits)
    if len(given) < 2 or not all(isinstance(fit, Fit) for fit in given):
        raise InputError("Give a list of two or more fits, each from srgm.fit.")
    if any(fit.members for fit in given):
        raise InputError("One of these is an average itself. Give its members in its place.")
    # Only auto notices a working week, and earlier releases are no part of this history.
    histories = [
        fit.data and replace(fit.data, calendar=Calendar(), earlier=(), name="") for fit in given
    ]
    if any(history != histories[0] for history in histories):
        raise InputError("These fits are of different histories. Fit each model to the same data.")
    names = map(str, fits) if isinstance(fits, Mapping) else by_title([fit.model for fit in given])
    return dict(zip(names, given, strict=True))


def _given(weights: Sequence[float] | Mapping[str, float], names: list[str]) -> Array:
    if hasattr(weights, "keys") and set(weights.keys()) == set(names):
        weights = [dict(weights)[name] for name in names]
    if isinstance(weights, Mapping) or len(listed(weights)) != len(names):
        raise InputError(f"Give one weight for each of these fits: {', '.join(names)}.")
    shares = np.array([number("A weight", weight) for weight in listed(weights)])
    if not shares.any():
        raise InputError("Every weight is 0. Give at least one above 0.")
    return shares
