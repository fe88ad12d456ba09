"""Roy and Bagchi 2006: curves in which a fault takes a time Δ to rectify.

Throughout, τ = x/Δ counts delays and k = rΔ is the rate per delay.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import special

from bayes_srgm.curves.base import NUMPY, Array, Curve, Ops, Parameter, Scales
from bayes_srgm.errors import InputError

KNOTS = 8
"""The ends of the seven straight pieces of a variable delay."""

PIECES = Parameter("relative lengths of the delay's straight pieces", 1.0, 0.6, length=KNOTS - 1)

# Beyond this many delays the series would start to cancel, and one exponential mode is left.
_TERMS = 20
_POWERS = np.arange(1.0, _TERMS)
# Above this range of k, next to no faults are left where the series ends.
_K = np.linspace(0, 0.37, 7401)
_COEFFICIENTS = -((-1) ** _POWERS) / special.factorial(_POWERS)


def with_undelayed(
    delayed: Callable[..., Curve], plain: Callable[..., Curve]
) -> Callable[..., Curve]:
    """Mix in a share of faults with no delay, so that every period has a positive mean."""

    def formula(xp: Ops, x: Array, undelayed: Array, **values: Array) -> Curve:
        common = {key: values[key] for key in ("a", "r", "decay") if key in values}
        pairs = zip(plain(xp, x, **common), delayed(xp, x, **values), strict=True)
        return Curve(*(
            early if isinstance(early, float) else undelayed * early + (1 - undelayed) * late
            for early, late in pairs
        ))  # fmt: skip

    return formula


def constant(xp: Ops, x: Array, a: Array, r: Array, delay: Array) -> Curve:
    """Equation 6, held at zero faults left from the moment it first gets there."""
    delay = xp.maximum(delay, 1e-12 / r)
    k, tau = r * delay, x / delay
    head = xp.minimum(tau, float(_TERMS))
    found = _series(xp, head, k)
    # For k > 1/e the series swings about zero. This bound lies within its first negative lobe.
    swing = xp.sqrt(2 * xp.maximum(1 + xp.log(k), 1e-30))
    alive = (found < 1) & (head < xp.maximum(1.35 * math.pi / swing, 2.0))
    left = xp.where(alive, 1 - found, 1.0)
    fall = -k * _last_ratio(xp, k) * (tau - head)
    lagged = 1 - _series(xp, head - 1, k)
    return Curve(
        found=a * xp.where(alive, found - left * xp.expm1(fall), 1.0),
        left=a * xp.where(alive, left * xp.exp(fall), 0.0),
        rate=a * r * xp.where(alive & (tau > 1), lagged * xp.exp(fall), 0.0),
    )


def _series(xp: Ops, tau: Array, k: Array) -> Array:
    """The share of faults found: 1 minus equation 6."""
    terms = xp.maximum(tau[..., None] - _POWERS, 0.0) * k[..., None]
    return (_COEFFICIENTS * terms**_POWERS).sum(axis=-1)


def _last_ratio(xp: Ops, k: Array) -> Array:
    """n(τ − 1) / n(τ) where the series ends. A table keeps the model's graph small."""
    index, beyond = _cell(xp, k, _K)
    table = xp.constant(_last_ratios())
    return (1 - beyond) * table[index] + beyond * table[index + 1]


@functools.cache
def _last_ratios() -> Array:
    before, last = (1 - _series(NUMPY, np.array(tau), _K) for tau in (_TERMS - 1.0, _TERMS))
    return before / last


def three_piece(xp: Ops, x: Array, a: Array, r: Array, delay: Array, change_points: Array) -> Curve:
    """Equation 6 with each piece's own delay, under the paper's running minimum."""
    piece = (x[..., None] > change_points).sum(axis=-1)
    own = constant(xp, x, a, r, xp.pick(delay, piece))
    ends = constant(xp, change_points, a[..., None], r[..., None], delay[..., :2]).found
    reached = (piece > 0) * xp.maximum(ends[..., 0], (piece > 1) * ends[..., 1])
    flat = own.found < reached
    return Curve(
        xp.where(flat, reached, own.found),
        xp.where(flat, a - reached, own.left),
        xp.where(flat, 0.0, own.rate),
    )


def variable(
    xp: Ops, x: Array, a: Array, r: Array, delay: Array, grid: Array, change_points: Array
) -> Curve:
    """Equation 6 with the delay at each point of `grid`, under the paper's running minimum.

    The curve is straight between those points. After the last it decays at its last rate.
    """
    delays = interpolated(xp, grid, delay, change_points)
    own = constant(xp, grid, a[..., None], r[..., None], delays)
    table = xp.running_minimum(own.left)
    step, span = grid[..., 1], grid[..., -1]
    cell = xp.floor(xp.minimum(x, span - step / 2) / step)
    index = cell.astype("int64")
    start = xp.pick(table, index)
    slope = (start - xp.pick(table, index + 1)) / step
    hazard = own.rate[..., -1] / xp.maximum(own.left[..., -1], 1e-30)
    left = start - slope * (xp.minimum(x, span) - cell * step)
    left = xp.maximum(left, 0.0) * xp.exp(-hazard * xp.maximum(x - span, 0.0))
    return Curve(a - left, left, xp.where(x < span, slope, hazard * left))


def interpolated(xp: Ops, grid: Array, delay: Array, change_points: Array) -> Array:
    """The variable delay at each point of `grid`. It is straight up to each change point."""
    starts = xp.concatenate([0 * change_points[..., :1], change_points[..., :-1]], axis=-1)
    gone = (grid[..., None] - starts[..., None, :]) / (change_points - starts)[..., None, :]
    rises = (delay[..., 1:] - delay[..., :-1])[..., None, :]
    return delay[..., :1] + (xp.clip(gone, 0.0, 1.0) * rises).sum(axis=-1)


def three_piece_settings(
    scales: Scales | None, given: tuple[float, ...] | None
) -> dict[str, Array]:
    """By default the delay changes after 25% and 60% of the history, near the paper's choice."""
    return {"change_points": _change_points(scales, given, np.array([0.25, 0.6]))}


def variable_settings(scales: Scales | None, given: tuple[float, ...] | None) -> dict[str, Array]:
    """The change points end the seven pieces; by default these share the history equally."""
    points = _change_points(scales, given, np.linspace(0, 1, KNOTS)[1:])
    span = max(points[-1], scales.exposure if scales else 0)
    # The paper takes its minimum at the ends of periods.
    periods = scales.periods if scales else round(span)
    grid = np.linspace(0, span, 1 + (periods if 14 <= periods <= 200 else 140))
    return {"grid": grid, "change_points": points}


def _change_points(scales: Scales | None, given: tuple[float, ...] | None, shares: Array) -> Array:
    if given is None and scales is not None:
        return shares * scales.exposure
    if given is None or len(given) != len(shares):
        raise InputError(f"This model needs change_points: {len(shares)} times, in rising order.")
    return np.array(given)


_LOG_K = np.linspace(-9, 4, 521)
_LOG_TAU = np.linspace(0, math.log(64), 385)


def logarithmic(xp: Ops, x: Array, r: Array, decay: Array, delay: Array) -> Curve:
    """Equation 8, with n(t − Δ) in its exponent. It has no closed form, so it is tabulated."""
    delay = xp.maximum(delay, 1e-12 / r)
    k, tau = r * delay, x / delay
    found = _log_q(xp, tau, k) / decay
    rate = xp.where(tau > 1, r / decay * xp.exp(-_log_q(xp, tau - 1, k)), 0.0)
    return Curve(found, 0.0, rate, found)


def _log_q(xp: Ops, tau: Array, k: Array) -> Array:
    """σ·m, which is the logarithm of the paper's q up to a constant."""
    head = xp.clip(tau, 1.0, math.exp(_LOG_TAU[-1]))
    row, down = _cell(xp, xp.log(k), _LOG_K)
    column, across = _cell(xp, xp.log(head), _LOG_TAU)
    table, corner = xp.constant(_excess()), row * len(_LOG_TAU) + column

    def along(index: Array) -> Array:
        return (1 - across) * table[index] + across * table[index + 1]

    excess = (1 - down) * along(corner) + down * along(corner + len(_LOG_TAU))
    log_q = _outline(xp, head, k) + k * excess
    # Later, equation 9 is q′ = k(1 + k/q) to second order.
    slope = k * xp.exp(-log_q)
    run = slope * xp.maximum(tau - head, 0.0)
    return log_q + xp.log1p(run + slope * xp.log1p(run))


def _outline(xp: Ops, tau: Array, k: Array) -> Array:
    """σ·m exactly for the first three delays, and roughly after them."""
    early = k * xp.minimum(tau - 1, 1.0) - xp.expm1(-k * xp.clip(tau - 2, 0.0, 1.0))
    return early + xp.log1p(k * xp.exp(-early) * xp.maximum(tau - 3, 0.0))


def _cell(xp: Ops, value: Array, axis: Array) -> tuple[Array, Array]:
    position = xp.clip((value - axis[0]) / (axis[1] - axis[0]), 0.0, len(axis) - 1 - 1e-9)
    return xp.floor(position).astype("int64"), position - xp.floor(position)


@functools.cache
def _excess() -> Array:
    """What `_outline` lacks, over k, by the method of steps on Chebyshev points."""
    chebyshev, degree = np.polynomial.chebyshev, 40
    nodes = -np.cos(np.linspace(0, np.pi, degree + 1))
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    integral = chebyshev.chebval(nodes, chebyshev.chebint(to_series, lbnd=-1, scl=0.5)).T
    k, tau = np.exp(_LOG_K), np.exp(_LOG_TAU)
    log_q, table = np.zeros((degree + 1, len(k))), np.zeros((len(k), len(tau)))
    for start in range(1, 65):
        log_q = log_q[-1] + k * (integral @ np.exp(-log_q))
        inside = (tau >= start) & (tau < start + 1)
        table[:, inside] = chebyshev.chebval(2 * (tau[inside] - start) - 1, to_series @ log_q)
    return ((table - _outline(NUMPY, tau, k[:, None])) / k[:, None]).ravel()
