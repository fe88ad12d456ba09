"""What trying a user's function shows: whether it is a mean value function, and of what sort."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_srgm.curves.base import FOREVER, NUMPY, TINY, Array, Parameter, Values
from bayes_srgm.errors import InputError
from bayes_srgm.prior import Prior

_TRIES = 200
# Far enough for a curve in which a power of x would overflow at FOREVER.
_FAR = 1e30
_POINTS = np.r_[TINY, np.geomspace(1e-12, 1e12, 481), np.geomspace(1e13, _FAR, 18)][None]
# A fall of so few faults, or of so small a share of those found, is rounding.
_FEW, _SHARE = 1e-6, 1e-9


def spread_over(priors: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> Values:
    """Values of the shape (try, 1) that cover the priors. They are the same on every machine."""
    values = {}
    for place, name in enumerate(sorted(priors)):
        shares = (np.arange(1, _TRIES + 1)[:, None] * np.pi ** (1 / (place + 1.5))) % 1
        if isinstance(prior := priors[name], Prior):
            values[name] = prior.quantile(0.001 + 0.998 * shares, parameters[name].bounds)
        else:
            values[name] = np.full_like(shares, prior)
    return values


@dataclass(frozen=True, eq=False)
class Probe:
    """A user's function at some `values` of its parameters, each of the shape (try or 1, 1)."""

    name: str
    mean: Callable[..., Array]
    values: Values

    def at(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.mean(NUMPY, x, **self.values)

    def slope(self, x: Array) -> Array:
        """By a complex step (Squire and Trapp 1998), which loses no digits to a difference."""
        step = 1e-20 * x
        return np.nan_to_num(np.imag(self.at(x + 1j * step)) / step)

    @cached_property
    def is_analytic(self) -> bool:
        """Whether `slope` is right. It is not for a function that takes no complex numbers."""
        x = _POINTS[:, 1:-18] * 1.0123
        try:
            with warnings.catch_warnings(action="ignore"):
                found, rise = self.at(x), self.at(x * (1 + 1e-6)) - self.at(x * (1 - 1e-6))
                gap = abs(self.slope(x) * 2e-6 * x - rise)
        except (TypeError, ValueError):
            return False
        wrong = gap > 1e-3 * abs(rise) + 1e-12 * (1e3 + abs(found))
        return not wrong[found < 1e15].any()

    @cached_property
    def far(self) -> float:
        """The exposure that stands for an endless one."""
        beyond = self.at(np.geomspace(_FAR, FOREVER, 8)[None])
        is_sound = (beyond[:, 1:] >= beyond[:, :-1] * (1 - _SHARE)).all()
        return FOREVER if is_sound else _FAR

    @property
    def levels_off(self) -> bool:
        """Whether it gains far less each time that log x grows by as much again."""
        early, late, last = self.at(self.far ** np.array([[1 / 3, 2 / 3, 1]])).T
        if not np.isfinite(last).all():
            return False
        return bool((last - late <= (late - early) / 2 + _SHARE * last).all())

    def grows_with(self, name: str) -> bool:
        """Whether it is proportional to this parameter."""
        if name not in self.values:
            return False
        doubled = replace(self, values={**self.values, name: 2 * self.values[name]})
        return np.allclose(doubled.at(_POINTS) / 2, self.at(_POINTS), 1e-6, _FEW)

    def check(self, far: float = _FAR) -> None:
        """Refuse a function that fails, gives NaN, is not 0 at 0, falls or never rises."""
        x = np.c_[_POINTS, far]
        try:
            found = np.asarray(self.at(x), dtype=float)
            found = np.broadcast_to(found, (max(map(len, self.values.values())), x.shape[1]))
            start = np.fmin(abs(found[:, :1]), abs(self.at(np.zeros((1, 1)))))
        except Exception as error:
            raise InputError(
                f"The curve {self.name!r} fails on arrays ({type(error).__name__}: {error}). Take "
                "each function from xp, as in xp.exp, and write xp.where in place of if."
            ) from error
        self._refuse(
            np.isnan(found),
            x,
            "gives NaN",
            "It must be a number for every x. Write xp.exp(-r * x) in place of a division by "
            "xp.exp(r * x), and keep the priors to values for which the formula holds.",
        )
        self._refuse(start > _FEW, 0 * x, "is not 0", "Subtract its value at 0.")
        with np.errstate(invalid="ignore"):
            most = np.maximum.accumulate(found, axis=1)
            falls = found < most * (1 - _SHARE) - _FEW
        self._refuse(
            falls,
            x,
            "falls",
            "Give the cumulative mean of the faults found, not their rate, and keep the priors to "
            "values for which it rises.",
        )
        if not found.any():
            raise InputError(f"The curve {self.name!r} is 0 everywhere. Check its formula.")

    def _refuse(self, wrong: Array, x: Array, fault: str, remedy: str) -> None:
        if wrong.any():
            row, point = np.argwhere(wrong)[0]
            values = ", ".join(f"{n} = {v[row % len(v), 0]:.4g}" for n, v in self.values.items())
            raise InputError(
                f"The curve {self.name!r} {fault} at x = {x[0, point]:.3g}, with {values}. {remedy}"
            )
