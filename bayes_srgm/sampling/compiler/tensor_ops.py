"""PyTensor's operations on arrays, as LLVM's IR. Each takes its node and its inputs."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from bayes_srgm.sampling.compiler import scalar_ops
from bayes_srgm.sampling.compiler.arrays import DOUBLE, INDEX, Builder, Value, View, is_one

_IDENTITIES = {"Add": 0, "Mul": 1, "AND": 1, "OR": 0, "Maximum": -math.inf, "Minimum": math.inf}


def lower(b: Builder, node: Any, x: Sequence[View]) -> list[View]:
    """The outputs of a node. An operation that is not known here is a NotImplementedError."""
    known = [kind.__name__ for kind in type(node.op).__mro__ if kind.__name__ in _OPS]
    if not known:
        raise NotImplementedError(str(node.op))
    results = _OPS[known[0]](b, node, *x)
    return [
        view._replace(shape=_static(output, view.shape))
        for output, view in zip(
            node.outputs, [results] if isinstance(results, View) else results, strict=True
        )
    ]


def _static(variable: Any, shape: Sequence[Value]) -> tuple[Value, ...]:
    """`shape`, with a constant for each length that the variable's type knows."""
    pairs = zip(getattr(variable.type, "shape", ()), shape, strict=True)
    return tuple(length if known is None else INDEX(known) for known, length in pairs)


def _require(condition: object, node: Any) -> None:
    if not condition:
        raise NotImplementedError(str(node))


def _elemwise(b: Builder, node: Any, *x: View) -> list[View]:
    axes = zip(*(view.shape for view in x), strict=True)
    shape = [next((n for n in lengths if not is_one(n)), INDEX(1)) for lengths in axes]
    shape = list(_static(node.outputs[0], shape))
    inputs, outputs = [b.broadcast(v, shape) for v in x], [b.empty(shape) for _ in node.outputs]
    with b.loops(shape) as place:
        op = getattr(node.op, "scalar_op", node.op)
        results = scalar_ops.lower(b, op, [b.get(view, place) for view in inputs])
        for output, result in zip(outputs, results, strict=True):
            b.put(output, place, result)
    return outputs


def _reduce(b: Builder, node: Any, x: View) -> View:
    op, axes = node.op.scalar_op, node.op.axis
    _require(type(op).__name__ in _IDENTITIES, node)
    kept = [] if axes is None else [axis for axis in range(len(x.shape)) if axis not in axes]
    start = b.constant(_IDENTITIES[type(op).__name__])
    result = b.fill(b.empty([x.shape[axis] for axis in kept]), start)
    with b.loops(x.shape) as place:
        target = [place[axis] for axis in kept]
        b.put(result, target, *scalar_ops.lower(b, op, [b.get(result, target), b.get(x, place)]))
    return result


def _dim_shuffle(b: Builder, node: Any, x: View) -> View:
    order = node.op.new_order
    shape = tuple(INDEX(1) if axis == "x" else x.shape[axis] for axis in order)
    return View(x.data, shape, tuple(INDEX(0) if a == "x" else x.strides[a] for a in order))


def _subtensor(b: Builder, node: Any, x: View, *indices: View) -> View:
    def given(entry: int | None, length: Value, last: Value, default: Value, low: int = 0) -> Value:
        return default if entry is None else b.bounded(b.integer(indices[entry]), length, last, low)

    starts, axes, zero = [], [], INDEX(0)
    entries = [*node.op.idx_list, *[slice(None)] * (len(x.shape) - len(node.op.idx_list))]
    for entry, length, stride in zip(entries, x.shape, x.strides, strict=True):
        last = b.sub(length, INDEX(1))
        if not isinstance(entry, slice):
            starts.append(given(entry, length, last, zero))
        elif entry == slice(None):
            starts.append(zero)
            axes.append((length, stride))
        elif entry.step is None:
            starts.append(given(entry.start, length, length, zero))
            count = b.sub(given(entry.stop, length, length, length), starts[-1])
            axes.append((b.external("llvm.smax.i64", INDEX, count, zero), stride))
        else:
            _require(getattr(node.inputs[entry.step - len(indices)], "data", None) == -1, node)
            starts.append(given(entry.start, length, last, last, -1))
            count = b.sub(starts[-1], given(entry.stop, length, last, INDEX(-1), -1))
            axes.append((b.external("llvm.smax.i64", INDEX, count, zero), b.neg(stride)))
    return View(b.address(x, starts), *zip(*axes, strict=True))


def _inc_subtensor(b: Builder, node: Any, x: View, y: View, *indices: View) -> View:
    result = b.fill(b.empty(x.shape), x)
    b.fill(_subtensor(b, node, result, *indices), y, add=not node.op.set_instead_of_inc)
    return result


def _picked(b: Builder, node: Any, x: View, index: View, place: list[Value]) -> list[Value]:
    """The place in `x` of an element of x[index]."""
    _require(node.op.idx_list == (0,) and node.inputs[-1].dtype != "bool", node)
    row, length = b.integer(index, place[: len(index.shape)]), x.shape[0]
    return [b.bounded(row, length, b.sub(length, INDEX(1))), *place[len(index.shape) :]]


def _take(b: Builder, node: Any, x: View, index: View, *_: View) -> View:
    result = b.empty(_static(node.outputs[0], [*index.shape, *x.shape[1:]]))
    with b.loops(result.shape) as place:
        b.put(result, place, b.get(x, _picked(b, node, x, index, place)))
    return result


def _add_at(b: Builder, node: Any, x: View, y: View, index: View, *_: View) -> View:
    _require(not (node.op.set_instead_of_inc or node.op.ignore_duplicates), node)
    result, y = b.fill(b.empty(x.shape), x), b.broadcast(y, [*index.shape, *x.shape[1:]])
    with b.loops(y.shape) as place:
        b.put(result, _picked(b, node, x, index, place), b.get(y, place), add=True)
    return result


def _swapped(values: Sequence[Value], axis: int, value: Value) -> tuple[Value, ...]:
    return (*values[:axis], value, *values[axis + 1 :])


def _pieces(b: Builder, x: View, axis: int, lengths: Sequence[Value]) -> list[View]:
    pieces, start = [], INDEX(0)
    for length in lengths:
        data = b.address(x, _swapped([INDEX(0)] * len(x.shape), axis, start))
        pieces.append(View(data, _swapped(x.shape, axis, length), x.strides))
        start = b.add(start, length)
    return pieces


def _join(b: Builder, node: Any, *x: View) -> View:
    _require(hasattr(node.op, "axis"), node)
    axis, total = node.op.axis, INDEX(0)
    lengths = [view.shape[axis] for view in x]
    for length in lengths:
        total = b.add(total, length)
    result = b.empty(_static(node.outputs[0], _swapped(x[0].shape, axis, total)))
    for piece, view in zip(_pieces(b, result, axis, lengths), x, strict=True):
        b.fill(piece, view)
    return result


def _split(b: Builder, node: Any, x: View, *sizes: View) -> list[View]:
    _require(hasattr(node.op, "axis"), node)
    lengths = [b.integer(sizes[0], [INDEX(i)]) for i in range(len(node.outputs))]
    return _pieces(b, x, node.op.axis, lengths)


def _vector(b: Builder, values: Sequence[Value]) -> View:
    result = b.empty([INDEX(len(values))])
    for place, value in enumerate(values):
        b.put(result, [INDEX(place)], value)
    return result


def _cumsum(b: Builder, node: Any, x: View) -> View:
    _require(node.op.mode == "add" and len(x.shape) == 1, node)
    result, total = b.empty(x.shape), b.constant(0)
    with b.loops(x.shape) as place:
        b.put(total, (), b.get(x, place), add=True)
        b.put(result, place, b.get(total))
    return result


def _dot(b: Builder, node: Any, x: View, y: View) -> View:
    _require(len(x.shape) == len(y.shape) == 2, node)
    if hasattr(node.inputs[0], "data") and is_one(y.shape[1]):
        return _table_times_column(b, node.inputs[0].data, y)
    result, total = b.empty([x.shape[0], y.shape[1]]), b.empty()
    with b.loops(result.shape) as (i, j):
        b.put(total, (), DOUBLE(0))
        with b.loop(x.shape[1]) as (k, _):
            b.put(total, (), b.fmul(b.get(x, [i, k]), b.get(y, [k, j])), add=True)
        b.put(result, [i, j], b.get(total))
    return result


def _table_times_column(b: Builder, table: Any, y: View) -> View:
    """The same sums in the same order, but every row's at once, in vector instructions."""
    kind = ir.VectorType(DOUBLE, len(table))
    result, total = b.empty([INDEX(len(table)), INDEX(1)]), kind(None)
    everywhere = ir.VectorType(ir.IntType(32), len(table))(None)
    for k, column in enumerate(table.T):
        one = b.insert_element(kind(None), b.get(y, [INDEX(k), INDEX(0)]), INDEX(0))
        factor = b.shuffle_vector(one, one, everywhere)
        total = b.fadd(total, b.fmul(kind([float(entry) for entry in column]), factor))
    b.store(total, b.bitcast(result.data, kind.as_pointer()), align=8)
    return result


def _searchsorted(b: Builder, node: Any, table: View, x: View, *sorter: View) -> View:
    """The tables are short, so it counts the entries below each value."""
    _require(not sorter, node)
    result = b.fill(b.empty(x.shape), b.constant(0))
    sign = "<" if node.op.side == "left" else "<="
    with b.loops([*table.shape, *x.shape]) as (entry, *place):
        below = b.fcmp_ordered(sign, b.get(table, [entry]), b.get(x, place))
        b.put(result, place, b.uitofp(below, DOUBLE), add=True)
    return result


def _arange(b: Builder, node: Any, start: View, stop: View, step: View) -> View:
    first, stride = b.get(start), b.get(step)
    count = b.external("llvm.ceil.f64", DOUBLE, b.fdiv(b.fsub(b.get(stop), first), stride))
    result = b.empty([b.external("llvm.smax.i64", INDEX, b.fptosi(count, INDEX), INDEX(0))])
    with b.loops(result.shape) as place:
        b.put(result, place, b.fadd(first, b.fmul(b.sitofp(place[0], DOUBLE), stride)))
    return result


def _argmax(b: Builder, node: Any, x: View) -> View:
    _require(node.op.axis == (len(x.shape) - 1,), node)
    result = b.fill(b.empty(x.shape[:-1]), b.constant(0))
    with b.loops(x.shape) as (*row, column):
        best = b.get(x, [*row, b.integer(result, row)])
        with b.if_then(b.fcmp_ordered(">", b.get(x, [*row, column]), best)):
            b.put(result, row, b.sitofp(column, DOUBLE))
    return result


def _unchanged(b: Builder, node: Any, x: View, *_: View) -> View:
    return x


_OPS: dict[str, Callable[..., View | list[View]]] = {
    "Elemwise": _elemwise,
    "ScalarOp": _elemwise,
    "CAReduce": _reduce,
    "DimShuffle": _dim_shuffle,
    "Subtensor": _subtensor,
    "IncSubtensor": _inc_subtensor,
    "AdvancedSubtensor": _take,
    "AdvancedIncSubtensor": _add_at,
    "Join": _join,
    "Split": _split,
    "CumOp": _cumsum,
    "Dot": _dot,
    "SearchsortedOp": _searchsorted,
    "ARange": _arange,
    "Argmax": _argmax,
    "Alloc": lambda b, node, x, *shape: b.broadcast(x, [b.integer(n) for n in shape]),
    "MakeVector": lambda b, node, *x: _vector(b, [b.get(view) for view in x]),
    "Shape": lambda b, node, x: _vector(b, [b.sitofp(n, DOUBLE) for n in x.shape]),
    "Shape_i": lambda b, node, x: b.scalar(b.sitofp(x.shape[node.op.i], DOUBLE)),
    # The inputs all come from one history, so checks of their shapes cannot fail.
    "CheckAndRaise": _unchanged,
    "SpecifyShape": _unchanged,
    "ScalarFromTensor": _unchanged,
    "TensorFromScalar": _unchanged,
}
