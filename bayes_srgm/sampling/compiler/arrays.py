"""Strided arrays and loops in LLVM's IR. Every element is a double, also a count or a truth."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

type Value = Any
"""A value of the IR."""

DOUBLE, INDEX = ir.DoubleType(), ir.IntType(64)
DOUBLES = DOUBLE.as_pointer()

_MOST_ON_STACK = 64


class View(NamedTuple):
    """An array, whose `strides` count elements."""

    data: Value
    shape: tuple[Value, ...] = ()
    strides: tuple[Value, ...] = ()


class Builder(ir.IRBuilder):
    """Writes one function. Its arrays live until `release`."""

    def __init__(self, function: ir.Function) -> None:
        self._stack = ir.IRBuilder(function.append_basic_block())
        super().__init__(function.append_basic_block())
        self._stack.position_before(self._stack.branch(self.block))
        self._heap: list[tuple[Value, Value]] = []

    def external(self, name: str, result: ir.Type, *arguments: Value) -> Value:
        """Call a C function or an intrinsic."""
        if name not in self.module.globals:
            ir.Function(self.module, ir.FunctionType(result, [a.type for a in arguments]), name)
        return self.call(self.module.globals[name], arguments)

    def contiguous(self, data: Value, shape: Sequence[Value]) -> View:
        strides = [INDEX(1)]
        for length in reversed(shape[1:]):
            strides.insert(0, self.mul(strides[0], length))
        return View(data, tuple(shape), tuple(strides[: len(shape)]))

    def empty(self, shape: Sequence[Value] = ()) -> View:
        """A new array. Ask for it outside any loop, unless it has no axis."""
        if all(isinstance(length, ir.Constant) for length in shape):
            size = int(np.prod([length.constant for length in shape]))
            if size <= _MOST_ON_STACK:
                return self.contiguous(self._stack.alloca(DOUBLE, size or 1), shape)
        size = INDEX(1)
        for length in shape:
            size = self.mul(size, length)
        # Most histories are short, and malloc would take a fifth of their time.
        stack, before = self._stack.alloca(DOUBLE, _MOST_ON_STACK), self.block
        with self.if_then(self.icmp_signed(">", size, INDEX(_MOST_ON_STACK))):
            heap, inside = self.external("malloc", DOUBLES, self.mul(size, INDEX(8))), self.block
        data = self.phi(DOUBLES)
        data.add_incoming(stack, before)
        data.add_incoming(heap, inside)
        self._heap.append((data, stack))
        return self.contiguous(data, shape)

    def release(self) -> None:
        for data, stack in self._heap:
            with self.if_then(self.icmp_unsigned("!=", data, stack)):
                self.external("free", ir.VoidType(), data)

    def scalar(self, value: Value) -> View:
        self.put(view := self.empty(), (), value)
        return view

    def constant(self, value: Any) -> View:
        array = np.asarray(value, dtype=float)
        if not array.ndim:
            return self.scalar(DOUBLE(float(array)))
        kind = ir.ArrayType(ir.IntType(8), array.nbytes)
        table = ir.GlobalVariable(self.module, kind, self.module.get_unique_name("table"))
        table.initializer = kind(bytearray(array.tobytes()))
        table.global_constant, table.linkage, table.align = True, "private", 8
        return self.contiguous(self.bitcast(table, DOUBLES), [INDEX(n) for n in array.shape])

    def address(self, view: View, place: Sequence[Value]) -> Value:
        offset = INDEX(0)
        for index, stride in zip(place, view.strides, strict=True):
            offset = self.add(offset, self.mul(index, stride))
        return self.gep(view.data, [offset], inbounds=True)

    def get(self, view: View, place: Sequence[Value] = ()) -> Value:
        return self.load(self.address(view, place))

    def put(self, view: View, place: Sequence[Value], value: Value, add: bool = False) -> None:
        address = self.address(view, place)
        self.store(self.fadd(self.load(address), value) if add else value, address)

    def integer(self, view: View, place: Sequence[Value] = ()) -> Value:
        """An element as an index. NaN, which a wild step of the sampler can give, is 0."""
        return self.external("llvm.fptosi.sat.i64.f64", INDEX, self.get(view, place))

    def bounded(self, index: Value, length: Value, last: Value, first: int = 0) -> Value:
        """An index that may count from the end, held from `first` to `last`."""
        index = self.select(self.icmp_signed("<", index, INDEX(0)), self.add(index, length), index)
        index = self.external("llvm.smin.i64", INDEX, index, last)
        return self.external("llvm.smax.i64", INDEX, index, INDEX(first))

    def fill(self, target: View, source: View, add: bool = False) -> View:
        """Write `source`, broadcast, into `target`."""
        source = self.broadcast(source, target.shape)
        with self.loops(target.shape) as place:
            self.put(target, place, self.get(source, place), add)
        return target

    def broadcast(self, view: View, shape: Sequence[Value]) -> View:
        """PyTensor stretches only an axis that is known to have the length 1."""
        strides = [
            INDEX(0) if is_one(length) else stride
            for length, stride in zip(view.shape, view.strides, strict=True)
        ]
        return View(view.data, tuple(shape), (*[INDEX(0)] * (len(shape) - len(strides)), *strides))

    @contextmanager
    def loops(self, shape: Sequence[Value]) -> Iterator[list[Value]]:
        """The code written in this block runs for each place in an array of this shape."""
        with ExitStack() as nested:
            yield [nested.enter_context(self.loop(length))[0] for length in shape]

    @contextmanager
    def loop(self, length: Value) -> Iterator[tuple[Value, ir.Block]]:
        """The index, and the block to branch to for an early end."""
        before = self.block
        head, body, end = (self.append_basic_block() for _ in range(3))
        self.branch(head)
        self.position_at_end(head)
        index = self.phi(INDEX)
        index.add_incoming(INDEX(0), before)
        self.cbranch(self.icmp_signed("<", index, length), body, end)
        self.position_at_end(body)
        yield index, end
        index.add_incoming(self.add(index, INDEX(1)), self.block)
        self.branch(head)
        self.position_at_end(end)


def is_one(length: Value) -> bool:
    return isinstance(length, ir.Constant) and length.constant == 1
