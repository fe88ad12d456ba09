"""A model's log density and gradient as one function, with the signature that nutpie calls."""

import itertools
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir

from bayes_srgm.data.faults import FaultData
from bayes_srgm.model import graph
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.toolchain import own_settings, pt, pytensor
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling import machine_code
from bayes_srgm.sampling.compiler import tensor_ops
from bayes_srgm.sampling.compiler.arrays import DOUBLE, DOUBLES, INDEX, Builder, View

# These rewrites gain nothing on these graphs, and looking for them is much of the compiling.
_FRUITLESS = ("dot_diag_to_elemwise", "selection_dot_to_indexing", "local_greedy_distributor")
_FOR_OTHER_BACKENDS = ("inplace", "BlasOpt", "cxx_only", "numba")


def object_code(specification: Specification, data: FaultData) -> bytes:
    """Machine code for every history and all priors of this structure. See `machine_code`."""
    with own_settings():
        expression = pytensor.graph.FunctionGraph(*_expressions(specification, data))
        rewrites = pytensor.graph.RewriteDatabaseQuery(
            ["fast_run"], exclude=[*_FRUITLESS, *_FOR_OTHER_BACKENDS]
        )
        pytensor.compile.optdb.query(rewrites).rewrite(expression)
    module = ir.Module()
    _write_log_density(module, expression)
    _write_copy(module)
    return machine_code.assemble(str(module))


def through_numba(specification: Specification, data: FaultData) -> Callable[..., Any]:
    """A Python function of the point and the model's inputs, by PyTensor's own route."""
    # Numba's cache and its fast arithmetic both make a seed's draws depend on the run.
    flags = {"numba__cache": False, "numba__fastmath": False}
    with (
        tempfile.TemporaryDirectory() as sources,
        own_settings(generated_src_dir=sources, **flags),
    ):
        mode = pytensor.compile.get_mode("NUMBA").excluding(*_FRUITLESS)
        expressions = _expressions(specification, data)
        function = pytensor.function(*expressions, mode=mode, on_unused_input="ignore").vm.jit_fn
        function(np.zeros(Unconstrained(specification).size), *specification.inputs(data).values())
    return function


def _expressions(specification: Specification, data: FaultData) -> tuple[list[Any], list[Any]]:
    """The point and the model's inputs, and the log density and its gradient."""
    model, space = graph.build(specification, data), Unconstrained(specification)
    point = pt.dvector("point", shape=(space.size,))
    swaps = {model[name]: model[name].type() for name in specification.inputs(data)}
    arguments = list(swaps.values())
    for name, place in space.places.items():
        value = model.rvs_to_values[model[name]]
        swaps[value] = pt.specify_shape(point[place], value.type.shape)
    logp = pytensor.graph.clone_replace(model.logp(), swaps)
    logp = pytensor.graph.rewrite_graph(
        logp, include=["local_remove_check_parameter", "canonicalize", "stabilize"]
    )
    return [point, *arguments], [logp, pytensor.grad(logp, point)]


def _write_log_density(module: ir.Module, expression: Any) -> None:
    kind = ir.FunctionType(INDEX, [INDEX, DOUBLES, DOUBLES, DOUBLES, INDEX.as_pointer()])
    function = ir.Function(module, kind, "log_density")
    b, (size, point, gradient, logp, inputs) = Builder(function), function.args
    whole = b.fill(b.empty([INDEX(expression.inputs[0].type.shape[0])]), b.constant(0))
    b.fill(whole._replace(shape=(size,)), b.contiguous(point, [size]))
    views = {expression.inputs[0]: whole}
    words = (b.load(b.gep(inputs, [INDEX(place)])) for place in itertools.count())
    for variable in expression.inputs[1:]:
        data = b.inttoptr(next(words), DOUBLES)
        views[variable] = b.contiguous(data, [next(words) for _ in range(variable.ndim)])

    def view(variable: Any) -> View:
        if variable not in views:
            views[variable] = b.constant(variable.data)
        return views[variable]

    for node in expression.toposort():
        results = tensor_ops.lower(b, node, [view(variable) for variable in node.inputs])
        views.update(zip(node.outputs, results, strict=True))
    total = b.fill(b.empty(), b.fill(View(logp), view(expression.outputs[0])))
    slopes = b.fill(b.contiguous(gradient, [size]), view(expression.outputs[1]))
    with b.loops([size]) as place:
        b.put(total, (), b.get(slopes, place), add=True)
    b.release()
    # Only a finite number less itself is 0. Any other result tells nutpie that the step diverged.
    spoilt = b.fcmp_unordered("!=", b.fsub(b.get(total), b.get(total)), DOUBLE(0))
    b.ret(b.zext(spoilt, INDEX))


def _write_copy(module: ir.Module) -> None:
    """nutpie asks this function what to store of each draw."""
    kind = ir.FunctionType(INDEX, [INDEX, INDEX, DOUBLES, DOUBLES, INDEX.as_pointer()])
    function = ir.Function(module, kind, "copy_point")
    b, (size, _, point, stored, _) = Builder(function), function.args
    b.fill(b.contiguous(stored, [size]), b.contiguous(point, [size]))
    b.ret(INDEX(0))
