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
        """Where each variable lies in the vector. The `uninformed` elements come last."""
        places: dict[str, int | slice] = {}
        start, last = 0, self.specification.uninformed
        for name in (*(name for name in self.specification.free if name not in last), *last):
            length = self.specification.parameter(name).length
            places[name] = slice(start, start + length) if length else start
            start += length or 1
        return places

    @property
    def size(self) -> int:
        return sum(self.specification.parameter(name).length or 1 for name in self.places)

    @property
    def informed(self) -> int:
        """How many of the first elements need a sampler."""
        return self.size - sum(self.specification.uninformed.values()) or self.size

    def completed(self, rows: Array, rng: np.random.Generator) -> Array:
        """Rows of the `informed` elements, with the others drawn from their priors."""
        *shape, given = rows.shape
        if given == self.size:
            return rows
        prior = self.pack(self.specification.prior_draws(math.prod(shape), rng))
        return np.concatenate([rows, prior[:, given:].reshape(*shape, -1)], axis=-1)

    def pack(self, draws: Values) -> Array:
        """Draws in the user's units as rows of the vector."""
        columns = []
        for name in self.places:
            value, (low, high) = draws[name], self._bounds[name]
            if math.isfinite(high):
                value = special.logit((value - low) / (high - low))
            elif math.isfinite(low):
                value = np.log(value - low)
            columns.append(value)
        return np.column_stack(columns)

    def unpack(self, rows: Array) -> dict[str, Array]:
        """The inverse of `pack`. Rows that are cut short give the elements that they reach."""
        draws = {}
        for name, (low, high) in self._bounds.items():
            place = self.places[name]
            if getattr(place, "start", place) >= rows.shape[-1]:
                continue
            value = rows[..., place]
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
