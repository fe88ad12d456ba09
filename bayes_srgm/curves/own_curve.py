"""A user's mean value function, made into a row like those of the built-in curves."""

import inspect
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from bayes_srgm.curves import base
from bayes_srgm.curves.base import NUMPY, TINY, Array, Detection, Ops, Parameter, Values
from bayes_srgm.curves.probing import Probe, spread_over
from bayes_srgm.errors import InputError, finite, unknown
from bayes_srgm.prior import POSITIVE, REAL, SHARE, Prior, decode, encode

_MOST = 1e150
_STEP = 1e-5
_WITNESSES = np.geomspace(1e-6, 1e12, 91)[None]


@dataclass(frozen=True)
class Curve:
    """A detection curve of your own. `Model` takes it in place of a curve's name.

    The intensity is derived from `mean`, and so is whether the curve levels off.

    Attributes:
        name: A name for reports.
        mean: The mean value function ``mean(xp, x, ...)``: the mean faults found after the time
            or effort `x`. Its other arguments are the parameters. Take each function from `xp`,
            as in ``xp.exp``, so that it serves both PyTensor and NumPy.
        priors: For each parameter, a `Prior`, or a number that fixes it. A parameter is positive
            unless over a tenth of its prior lies below 0.

    Examples:
        ```python
        priors = {"a": srgm.between(200, 900), "r": srgm.between(0.02, 0.5)}
        curve = srgm.Curve("hyperbolic", lambda xp, x, a, r: a * r * x / (1 + r * x), priors)
        print(curve.levels_off, srgm.Model(curve, noise="negative-binomial"))
        ```
    """

    name: str
    mean: Callable[..., Array] = field(repr=False)
    priors: Mapping[str, Any] = field(hash=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"A curve's first argument is its name, not {self.name!r}.")
        if not isinstance(self.priors, Mapping):
            raise InputError('priors must be a dict, such as {"a": srgm.between(300, 600)}.')
        names = _parameter_names(self.mean, self.priors)
        if strange := [name for name in self.priors if name not in names]:
            raise unknown("parameter", strange[0], names)
        if missing := [name for name in names if name not in self.priors]:
            raise InputError(
                f"The curve {self.name!r} has no prior for {', '.join(missing)}. Give each "
                "parameter srgm.between(low, high), a srgm.Prior or a number."
            )
        priors = {name: _belief(name, self.priors[name]) for name in names}
        object.__setattr__(self, "priors", MappingProxyType(priors))
        self._probe.check()

    @cached_property
    def levels_off(self) -> bool:
        """Whether the mean has a finite limit, wherever the priors have their weight."""
        return self._probe.levels_off

    @cached_property
    def row(self) -> Detection:
        return Detection(
            self._formula,
            self._parameters,
            f"{self.name}(x; {', '.join(self.priors)})",
            "The faults found follow a curve of your own",
            self.levels_off,
            prepare=self._with_limit if self.levels_off else None,
            history=self._so_far,
            priors=self.priors,
            proportional=self._probe.grows_with("a"),
        )

    def check(self, values: Values) -> None:
        """Refuse other priors, or draws of the shape (draw, 1), at which it is not this curve."""
        given: Values = {name: values.get(name, prior) for name, prior in self.priors.items()}
        if not all(isinstance(value, np.ndarray) for value in given.values()):
            given = spread_over(given, self._parameters)
        probe = Probe(self.name, self.mean, given)
        probe.check(self._probe.far)
        if self.levels_off and not probe.levels_off:
            raise InputError(
                f"The curve {self.name!r} levels off under its own priors, but not at these values "
                "of its parameters. Give srgm.Curve priors that cover them."
            )

    def to_dict(self) -> dict[str, Any]:
        """All but its code, and some of its values by which to know it again."""
        priors = {name: encode(prior) for name, prior in self.priors.items()}
        return {"name": self.name, "priors": priors, "values": self._witnesses.tolist()}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any], offered: Sequence[Any]) -> Self:
        """The inverse of `to_dict`, with the code of whichever of the `offered` curves it was."""
        name, priors = saved["name"], saved["priors"]
        if not offered or not all(isinstance(one, Curve) for one in offered):
            raise InputError(
                f"This fit has a curve of its own, {name!r}, and a saved fit holds no code. Open "
                "it in Python with srgm.load(path, curve=curve), and the same srgm.Curve."
            )
        for one in offered:
            try:
                curve = cls(name, one.mean, priors)
            except InputError:
                continue
            if np.allclose(curve._witnesses, saved["values"], 1e-6, 1e-7, equal_nan=True):
                return curve
        raise InputError(
            f"This fit was made with another curve: {name!r}, with the parameters "
            f"{', '.join(priors)}. The curve given does not have the same values. Give the "
            "original function, or fit the data again."
        )

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.mean, dict(self.priors))

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return {name: _parameter(prior) for name, prior in self.priors.items()}

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self.name, self.mean, spread_over(self.priors, self._parameters))

    @property
    def _witnesses(self) -> Array:
        return np.minimum(self._probe.at(_WITNESSES)[:6], _MOST)

    def _found(self, xp: Ops, values: Values, x: Array) -> Array:
        # The user's formula need have no gradient at 0.
        begun = x > TINY
        with np.errstate(all="ignore"):
            found = self.mean(xp, xp.where(begun, xp.minimum(x, self._probe.far), 1.0), **values)
        return xp.where(begun, xp.minimum(found, _MOST), 0.0)

    def _with_limit(self, xp: Ops, **values: Array) -> dict[str, Array]:
        return {**values, "_limit": self._found(xp, values, xp.constant(np.float64(np.inf)))}

    def _so_far(self, xp: Ops, values: Values) -> Callable[[Array], base.Curve]:
        return partial(self._formula, xp, **{name: values[name] for name in self.priors})

    def _formula(self, xp: Ops, x: Array, /, _limit: Array = None, **values: Array) -> base.Curve:
        mean = partial(self._found, xp, values)
        found = mean(x)
        if xp is NUMPY and self._probe.is_analytic:
            rate = Probe(self.name, self.mean, values).slope(np.clip(x, TINY, self._probe.far))
        else:
            x = xp.maximum(x, 1e-100)
            rate = (mean(x * (1 + _STEP)) - mean(x * (1 - _STEP))) / (2 * _STEP * x)
        if _limit is None:
            return base.Curve(found, 0.0, xp.clip(rate, 0.0, _MOST), found)
        return base.Curve(found, xp.maximum(_limit - found, 0.0), xp.clip(rate, 0.0, _MOST))


def _parameter_names(mean: Any, given: Mapping[str, Any]) -> list[str]:
    try:
        arguments = list(inspect.signature(mean).parameters.values())
    except (TypeError, ValueError):
        arguments = []
    named = [one for one in arguments[2:] if one.default is one.empty or one.name in given]
    plain = all(one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY) for one in named)
    if not (named and plain) or arguments[0].name in ("x", "t"):
        raise InputError(
            "A curve's mean must be a function of xp, x and then each parameter by name, such as "
            "lambda xp, x, a, r: a * (1 - xp.exp(-r * x))."
        )
    return [one.name for one in named]


def _belief(name: str, given: Any) -> Prior | float:
    if isinstance(given := decode(given), Prior):
        return given.restricted(name, _parameter(given).bounds)
    if isinstance(given, numbers.Real):
        return finite(name, given)
    raise InputError(
        f"{name} must be a number, srgm.between(low, high) or a srgm.Prior, not {given!r}. A PyMC "
        "variable goes in the priors of srgm.Model."
    )


def _parameter(belief: Prior | float) -> Parameter:
    low, bounds = belief, POSITIVE
    if isinstance(belief, Prior):
        low = float(belief.quantile(0.1))
        bounds = SHARE if belief.family in ("Beta", "LogitNormal") else POSITIVE
    assert isinstance(low, float)
    about = "a parameter of your curve"
    return Parameter(about, 0.5, 1.0, bounds=REAL if low < 0 else bounds, may_be_zero=True)
