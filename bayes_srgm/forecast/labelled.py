"""Between flat NumPy draws and xarray's labelled ones."""

import numpy as np
import xarray as xr

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.model.specification import Specification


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
