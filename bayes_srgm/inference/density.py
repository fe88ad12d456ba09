"""The PyMC model's log density and gradient, compiled once for each structure of model."""

import math
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.curves.parts import Parts
from bayes_srgm.data.faults import FaultData
from bayes_srgm.inference import graph
from bayes_srgm.inference.progress import Progress
from bayes_srgm.inference.specification import Specification
from bayes_srgm.inference.toolchain import pm, pt, pytensor

_COMPILED: dict[Hashable, Callable[..., Any]] = {}
# PyTensor's configuration and PyMC's model context are global.
_COMPILING = threading.Lock()


@dataclass(frozen=True)
class Density:
    """A posterior over one unbounded vector, which holds every free variable."""

    specification: Specification
    evaluate: Callable[[Array], tuple[float, Array]]

    def pack(self, draws: Values) -> Array:
        """Draws in the user's units as rows of that vector, by PyMC's transforms."""
        columns = []
        for name, (low, high) in self._bounds().items():
            value = draws[name]
            if math.isfinite(high):
                value = special.logit((value - low) / (high - low))
            elif math.isfinite(low):
                value = np.log(value - low)
            columns.append(value)
        return np.column_stack(columns)

    def unpack(self, rows: Array) -> dict[str, Array]:
        """The inverse of `pack`."""
        draws = {}
        for (name, (low, high)), place in zip(
            self._bounds().items(), _places(self.specification), strict=True
        ):
            value = rows[..., place]
            if math.isfinite(high):
                value = low + (high - low) * special.expit(value)
            elif math.isfinite(low):
                value = low + np.exp(value)
            draws[name] = value
        return draws

    def _bounds(self) -> dict[str, tuple[float, float]]:
        free, parameter = self.specification.free, self.specification.parameter
        return {name: prior.bounds(parameter(name).bounds) for name, prior in free.items()}


def density(specification: Specification, data: FaultData, progress: Progress) -> Density:
    """The posterior of `data`. Only a structure that is new to this process is compiled."""
    inputs = graph.inputs(specification, data)
    model = specification.model
    families = tuple((name, prior.family) for name, prior in specification.free.items())
    key = (Parts(model.detection, model.effort, model.correction, model.noise), families, *inputs)
    with _COMPILING:
        if key not in _COMPILED:
            progress.say("Compiling the model (slow only the first time on this machine)")
            _COMPILED[key] = _compile_despite_the_cache(specification, data, progress)
    function, arguments = _COMPILED[key], tuple(inputs.values())

    def evaluate(point: Array) -> tuple[float, Array]:
        return function(point, *arguments)

    return Density(specification, evaluate)


def _places(specification: Specification) -> list[int | slice]:
    """Where each free variable lies in the vector."""
    places: list[int | slice] = []
    start = 0
    for name in specification.free:
        length = specification.parameter(name).length
        places.append(slice(start, start + length) if length else start)
        start += length or 1
    return places


def _compile_despite_the_cache(
    specification: Specification, data: FaultData, progress: Progress
) -> Callable[..., Any]:
    try:
        return _compile(specification, data)
    except Exception:  # A damaged cache file can fail in any way. A real fault fails again.
        progress.say("Compiling without the cache, which is damaged: run pytensor-cache purge")
        with pytensor.config.change_flags(numba__cache=False):
            return _compile(specification, data)


def _compile(specification: Specification, data: FaultData) -> Callable[..., Any]:
    model, inputs = graph.build(specification, data), graph.inputs(specification, data)
    point = pt.dvector("point")
    swaps = {model[name]: model[name].type() for name in inputs}
    arguments = list(swaps.values())
    size = 0
    for name, place in zip(specification.free, _places(specification), strict=True):
        value = model.rvs_to_values[model[name]]
        swaps[value] = pt.specify_shape(point[place], value.type.shape)
        size += math.prod(value.type.shape)
    logp = pm.pytensorf.rewrite_pregrad(pytensor.graph.clone_replace(model.logp(), swaps))
    outputs = [logp, pytensor.grad(logp, point)]
    compiled = pm.pytensorf.compile(
        [point, *arguments], outputs, mode="NUMBA", on_unused_input="ignore"
    )
    # PyTensor's own wrapper takes longer than the model does.
    function = compiled.vm.jit_fn
    function(np.zeros(size), *inputs.values())
    return function
