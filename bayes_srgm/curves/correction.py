"""Peng et al. 2014, equation 4: faults stay open until a random effort has gone into their fix.

One quadrature serves every detection curve. The paper's closed forms cancel near c = r and are
undefined for μ ≤ r; the integral has no such trouble.

Under the law "ageing", which is not the paper's, the chance of a fix falls with a fault's age. It
runs on the calendar, and its parameters need no sampler.
"""

from collections.abc import Callable

import numpy as np

from bayes_srgm.curves.base import PER_EXPOSURE, TINY, Array, Curve, Ops, Parameter, Values, gain

_RATE = Parameter("rate of fixing per unit of exposure", 10.0, 1.5, PER_EXPOSURE)

AGEING = "ageing"

CORRECTIONS: dict[str, dict[str, Parameter]] = {
    AGEING: {},
    "exponential": {"correction_rate": _RATE},
    "gamma": {
        "correction_rate": _RATE,
        "correction_shape": Parameter(
            "shape of the time to fix: above 1, few fixes are quick", 1.2, 0.7
        ),
    },
}

NOISE = Parameter("how unevenly fixes arrive", 0.1, 1.2)


def _rule(count: int, power: int) -> tuple[Array, Array]:
    """Gauss-Legendre on (0, 1) in s^power, which smooths a u^shape at zero."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    s = (nodes + 1) / 2
    return s**power, weights / 2 * power * s ** (power - 1)


_EXPONENTIAL_RULE = _rule(20, 1)
_GAMMA_RULE = _rule(40, 2)
_QUICK_RULE = _rule(6, 1)


def attention(age: Array, scale: Array) -> Array:
    """Under ageing, a fault is still open at this age with the chance exp(−pace · attention).

    That is the Lomax law (1 + age / scale)^(−pace), whose rate of fixing is pace / (scale + age).
    """
    return np.log1p(age / scale)


def age_at(needed: Array, scale: Array) -> Array:
    """The inverse of `attention`."""
    with np.errstate(over="ignore"):
        return scale * np.expm1(needed)


def survival(xp: Ops, age: Array, values: Values) -> Array:
    """The chance that a fault is still open after an exposure of `age`."""
    z = values["correction_rate"] * xp.maximum(age, TINY)
    if "correction_shape" in values:
        return xp.gammaincc(values["correction_shape"], z)
    return xp.exp(-z)


def still_open(
    xp: Ops, curve: Callable[[Array], Curve], start: Array, end: Array, values: Values
) -> Array:
    """Mean faults that are found between two exposures and still open at the second.

    A fault whose fix takes u is open if it was found within u of the end. So this is the mean
    over u of m(end) − m(max(start, end − u)).
    """
    rate, shape = values["correction_rate"], values.get("correction_shape")
    last = curve(end)
    reach = xp.maximum(rate * (end - start), TINY)
    # In units of 1/rate, the fix effort has next to no weight outside (low, high).
    if shape is None:
        rule, low, high = _EXPONENTIAL_RULE, 0.0, xp.minimum(reach, 28.0)
    else:
        rule, high = _GAMMA_RULE, xp.minimum(reach, shape + 7 * xp.sqrt(shape) + 21)
        low = xp.clip(shape - 7 * xp.sqrt(shape), 0.0, high)

    def term(node: Array) -> Array:
        u = low + (high - low) * node
        log_density = -u if shape is None else (shape - 1) * xp.log(u) - u - xp.gammaln(shape)
        return xp.exp(log_density) * gain(xp, curve(end - u / rate), last)

    slow = survival(xp, end - start, values) * gain(xp, curve(start), last)
    return slow + (high - low) * xp.weighted_sum(term, *rule)


def still_open_quickly(
    xp: Ops, curve: Callable[[Array], Curve], start: Array, end: Array, values: Values
) -> Array:
    """`still_open` for an exponential fix effort, to about 0.1% in a third of the time.

    The nodes are spread over v = e^(−u/4), which puts them where the fix effort has its weight.
    """
    rate, last = values["correction_rate"], curve(end)
    width = -xp.expm1(-xp.maximum(rate * (end - start), TINY) / 4)

    def term(node: Array) -> Array:
        log_v = xp.log1p(-width * node)
        return 4 * xp.exp(3 * log_v) * gain(xp, curve(end + 4 * log_v / rate), last)

    slow = survival(xp, end - start, values) * gain(xp, curve(start), last)
    return slow + width * xp.weighted_sum(term, *_QUICK_RULE)
