"""The curve of `auto`: a trend that can rise, peak and fall, with bursts, and then a tail.

Exposure is counted in histories, which run from `origin` and are `span` long, so that now is 1.
Up to now the log intensity is straight between knots, where it is the trend plus `wander` times a
random path. From now on the faults left are found at a rate that starts near `r` and grows as a
power of the exposure, with bursts of its own. A `plain` tail has no bursts, and starts at once from
its new level, as the field does on a ship day.

Saved fits depend on every constant here. What real projects say of the tail is in `model.outlook`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bayes_srgm.curves import drift
from bayes_srgm.curves.base import (
    PER_EXPOSURE,
    Array,
    Curve,
    Ops,
    Parameter,
    Scales,
    StandIn,
    Values,
)
from bayes_srgm.prior import REAL

PAST = np.r_[0, 0.02, 0.05, 1 / 12, 0.125, np.arange(2, 13) / 12]
FUTURE = np.array([1, 1.06, 1.15, 1.3, 1.55, 2, 2.7, 4, 8, 30])
"""After the last, the detection rate stays as it is."""

CALM = 0.55
"""The future's bursts beside the past's, which hold the upheavals of getting started."""

_WIDTHS, _AGE = np.diff(PAST), np.log(FUTURE)
_SHOCKS = np.linspace(0, 1, 13)

FUTURE_SHOCKS = len(FUTURE) - 1
"""So many of the last elements of `drift` lie after now."""


def _trend_terms() -> tuple[Array, Array, Array]:
    """What `early_excess`, `slope` and `bend` add to the log intensity. Only one tilts it now.

    Together they span the densities of the gamma and the log-normal distribution.
    """
    log = np.log((PAST + 0.02) / 1.02)
    early = (PAST - 1) / 1.02 - log
    return early, PAST - 1, log**2 / 2 - early * (log**2 / 2 @ early) / (early @ early)


def _bursts() -> tuple[Array, Array]:
    """What each element of `drift` adds at the knots: Ornstein-Uhlenbeck paths."""
    covariance = 0.9 * np.exp(-abs(_SHOCKS - _SHOCKS[:, None]) / 0.3) + 0.1 * np.eye(len(_SHOCKS))
    past = [np.interp(PAST, _SHOCKS, row) for row in np.linalg.cholesky(covariance).T]
    # The future's clock slows as the project ages, and its path starts from 0.
    future = np.linalg.cholesky(np.exp(-abs(_AGE - _AGE[:, None]) / 0.4)).T[1:]
    return np.array(past), future


_EARLY, _SLOPE, _BEND = _trend_terms()
_PAST_BURSTS, _FUTURE_BURSTS = _bursts()
_BEFORE_REBOUND = np.exp(-_AGE / 0.06)
_INTEGRAL = drift.trapezoids(FUTURE)


class Shape(NamedTuple):
    """The past of a history that has found one fault in all, knot by knot."""

    log_intensity: Array
    shares: Array
    """Of the faults found, between each knot and the next."""


def shape(xp: Ops, values: Values) -> Shape:
    early, slope, bend, wander = (
        values[name][..., None] for name in ("early_excess", "slope", "bend", "wander")
    )
    bursts = xp.product(values["drift"][..., : len(_SHOCKS)], _PAST_BURSTS)
    log = early * _EARLY + slope * _SLOPE + bend * _BEND + wander * bursts
    log = xp.clip(log, -200.0, 200.0)
    areas = xp.exp(log[..., :-1]) * _WIDTHS * _exprel(xp, log[..., 1:] - log[..., :-1])
    total = areas.sum(axis=-1)[..., None]
    return Shape(log - xp.log(total), areas / total)


def left_per_found(xp: Ops, values: Values, form: Shape | None = None) -> Array:
    """The faults left, as a multiple of those found."""
    return level(xp, values, form) / (values["r"] * values["span"])


def level(xp: Ops, values: Values, form: Shape | None = None) -> Array:
    """The intensity after the rebound, as a multiple of its mean so far."""
    return xp.exp((form or shape(xp, values)).log_intensity[..., -1] + values["rebound"])


def history(xp: Ops, values: Values) -> Callable[[Array], Curve]:
    """The curve up to now, which is all that the likelihood reads."""
    found = values.get("found_so_far")
    if found is None:
        found = values["a"] / (1 + left_per_found(xp, values))
    past = _past(xp, shape(xp, values), found)

    def curve(x: Array) -> Curve:
        return past(xp.maximum(x - values["origin"], 0.0) / values["span"])

    return curve


def tail(xp: Ops, values: Values) -> tuple[Array, Array]:
    """The detection rate per history at each knot of the future, and its integral from now."""
    names = ("r", "span", "rebound", "late_rise", "wander", "calm", "plain")
    r, span, rebound, late, wander, calm, plain = (values[name][..., None] for name in names)
    bursts = xp.product(values["drift"][..., len(_SHOCKS) :], _FUTURE_BURSTS)
    path = late * _AGE + (1 - plain) * (calm * wander * bursts - rebound * _BEFORE_REBOUND)
    rates = r * span * xp.exp(xp.minimum(path, 50.0))
    return rates, xp.product(rates, _INTEGRAL)


def prepare(xp: Ops, **values: Array) -> dict[str, Array]:
    """The arguments of `shaped`."""
    form, (rates, hazards) = shape(xp, values), tail(xp, values)
    ratio = left_per_found(xp, values, form)
    found = values["a"] / (1 + ratio)
    return {
        "origin": values["origin"],
        "span": values["span"],
        "past": _past(xp, form, found),
        "found": found,
        "left": found * ratio,
        "rates": rates,
        "hazards": hazards,
    }


def shaped(
    xp: Ops,
    x: Array,
    origin: Array,
    span: Array,
    past: Callable[[Array], Curve],
    found: Array,
    left: Array,
    rates: Array,
    hazards: Array,
) -> Curve:
    """The mean faults found, where `span` is the exposure from the `origin` to now."""
    u = (x - origin) / span
    hazard, rate = drift.integrated(xp, xp.maximum(u, 1.0), FUTURE, rates, hazards)
    still = left * xp.exp(-hazard)
    later = Curve(found + (left - still), still, still * rate / span)
    # An exposure that is summed over the history's periods may fall short of now by rounding.
    if xp.surely(u >= 1 - 1e-12):
        return later
    before = past(xp.clip(u, 0.0, 1.0))
    earlier = before.found, left + before.left, (u >= 0) * before.rate / span
    return Curve(*(xp.where(u < 1, *pair) for pair in zip(earlier, later[:3], strict=True)))


def _past(xp: Ops, form: Shape, found: Array) -> Callable[[Array], Curve]:
    """The curve of the faults found so far, over the history from 0 to 1."""
    log, counts = form.log_intensity, form.shares * found[..., None]
    starts, growth = xp.exp(log[..., :-1]) * found[..., None], xp.diff(log) / _WIDTHS
    before = xp.product(counts, np.triu(np.ones((len(_WIDTHS),) * 2), 1))
    onward = xp.product(counts, np.tril(np.ones((len(_WIDTHS),) * 2)))

    def curve(u: Array) -> Curve:
        cell = xp.searchsorted(PAST[1:-1], u)
        run, start = u - xp.constant(PAST)[cell], xp.pick(starts, cell)
        rise = xp.pick(growth, cell) * run
        part = start * run * _exprel(xp, rise)
        left = xp.pick(onward, cell) - part
        return Curve(xp.pick(before, cell) + part, left, start * xp.exp(rise))

    return curve


def _exprel(xp: Ops, x: Array) -> Array:
    """(e^x − 1)/x, with its value and gradient right near 0."""
    small = xp.abs(x) < 1e-5
    safe = xp.where(small, 1.0, x)
    return xp.where(small, 1 + x / 2, xp.expm1(safe) / safe)


def settings(scales: Scales | None, points: tuple[float, ...] | None) -> dict[str, Array]:
    """The history starts with its first fault, so that empty weeks before it change nothing."""
    span, idle = drift.settings(scales, points)["span"], scales.idle if scales else 0.0
    tail = {"calm": np.array(CALM), "plain": np.array(0.0)}
    return {"origin": np.array(idle), "span": span - idle, **tail}


PARAMETERS = {
    "a": drift.PARAMETERS["a"],
    "r": Parameter("rate at which the faults left are found", 1.5, 1.0, PER_EXPOSURE),
    "early_excess": Parameter("how much faster the first faults come", -0.3, 0.8, bounds=REAL),
    "slope": Parameter(
        "the trend now: change in log intensity over one history's length", -1.5, 2.5, bounds=REAL
    ),
    "bend": Parameter("how the trend bends between the start and now", 0.0, 1.0, bounds=REAL),
    "wander": Parameter("the size of bursts and lulls", 0.6, 1.0, may_be_zero=True),
    "rebound": Parameter("how far the log intensity recovers after now", 0.0, 0.5, bounds=REAL),
    "late_rise": Parameter("how the detection rate grows after now", 0.0, 0.5, bounds=REAL),
    "drift": drift.PARAMETERS["drift"],
}

STAND_INS = {
    "a": StandIn(
        "found_so_far",
        drift.STAND_INS["a"].parameter,
        lambda xp, values: values["found_so_far"] * (1 + left_per_found(xp, values)),
    )
}
