"""Mean faults detected, m(x), after an exposure x: the effort spent, or else the time.

To add a curve, write its function and give it a row in `DETECTIONS`. It is then a model name.
"""

from dataclasses import replace

from bayes_srgm.curves import delay, distributions, drift, power_law, shaped
from bayes_srgm.curves.base import (
    EXPOSURE,
    FAULTS,
    LARGEST_EXPONENT,
    PER_EXPOSURE,
    TIME,
    Array,
    Curve,
    Detection,
    Ops,
    Parameter,
)
from bayes_srgm.prior import REAL, SHARE


def goel_okumoto(xp: Ops, x: Array, a: Array, r: Array) -> Curve:
    """Goel and Okumoto 1979; Huang and Lyu 2005, equation 13."""
    left = a * xp.exp(-r * x)
    return Curve(-a * xp.expm1(-r * x), left, r * left)


def exponential_introduction(xp: Ops, x: Array, a: Array, r: Array, introduction: Array) -> Curve:
    """Fault content a·e^(αx): Peng et al. 2014, equation 9."""
    grown = xp.expm1(xp.minimum(introduction * x, LARGEST_EXPONENT))
    scale = a / (r + introduction)
    left = scale * (introduction * (1 + grown) + r * xp.exp(-r * x))
    return Curve(scale * r * (grown - xp.expm1(-r * x)), left, r * left, a * grown)


def linear_introduction(xp: Ops, x: Array, a: Array, r: Array, introduction: Array) -> Curve:
    """Fault content a + sx: Peng et al. 2014, equation 16."""
    share = -xp.expm1(-r * x)
    left = a * xp.exp(-r * x) + introduction / r * share
    return Curve(a * share + introduction * (x - share / r), left, r * left, introduction * x)


def delayed_s(xp: Ops, x: Array, a: Array, r: Array) -> Curve:
    """The delayed S-shaped curve, which is the gamma curve with a shape of 2."""
    z = r * x
    decay = xp.exp(-z)
    small = xp.minimum(z, 1e-3)
    found = xp.where(
        z < 1e-3, small**2 * (1 / 2 - small / 3 + small**2 / 8), -xp.expm1(-z) - z * decay
    )
    return Curve(a * found, a * (1 + z) * decay, a * r * z * decay)


def inflection_s(xp: Ops, x: Array, a: Array, r: Array, inflection: Array) -> Curve:
    """Ohba's inflection S-shaped curve."""
    return _inflected(xp, goel_okumoto(xp, x, a, r), x, r, inflection)


def pham_nordmann_zhang(
    xp: Ops, x: Array, a: Array, r: Array, introduction: Array, inflection: Array
) -> Curve:
    """Linear fault introduction, found by a team that is still learning."""
    return _inflected(xp, linear_introduction(xp, x, a, r, introduction), x, r, inflection)


def pham_zhang(
    xp: Ops,
    x: Array,
    a: Array,
    r: Array,
    introduction: Array,
    inflection: Array,
    initial_faults: Array,
) -> Curve:
    """Fault content c + a(1 − e^(−αx)), found by a team that is still learning."""
    # (e^(−αx) − e^(−rx)) / (r − α), in a form that holds at and near r = α.
    gap = xp.abs(r - introduction) * x
    wide = xp.maximum(gap, 1e-5)
    relative = xp.where(gap < 1e-5, 1 - gap / 2, -xp.expm1(-wide) / wide)
    lag = x * xp.exp(-xp.minimum(r, introduction) * x) * relative
    total = initial_faults + a
    curve = Curve(
        found=-total * xp.expm1(-r * x) - a * r * lag,
        left=total * xp.exp(-r * x) + a * r * lag,
        rate=r * (initial_faults * xp.exp(-r * x) + a * introduction * lag),
    )
    return _inflected(xp, curve, x, r, inflection)


def log_poisson(xp: Ops, x: Array, r: Array, decay: Array) -> Curve:
    """Musa's logarithmic Poisson curve: Roy and Bagchi 2006, equation 7."""
    found = xp.log1p(r * x) / decay
    return Curve(found, 0.0, r / (decay * (1 + r * x)), found)


def _inflected(xp: Ops, curve: Curve, x: Array, r: Array, inflection: Array) -> Curve:
    learning = inflection * xp.exp(-r * x)
    found = curve.found / (1 + learning)
    rate = (curve.rate + found * r * learning) / (1 + learning)
    return Curve(found, curve.left + found * learning, rate, curve.introduced)


_A = Parameter("faults at the start of testing", 1.5, 1.0, FAULTS)
_R = Parameter("detection rate", 1.2, 1.2, PER_EXPOSURE)
_BASIC = {"a": _A, "r": _R}
_S_SHAPED = {"a": _A, "r": replace(_R, median=2.5, spread=1.0)}
_SHAPED = {**_S_SHAPED, "shape": Parameter("shape of the curve: above 1, a slow start", 1.2, 0.6)}
_LONG_TAILED = {**_S_SHAPED, "shape": Parameter("the lower, the longer the tail", 1.0, 0.7)}
_LEARNING = Parameter("growth rate of the detection rate", 1.5, 1.2, PER_EXPOSURE, may_be_zero=True)
_PEAK = Parameter("r times the exposure at which faults peak", 0.5, 1.5, bounds=REAL)
_CHANGE = {
    "r": replace(_R, about="detection rate before the change"),
    "r_after": replace(_R, about="detection rate after the change"),
    "change_time": Parameter("time at which the rate changes", 0.5, 0.45, TIME, uniform=True),
}
_INFLECTION = Parameter("how slow the start is", 2.0, 1.5, may_be_zero=True)
_GROWTH = Parameter(
    "growth rate of the total number of faults", 0.1, 1.0, PER_EXPOSURE, may_be_zero=True
)
_INFLOW = replace(
    _GROWTH, about="faults introduced per unit of exposure", unit=FAULTS + PER_EXPOSURE
)
_LOGARITHMIC = {
    "r": replace(_R, about="how soon the intensity halves", median=3.0, spread=1.5),
    "decay": Parameter("fall in log intensity per fault", 1.2, 1.0, (("faults", -1),)),
}
_DELAY = Parameter("time to rectify a fault", 0.06, 0.6, EXPOSURE, may_be_zero=True)
_UNDELAYED = Parameter(
    "share of faults with no delay", 0.4, 1.2, bounds=SHARE, may_be_zero=True, published=0.0
)

DETECTIONS: dict[str, Detection] = {
    "goel-okumoto": Detection(
        goel_okumoto, _BASIC, "a(1 − exp(−rx))", "A fixed stock of faults, all as easy to find"
    ),
    "exponential-introduction": Detection(
        exponential_introduction,
        {**_BASIC, "introduction": _GROWTH},
        "ar/(r + α) · (exp(αx) − exp(−rx))",
        "Debugging makes the total number of faults grow exponentially",
        levels_off=False,
    ),
    "linear-introduction": Detection(
        linear_introduction,
        {**_BASIC, "introduction": _INFLOW},
        "(a − s/r)(1 − exp(−rx)) + sx",
        "Debugging adds faults at a steady rate",
        levels_off=False,
    ),
    "delayed-s": Detection(
        delayed_s,
        _S_SHAPED,
        "a(1 − (1 + rx) exp(−rx))",
        "A slow start, then a peak, after which faults die away quickly",
    ),
    "inflection-s": Detection(
        inflection_s,
        {**_S_SHAPED, "inflection": _INFLECTION},
        "a(1 − exp(−rx)) / (1 + ψ exp(−rx))",
        "Testers get better as they learn the product",
    ),
    "pham-nordmann-zhang": Detection(
        pham_nordmann_zhang,
        {**_S_SHAPED, "introduction": _INFLOW, "inflection": _INFLECTION},
        "((a − s/r)(1 − exp(−rx)) + sx) / (1 + ψ exp(−rx))",
        "Testers learn, and debugging adds faults at a steady rate",
        levels_off=False,
    ),
    "pham-zhang": Detection(
        pham_zhang,
        {
            **_S_SHAPED,
            "a": Parameter("faults that debugging adds in all", 0.3, 0.8, FAULTS),
            "introduction": Parameter("how soon debugging adds its faults", 2.0, 0.8, PER_EXPOSURE),
            "inflection": _INFLECTION,
            "initial_faults": replace(_A, median=1.0, spread=0.6, may_be_zero=True),
        },
        "((c + a)(1 − exp(−rx)) − ar/(r − α) · (exp(−αx) − exp(−rx))) / (1 + ψ exp(−rx))",
        "Testers learn, and debugging adds a limited number of faults",
    ),
    "weibull": Detection(
        distributions.weibull,
        _SHAPED,
        "a(1 − exp(−(rx)^shape))",
        "The time until a fault is found has a Weibull distribution",
    ),
    "gamma": Detection(
        distributions.gamma,
        _SHAPED,
        "a P(shape, rx)",
        "The time until a fault is found has a gamma distribution",
    ),
    "log-logistic": Detection(
        distributions.log_logistic,
        _SHAPED,
        "a / (1 + (rx)^−shape)",
        "A long tail of faults that are hard to find",
    ),
    "pareto": Detection(
        distributions.pareto,
        {**_BASIC, "shape": Parameter("the lower, the more the faults differ", 2.0, 1.2)},
        "a(1 − (1 + rx/shape)^−shape)",
        "Some faults are easier to find than others, and those go first",
    ),
    "log-normal": Detection(
        distributions.log_normal,
        _LONG_TAILED,
        "a Φ(shape · ln(rx))",
        "The time until a fault is found has a log-normal distribution",
    ),
    "frechet": Detection(
        distributions.frechet,
        _LONG_TAILED,
        "a exp(−(rx)^−shape)",
        "Next to no faults at first, and then a very long tail",
    ),
    "gompertz": Detection(
        distributions.gompertz,
        {**_S_SHAPED, "inflection": _INFLECTION},
        "a(exp(−ψ exp(−rx)) − exp(−ψ)) / (1 − exp(−ψ))",
        "Faults rise quickly to a peak, and fall more slowly",
    ),
    "gompertz-min": Detection(
        distributions.gompertz_min,
        {
            "a": _A,
            "r": replace(_R, about="first detection rate", median=0.7),
            "learning": _LEARNING,
        },
        "a(1 − exp(−r(exp(γx) − 1)/γ))",
        "The detection rate grows exponentially, so that faults run out abruptly",
    ),
    "truncated-normal": Detection(
        distributions.truncated_normal,
        {**_S_SHAPED, "peak": _PEAK},
        "a(1 − Φ(peak − rx) / Φ(peak))",
        "Faults rise and fall in a bell, which may have peaked before the start",
    ),
    "change-point": Detection(
        distributions.change_point,
        {"a": _A, **_CHANGE},
        "a(1 − exp(−r min(x, τ) − r_after max(x − τ, 0))), with τ the x at change_time",
        "A fixed stock of faults, found at a rate that changes once",
        counts_only=True,
        dated=("change_time",),
    ),
    "power-law": Detection(
        power_law.power_law,
        power_law.PARAMETERS,
        "r x^shape",
        "The intensity follows a power of the testing so far, without end",
        levels_off=False,
        settings=power_law.settings,
        stand_ins=power_law.STAND_INS,
    ),
    "log-poisson": Detection(
        log_poisson,
        _LOGARITHMIC,
        "ln(1 + rx) / σ",
        "Each fix cuts the intensity by the same share, without end",
        levels_off=False,
    ),
    "constant-delay": Detection(
        delay.with_undelayed(delay.constant, goel_okumoto),
        {**_BASIC, "delay": _DELAY, "undelayed": _UNDELAYED},
        "a − n(x), where n′(x) = −r n(x − Δ)",
        "A fault takes a constant time to rectify",
        counts_only=True,
    ),
    "three-delay": Detection(
        delay.with_undelayed(delay.three_piece, goel_okumoto),
        {**_BASIC, "delay": replace(_DELAY, length=3), "undelayed": _UNDELAYED},
        "a − n(x), where n′(x) = −r n(x − Δ), with three values of Δ",
        "The time to rectify a fault changes twice",
        settings=delay.three_piece_settings,
        setting_names=("change_points",),
        counts_only=True,
    ),
    "variable-delay": Detection(
        delay.with_undelayed(delay.variable, goel_okumoto),
        {**_BASIC, "delay": replace(_DELAY, length=delay.KNOTS), "undelayed": _UNDELAYED},
        "a − n(x), where n′(x) = −r n(x − Δ), with Δ linear in seven pieces",
        "The time to rectify a fault varies slowly",
        settings=delay.variable_settings,
        setting_names=("grid", "change_points"),
        counts_only=True,
    ),
    "delayed-log-poisson": Detection(
        delay.with_undelayed(delay.logarithmic, log_poisson),
        {**_LOGARITHMIC, "delay": _DELAY, "undelayed": _UNDELAYED},
        "∫ (r/σ) exp(−σ m(x − Δ)) dx",
        "Logarithmic Poisson, with a constant time to rectify a fault",
        levels_off=False,
        counts_only=True,
    ),
    "drift": Detection(
        drift.drifting,
        drift.PARAMETERS,
        "a(1 − exp(−∫ r(x) dx)) for a drifting r(x)",
        "The detection rate drifts as it has on real projects, and faults come in bursts",
        settings=drift.settings,
        setting_names=("span",),
        stand_ins=drift.STAND_INS,
        most_periods=20,
        prepare=drift.tabulated,
        elastic=True,
    ),
    "shaped": Detection(
        shaped.shaped,
        shaped.PARAMETERS,
        "∫ exp(trend + bursts) dx up to now, and then a tail that ends at a",
        "Faults rise, peak and fall in bursts, and go on as they have on real projects",
        settings=shaped.settings,
        setting_names=("origin", "span", "calm", "plain"),
        stand_ins=shaped.STAND_INS,
        most_periods=20,
        prepare=shaped.prepare,
        history=shaped.history,
        elastic=True,
    ),
}
