"""The PyMC model's log density and gradient, compiled once for each structure of model."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model import graph
from bayes_srgm.model.parts import Parts
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.toolchain import pm, pt, pytensor
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.text.progress import Progress

_COMPILED: dict[Hashable, Callable[..., Any]] = {}
# PyTensor's configuration and PyMC's model context are global.
_COMPILING = threading.Lock()
# These rewrites gain nothing on these graphs, and looking for them is much of the compiling.
_FRUITLESS = ("dot_diag_to_elemwise", "selection_dot_to_indexing", "local_greedy_distributor")


type Density = Callable[[Array], tuple[float, Array]]
"""The log density and its gradient at one vector of the `Unconstrained` space."""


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
        try:
            return function(point, *arguments)
        except (IndexError, ArithmeticError):
            # A wild step can overflow a parameter, and NaN is no index into a curve's table.
            return -np.inf, np.zeros_like(point)

    return evaluate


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
    space = Unconstrained(specification)
    for name, place in space.places.items():
        value = model.rvs_to_values[model[name]]
        swaps[value] = pt.specify_shape(point[place], value.type.shape)
    logp = pm.pytensorf.rewrite_pregrad(pytensor.graph.clone_replace(model.logp(), swaps))
    outputs = [logp, pytensor.grad(logp, point)]
    mode = pytensor.compile.get_mode("NUMBA").excluding(*_FRUITLESS)
    compiled = pm.pytensorf.compile(
        [point, *arguments], outputs, mode=mode, on_unused_input="ignore"
    )
    # PyTensor's own wrapper takes longer than the model does.
    function = compiled.vm.jit_fn
    function(np.zeros(space.size), *inputs.values())
    return function
