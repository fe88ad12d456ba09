"""Between flat NumPy draws and xarray's labelled ones."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.model.specification import Specification
from bayes_srgm.sampling.diagnostics import Diagnostics


def flat(variable: xr.DataArray) -> Array:
    """A variable with its chains joined."""
    return variable.to_numpy().reshape(-1, *variable.shape[2:])


def values(*groups: xr.Dataset) -> dict[str, Array]:
    """Each variable in the shape that formulas take, which is (draw or 1, 1, …)."""
    return {
        str(name): flat(one)[:, None] if "draw" in one.dims else one.to_numpy()[None, None]
        for group in groups
        for name, one in group.items()
    }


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


def array(name: str, draws: Array, chains: int) -> xr.DataArray:
    """One variable's flat draws, with time for any second axis."""
    return dataset({name: draws}, (chains, len(draws) // chains), "time")[name]


def dated[T: (xr.Dataset, xr.DataArray)](draws: T, times: Array, timeline: Timeline) -> T:
    """With these times, and their dates where the history has any."""
    draws = draws.assign_coords(time=times)
    if not timeline.start:
        return draws
    dates = np.array([timeline.date(time) for time in times], dtype="datetime64[s]")
    return draws.assign_coords(date=("time", dates))


def health(diagnostics: Diagnostics, warnings: Iterable[str]) -> dict[str, Any]:
    """The attributes that all draws handed to a user have."""
    return {"converged": int(diagnostics.ok), "warnings": "\n".join(warnings)}


def parameters(specification: Specification, free: Values, shape: tuple[int, int]) -> xr.Dataset:
    """Every sampled, derived and known parameter, from flat draws of the free ones."""
    values = specification.complete(free)
    every = (*specification.model.parameters, *specification.priors)
    names = [name for name in dict.fromkeys(every) if name in values]
    size = shape[0] * shape[1]
    return dataset(
        {n: values[n][:, 0].repeat(size // len(values[n]), axis=0) for n in names}, shape
    )
