"""PyTensor's operations on single numbers, as LLVM's IR."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from llvmlite import ir

from bayes_srgm.sampling.compiler.arrays import DOUBLE, INDEX, Builder, Value
from bayes_srgm.sampling.machine_code import SPECIAL, special_function

_ZERO, _ONE = DOUBLE(0.0), DOUBLE(1.0)


def lower(b: Builder, op: Any, x: Sequence[Value]) -> list[Value]:
    """The results of a scalar operation. One that is not known here is a NotImplementedError."""
    name = type(op).__name__
    if name == "Composite":
        return _inner_graph(b, op.fgraph, x)
    if name == "ScalarLoop":
        return _scalar_loop(b, op, x)
    if name == "Cast":
        return [_cast(b, op.o_type.dtype, x[0])]
    if name in _OPS:
        return [_OPS[name](b, *x)]
    module, _, function = (getattr(op, "nfunc_spec", None) or [""])[0].rpartition(".")
    if module == "scipy.special" and special_function(function, len(x)):
        # The last argument is Cython's own.
        return [b.external(f"{SPECIAL}{function}_{len(x)}", DOUBLE, *x, ir.IntType(32)(1))]
    raise NotImplementedError(name)


def _inner_graph(b: Builder, graph: Any, x: Sequence[Value]) -> list[Value]:
    known = dict(zip(graph.inputs, x, strict=True))

    def value(variable: Any) -> Value:
        return known[variable] if variable in known else DOUBLE(float(variable.data))

    for node in graph.toposort():
        results = lower(b, node.op, [value(variable) for variable in node.inputs])
        known.update(zip(node.outputs, results, strict=True))
    return [value(variable) for variable in graph.outputs]


def _scalar_loop(b: Builder, op: Any, x: Sequence[Value]) -> list[Value]:
    """The gradient of an incomplete gamma function is such a series."""
    carried = len(op.outputs) - op.is_while
    state = [b.scalar(value) for value in (*x[1 : 1 + carried], *[_ZERO] * op.is_while)]
    with b.loop(b.fptosi(x[0], INDEX)) as (_, end):
        results = _inner_graph(b, op.fgraph, [*map(b.get, state[:carried]), *x[1 + carried :]])
        for cell, result in zip(state, results, strict=True):
            b.put(cell, (), result)
        if op.is_while:
            b.cbranch(_true(b, results[-1]), end, onward := b.append_basic_block())
            b.position_at_end(onward)
    return [b.get(cell) for cell in state]


def _true(b: Builder, x: Value) -> Value:
    return b.fcmp_unordered("!=", x, _ZERO)


def _cast(b: Builder, dtype: str, x: Value) -> Value:
    if dtype == "bool":
        return b.uitofp(_true(b, x), DOUBLE)
    return x if dtype.startswith("float") else _OPS["Trunc"](b, x)


def _call(name: str) -> Callable[..., Value]:
    return lambda b, *x: b.external(name, DOUBLE, *x)


def _folded(pair: Callable[..., Value]) -> Callable[..., Value]:
    return lambda b, *x: reduce(lambda first, second: pair(b, first, second), x)


def _comparison(sign: str) -> Callable[..., Value]:
    compare = Builder.fcmp_unordered if sign == "!=" else Builder.fcmp_ordered
    return lambda b, x, y: b.uitofp(compare(b, sign, x, y), DOUBLE)


def _logical(join: Callable[..., Value]) -> Callable[..., Value]:
    return _folded(lambda b, x, y: b.uitofp(join(b, _true(b, x), _true(b, y)), DOUBLE))


def _softplus(b: Builder, x: Value) -> Value:
    rest = _OPS["Log1p"](b, _OPS["Exp"](b, b.fneg(_OPS["Abs"](b, x))))
    return b.fadd(_OPS["Maximum"](b, x, _ZERO), rest)


def _log1mexp(b: Builder, x: Value) -> Value:
    far = _OPS["Log1p"](b, b.fneg(_OPS["Exp"](b, x)))
    near = _OPS["Log"](b, b.fneg(_OPS["Expm1"](b, x)))
    return b.select(b.fcmp_ordered("<", x, DOUBLE(-math.log(2))), far, near)


_INTRINSICS = ("Exp", "Log", "Sqrt", "Pow", "Floor", "Ceil", "Trunc", "Maximum", "Minimum")
_SIGNS = {"LT": "<", "LE": "<=", "GT": ">", "GE": ">=", "EQ": "==", "NEQ": "!="}

_OPS: dict[str, Callable[..., Value]] = {
    **{name: _call(f"llvm.{name.lower()}.f64") for name in _INTRINSICS},
    **{name: _comparison(sign) for name, sign in _SIGNS.items()},
    "Abs": _call("llvm.fabs.f64"),
    "ArcTan": _call("atan"),
    "Log1p": _call("log1p"),
    "Expm1": _call("expm1"),
    "Add": _folded(Builder.fadd),
    "Mul": _folded(Builder.fmul),
    "Sub": Builder.fsub,
    "TrueDiv": Builder.fdiv,
    "Neg": Builder.fneg,
    "AND": _logical(Builder.and_),
    "OR": _logical(Builder.or_),
    "Invert": lambda b, x: b.fsub(_ONE, x),
    "Identity": lambda b, x: x,
    "Second": lambda b, _, x: x,
    "Sqr": lambda b, x: b.fmul(x, x),
    "Reciprocal": lambda b, x: b.fdiv(_ONE, x),
    "IntDiv": lambda b, x, y: _OPS["Floor"](b, b.fdiv(x, y)),
    "Sign": lambda b, x: b.fsub(_OPS["GT"](b, x, _ZERO), _OPS["LT"](b, x, _ZERO)),
    "IsNan": lambda b, x: _OPS["NEQ"](b, x, x),
    "IsInf": lambda b, x: _OPS["EQ"](b, _OPS["Abs"](b, x), DOUBLE(math.inf)),
    "Switch": lambda b, condition, x, y: b.select(_true(b, condition), x, y),
    "Clip": lambda b, x, low, high: _OPS["Minimum"](b, _OPS["Maximum"](b, x, low), high),
    "Sigmoid": lambda b, x: b.fdiv(_ONE, b.fadd(_ONE, _OPS["Exp"](b, b.fneg(x)))),
    "Softplus": _softplus,
    "Log1mexp": _log1mexp,
}
