"""Each closed form against its defining equation, in high precision or by quadrature."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from bayes_srgm.curves import correction, delay, detection
from bayes_srgm.curves.base import NUMPY, steps
from bayes_srgm.model.parts import Parts


def spanning(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def shaped(**values):
    return {name: np.array([[value]], dtype=float) for name, value in values.items()}


def points(*values):
    return np.array([values], dtype=float)


def learning(x, r, inflection):
    return 1 + inflection * mp.exp(-r * x)


def linear(x, a, r, introduction):
    return (a - introduction / r) * (1 - mp.exp(-r * x)) + introduction * x


def pham_zhang(x, a, r, introduction, inflection, initial_faults):
    introduction += mp.mpf("1e-25")
    lag = a * r / (r - introduction) * (mp.exp(-introduction * x) - mp.exp(-r * x))
    return ((initial_faults + a) * (1 - mp.exp(-r * x)) - lag) / learning(x, r, inflection)


PUBLISHED = {
    "goel-okumoto": lambda x, a, r: a * (1 - mp.exp(-r * x)),
    "exponential-introduction": lambda x, a, r, introduction: (
        a * r / (r + introduction) * (mp.exp(introduction * x) - mp.exp(-r * x))
    ),
    "linear-introduction": linear,
    "delayed-s": lambda x, a, r: a * (1 - (1 + r * x) * mp.exp(-r * x)),
    "inflection-s": lambda x, a, r, inflection: (
        a * (1 - mp.exp(-r * x)) / learning(x, r, inflection)
    ),
    "pham-nordmann-zhang": lambda x, a, r, introduction, inflection: (
        linear(x, a, r, introduction) / learning(x, r, inflection)
    ),
    "pham-zhang": pham_zhang,
    "weibull": lambda x, a, r, shape: a * (1 - mp.exp(-((r * x) ** shape))),
    "gamma": lambda x, a, r, shape: a * mp.gammainc(shape, 0, r * x, regularized=True),
    "log-logistic": lambda x, a, r, shape: a / (1 + (r * x) ** -shape),
    "log-poisson": lambda x, r, decay: mp.log(1 + r * x) / decay,
}
RANGES = {
    "a": spanning(1, 1e5),
    "r": spanning(1e-3, 3),
    "introduction": spanning(1e-3, 3),
    "inflection": spanning(1e-3, 1e3),
    "initial_faults": spanning(1, 1e3),
    "shape": spanning(0.3, 1.4),
    "decay": spanning(1e-4, 1),
}


@pytest.mark.parametrize("name", PUBLISHED)
@given(choices=st.data(), x=spanning(1e-4, 15))
def test_value_rate_and_increment(name, choices, x):
    values = {key: choices.draw(RANGES[key]) for key in Parts(name).parameters}
    curve = Parts(name).faults(NUMPY, shaped(**values))(points(x, 1.01 * x))
    with mp.workdps(150):

        def exact(x):
            return PUBLISHED[name](mp.mpf(x), **{key: mp.mpf(v) for key, v in values.items()})

        expected = exact(x), mp.diff(exact, x, h=1e-30), exact(1.01 * x) - exact(x)
    found = curve.found[0, 0], curve.rate[0, 0], steps(NUMPY, curve)[0, 0]
    assert found == approx([float(value) for value in expected], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("name", "values", "level"),
    [
        ("constant", {"effort_rate": 3}, lambda t: 3 * t),
        ("exponential", {"effort_rate": 0.1}, lambda t: 50 * (1 - mp.exp(-0.1 * t))),
        ("rayleigh", {"effort_rate": 0.01}, lambda t: 50 * (1 - mp.exp(-0.01 * t**2))),
        (
            "weibull",
            {"effort_rate": 0.05, "effort_shape": 1.3},
            lambda t: 50 * (1 - mp.exp(-0.05 * t**1.3)),
        ),
        (
            "logistic",
            {"effort_rate": 0.2, "effort_offset": 13},
            lambda t: 50 / (1 + 13 * mp.exp(-0.2 * t)),
        ),
        (
            "generalized-logistic",
            {"effort_rate": 0.125, "effort_offset": 3_784_150, "kappa": 4},
            lambda t: 50 / (1 + 3_784_150 * mp.exp(-0.5 * t)) ** 0.25,
        ),
    ],
)
@given(t=spanning(1e-3, 80))
def test_effort(name, values, level, t):
    curve = Parts(effort=name).spent(NUMPY, points(t, 1.01 * t), shaped(effort_total=50, **values))
    with mp.workdps(80):
        start, end = mp.mpf(t), mp.mpf(1.01 * t)
        expected = level(start) - level(0), mp.diff(level, start), level(end) - level(start)
    found = curve.found[0, 0], curve.rate[0, 0], steps(NUMPY, curve)[0, 0]
    assert found == approx([float(value) for value in expected], rel=1e-7, abs=0)


def corrected(name, x, **values):
    values = shaped(**values)
    curve = Parts(name).faults(NUMPY, values)
    return (
        curve(points(x)).found - correction.still_open(NUMPY, curve, points(0), points(x), values)
    ).item()


@pytest.mark.parametrize("name", ["exponential-introduction", "linear-introduction"])
@given(
    x=spanning(0.5, 400),
    ratio=st.one_of(spanning(0.05, 300), st.sampled_from([1, 1 + 1e-9, 1 - 1e-6])),
    shape=st.one_of(st.none(), spanning(0.4, 12)),
)
def test_corrections_against_quadrature(name, x, ratio, shape):
    """`ratio` is c/r or μ/r. The paper's closed forms fail at 1 and, for a gamma, below it."""
    values = {"a": 100, "r": 0.02, "introduction": 0.002 if name.startswith("exp") else 0.1}
    fix = stats.gamma(shape or 1, scale=1 / (0.02 * ratio))

    def integrand(u):
        return Parts(name).faults(NUMPY, shaped(**values))(points(x - u)).rate.item() * fix.cdf(u)

    expected = integrate.quad(integrand, 0, x, points=np.minimum(fix.ppf([0.5, 0.999]), x))[0]
    extra = {"correction_shape": shape} if shape else {}
    found = corrected(name, x, **values, correction_rate=0.02 * ratio, **extra)
    assert found == approx(expected, rel=1e-5, abs=1e-5)


def test_corrections_against_pengs_first_closed_form():
    a, r, alpha, c, x = 100.97, 0.0094, 0.0021, 0.0418, 150
    grown = (c * np.exp(alpha * x) + alpha * np.exp(-c * x)) / (c + alpha)
    expected = a / (1 + alpha / r) * (grown + (c * np.exp(-r * x) - r * np.exp(-c * x)) / (r - c))
    found = corrected(
        "exponential-introduction", x, a=a, r=r, introduction=alpha, correction_rate=c
    )
    assert found == approx(expected, rel=1e-9)


def share_left(t, r, lag):
    return delay.constant(
        NUMPY, np.atleast_2d(t).astype(float), **shaped(a=1, r=r, delay=lag)
    ).left[0]


def test_the_delay_series_at_its_published_values():
    found = share_left([10, 28, 111, 600, 1000], 0.0311, 5.75)
    assert found[:3] == approx([0.867825, 0.43348273, 0.01717780], abs=5e-9)
    assert found[3] == approx(9.4397e-11, abs=5e-16)
    assert found[4] == approx(1.65e-17, abs=5e-20)


@given(k=spanning(1e-4, 0.33), tau=spanning(0.5, 150))
def test_the_delay_series_in_high_precision(k, tau):
    with mp.workdps(120):
        terms = ((-k * (mp.mpf(tau) - j)) ** j / mp.factorial(j) for j in range(int(tau) + 1))
        expected = float(mp.fsum(terms))
    assert share_left(tau, k, 1)[0] == approx(expected, rel=1e-6, abs=0)


@given(k=spanning(0.3, 30))
def test_faults_left_never_swing_below_zero_or_rise(k):
    left = share_left(np.linspace(0, 80, 4001), k, 1)
    assert left.min() >= 0
    assert np.diff(left).max() <= 1e-12


@pytest.mark.parametrize("k", [0.003, 0.2, 1.5, 12])
def test_the_delayed_logarithm_against_its_differential_equation(k):
    fine, found = 400, [np.zeros(401)]
    for _ in range(150):
        rate = k * np.exp(-found[-1])
        found.append(found[-1][-1] + integrate.cumulative_simpson(rate, dx=1 / fine, initial=0))
    expected = np.concatenate([piece[:-1] for piece in found])[::37]
    tau = (np.arange(151 * fine) / fine)[None, ::37]
    curve = delay.logarithmic(NUMPY, tau, **shaped(r=k, decay=1, delay=1))
    assert curve.found[0] == approx(expected, rel=3e-4, abs=1e-6)


def test_a_new_curve_is_one_function_and_one_row(monkeypatch):
    import bayes_srgm as srgm

    def hyperbolic(xp, x, a, r):
        left = a / (1 + r * x)
        return detection.Curve(left * r * x, left, left * r / (1 + r * x))

    parameters = detection.DETECTIONS["goel-okumoto"].parameters
    row = detection.Detection(hyperbolic, parameters, "arx / (1 + rx)", "A very long tail")
    monkeypatch.setitem(detection.DETECTIONS, "hyperbolic", row)
    cost = srgm.Cost(fix_in_field=100, per_time=10)
    # The optimum has 100·ar / (1 + rT)² = 10.
    assert srgm.fixed("hyperbolic", a=100, r=0.1).decide(cost).release_time == approx(90)
