"""Between flat NumPy draws and the labelled groups that ArviZ reads."""

import numpy as np
import xarray as xr

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.residuals import replicate
from bayes_srgm.model import handover
from bayes_srgm.model.likelihood import Pointwise
from bayes_srgm.model.specification import Specification
from bayes_srgm.streams import Stream

_PRIOR_DRAWS = 1000
_PRIORS = ("prior", "log_prior")
# ArviZ refuses an observation whose likeliest draws tie, as they do in a period with nothing to
# fix. Noise of this size parts them and changes no figure.
_TIE_BREAK = 1e-11


def flat(variable: xr.DataArray) -> Array:
    """A variable with its chains joined."""
    return variable.to_numpy().reshape(-1, *variable.shape[2:])


def columns(draws: xr.Dataset) -> dict[str, Array]:
    """Each scalar's flat draws. A vector gives `delay[0]`, `delay[1]` and so on."""
    table = {}
    for name, variable in draws.items():
        values = flat(variable)
        if values.ndim == 1:
            table[str(name)] = values
        else:
            table |= {f"{name}[{i}]": column for i, column in enumerate(values.T)}
    return table


def dataset(draws: Values, shape: tuple[int, int], last: str | None = None) -> xr.Dataset:
    """Flat draws with the dimensions (chain, draw), and `last` for a third."""
    variables = {
        name: (
            ("chain", "draw", last or f"{name}_piece", "severity")[: values.ndim + 1],
            values.reshape(*shape, *values.shape[1:]),
        )
        for name, values in draws.items()
    }
    return xr.Dataset(variables, {"chain": np.arange(shape[0]), "draw": np.arange(shape[1])})


def parameters(specification: Specification, free: Values, shape: tuple[int, int]) -> xr.Dataset:
    """Every sampled, derived and known parameter, from flat draws of the free ones."""
    values = specification.complete(free)
    every = (*specification.model.parameters, *specification.priors)
    names = [name for name in dict.fromkeys(every) if name in values]
    size = shape[0] * shape[1]
    return dataset(
        {n: values[n][:, 0].repeat(size // len(values[n]), axis=0) for n in names}, shape
    )


def inference_data(
    specification: Specification,
    process: Process,
    posterior: xr.Dataset,
    sample_stats: xr.Dataset,
    seed: int,
) -> xr.DataTree:
    """Every group. Known parameters go under `constant_data`, where they upset no diagnostic."""
    from bayes_srgm.forecast.log_prior import log_prior

    data, model, known = process.data, specification.model, list(specification.known)
    if data is None or not specification.free:
        return xr.DataTree.from_dict({"posterior": posterior})
    rng = Stream.PREDICTIVE.rng(seed)
    shape = posterior.sizes["chain"], posterior.sizes["draw"]
    fitted = Pointwise.of(model, process.values, data)
    ends = {"time": fitted.seen["edges"][0, 1:]}
    prior = specification.prior_draws(_PRIOR_DRAWS, rng)
    before = Process(model, specification.complete(prior), data)
    with np.errstate(all="ignore"):
        prior_predictive = replicate(before, Pointwise.of(model, before.values, data), rng)
    replicated = replicate(process, fitted, rng)
    terms = {
        name: term + _TIE_BREAK * rng.standard_normal((process.size, term.shape[1]))
        for name, term in fitted.log_likelihood().items()
    }
    by_time = {
        "log_likelihood": dataset(terms, shape, "time"),
        "posterior_predictive": dataset(replicated, shape, "time"),
        "prior_predictive": dataset(prior_predictive, (1, _PRIOR_DRAWS), "time"),
        "observed_data": xr.Dataset({n: ("time", v) for n, v in fitted.observed().items()}),
    }
    if len(terms) > 1:
        # ArviZ's LOO wants one variable of log likelihood, and its namesake in the other groups.
        # As coordinates, the separate terms are found by name and yet are not counted twice.
        by_time = {name: _with_joint(group, list(terms)) for name, group in by_time.items()}
        by_time["log_likelihood"] = by_time["log_likelihood"].set_coords(list(terms))
    log_priors = {
        name: log_prior(belief, flat(posterior[name]), specification.parameter(name).bounds)
        for name, belief in specification.free.items()
    }
    tree = {
        "posterior": posterior.drop_vars(known),
        "sample_stats": sample_stats,
        "log_prior": dataset(log_priors, shape),
        "prior": parameters(specification, prior, (1, _PRIOR_DRAWS)).drop_vars(known),
        **{name: group.assign_coords(ends) for name, group in by_time.items()},
    }
    if outside := specification.outside:
        unknown = [*outside, *specification.derived]
        tree |= {group: tree[group].drop_vars(unknown, errors="ignore") for group in _PRIORS}
        del tree["prior_predictive"]
    constants = posterior[known].isel(chain=0, draw=0, drop=True, missing_dims="ignore")
    about = {handover.RECORD: ("byte", handover.record(specification, data))}
    tree["constant_data"] = constants.assign(about)
    return xr.DataTree.from_dict(tree)


def _with_joint(group: xr.Dataset, names: list[str]) -> xr.Dataset:
    """`group` with the variable `joint`: every observation of `names`, one after another."""
    joint = np.concatenate([group[name].to_numpy() for name in names], axis=-1)
    dimensions = (*group[names[0]].dims[:-1], "observation")
    # It stands first, since ArviZ takes the first variable where it needs just one.
    variables = {"joint": (dimensions, joint), **group.data_vars}
    return xr.Dataset(variables, {"observation": np.arange(joint.shape[-1])})
