"""The PyMC model's log density and gradient, compiled once for each structure of model."""

import contextlib
import ctypes
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling import interrupts, machine_code, store
from bayes_srgm.sampling.machine_code import Loaded
from bayes_srgm.text.progress import Progress

_WORD, _ADDRESS = ctypes.c_int64, ctypes.c_void_p
_LOG_DENSITY = ctypes.CFUNCTYPE(_WORD, _WORD, _ADDRESS, _ADDRESS, _ADDRESS, _ADDRESS)
_COPY_POINT = ctypes.CFUNCTYPE(_WORD, _WORD, _WORD, _ADDRESS, _ADDRESS, _ADDRESS)

# The emitter reads the insides of PyTensor's operations, which any release may add to or rearrange.
_NOT_UNDERSTOOD = (NotImplementedError, AttributeError, LookupError, TypeError)

_COMPILED: dict[str, Loaded | Callable[..., Any]] = {}
# PyTensor's configuration is global.
_COMPILING = threading.Lock()


class Density:
    """The posterior of one history, over the `Unconstrained` space."""

    def __init__(self, specification: Specification, data: FaultData, progress: Progress) -> None:
        self._function: Callable[..., int]
        self._inputs = specification.inputs(data)
        structure = repr((specification.structure, *self._inputs))
        with _COMPILING:
            if structure not in _COMPILED:
                with interrupts.never_lost():
                    compiled = _compile(structure, specification, data, progress)
                _COMPILED[structure] = compiled
        code, arrays = _COMPILED[structure], self._inputs.values()
        if isinstance(code, Loaded):
            self.code, self._function = code, _LOG_DENSITY(code.log_density)
        else:
            # Called directly here, since Ctrl-C is lost in a callback.
            self._function = _by_address(code, Unconstrained(specification).size, *arrays)
            self.code = _callbacks(self._function)
        self.inputs = np.array(
            [word for a in arrays for word in (a.ctypes.data, *a.shape)], np.int64
        )

    def __call__(self, point: Array) -> tuple[float, Array]:
        """The log density and its gradient. Where either is not finite, they are −∞ and 0."""
        (logp,), (gradient,) = self.at(point[None])
        return logp, gradient

    def at(self, points: Array) -> tuple[Array, Array]:
        """The same for each row of `points`."""
        points = np.ascontiguousarray(points, dtype=float)
        logps, gradients, size = np.empty(len(points)), np.empty_like(points), points.shape[1]
        point, gradient, logp, inputs = (
            array.ctypes.data for array in (points, gradients, logps, self.inputs)
        )
        for row in range(len(points)):
            offset = 8 * size * row
            if self._function(size, point + offset, gradient + offset, logp + 8 * row, inputs):
                logps[row], gradients[row] = -np.inf, 0.0
        return logps, gradients


def _compile(
    structure: str, specification: Specification, data: FaultData, progress: Progress
) -> Loaded | Callable[..., Any]:
    if code := store.fetch(structure):
        return machine_code.load(code)
    progress.say("Compiling the model")
    from bayes_srgm.sampling.compiler import functions

    with contextlib.suppress(*_NOT_UNDERSTOOD):
        code = functions.object_code(specification, data)
        store.keep(structure, code)
        return machine_code.load(code)
    progress.say("Compiling it through Numba, which takes longer")
    return functions.through_numba(specification, data)


def _by_address(function: Callable[..., Any], whole: int, *inputs: Array) -> Callable[..., int]:
    """A Python function with the signature of the machine code."""

    def doubles(address: int, size: int) -> Array:
        return np.frombuffer((ctypes.c_double * size).from_address(address))

    def log_density(size: int, point: int, gradient: int, logp: int, _: int) -> int:
        try:
            value, slopes = function(np.pad(doubles(point, size), (0, whole - size)), *inputs)
        except (IndexError, ArithmeticError):
            # A wild step can overflow a parameter, and NaN is no index into a curve's table.
            return 1
        doubles(logp, 1)[:], doubles(gradient, size)[:] = value, slopes[:size]
        return int(not (np.isfinite(value) and np.isfinite(slopes).all()))

    return log_density


def _callbacks(log_density: Callable[..., int]) -> Loaded:
    @_COPY_POINT
    def copy_point(size: int, _size: int, point: int, stored: int, _: int) -> int:
        ctypes.memmove(stored, point, 8 * size)
        return 0

    both = _LOG_DENSITY(log_density), copy_point
    first, second = (ctypes.cast(callback, _ADDRESS).value or 0 for callback in both)
    return Loaded(first, second, both)
