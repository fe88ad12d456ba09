"""Maximum likelihood against pysrat 0.2.7, C-SFRAT's test table, and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import SHARED, history, real

import bayes_srgm as srgm

# pysrat's llf_ with its default settings: Tohma, and System T1 by week and by failure time.
PYSRAT = {
    "goel-okumoto": (-359.8778, -93.9553, -975.3639),
    "gamma": (-319.5695, -67.6490, -967.1099),
    "pareto": (-360.1784, -96.6611, -969.5123),
    "truncated-normal": (-321.6638, -56.2603, -977.8474),
    "log-normal": (-346.6313, -71.8736, -968.4022),
    "inflection-s": (-317.9278, -55.4455, -984.8764),
    "log-logistic": (-330.8754, -64.5218, -967.2775),
    "gompertz": (-317.1859, -61.6033, -981.2971),
    "frechet": (-379.7769, -73.8954, -969.2499),
    "gompertz-min": (-329.5431, -52.0144, -998.1057),
    "weibull": (-316.2849, -62.9438, -967.1213),
}
HOURS = np.array([9, 5, 8, 3, 6, 2, 9, 4, 1, 7, 3, 8.0])


def likeliest(data, model="goel-okumoto", **known):
    return srgm.estimate(data, model, "maximum-likelihood", **known)


@pytest.mark.parametrize("model", PYSRAT)
@pytest.mark.parametrize(("place", "name"), list(enumerate(["tohma", "musa-t1", "musa-sys1"])))
def test_at_least_pysrats_likelihood(model, place, name):
    data = real(name) if name == "tohma" else srgm.datasets.load(name)
    assert likeliest(data, model).log_likelihood >= PYSRAT[model][place] - 0.01


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("truncated-normal", [143.1714, 1 / 4.495834, 13.60392 / 4.495834]),
        ("gompertz", [183.7603, 1 / 6.361967, np.exp(13.35296 / 6.361967)]),
        ("gompertz-min", [136.4026, np.exp(-14.9446 / 3.431378) / 3.431378, 1 / 3.431378]),
    ],
)
def test_pysrats_parameters_where_it_converges(model, values):
    found = likeliest(srgm.datasets.load("musa-t1"), model).parameters
    assert list(found.values()) == approx(values, rel=0.003)


def test_crows_closed_form():
    data = srgm.datasets.load("musa-sys1")
    shape = data.total / np.log(data.end / data.time).sum()
    expected = {"r": data.total / data.end**shape, "shape": shape}
    assert likeliest(data, "power-law").parameters == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("names", "a", "b", "effects", "log_likelihood"),
    [
        ("", 129.341, 0.031290, [], -41.4682),
        ("E", 60.445, 0.059768, [0.28368], -36.1264),
        ("C", 55.937, 0.052239, [0.27532], -35.5428),
        ("EFC", 55.123, 0.026192, [0.21774, 0.03133, 0.17702], -28.4042),
    ],
)
def test_csfrats_geometric_model(names, a, b, effects, log_likelihood):
    if not (path := SHARED / "inputs" / "csfrat_ds1.csv").exists():
        pytest.skip("needs csfrat_ds1.csv in ../shared/inputs")
    estimate = likeliest(srgm.read(path, covariates=list(names)))
    found = estimate.parameters
    assert estimate.finite
    assert found["a"] == approx(a, abs=5e-4)
    assert -np.expm1(-found["r"]) == approx(b, abs=5e-7)
    assert [found[f"beta_{name}"] for name in names] == approx(effects, abs=5e-6)
    assert estimate.log_likelihood == approx(log_likelihood, abs=5e-5)


CURVES = {
    "goel-okumoto": lambda x, p: p["a"] * -np.expm1(-p["r"] * x),
    "power-law": lambda x, p: p["r"] * x ** p["shape"],
    "gompertz-min": lambda x, p: (
        p["a"] * -np.expm1(-p["r"] * np.expm1(p["learning"] * x) / p["learning"])
    ),
}


def by_hand(model, values, data):
    x = np.r_[0, np.exp(values["beta_E"] * data.covariates["E"]).cumsum()]
    means = np.diff(CURVES[model](x, values))
    return stats.poisson.logpmf(np.diff(data.detected, prepend=0), means).sum()


@pytest.mark.parametrize(
    ("model", "known"),
    [*((model, {}) for model in CURVES), ("goel-okumoto", {"r": 0.1}), ("power-law", {"r": 15})],
)
def test_estimates_with_covariates_are_in_the_published_form(model, known):
    data = history(covariates={"E": HOURS})
    estimate = likeliest(data, model, **known)
    values = estimate.parameters
    assert {name: values[name] for name in known} == known
    assert by_hand(model, values, data) == approx(estimate.log_likelihood)
    free = [name for name in values if name not in known]
    better = optimize.minimize(
        lambda x: -by_hand(model, {**values, **dict(zip(free, x, strict=True))}, data),
        [values[name] for name in free],
        method="Nelder-Mead",
    )
    assert -better.fun < estimate.log_likelihood + 1e-5


def test_a_covariate_far_from_zero_moves_only_the_rate():
    near, far = (likeliest(history(covariates={"E": HOURS + shift})) for shift in (0, 500))
    effect = near.parameters["beta_E"]
    moved = {**near.parameters, "r": near.parameters["r"] * np.exp(-500 * effect)}
    assert far.parameters == approx(moved, rel=1e-3)
    with pytest.raises(srgm.DataError, match="Subtract the covariate's mean"):
        likeliest(history(covariates={"E": HOURS + 1e6}))


def test_least_squares_recovers_a_curve_with_covariates_and_forecasts_it():
    found = np.round(1e5 * -np.expm1(-0.03 * np.exp(0.2 * HOURS).cumsum()))
    data = srgm.FaultData.from_counts(np.arange(1, 13), found, covariates={"E": HOURS})
    estimate = srgm.estimate(data)
    assert estimate.parameters == approx({"a": 1e5, "r": 0.03, "beta_E": 0.2}, rel=1e-3)
    plan = {time: {"E": level} for time, level in enumerate(HOURS)}
    expected = estimate.fixed().forecast(data.time, plan=plan)["expected"][0, 0]
    assert expected.to_numpy() == approx(found, abs=1)


def test_a_change_of_rate_is_recovered():
    t = np.arange(1, 31)
    found = np.round(1e5 * -np.expm1(-0.02 * t - 0.07 * np.maximum(t - 11.4, 0)))
    expected = {"a": 1e5, "r": 0.02, "r_after": 0.09, "change_time": 11.4}
    data = srgm.FaultData.from_counts(t, found)
    assert likeliest(data, "change-point").parameters == approx(expected, rel=1e-3)
    given = srgm.estimate(data, "change-point", change_points=[11.4])
    assert given.parameters == approx(expected, rel=1e-3)
