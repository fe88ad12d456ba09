"""The cost's distribution, against faults simulated one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast import quantiles

RUNS = 60_000
PRICES = COST.given()


def fault_times(fit, rng, now):
    """Each run's draw and the times of its faults to come, padded with infinity."""
    a, r = (np.resize(fit.posterior[name].to_numpy().ravel(), RUNS)[:, None] for name in "ar")
    counts = rng.poisson(a * np.exp(-r * now))
    times = now + rng.exponential(size=(RUNS, counts.max())) / r
    return np.where(np.arange(counts.max()) < counts, times, np.inf)


def agree(outcome, costs):
    """Within four standard errors of the simulation."""
    size, spread = len(costs), costs.std()
    assert outcome.expected_cost == approx(costs.mean(), abs=4 * spread / np.sqrt(size))
    sd_error = ((costs - costs.mean()) ** 2).std() / (2 * spread * np.sqrt(size))
    assert outcome.cost_sd == approx(spread, abs=4 * sd_error)
    for budget in np.quantile(costs, [0.1, 0.5, 0.9, 0.99]):
        risk = np.mean(costs > budget)
        error = np.hypot(np.sqrt(risk * (1 - risk) / size), outcome.risk_error(risk))
        assert outcome.prob_over(budget) == approx(risk, abs=4 * error)
    worst = np.sort(costs)[-size // 10 :]
    assert outcome.tail_mean(0.9) == approx(worst.mean(), abs=0.05 * spread)
    edge = outcome.cost_quantile(0.9)
    assert outcome.prob_over(edge) <= 0.1 + 1e-9 < outcome.prob_over(edge * (1 - 1e-6)) + 2e-9


@pytest.mark.parametrize("posterior", [False, True])
def test_exact_risks(posterior):
    fit = (
        made_up(history(), a=120, r=0.15)
        if posterior
        else srgm.fixed("goel-okumoto", a=120, r=0.15)
    )
    now, found = (12, 103) if posterior else (0, 0)
    times = fault_times(fit, np.random.default_rng(0), now)
    in_test, in_field = (times <= 20).sum(axis=1), ((times > 20) & (times <= 104)).sum(axis=1)
    outcome = fit.decide(COST).at(20)
    assert outcome.risk_error() == 0
    agree(outcome, 100 * (found + in_test) + 1500 * in_field + 300 * 20.0)


def test_the_open_backlog_is_paid_at_the_field_price():
    data = history(corrected=np.cumsum([6, 11, 13, 12, 11, 10, 8, 7, 5, 4, 3, 2]))
    fit = made_up(data, srgm.Model(correction="exponential"), a=120, r=0.15, correction_rate=0.3)
    rng = np.random.default_rng(0)
    rate = np.resize(fit.posterior["correction_rate"].to_numpy().ravel(), RUNS)[:, None]
    found = np.c_[np.full((RUNS, data.backlog), 12), fault_times(fit, rng, 12)]
    in_test = (found + rng.exponential(size=found.shape) / rate <= 15).sum(axis=1)
    in_field = (found <= 104).sum(axis=1) - in_test
    agree(fit.decide(COST).at(15), 100 * (92 + in_test) + 1500 * in_field + 300 * 15.0)


def test_random_fix_times_a_warranty_a_deadline_and_tools():
    fit, rng = made_up(history(), a=120, r=0.15), np.random.default_rng(0)
    tools = srgm.Tooling(0.1, start=12, setup=500, rate=10)
    extra = {
        "warranty": 10,
        "deadline": 14,
        "late_penalty": lambda late: 50 * late**2,
        "tooling": tools,
    }
    cost = srgm.Cost(**PRICES, **extra, test_fix_time=2, field_fix_time=srgm.FixTime(2, limit=1.5))
    times = fault_times(fit, rng, 12)
    r = np.resize(fit.posterior["r"].to_numpy().ravel(), RUNS)[:, None]
    by_tools = rng.random(times.shape) < 0.1 * np.expm1(4 * r) / -np.expm1(-10 * r)
    covered = (times > 16) & (times <= 26)
    in_test = ((times <= 16) | (covered & by_tools)) * rng.exponential(2, times.shape)
    in_field = (covered & ~by_tools) * stats.truncexpon.rvs(
        0.75, scale=2, size=times.shape, random_state=rng
    )
    costs = (
        100 * (2 * 103 + in_test.sum(axis=1)) + 1500 * in_field.sum(axis=1) + 300 * 16 + 200 + 540
    )
    outcome = fit.decide(cost).at(16)
    assert outcome.risk_error() > 0
    agree(outcome, costs)


def test_bursts_and_an_uncertain_price():
    fit = srgm.fixed("goel-okumoto", noise="negative-binomial", a=120, r=0.15, overdispersion=1.5)
    rng, left = np.random.default_rng(0), 120 * np.exp(-0.15 * 25)
    in_test, in_field = (
        rng.negative_binomial(mean / 1.5, 0.4, RUNS) for mean in (120 - left, left)
    )
    price = rng.uniform(1000, 5000, RUNS)
    unsure = srgm.Prior("Uniform", lower=1000, upper=5000)
    decision = fit.decide(srgm.Cost(fix_in_test=100, fix_in_field=unsure, per_time=300))
    agree(decision.at(25), 100 * in_test + price * in_field + 300 * 25)
    assert decision.release_time == approx(np.log(120 * 0.15 * 2900 / 300) / 0.15, abs=0.01)
    assert decision.optimal_range()["q95"] == approx(np.log(18 * 4700 / 300) / 0.15, abs=0.01)
    assert decision.at(25).reliability == approx(stats.nbinom.pmf(0, 0.15 * left / 1.5, 0.4))


def test_the_reducible_share_of_the_variance():
    fit = made_up(history(), a=120, r=0.15)
    a, r = fit.posterior["a"], fit.posterior["r"]
    later = a * (np.exp(-20 * r) - np.exp(-104 * r))
    new = a * (np.exp(-12 * r) - np.exp(-20 * r))
    between, within = (100 * new + 1500 * later).var(), (100**2 * new + 1500**2 * later).mean()
    assert fit.decide(COST).at(20).reducible_share == approx(float(between / (between + within)))
    assert srgm.fixed("goel-okumoto", a=120, r=0.15).decide(COST).at(20).reducible_share == 0


def test_a_hundred_thousand_faults():
    outcome = srgm.fixed("goel-okumoto", a=1e5, r=0.1).decide(COST).at(20)
    budget = outcome.expected_cost + outcome.cost_sd
    assert outcome.prob_over(budget) == approx(stats.norm.sf(1), abs=0.001)


SHARES = (np.arange(2000) + 0.5) / 2000
SCORES = stats.norm.ppf(SHARES)


@given(mean=st.floats(0, 40) | st.floats(40, 1e4))
def test_poisson_quantiles(mean):
    errors = quantiles.poisson(SCORES, np.full_like(SCORES, mean)) - stats.poisson.ppf(SHARES, mean)
    assert abs(errors).max() <= 1
    assert abs(errors).mean() < 0.01


@given(trials=st.integers(1, 400), chance=st.integers(0, 1000).map(lambda n: n / 1000))
def test_binomial_quantiles(trials, chance):
    errors = quantiles.binomial(SCORES, trials, np.full_like(SCORES, chance)) - stats.binom.ppf(
        SHARES, trials, chance
    )
    assert abs(errors).max() <= 1
    assert abs(errors).mean() < 0.01


@given(shape=st.floats(-9, 14).map(np.exp))
def test_gamma_quantiles(shape):
    found = quantiles.gamma(SCORES, np.full_like(SCORES, shape))
    assert abs(found - stats.gamma.ppf(SHARES, shape)).max() < 0.005 * np.sqrt(shape) + 1e-4
