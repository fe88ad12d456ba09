"""The curves of other tools, against SciPy's distributions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from bayes_srgm.curves.base import FOREVER, NUMPY
from bayes_srgm.model.parts import Parts

DISTRIBUTIONS = {
    "pareto": ("shape", lambda r, k: stats.lomax(k, scale=k / r)),
    "log-normal": ("shape", lambda r, k: stats.lognorm(1 / k, scale=1 / r)),
    "frechet": ("shape", lambda r, k: stats.invweibull(k, scale=1 / r)),
    "gompertz": ("inflection", lambda r, k: stats.gumbel_r(np.log(k) / r, 1 / r)),
    "gompertz-min": ("learning", lambda r, k: stats.gompertz(r / k, scale=1 / k)),
    "truncated-normal": ("peak", lambda r, k: stats.norm(k / r, 1 / r)),
}
X = np.array([0.01, 0.3, 1, 2.5, 6])


def curve(name, x, **values):
    shaped = {key: np.array([[value]], dtype=float) for key, value in values.items()}
    return Parts(name).faults(NUMPY, shaped)(np.array([x], dtype=float))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@given(r=st.floats(0.05, 2), k=st.floats(0.2, 4))
def test_each_is_its_distribution_cut_at_zero(name, r, k):
    key, make = DISTRIBUTIONS[name]
    found, law = curve(name, X, a=70, r=r, **{key: k}), make(r, k)
    scale = 70 / law.sf(0)
    assert found.found[0] == approx(scale * (law.cdf(X) - law.cdf(0)), rel=1e-9, abs=1e-200)
    assert found.left[0] == approx(scale * law.sf(X), rel=1e-9, abs=1e-200)
    assert found.rate[0] == approx(scale * law.pdf(X), rel=1e-9, abs=1e-200)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@given(r=st.floats(-6, 3), k=st.floats(-0.9, 2))
def test_each_runs_from_none_to_all_without_overflow(name, r, k):
    values = {"a": 70, "r": 10**r, DISTRIBUTIONS[name][0]: 10**k}
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        found = curve(name, [0, 1e-9, 1, 1e9, FOREVER], **values)
    assert found.found[0, [0, -1]] == approx([0, 70], abs=1e-6)
    assert found.found + found.left == approx(70)
    assert (np.diff(found.found) >= -1e-12).all()
    assert (found.rate >= 0).all()


def test_a_normal_curve_that_peaked_long_ago_keeps_its_digits():
    found = curve("truncated-normal", X, a=70, r=0.01, peak=-60)
    law = stats.truncnorm(60, np.inf, loc=-6000, scale=100)
    assert found.left[0] == approx(70 * law.sf(X), rel=1e-9)
    assert found.rate[0] == approx(70 * law.pdf(X), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("gompertz", {"inflection": 0}),
        ("gompertz-min", {"learning": 0}),
        ("pareto", {"shape": 1e12}),
        ("change-point", {"r_after": 0.4, "change_time": 2}),
    ],
)
def test_goel_okumoto_is_a_special_case(name, values):
    assert curve(name, X, a=70, r=0.4, **values).left[0] == approx(70 * np.exp(-0.4 * X))


def test_the_power_law():
    found = curve("power-law", X, r=3, shape=0.6)
    assert found.found[0] == approx(3 * X**0.6)
    assert found.rate[0] == approx(1.8 * X**-0.4)
    assert np.isfinite(curve("power-law", [0, FOREVER], r=3, shape=9).found).all()
