"""The papers' point estimates. Tolerances are half a unit in the last digit stated."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from support import PENG, history, real

import bayes_srgm as srgm

PENG_EFFORT = {name: value for name, value in PENG.items() if name.startswith("effort")}


def stated(text):
    return approx(float(text), abs=0.5001 * 10.0 ** -len(text.partition(".")[2]))


def printed_effort(*values):
    """The paper's errors come from its effort curve as rounded for print."""
    return dict(zip(("kappa", "effort_total", "effort_offset", "effort_rate"), values, strict=True))


def holds(estimate, **values):
    found = {**estimate.parameters, **estimate.criteria.loc["detected"], "sse": estimate.sse}
    assert {name: found[name] for name in values} == {n: stated(v) for n, v in values.items()}


def test_ntds_by_maximum_likelihood():
    data = real("ntds_26")
    estimate = srgm.estimate(data, "goel-okumoto", "maximum-likelihood")
    holds(estimate, a="33.99", r="0.00579")
    a, r = estimate.parameters.values()
    assert estimate.aic == approx(4 - 2 * (np.log(a * r * np.exp(-r * data.time)).sum() - 26))
    assert estimate.ae(34) == approx(abs(a - 34) / 34)
    cost = srgm.Cost(fix_in_test=200, fix_in_field=1500, per_time=10)
    assert estimate.fixed().decide(cost).release_time == approx(np.log(a * r * 130) / r)


@pytest.mark.parametrize(
    ("model", "settings", "values"),
    [
        (
            "huang-lyu",
            {"kappa": 1},
            "effort_total=54.8364 effort_offset=13.0334 effort_rate=0.2263",
        ),
        ("huang-lyu", {"kappa": 1}, "a=395.57 r=0.04164 mse=114.09"),
        ("huang-lyu", {"kappa": 1.5}, "effort_total=52.008 effort_offset=40.60 effort_rate=0.1888"),
        ("huang-lyu", {"kappa": 1.5}, "a=384.71 r=0.04504"),
        ("huang-lyu", printed_effort(1.5, 52.008, 40.60, 0.1888), "mse=114.31"),
        ("huang-lyu", {"kappa": 2}, "effort_total=50.219 effort_offset=115.21 effort_rate=0.1700"),
        ("huang-lyu", {"kappa": 2}, "a=377.16 r=0.04782"),
        ("huang-lyu", printed_effort(2, 50.219, 115.21, 0.1700), "mse=112.41"),
        ("goel-okumoto", {}, "a=760.5 r=0.032269 mse=139.82"),
        ("delayed-s", {}, "a=374.05 r=0.19765 mse=168.67"),
        ("goel-okumoto", {"effort": "rayleigh"}, "a=459.09 r=0.027337 mse=268.42"),
        ("goel-okumoto", {"effort": "weibull"}, "a=565.35 r=0.019659 mse=116.84"),
    ],
)
def test_huang_and_lyu(model, settings, values):
    estimate = srgm.estimate(real("ohba_pl1"), model, **settings)
    holds(estimate, **dict(pair.split("=") for pair in values.split()))


def test_huang_and_lyus_effort():
    data = real("ohba_pl1")
    printed = printed_effort(1, 54.8364, 13.0334, 0.2263)
    row = srgm.estimate(data, "huang-lyu", **printed).criteria.loc["effort"]
    assert [row.variation, row.mre, row.final_error] == [
        *map(stated, ["1.307", "0.02216", "1.056"])
    ]
    errors = [
        srgm.estimate(data, "huang-lyu", kappa=k).criteria["sse"]["effort"] for k in (1, 2.63326)
    ]
    assert errors == [stated("30.9"), stated("50.3")]
    assert srgm.estimate(data, "huang-lyu").endless == ("kappa",)


@pytest.mark.parametrize(
    ("curve", "values", "figures"),
    [
        ("logistic", PENG_EFFORT, ["6.782", "-0.5778", "6.757"]),
        (
            "weibull",
            {"effort_total": 407.0830, "effort_rate": 2.064e-4, "effort_shape": 2.923},
            ["7.859", "1.2615", "7.757"],
        ),
    ],
)
def test_pengs_effort_criteria(curve, values, figures):
    row = srgm.estimate(real("musa_sys1_weekly"), "peng-1", effort=curve, **values).criteria.loc[
        "effort"
    ]
    # Their errors are fitted minus observed, and their deviation divides by n.
    assert [row.rmse, -row.bias, row.variation * np.sqrt(20 / 21)] == [*map(stated, figures)]


def test_peng():
    data = srgm.datasets.load("musa-t1")
    row = srgm.compare_effort(data, target="rate").loc["logistic"]
    assert [row.effort_total, row.effort_rate] == [stated("321.85"), stated("0.3819")]
    # The valley along A is so flat that only the error tells 418.8 from the true minimum.
    there = srgm.estimate(data, "peng-1", effort_offset=418.8).criteria["sse"]["effort"]
    assert row.sse <= there <= row.sse * (1 + 1e-8)
    holds(srgm.estimate(data, "peng-1", **PENG), sse="630.4")
    best = srgm.estimate(data, "peng-1", **PENG_EFFORT)
    holds(best, sse="629.8", a="98.89", r="0.009626", correction_rate="0.04182")
    there = srgm.estimate(data, "peng-1", **PENG_EFFORT, introduction=0.002168).sse
    assert best.sse <= there <= best.sse * (1 + 1e-6)


@pytest.mark.parametrize(
    ("model", "settings", "values"),
    [
        ("goel-okumoto", {"a": 497.282, "r": 0.0308}, {"sse": "109922"}),
        ("inflection-s", {}, {"sse": "32404"}),
        ("constant-delay", {"a": 483, "r": 0.0311, "delay": 5.75}, {"sse": "61589"}),
        ("constant-delay", {"a": 497.282, "r": 0.0311, "delay": 5.75}, {"sse": "45786"}),
        ("constant-delay", {}, {"sse": "44919", "a": "504.2", "r": "0.03007", "delay": "5.53"}),
        (
            "three-delay",
            {"a": 483, "r": 0.0311, "delay": [4.7, 13.8, 11.3], "change_points": [28, 65]},
            {"sse": "14130"},
        ),
    ],
)
def test_roy_and_bagchi(model, settings, values):
    holds(srgm.estimate(real("tohma"), model, **settings), **values)


def test_a_variable_delay_beats_the_papers_in_seven_pieces():
    data = real("tohma")
    estimate = srgm.estimate(data, "variable-delay")
    assert len(estimate.model.change_points) == 7
    assert estimate.sse < 1200 < 7131
    curve = estimate.fixed().forecast(data.time)["expected"][0, 0]
    assert ((curve - data.detected) ** 2).sum() == approx(estimate.sse)


def test_the_logarithmic_poisson_fit_and_the_check_for_a_delay():
    minutes = srgm.FaultData.from_failure_times(real("musa_sys1").time / 60)
    holds(srgm.estimate(minutes, "log-poisson"), sse="998.6", r="0.014084", decay="0.022703")
    r = 60 * 0.000453 * 0.02264 * np.exp(0.02264 * 138)
    holds(srgm.estimate(minutes, "log-poisson", r=r, decay=0.02264), sse="998.9")
    assert srgm.delay_check(minutes).straight
    assert not srgm.delay_check(real("tohma")).straight


def test_maximum_likelihood_of_counts_solves_the_score_equation():
    data = history()
    counts = np.diff(data.detected, prepend=0)

    def score(r):
        return counts @ (data.time - 1) - 103 * (1 / np.expm1(r) - 12 / np.expm1(12 * r))

    found = srgm.estimate(data, method="maximum-likelihood").parameters["r"]
    assert found == approx(optimize.brentq(score, 0.01, 1), rel=1e-5)


@pytest.mark.parametrize("method", ["least-squares", "maximum-likelihood"])
def test_without_growth_there_is_no_finite_estimate(method):
    rising = srgm.FaultData.from_counts([1, 2, 3, 4, 5], [2, 5, 9, 14, 20])
    with pytest.warns(srgm.TrustWarning, match="No finite estimate"):
        estimate = srgm.estimate(rising, "goel-okumoto", method)
    assert "a" in estimate.endless
    with pytest.raises(srgm.InputError, match="No finite estimate"):
        estimate.fixed()
