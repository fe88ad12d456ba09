"""Curves that are `a` times the distribution function of the exposure at which a fault is found.

With Goel-Okumoto and the inflection S, they are the eleven of Okamura and Dohi's SRATS and pysrat.
"""

import math

from bayes_srgm.curves.base import LARGEST_EXPONENT, Array, Curve, Ops

_ROOT_2 = math.sqrt(2)
_LOG_ROOT_2_PI = math.log(2 * math.pi) / 2
# Where a parameter of 0 gives Goel-Okumoto, this does so to every digit and divides safely.
_ALL_BUT_ZERO = 1e-30


def weibull(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """a times the Weibull distribution function."""
    hazard = xp.exp(xp.minimum(shape * xp.log(r * x), LARGEST_EXPONENT))
    left = a * xp.exp(-hazard)
    return Curve(-a * xp.expm1(-hazard), left, left * shape * hazard / x)


def gamma(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """a times the gamma distribution function."""
    z = r * x
    density = xp.exp((shape - 1) * xp.log(z) - z - xp.gammaln(shape))
    return Curve(a * xp.gammainc(shape, z), a * xp.gammaincc(shape, z), a * r * density)


def log_logistic(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """a times the log-logistic distribution function."""
    log_odds = shape * xp.log(r * x)
    found, share_left = a * xp.sigmoid(log_odds), xp.sigmoid(-log_odds)
    return Curve(found, a * share_left, found * share_left * shape / x)


def pareto(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """Goel-Okumoto where each fault has its own rate, gamma distributed with the mean r."""
    log_age = xp.log1p(r * x / shape)
    return _surviving(xp, a, shape * log_age, r * xp.exp(-log_age))


def log_normal(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """The median is 1/r, and the standard deviation of the logarithm 1/shape."""
    z = shape * xp.log(r * x)
    density = xp.exp(-(z**2) / 2 - _LOG_ROOT_2_PI - xp.log(x))
    return Curve(a * xp.erfc(-z / _ROOT_2) / 2, a * xp.erfc(z / _ROOT_2) / 2, a * shape * density)


def frechet(xp: Ops, x: Array, a: Array, r: Array, shape: Array) -> Curve:
    """The logarithm of the exposure has Gumbel's distribution of a maximum."""
    log_power = xp.minimum(-shape * xp.log(r * x), LARGEST_EXPONENT)
    power = xp.exp(log_power)
    density = shape * xp.exp(log_power - power - xp.log(x))
    return Curve(a * xp.exp(-power), -a * xp.expm1(-power), a * density)


def gompertz(xp: Ops, x: Array, a: Array, r: Array, inflection: Array) -> Curve:
    """Gompertz's growth curve less its value at 0: Gumbel's distribution of a maximum, cut at 0."""
    start = xp.maximum(inflection, _ALL_BUT_ZERO)
    power = start * xp.exp(-r * x)
    total = -a / xp.expm1(-start)
    level = total * xp.exp(-power)
    found = -level * xp.expm1(start * xp.expm1(-r * x))
    return Curve(found, -total * xp.expm1(-power), level * r * power)


def gompertz_min(xp: Ops, x: Array, a: Array, r: Array, learning: Array) -> Curve:
    """A detection rate of r·e^(γx): Gumbel's distribution of a minimum, cut at 0."""
    growth = xp.maximum(learning, _ALL_BUT_ZERO * r)
    grown = xp.expm1(xp.minimum(growth * x, LARGEST_EXPONENT))
    return _surviving(xp, a, r / growth * grown, r * (1 + grown))


def truncated_normal(xp: Ops, x: Array, a: Array, r: Array, peak: Array) -> Curve:
    """The normal distribution with the mean peak/r and the standard deviation 1/r, cut at 0."""
    z, log_total = r * x - peak, _log_normal_tail(xp, -peak)
    log_left = xp.minimum(_log_normal_tail(xp, z) - log_total, 0.0)
    density = xp.exp(-(z**2) / 2 - _LOG_ROOT_2_PI - log_total)
    return Curve(-a * xp.expm1(log_left), a * xp.exp(log_left), a * r * density)


def change_point(
    xp: Ops, x: Array, a: Array, r: Array, r_after: Array, change_time: Array
) -> Curve:
    """Goel-Okumoto whose rate changes once. Here `change_time` is the exposure at that time."""
    after = x > change_time
    hazard = xp.where(after, r * change_time + r_after * (x - change_time), r * x)
    return _surviving(xp, a, hazard, xp.where(after, r_after, r))


def _surviving(xp: Ops, a: Array, cumulative_hazard: Array, hazard: Array) -> Curve:
    left = a * xp.exp(-cumulative_hazard)
    return Curve(-a * xp.expm1(-cumulative_hazard), left, left * hazard)


def _log_normal_tail(xp: Ops, z: Array) -> Array:
    """log(1 − Φ(z)), far out on either side. Each branch gets only values that it can take."""
    upper = z > 0
    high, low = xp.where(upper, z, 0.0) / _ROOT_2, xp.where(upper, 0.0, z) / _ROOT_2
    return xp.where(upper, xp.log(xp.erfcx(high) / 2) - high**2, xp.log1p(-xp.erfc(-low) / 2))
