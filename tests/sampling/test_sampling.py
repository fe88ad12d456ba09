"""Real fits: a reference by quadrature, hard histories, and what travels with the draws."""

from concurrent.futures import ThreadPoolExecutor

import arviz as az
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import COST, detections_only, history, real

import bayes_srgm as srgm
from bayes_srgm.sampling import density
from bayes_srgm.sampling.diagnostics import Diagnostics


def fit(data, model="goel-okumoto", **options):
    return srgm.fit(data, model, **{"seed": 1, "progress": False, **options})


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def within_error(figure, result, expected, batches=20):
    """Compare `figure` of a fit with `expected`, to four standard errors from batches of draws."""
    size = result.posterior.sizes["draw"] // batches
    parts = [result.posterior.isel(draw=slice(i * size, (i + 1) * size)) for i in range(batches)]
    values = [figure(srgm.Fit(result.specification, result.data, part)) for part in parts]
    error = np.std(values, axis=0, ddof=1) / np.sqrt(batches)
    assert (abs(np.array(figure(result)) - expected) < 4 * error).all()


def test_the_bayesian_reference():
    priors = {
        "a": srgm.Prior("LogNormal", mu=5, sigma=1),
        "r": srgm.Prior("LogNormal", mu=-2, sigma=1),
    }
    result = fit(detections_only(real("xie_wu_17week")), priors=priors, draws=4000)

    def figures(result):
        decision, (a, r) = result.decide(COST), (result.posterior[name] for name in "ar")
        outcome = decision.at(40.47)
        times = [*decision.optimal_range().values(), decision.release_time]
        costs = [outcome.expected_cost, outcome.cost_sd, outcome.prob_over(32_000)]
        return [a.mean(), a.std(), r.mean(), r.std(), *times, *costs]

    reference = [168.92, 17.12, 0.11627, 0.01858, 31.68, 38.78, 50.24, 40.47, 31_996, 4435, 0.373]
    assert result.diagnostics.ok
    within_error(figures, result, reference)


def test_a_posterior_on_bundled_data_against_quadrature():
    data = detections_only(srgm.datasets.load("printer"))
    log_a, log_r = np.meshgrid(np.linspace(3, 8, 500), np.linspace(-7, 0, 500))
    a, r = np.exp(log_a), np.exp(log_r)
    means = -np.diff(a[..., None] * np.exp(-r[..., None] * np.r_[0, data.time]))
    log_density = stats.poisson.logpmf(np.diff(data.detected, prepend=0), means).sum(axis=-1)
    weights = np.exp(log_density - (log_a - 5) ** 2 / 2 - (log_r + 2) ** 2 / 2)
    weights /= weights.sum()
    times = np.linspace(data.end, 104, 400)
    left = np.array([(weights * a * np.exp(-r * time)).sum() for time in times])
    costs = 100 * (data.total + left[0] - left) + 1500 * (left - left[-1]) + 300 * times
    priors = {
        "a": srgm.Prior("LogNormal", mu=5, sigma=1),
        "r": srgm.Prior("LogNormal", mu=-2, sigma=1),
    }

    def figures(result):
        cost = result.decide(COST).at(times[costs.argmin()]).expected_cost
        return [result.posterior["a"].mean(), result.posterior["r"].mean(), cost]

    reference = [(weights * a).sum(), (weights * r).sum(), costs.min()]
    within_error(figures, fit(data, priors=priors), reference)


def test_days_for_weeks_changes_no_decision(sampled):
    weekly = sampled.decide(COST)
    days = fit(srgm.FaultData.from_counts(7 * history().time, history().detected), seed=2)
    cost = srgm.Cost(**COST.given() | {"per_time": 300 / 7, "life_cycle": 728})
    expected = [7 * weekly.release_time, 7 * weekly.optimal_range()["q50"]]

    def figures(result):
        decision = result.decide(cost)
        return [decision.release_time, decision.optimal_range()["q50"]]

    within_error(figures, days, expected)
    assert days.priors["r"].quantile(0.5) == approx(sampled.priors["r"].quantile(0.5) / 7)


def test_one_seed_fixes_everything_even_beside_other_fits(sampled):
    with ThreadPoolExecutor(2) as threads:
        again, other = threads.map(lambda seed: fit(history(), seed=seed), (1, 2))
    assert again.posterior.equals(sampled.posterior)
    assert again.forecast([20]).equals(sampled.forecast([20]))
    assert not other.posterior.equals(sampled.posterior)


def test_other_data_and_priors_need_no_compiling(sampled, monkeypatch):
    monkeypatch.setattr(density, "_compile", lambda *_: pytest.fail("compiled again"))
    result = fit(history().until(7), priors={"a": srgm.between(300, 310)})
    assert result.posterior["a"].mean() == approx(305, abs=2)


def test_arviz_reads_the_fit_as_it_is(sampled):
    idata = sampled.idata
    assert {"prior", "prior_predictive", "posterior_predictive"} < set(idata.children)
    summary = az.summary(idata, round_to="none")
    assert summary["r_hat"].max() == approx(sampled.diagnostics.r_hat)
    assert summary["ess_bulk"].min() == approx(sampled.diagnostics.ess_bulk)
    assert 0.1 < az.loo(idata).p < 3
    assert idata["observed_data"]["detected"].sum() == 103
    assert idata["posterior_predictive"]["detected"].sum("time").mean() == approx(103, abs=2)
    assert (sampled.trusted, sampled.warnings) == (True, ())


def test_draws_from_pymc_come_back_as_a_fit(sampled):
    adopted = srgm.Fit.from_pymc(sampled.idata, history(), srgm.Model(), seed=1)
    assert adopted.decide(COST).release_time == sampled.decide(COST).release_time


def test_a_posterior_becomes_the_next_releases_prior(sampled):
    prior = sampled.as_priors("r", widen=1)["r"]
    assert prior.quantile([0.05, 0.95]) == approx(np.quantile(sampled.posterior["r"], [0.05, 0.95]))


@pytest.mark.parametrize(
    ("time", "found"), [([1, 2, 3], [0, 0, 0]), ([1], [7]), ([1, 2, 3, 4, 5], [2, 5, 9, 14, 20])]
)
def test_a_history_that_says_little_gets_a_wide_answer_and_a_warning(time, found):
    with pytest.warns(srgm.TrustWarning) as caught:
        result = fit(srgm.FaultData.from_counts(time, found))
    assert "No reliability growth" in str(caught[0].message)
    low, high = np.quantile(result.posterior["a"], [0.05, 0.95])
    assert high > 4 * low
    assert not result.trusted
    assert result.warnings[0] in result.decide(COST).warnings


def test_an_unconverged_fit_is_retried_and_then_says_so_everywhere(capsys):
    result = fit(history(), draws=20, progress=True)
    assert "more care" in capsys.readouterr().err
    assert (result.diagnostics.ok, result.diagnostics.attempts) == (False, 3)
    decision = result.decide(COST)
    assert "did not converge" in decision.warnings[0]
    assert "did not converge" in decision.at(20).warnings[0]
    assert "did not converge" in result.forecast([20]).attrs["warnings"]
    assert decision.to_dict()["converged"] is False


def test_each_limit_of_the_verdict():
    good = {"r_hat": 1.01, "ess_bulk": 400, "divergences": 20, "draws": 4000}
    assert Diagnostics(**good).ok
    for name, value in (("r_hat", 1.011), ("ess_bulk", 399), ("divergences", 21)):
        assert not Diagnostics(**good | {name: value}).ok


def test_a_poisson_model_that_fails_a_check_names_the_remedy():
    bursts = np.cumsum([40, 2, 30, 1, 25, 0, 3, 19, 0, 9, 1, 0])
    result = fit(srgm.FaultData.from_counts(np.arange(1, 13), bursts))
    assert failed(result) == {"dispersion"}
    assert "negative-binomial" in result.warnings[0]
    hump = np.cumsum([5, 6, 8, 11, 14, 17, 19, 19, 17, 14, 11, 8, 6, 4, 3, 2, 1, 1, 0, 0])
    assert "runs" in failed(fit(srgm.FaultData.from_counts(np.arange(1, 21), hump)))


def test_faults_that_come_back_and_a_prior_that_contradicts_the_data():
    again = np.cumsum([60, 45, 30, 22, 15, 10, 6, 4, 3, 5, 8, 12, 16, 21])
    assert "relapse" in failed(fit(srgm.FaultData.from_counts(np.arange(1, 15), again)))
    wrong = {"a": srgm.between(900, 910), "r": srgm.between(0.15, 0.152)}
    assert "total" in failed(fit(history(), priors=wrong))


def test_bursts_do_not_pass_for_growth():
    rng, passed = np.random.default_rng(0), []
    for counts in rng.negative_binomial(2, 1 / 6, (150, 20)):
        data = srgm.FaultData.from_counts(np.arange(1, 21), counts.cumsum())
        passed.append("growth" not in failed(fit(data, priors={"a": 1e4, "r": 1e-3})))
    # Two looks at 5% each, and three standard errors.
    assert np.mean(passed) < 0.1 + 3 * np.sqrt(0.09 / 150)


def test_the_draws_cannot_be_changed(sampled):
    before = float(sampled.posterior["a"].mean())
    sampled.posterior["a"] = 2 * sampled.posterior["a"]
    with pytest.raises(ValueError, match="read-only"):
        sampled.posterior["a"].values[0] = 0
    assert sampled.posterior["a"].mean() == before


def test_an_answer_that_rests_on_the_prior_says_so():
    tight = {"a": srgm.between(120, 122), "r": srgm.between(0.15, 0.152)}
    assert failed(fit(history(), priors=tight)) == {"prior"}


def test_the_laplace_statistic_is_standard_normal_without_a_trend():
    rng, ends = np.random.default_rng(0), np.array([1, 2, 5, 6, 10, 11.5])
    counts = rng.poisson(20 * np.diff(ends, prepend=0), (500, 6)).cumsum(axis=1)
    figures = [srgm.laplace(srgm.FaultData.from_counts(ends, row)) for row in counts]
    assert stats.kstest(figures, "norm").pvalue > 0.001
    times = srgm.FaultData.from_failure_times([1, 2, 3], end=12)
    assert srgm.laplace(times) == approx((2 - 6) / (12 / np.sqrt(36)))


def test_a_hundred_thousand_failure_times():
    data = srgm.fixed("goel-okumoto", a=1.1e5, r=0.03).simulate(end=80, seed=0)
    result = fit(data)
    assert result.diagnostics.ok
    assert result.posterior["r"].mean() == approx(0.03, abs=4 * float(result.posterior["r"].std()))
