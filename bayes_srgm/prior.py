"""Distributions for what a team is unsure of: a parameter or a price."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from bayes_srgm.errors import InputError, unknown

type Bounds = tuple[float, float]

REAL: Bounds = (-math.inf, math.inf)
POSITIVE: Bounds = (0.0, math.inf)
SHARE: Bounds = (0.0, 1.0)

_Z95 = float(special.ndtri(0.95))


@dataclass(frozen=True)
class _Family:
    """A PyMC distribution's keywords and its quantile function, for use without PyMC."""

    keywords: tuple[str, ...]
    support: Bounds
    quantile: Callable[..., Any]


def _normal(p: Any, mu: float, sigma: float) -> Any:
    return mu + sigma * special.ndtri(p)


_FAMILIES = {
    "LogNormal": _Family(("mu", "sigma"), POSITIVE, lambda *args: np.exp(_normal(*args))),
    "LogitNormal": _Family(("mu", "sigma"), SHARE, lambda *args: special.expit(_normal(*args))),
    "Normal": _Family(("mu", "sigma"), REAL, _normal),
    "HalfNormal": _Family(("sigma",), POSITIVE, lambda p, s: _normal((1 + p) / 2, 0, s)),
    "HalfCauchy": _Family(("beta",), POSITIVE, lambda p, b: b * np.tan(np.pi * p / 2)),
    "StudentT": _Family(
        ("nu", "mu", "sigma"), REAL, lambda p, nu, mu, s: mu + s * special.stdtrit(nu, p)
    ),
    "Exponential": _Family(("lam",), POSITIVE, lambda p, lam: -np.log1p(-p) / lam),
    "Gamma": _Family(("alpha", "beta"), POSITIVE, lambda p, a, b: special.gammaincinv(a, p) / b),
    "InverseGamma": _Family(
        ("alpha", "beta"), POSITIVE, lambda p, a, b: b / special.gammainccinv(a, p)
    ),
    "Weibull": _Family(("alpha", "beta"), POSITIVE, lambda p, a, b: b * (-np.log1p(-p)) ** (1 / a)),
    "Beta": _Family(("alpha", "beta"), SHARE, lambda p, a, b: special.betaincinv(a, b, p)),
    "Uniform": _Family(("lower", "upper"), REAL, lambda p, low, high: low + p * (high - low)),
}


@dataclass(frozen=True, init=False, repr=False)
class Prior:
    """A distribution by its PyMC name and keywords.

    Any part of it outside the range of the parameter or price it describes is cut off.

    Args:
        family: LogNormal, LogitNormal, Normal, HalfNormal, HalfCauchy, StudentT, Exponential,
            Gamma, InverseGamma, Weibull, Beta or Uniform.
        **keywords: The distribution's arguments, as PyMC names them.

    Examples:
        ```python
        print(srgm.Prior("LogNormal", mu=0, sigma=0.5))
        ```
    """

    family: str
    values: tuple[float, ...]

    def __init__(self, family: str, /, **keywords: float) -> None:
        if not isinstance(family, str) or family not in _FAMILIES:
            raise unknown("distribution", family, _FAMILIES)
        for key, value in keywords.items():
            signed = key in ("mu", "lower", "upper")
            if not (_is_finite(value) and (signed or value > 0)):
                wanted = "a finite number" if signed else "a finite number above 0"
                raise InputError(f"{key} of the {family} prior must be {wanted}, not {value!r}.")
        if family == "Gamma" and set(keywords) == {"mu", "sigma"} and keywords["mu"] > 0:
            rate = keywords["mu"] / keywords["sigma"] ** 2
            keywords = {"alpha": keywords["mu"] * rate, "beta": rate}
        names = _FAMILIES[family].keywords
        if set(keywords) != set(names):
            given = ", ".join(keywords) or "none"
            raise InputError(f"A {family} prior takes {' and '.join(names)}; given: {given}.")
        if family == "Uniform" and keywords["lower"] >= keywords["upper"]:
            raise InputError("lower of the Uniform prior must be below upper.")
        object.__setattr__(self, "family", family)
        object.__setattr__(self, "values", tuple(float(keywords[name]) for name in names))

    @property
    def keywords(self) -> Mapping[str, float]:
        """The arguments of the PyMC distribution."""
        return MappingProxyType(
            dict(zip(_FAMILIES[self.family].keywords, self.values, strict=True))
        )

    def bounds(self, within: Bounds = REAL) -> Bounds:
        """The range of the values that it can take inside `within`."""
        low, high = self.values if self.family == "Uniform" else _FAMILIES[self.family].support
        return max(low, within[0]), min(high, within[1])

    def quantile(self, p: ArrayLike, within: Bounds = REAL) -> NDArray[np.float64]:
        """The value below which a share `p` of the distribution lies, once cut to `within`.

        Args:
            p: One share, or several.
            within: The lowest and the highest value allowed.

        Examples:
            ```python
            print(srgm.between(300, 600).quantile([0.05, 0.5, 0.95]))
            ```
        """
        low, high = self._shares(within)
        return _FAMILIES[self.family].quantile(low + np.asarray(p) * (high - low), *self.values)

    def restricted(self, name: str, within: Bounds) -> "Prior":
        """This prior as a description of `name`, or an error if it lies outside its range."""
        low, high = self._shares(within)
        if high - low < 0.25:
            raise InputError(
                f"{name} lies between {within[0]:g} and {within[1]:g}, but its prior {self!r} "
                "lies mostly outside that range. Check the prior's units."
            )
        if self.family == "Uniform":
            lower, upper = self.bounds(within)
            return Prior("Uniform", lower=lower, upper=upper)
        return self

    def widened(self, factor: float, within: Bounds = REAL) -> "Prior":
        """A prior with the same centre and `factor` times the spread."""
        low, high = self.quantile([0.05, 0.95], within)
        return covering(low, high, self.bounds(within), factor)

    def scaled(self, factor: float) -> "Prior":
        """The distribution of `factor` times this quantity."""
        if self.family == "LogNormal":
            return Prior("LogNormal", mu=self.values[0] + math.log(factor), sigma=self.values[1])
        if _FAMILIES[self.family].support == SHARE:
            raise InputError(f"{self!r} is a share, and cannot be scaled.")
        powers = {"alpha": 0, "nu": 0, "lam": -1, "beta": -1 if self.family == "Gamma" else 1}
        scaled = {key: v * factor ** powers.get(key, 1) for key, v in self.keywords.items()}
        return Prior(self.family, **scaled)

    def __repr__(self) -> str:
        return f"{self.family}({', '.join(f'{k}={v:.4g}' for k, v in self.keywords.items())})"

    def _shares(self, within: Bounds) -> Bounds:
        """The probabilities below each end of `within`."""
        if self.bounds(within) == self.bounds():
            return 0.0, 1.0
        from scipy.optimize import brentq

        def below(edge: float) -> float:
            def gap(p: float) -> float:
                return float(_FAMILIES[self.family].quantile(p, *self.values)) - edge

            low, high = 1e-12, 1 - 1e-12
            return 0.0 if gap(low) >= 0 else 1.0 if gap(high) <= 0 else brentq(gap, low, high)

        return below(within[0]), below(within[1])


type Belief = Prior | float | tuple[float, ...]
"""What is known of a parameter before the data: a distribution, or its very value."""


class Outside(Prior):
    """A prior that only the user's PyMC model knows. Its values are the default's, as a scale."""

    @classmethod
    def like(cls, prior: Prior) -> "Outside":
        return cls(prior.family, **prior.keywords)

    def __repr__(self) -> str:
        return "set in PyMC"


def is_pymc(value: object) -> bool:
    """Whether it is a variable of PyMC. This does not import PyMC."""
    return hasattr(value, "owner") and hasattr(value, "type")


def between(low: float, high: float) -> Prior:
    """The prior with 90% of its weight between `low` and `high`, and 5% on either side.

    It is log-normal, or normal where `low` is not above 0.

    Args:
        low: The 5% point.
        high: The 95% point.

    Examples:
        ```python
        cost = srgm.Cost(fix_in_field=srgm.between(1000, 5000), per_time=1500)
        ```
    """
    if not (_is_finite(low) and _is_finite(high) and low < high):
        raise InputError(
            f"between needs two finite numbers, the lower first, not {low!r}, {high!r}."
        )
    if low > 0:
        return _through("LogNormal", math.log(low), math.log(high))
    return _through("Normal", low, high)


def covering(low: float, high: float, within: Bounds, widen: float) -> Prior:
    """A prior inside `within` whose 90% range is `widen` times that from `low` to `high`."""
    if within == SHARE:
        return _through("LogitNormal", special.logit(low), special.logit(high), widen)
    if within[0] >= 0:
        return _through("LogNormal", math.log(low), math.log(high), widen)
    return _through("Normal", low, high, widen)


def encode(value: Any) -> Any:
    """A prior or a known value as JSON or TOML types."""
    if isinstance(value, Prior):
        outside = {"outside": True} if isinstance(value, Outside) else {}
        return {"distribution": value.family, **value.keywords, **outside}
    return np.asarray(value).tolist()


def decode(value: Any) -> Any:
    """The inverse of `encode`. It also takes ``{"between": [low, high]}``."""
    if not isinstance(value, Mapping):
        return value
    if set(value) == {"between"} and np.shape(value["between"]) == (2,):
        return between(*value["between"])
    if "distribution" not in value:
        raise InputError(
            f"{dict(value)} is not a distribution. Write {{ between = [low, high] }} or "
            '{ distribution = "LogNormal", mu = 0, sigma = 1 }.'
        )
    keywords = {k: v for k, v in value.items() if k not in ("distribution", "outside")}
    return (Outside if value.get("outside") else Prior)(value["distribution"], **keywords)


def _through(family: str, low: float, high: float, widen: float = 1.0) -> Prior:
    return Prior(family, mu=(low + high) / 2, sigma=widen * (high - low) / (2 * _Z95))


def _is_finite(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
