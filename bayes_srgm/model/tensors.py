"""The operations that formulas are written in, for PyTensor's graphs."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np

from bayes_srgm.curves import own_curve
from bayes_srgm.curves.base import Array, Curve, Ops
from bayes_srgm.errors import InputError
from bayes_srgm.model.toolchain import own_settings, pt, pytensor


class _Tensor:
    """PyTensor's twin of `bayes_srgm.curves.base.NUMPY`."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(pt, name)

    @staticmethod
    def pick(table: Array, index: Array) -> Array:
        return table[index]

    @staticmethod
    def product(rows: Array, matrix: Array) -> Array:
        return rows @ matrix

    @staticmethod
    def surely(condition: Array) -> bool:
        return False

    @staticmethod
    def at_point(curve: Callable[[Array], Curve], x: Array) -> Curve:
        return Curve(*(part if isinstance(part, float) else part[0] for part in curve(x[None])))

    @staticmethod
    def running_minimum(table: Array) -> Array:
        index = pt.arange(table.shape[0])
        return table[pt.where(index <= index[:, None], table, np.inf).argmin(axis=1)]

    @staticmethod
    def weighted_sum(term: Callable[[Array], Array], nodes: Array, weights: Array) -> Array:
        return (weights[:, None] * term(pt.constant(nodes[:, None]))).sum(axis=0)


TENSOR: Ops = _Tensor()


def fingerprint(curve: own_curve.Curve) -> str:
    """Of the graph that a user's function makes now. Compiled code is kept under it."""
    with own_settings():
        x, values = pt.dvector("x"), {name: pt.dscalar(name) for name in curve.priors}
        try:
            found = pt.as_tensor(curve.mean(TENSOR, x, **values))
            pytensor.grad(found.sum(), list(values.values()), disconnected_inputs="ignore")
        except Exception as error:
            raise InputError(
                f"PyTensor cannot take the gradient of the curve {curve.name!r} "
                f"({type(error).__name__}: {error}). Take each function from xp, as in xp.exp, "
                "and not from NumPy or SciPy."
            ) from error
    # The printed graph rounds its constants, and does not spell out every operation.
    text = pytensor.dprint(found, file="str") + repr(curve.to_dict()["values"])
    digest = hashlib.sha256(text.encode())
    for variable in pytensor.graph.traversal.graph_inputs([found]):
        digest.update(np.asarray(getattr(variable, "data", 0)).tobytes())
    return digest.hexdigest()
