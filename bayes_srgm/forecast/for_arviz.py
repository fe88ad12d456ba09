"""A fit as the groups that ArviZ reads.

ArviZ's functions take every variable of a group, and LOO wants just one. So what they should not
take unasked is kept as a coordinate, where it is still found by its name.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy import special, stats

from bayes_srgm.curves.base import TINY, Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast.labelled import dataset, flat, parameters
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.residuals import replicate
from bayes_srgm.model import handover
from bayes_srgm.model.likelihood import Expectations, Pointwise
from bayes_srgm.model.prior_table import LONGEST_VECTOR
from bayes_srgm.model.specification import Specification
from bayes_srgm.prior import Bounds, Prior
from bayes_srgm.streams import Stream

_PRIOR_DRAWS = 1000
# ArviZ refuses an observation whose likeliest draws tie, as they do in a period with nothing to
# fix. Noise of this size parts them and changes no figure.
_TIE_BREAK = 1e-11
_PERIODS_OF_TIMES, _MOST_PERIODS = 20, 2000

# SciPy's form of each family, from PyMC's keywords.
_DISTRIBUTIONS: dict[str, Callable[..., Any]] = {
    "LogNormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "Normal": lambda mu, sigma: stats.norm(mu, sigma),
    "HalfNormal": lambda sigma: stats.halfnorm(scale=sigma),
    "HalfCauchy": lambda beta: stats.halfcauchy(scale=beta),
    "StudentT": lambda nu, mu, sigma: stats.t(nu, mu, sigma),
    "Exponential": lambda lam: stats.expon(scale=1 / lam),
    "Gamma": lambda alpha, beta: stats.gamma(alpha, scale=1 / beta),
    "InverseGamma": lambda alpha, beta: stats.invgamma(alpha, scale=beta),
    "Weibull": lambda alpha, beta: stats.weibull_min(alpha, scale=beta),
    "Beta": lambda alpha, beta: stats.beta(alpha, beta),
    "Uniform": lambda lower, upper: stats.uniform(lower, upper - lower),
}


def inference_data(
    specification: Specification,
    process: Process,
    posterior: xr.Dataset,
    sample_stats: xr.Dataset,
    seed: int,
) -> xr.DataTree:
    """Every group. Known parameters go under `constant_data`, where they upset no diagnostic."""
    data, known = process.data, list(specification.known)
    if not specification.free:
        return xr.DataTree.from_dict({"posterior": posterior})
    if data is None:
        return xr.DataTree.from_dict(
            dict.fromkeys(("posterior", "prior"), posterior.drop_vars(known))
        )
    rng = Stream.PREDICTIVE.rng(seed)
    shape = posterior.sizes["chain"], posterior.sizes["draw"]
    prior = specification.prior_draws(_PRIOR_DRAWS, rng)
    before = Process(specification.model, specification.complete(prior), data)
    log_priors = {
        name: log_prior(belief, flat(posterior[name]), specification.parameter(name).bounds)
        for name, belief in specification.free.items()
        if name not in specification.outside
    }
    unknown = [*specification.outside, *specification.derived] if specification.outside else []
    drawn = parameters(specification, prior, (1, _PRIOR_DRAWS)).drop_vars([*known, *unknown])
    constants = posterior[known].isel(chain=0, draw=0, drop=True, missing_dims="ignore")
    about = {handover.RECORD: ("byte", handover.record(specification, data))}
    tree = {
        "posterior": _without_long_vectors(posterior.drop_vars(known)),
        "sample_stats": sample_stats,
        "log_prior": dataset(log_priors, shape),
        "prior": _without_long_vectors(drawn),
        "constant_data": constants.assign(about),
        **_observations(process, shape, rng),
    }
    if not unknown:
        with np.errstate(all="ignore"):
            predicted = _observations(before, (1, _PRIOR_DRAWS), rng)
        tree["prior_predictive"] = predicted["posterior_predictive"]
    return xr.DataTree.from_dict(tree)


def _without_long_vectors(draws: xr.Dataset) -> xr.Dataset:
    """Each element would get a panel, and ArviZ draws at most 40."""
    return draws.set_coords([n for n, v in draws.items() if v[0, 0].size > LONGEST_VECTOR])


def _observations(
    process: Process, shape: tuple[int, int], rng: np.random.Generator
) -> dict[str, xr.Dataset]:
    """Each group has the variable `detected`, on periods that all fits of a history share.

    All else that the likelihood reads is among its coordinates, and `joint` is all of that at once.
    """
    assert process.data is not None
    fitted = Pointwise.of(process.parts, process.values, process.data)
    counted = _counted(process, process.data)
    ends, own_ends = (one.seen["edges"][0, 1:] for one in (counted, fitted))
    # The dimension `time` is that of the history as it was given.
    dims = ("period", "time") if process.data.has_failure_times else ("time", "period")
    if np.array_equal(ends, own_ends):
        dims = ("time", "time")
    elif process.data.has_failure_times and "gap" not in fitted.observed():
        dims = ("time", "period")

    def log_likelihood(one: Pointwise) -> Values:
        terms = one.log_likelihood().items()
        return {
            n: v + _TIE_BREAK * rng.standard_normal((process.size, v.shape[1])) for n, v in terms
        }

    def group(shared: Values, own: Values) -> xr.Dataset:
        def labelled(values: Array, dim: str) -> tuple[tuple[str, ...], Array]:
            if values.ndim == 1:
                return (dim,), values
            return ("chain", "draw", dim), values.reshape(*shape, -1)

        own = {**own, **shared} if dims[0] == dims[1] else own
        coords: dict[str, object] = {
            n: labelled(v, dims[1]) for n, v in own.items() if n != "detected"
        }
        coords = coords | {dims[1]: own_ends} if coords else {}
        if len(own) > 1:
            joint = np.concatenate(list(own.values()), axis=-1)
            coords |= {
                "joint": labelled(joint, "observation"),
                "observation": range(joint.shape[-1]),
            }
        if shared["detected"].ndim > 1:
            coords |= {"chain": range(shape[0]), "draw": range(shape[1])}
        variables = {"detected": labelled(shared["detected"], dims[0])}
        return xr.Dataset(variables, coords | {dims[0]: ends})

    both = counted, fitted
    return {
        "log_likelihood": group(*map(log_likelihood, both)),
        "posterior_predictive": group(*(replicate(process, one, rng) for one in both)),
        "observed_data": group(*(one.observed() for one in both)),
    }


def _counted(process: Process, data: FaultData) -> Pointwise:
    """The faults found in each of the history's own periods, however the model grouped them."""
    periods = data.grouped(_PERIODS_OF_TIMES if data.has_failure_times else _MOST_PERIODS)
    edges, found = np.r_[0, periods.time], periods.detected
    if working := process.clock.working:
        # The faults of a day off count for the working day before it.
        worked = process.parts.as_worked(periods)
        found = np.r_[0, worked.detected][np.searchsorted(worked.time, working(edges[1:]), "right")]
    mean = np.maximum(process.rise(*process.at(edges).periods()), TINY)
    seen = {"edges": edges[None], "detected": np.diff(found, prepend=0)[None]}
    return Pointwise(process.values, seen, Expectations(mean, None, None, None))


def log_prior(prior: Prior, draws: Array, within: Bounds) -> Array:
    """The log density of `prior`, cut to `within`, in the parameter's own units."""
    edges, log_jacobian = np.array(prior.bounds(within)), 0.0
    if prior.family == "LogitNormal":
        distribution, log_jacobian = stats.norm(*prior.values), -np.log(draws * (1 - draws))
        draws, edges = special.logit(draws), special.logit(edges)
    else:
        distribution = _DISTRIBUTIONS[prior.family](**prior.keywords)
    low, high = distribution.cdf(edges)
    return distribution.logpdf(draws) + log_jacobian - np.log(high - low)
