"""A stock of faults, found at a rate that drifts.

Exposure is counted in histories, so that now is 1. The detection rate is straight between
fixed knots, and its logarithm there is log r plus `wander` times a random path. The path goes
on past now, so each draw holds its own future. With no wander this is Goel-Okumoto.

Saved fits depend on every constant here. Its priors are in `model.learned`.
"""

import numpy as np

from bayes_srgm.curves.base import (
    FAULTS,
    PER_EXPOSURE,
    Array,
    Curve,
    Ops,
    Parameter,
    Scales,
    StandIn,
    Values,
)
from bayes_srgm.errors import InputError
from bayes_srgm.prior import REAL

KNOTS = np.r_[np.linspace(0, 1, 13), 1.1, 1.25, 1.5, 1.9, 2.5, 3.5, 6, 12, 30]
"""After the last, the rate stays as it is."""

_NOW = 12

# In histories: how long a burst or a lull lasts, how far back is recent, how long a start is.
_MEMORY = 0.35
_RECENT = 0.3
_START = 0.1
# The past holds the upheavals of getting started, so it overstates those to come.
_CALM = 0.8


def _paths() -> tuple[Array, Array, Array]:
    """What each of `drift`, `early_excess` and `late_rise` adds to the path at the knots."""
    # An Ornstein-Uhlenbeck process, on a clock that slows as the project ages.
    age = 3 * np.log(2 + KNOTS)
    bursts = np.linalg.cholesky(np.exp(-np.abs(age - age[:, None]) / _MEMORY)).T
    bursts[_NOW + 1 :] *= _CALM
    early, late = np.exp(-KNOTS / _START), np.log(np.maximum(KNOTS, 1))
    # Paths average 0 over the recent past. The prior on r then speaks of the rate today, and a
    # history that has dried up cannot hide a large stock behind a rate that has collapsed.
    recent = np.exp(KNOTS / _RECENT) * (KNOTS <= 1)
    recent /= recent.sum()
    return bursts - (bursts @ recent)[:, None], early - early @ recent, late


def trapezoids(knots: Array) -> Array:
    """The matrix that turns rates at the knots into their integral up to each knot."""
    each = np.eye(len(knots))
    areas = (each[:, :-1] + each[:, 1:]) * np.diff(knots) / 2
    return np.c_[np.zeros(len(knots)), areas.cumsum(axis=1)]


_BURSTS, _EARLY, _LATE = _paths()
_INTEGRAL = trapezoids(KNOTS)


def tabulated(xp: Ops, a: Array, span: Array, **rate: Array) -> dict[str, Array]:
    """The arguments of `drifting`: the rate and its integral at each knot."""
    rates = _rates(xp, span, rate)
    return {"a": a, "span": span, "rates": rates, "hazards": xp.product(rates, _INTEGRAL)}


def drifting(xp: Ops, x: Array, a: Array, span: Array, rates: Array, hazards: Array) -> Curve:
    """a(1 − e^(−H)), where H is the integral of the detection rate and `span` the history."""
    hazard, rate = integrated(xp, x / span, KNOTS, rates, hazards)
    left = a * xp.exp(-hazard)
    return Curve(-a * xp.expm1(-hazard), left, left * rate / span)


def integrated(
    xp: Ops, u: Array, knots: Array, rates: Array, hazards: Array
) -> tuple[Array, Array]:
    """The integral and the value of a rate that is straight between knots, and then level."""
    inside = xp.minimum(u, knots[-1])
    cell = xp.searchsorted(knots[1:-1], inside)
    run = inside - xp.constant(knots)[cell]
    first = xp.pick(rates, cell)
    last = first + (xp.pick(rates, cell + 1) - first) * (run / xp.constant(np.diff(knots))[cell])
    hazard = xp.pick(hazards, cell) + run / 2 * (first + last)
    if not xp.surely(u == inside):
        hazard = hazard + (u - inside) * last
    return hazard, last


def _rates(xp: Ops, span: Array, values: Values) -> Array:
    """The detection rate at each knot, per history."""
    r, wander, early, late = (
        values[name][..., None] for name in ("r", "wander", "early_excess", "late_rise")
    )
    path = xp.product(values["drift"], _BURSTS) + early * _EARLY + late * _LATE
    return r * span[..., None] * xp.exp(wander * path)


def _stock(xp: Ops, values: Values) -> Array:
    hazard = _rates(xp, values["span"], values) @ _INTEGRAL[:, _NOW]
    return values["found_so_far"] / -xp.expm1(-hazard)


def settings(scales: Scales | None, _: tuple[float, ...] | None) -> dict[str, Array]:
    """The knots stretch with the history."""
    if scales is None:
        raise InputError(
            "This model has no known parameters: it is built on a history. Use srgm.fit."
        )
    return {"span": np.array(scales.exposure)}


# `learned.priors` replaces the defaults of r, wander, early_excess and late_rise.
PARAMETERS = {
    "a": Parameter("total faults at which the mean curve levels off", 2.5, 1.0, FAULTS),
    "r": Parameter("recent detection rate", 0.5, 1.0, PER_EXPOSURE),
    "wander": Parameter("how far the log detection rate strays", 0.6, 1.0, may_be_zero=True),
    "early_excess": Parameter("how much faster the first faults come", 1.0, 0.3, bounds=REAL),
    "late_rise": Parameter("how the detection rate grows after now", 0.7, 0.3, bounds=REAL),
    "drift": Parameter(
        "random steps that make the bursts and lulls", 0.0, 1.0, bounds=REAL, length=len(KNOTS)
    ),
}

# The data pins this down whatever the rate does, while `a` and the rate trade off.
STAND_INS = {
    "a": StandIn("found_so_far", Parameter("mean faults found by now", 1.0, 1.5, FAULTS), _stock)
}
