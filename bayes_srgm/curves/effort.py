"""Testing effort spent by time t: W(t) − W(0)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from bayes_srgm.curves.base import EFFORT, TIME, Array, Curve, Ops, Parameter, StandIn, Values
from bayes_srgm.curves.distributions import weibull as weibull_curve
from bayes_srgm.prior import REAL


def constant(xp: Ops, t: Array, effort_rate: Array) -> Curve:
    """Peng et al. 2014, equation 21."""
    spent = effort_rate * t
    return Curve(spent, 0.0, effort_rate * xp.ones_like(t), spent)


def weibull(
    xp: Ops, t: Array, effort_total: Array, effort_rate: Array, effort_shape: Array
) -> Curve:
    """Peng et al. 2014, equation 22. It is exponential for a shape of 1 and Rayleigh for 2."""
    return weibull_curve(xp, t, effort_total, effort_rate ** (1 / effort_shape), effort_shape)


def logistic(
    xp: Ops, t: Array, effort_total: Array, effort_offset: Array, effort_rate: Array, kappa: Array
) -> Curve:
    """Huang and Lyu 2005, equation 10. It is the plain logistic for κ = 1."""
    log_odds = xp.log(effort_offset) - effort_rate * kappa * t
    log_share = -xp.softplus(log_odds) / kappa
    level = effort_total * xp.exp(log_share)
    return Curve(
        found=-level * xp.expm1(-xp.log1p(effort_offset) / kappa - log_share),
        left=-effort_total * xp.expm1(log_share),
        rate=level * effort_rate * xp.sigmoid(log_odds),
    )


@dataclass(frozen=True)
class Effort:
    """One row of the table of effort curves. Its stand-ins are resolved in order."""

    formula: Callable[..., Curve]
    parameters: Mapping[str, Parameter]
    equation: str
    stand_ins: Mapping[str, StandIn]
    runs_out: bool = True


NOISE = Parameter("variance of a period's effort over its mean", 0.01, 1.5, EFFORT)

_TOTAL = Parameter("effort that would be spent in the end", 1.3, 1.0, EFFORT)
_RATE = Parameter("how fast effort is consumed", 2.0, 1.0, (("time", -1),))
_OFFSET = Parameter("how late effort peaks", 20.0, 3.0)


def _saturating(
    formula: Callable[..., Curve], shape: dict[str, Parameter], equation: str, **stand_ins: StandIn
) -> Effort:
    """A row whose total is sampled through the effort so far, which the data pins down."""

    def total(xp: Ops, values: Values) -> Array:
        share = formula(xp, values["now"], 1.0, **{name: values[name] for name in shape}).found
        return values["effort_so_far"] / share

    so_far = StandIn(
        "effort_so_far", Parameter("the curve's effort up to now", 1.0, 0.5, EFFORT), total
    )
    return Effort(
        formula, {"effort_total": _TOTAL, **shape}, equation, {**stand_ins, "effort_total": so_far}
    )


def _weibull(equation: str, shape: float | None = None) -> Effort:
    scale = StandIn(
        "effort_scale",
        Parameter("time by which 63% of the effort is spent", 0.9, 0.8, TIME),
        lambda _, values: values["effort_scale"] ** -values.get("effort_shape", shape),
    )
    if shape is None:
        free = {
            "effort_rate": _RATE,
            "effort_shape": Parameter("shape of the effort curve: above 1, a slow start", 1.7, 0.5),
        }
        return _saturating(weibull, free, equation, effort_rate=scale)
    return _saturating(
        partial(weibull, effort_shape=shape), {"effort_rate": _RATE}, equation, effort_rate=scale
    )


def _rate_from_width(xp: Ops, values: Values) -> Array:
    # The spread of the effort over time is close to √(1 + κ²) / (ακ) for any κ.
    kappa = values.get("kappa", 1.0)
    return ((1 + kappa**2) / 2) ** 0.5 / (kappa * values["effort_width"])


def _offset_from_peak(xp: Ops, values: Values) -> Array:
    """Huang and Lyu 2005, equation 12."""
    kappa = values.get("kappa", 1.0)
    return kappa * xp.exp(xp.clip(values["effort_rate"] * kappa * values["effort_peak"], -600, 600))


_LOGISTIC = {"effort_offset": _OFFSET, "effort_rate": _RATE}
_PEAK_AND_WIDTH = {
    "effort_rate": StandIn(
        "effort_width",
        Parameter("how long the peak of effort lasts", 0.2, 0.7, TIME),
        _rate_from_width,
    ),
    "effort_offset": StandIn(
        "effort_peak",
        Parameter("time at which effort peaks", 0.55, 0.4, TIME, REAL),
        _offset_from_peak,
    ),
}

EFFORTS: dict[str, Effort] = {
    "constant": Effort(
        constant,
        {"effort_rate": replace(_RATE, median=1.0, unit=(*EFFORT, ("time", -1)))},
        "wt",
        {},
        runs_out=False,
    ),
    "exponential": _weibull("N(1 − exp(−βt))", 1.0),
    "rayleigh": _weibull("N(1 − exp(−βt²))", 2.0),
    "weibull": _weibull("N(1 − exp(−βt^m))"),
    "logistic": _saturating(
        partial(logistic, kappa=1.0), _LOGISTIC, "N / (1 + A exp(−αt))", **_PEAK_AND_WIDTH
    ),
    "generalized-logistic": _saturating(
        logistic,
        {**_LOGISTIC, "kappa": Parameter("skew of the effort curve (structuring index)", 1.0, 0.6)},
        "N / (1 + A exp(−ακt))^(1/κ)",
        **_PEAK_AND_WIDTH,
    ),
}
