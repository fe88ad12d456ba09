"""The actual costs on common futures, and the date of least loss."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import COST, history, made_up

import bayes_srgm as srgm

DRAWS = ("chain", "draw")
FIXES = history(corrected=np.arange(12) * 8)
TIMED = {"test_fix_time": srgm.FixTime(2.0), "field_fix_time": srgm.FixTime(3.0, 5.0)}


@pytest.fixture(scope="module")
def fit():
    return made_up(history(), a=130, r=0.12, size=4000)


def test_two_dates_differ_by_the_faults_between_them(fit):
    decision = fit.decide(COST)
    costs = decision.costs([26, 25, 60])
    assert costs.dims == (*DRAWS, "time") and costs.shape == (2, 2000, 3)
    assert costs.sel(time=[25]).equals(decision.costs(25))
    between = (300 - (costs.sel(time=26) - costs.sel(time=25))) / 1400
    assert (between == between.round()).all() and between.min() == 0
    mean = np.diff(fit.forecast([25, 26])["mean_value"])[..., 0]
    scores = (between - mean) / mean**0.5
    assert (scores.mean(), scores.var()) == approx((0, 1), abs=0.14)
    assert (
        stats.spearmanr(costs[..., 1].values.ravel(), fit.posterior["r"].values.ravel())[0] < -0.5
    )


@pytest.mark.parametrize(
    ("made", "changes"),
    [
        (lambda: srgm.fixed("goel-okumoto", a=130, r=0.12), TIMED),
        (lambda: srgm.fixed("goel-okumoto", a=1e6, r=0.4), {}),
        (lambda: made_up(history(), a=130, r=0.12, size=4000), {"tooling": srgm.Tooling(0.3)}),
        (
            lambda: made_up(
                FIXES,
                srgm.Model(correction="gamma", noise="negative-binomial"),
                size=4000,
                **{"a": 150, "r": 0.1, "correction_rate": 0.2, "overdispersion": 3},
            ),
            {"fix_in_field": srgm.between(1000, 2000), "warranty": 10},
        ),
    ],
    ids=["times to fix", "very many", "tools", "fixes and bursts"],
)
def test_the_costs_have_the_mean_and_the_spread_of_the_formulas(made, changes):
    decision = made().decide(replace(COST, **changes), earliest=20, latest=20)
    costs, outcome = decision.costs([20]).to_numpy().ravel(), decision.at(20)
    squares = (costs - outcome.expected_cost) ** 2
    for sample, exact in ((costs, outcome.expected_cost), (squares, outcome.cost_variance)):
        assert sample.mean() == approx(exact, abs=4.5 * stats.sem(sample))


def test_a_quantile_as_the_loss_is_least_where_the_exact_quantile_is(fit):
    plain = fit.decide(COST)
    decision = fit.decide(COST, loss=lambda costs: costs.quantile(0.95, DRAWS))
    times = np.linspace(20, 60, 21)
    least = min(plain.at(time).cost_quantile(0.95) for time in times)
    assert decision.release_time > plain.release_time
    assert plain.at(decision.release_time).cost_quantile(0.95) == approx(least, rel=0.01)
    assert decision.rule.trigger.is_date and decision.likely_time == decision.release_time
    assert "your loss" in repr(decision)


def test_an_exponential_utility_has_its_closed_form():
    """For Poisson counts, log E exp(kC) is a sum of means times exp(k × price) − 1."""
    k, known = 2e-4, srgm.fixed("goel-okumoto", a=60, r=0.12)

    def exact(t):
        found, ever = 60 * -np.expm1(-0.12 * np.array([t, 104]))
        return (found * np.expm1(100 * k) + (ever - found) * np.expm1(1500 * k)) / k + 300 * t

    decision = known.decide(COST, loss=lambda costs: np.log(np.exp(k * costs).mean(DRAWS)))
    best = optimize.minimize_scalar(exact, bounds=(1, 100))
    # Twelve seeds lost at most 0.04%. The date of least expected cost loses 0.2%.
    assert exact(decision.release_time) == approx(best.fun, rel=0.001)


def test_the_page_gives_the_loss_as_its_reason(tmp_path):
    fit = made_up(history(), a=130, r=0.12, size=40)
    page = fit.decide(COST, loss=lambda costs: costs.max(DRAWS)).report(tmp_path / "page.html")
    assert "your loss" in page.read_text() and "should save about" not in page.read_text()


def test_a_loss_keeps_to_requirements_and_steps(fit):
    def regret(costs):
        return (costs - costs.min("time")).mean(DRAWS)

    assert fit.decide(COST, loss=regret, step=5).release_time in (30, 35, 40)
    needed = srgm.Reliability(0.95)
    time = fit.decide(COST, needed).release_time
    assert fit.decide(COST, needed, loss=regret).release_time == approx(time, abs=0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": lambda costs: costs.mean()}, "one number for each"),
        ({"loss": lambda costs: costs.mean("draw")}, "one number for each"),
        ({"loss": lambda costs: np.nan * costs.mean(DRAWS)}, "not a finite number"),
        ({"loss": 0.99}, "must be a function"),
        ({"loss": np.mean, "maximize": "reliability"}, "one goal"),
    ],
)
def test_a_loss_that_cannot_be_used(fit, options, message):
    with pytest.raises(srgm.InputError, match=message):
        fit.decide(COST, **options)
