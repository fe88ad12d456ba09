"""Every free variable in one unbounded vector, as samplers and optimizers want them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.model.specification import Specification
from bayes_srgm.prior import Bounds


@dataclass(frozen=True)
class Unconstrained:
    """The transforms are PyMC's: log odds between two bounds, and the logarithm above one."""

    specification: Specification

    @cached_property
    def places(self) -> dict[str, int | slice]:
        """Where each variable lies in the vector."""
        places: dict[str, int | slice] = {}
        start = 0
        for name in self.specification.free:
            length = self.specification.parameter(name).length
            places[name] = slice(start, start + length) if length else start
            start += length or 1
        return places

    @property
    def size(self) -> int:
        return sum(self.specification.parameter(name).length or 1 for name in self.places)

    def pack(self, draws: Values) -> Array:
        """Draws in the user's units as rows of the vector."""
        columns = []
        for name, (low, high) in self._bounds.items():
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
        for name, (low, high) in self._bounds.items():
            value = rows[..., self.places[name]]
            if math.isfinite(high):
                value = low + (high - low) * special.expit(value)
            elif math.isfinite(low):
                value = low + np.exp(value)
            draws[name] = value
        return draws

    @cached_property
    def _bounds(self) -> dict[str, Bounds]:
        free, parameter = self.specification.free, self.specification.parameter
        return {name: prior.bounds(parameter(name).bounds) for name, prior in free.items()}
