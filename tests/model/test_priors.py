"""Priors before any data, and priors that the data contradicts."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.fitting import conflict
from bayes_srgm.prior import POSITIVE

PRIORS = {"a": srgm.between(100, 400), "r": srgm.between(0.1, 0.3)}


def test_priors_alone_give_the_closed_form_of_each_best_time(tmp_path):
    fit = srgm.from_priors("goel-okumoto", PRIORS, seed=1)
    a, r = (fit.posterior[name].to_numpy() for name in "ar")
    for name, draws in {"a": a, "r": r}.items():
        mu, sigma = PRIORS[name].values
        assert stats.kstest(np.log(draws).ravel(), stats.norm(mu, sigma).cdf).pvalue > 1e-4
    decision = fit.decide(COST)
    assert decision.optimal_times.to_numpy() == approx(np.log(a * r * 1400 / 300) / r, rel=1e-3)
    found, ever = (a * -np.expm1(-r * t) for t in (30, 104))
    expected = 100 * found + 1500 * (ever - found) + 300 * 30
    assert decision.at(30).expected_cost == approx(expected.mean())
    assert not fit.trusted and "priors alone" in decision.warnings[0]
    assert "Priors alone of goel-okumoto" in repr(fit)
    assert "priors alone, no data" in decision.report(tmp_path / "page.html").read_text()
    assert srgm.load(fit.save(tmp_path / "fit.nc")).posterior.identical(fit.posterior)


def test_priors_alone_serve_other_parts():
    effort = {"effort_total": 50, "effort_peak": srgm.between(8, 12), "effort_width": 3}
    fit = srgm.from_priors("huang-lyu", PRIORS | effort, noise="negative-binomial", seed=1)
    assert {"kappa", "overdispersion", "effort_offset"} <= set(fit.idata["prior"])
    assert fit.forecast([1e3])["effort"].max() <= 50
    delayed = srgm.from_priors("constant-delay", PRIORS | {"delay": srgm.between(1, 2)}, seed=1)
    assert delayed.simulate(range(1, 9), seed=1).total > 0


@pytest.mark.parametrize(
    ("model", "priors", "message"),
    [
        ("goel-okumoto", {"a": 100}, "needs a prior for r"),
        ("auto", PRIORS, "built on a history"),
        ("goel-okumoto", {"r": 0.1, "faults_left": 5}, "Give a in place"),
    ],
)
def test_priors_alone_say_what_they_lack(model, priors, message):
    with pytest.raises(srgm.InputError, match=message):
        srgm.from_priors(model, priors)


def test_the_mean_value_is_each_draws_curve_in_the_past_too():
    fit = made_up(history(), a=120, r=0.15)
    forecast = fit.forecast([20, 5])
    expected = fit.posterior["a"] * -np.expm1(-fit.posterior["r"] * forecast["time"])
    assert forecast["mean_value"].to_numpy() == approx(expected.to_numpy())


def conflicts(data, model, **priors):
    fit = srgm.fit(data, model, priors=priors, seed=1, progress=False)
    found = [check.message for check in fit.checks if check.name == "conflict" and not check.passed]
    assert set(found) <= set(fit.warnings) and not (found and fit.trusted)
    return found


def test_a_total_that_no_real_project_would_reach_is_a_conflict():
    data = srgm.datasets.load("musa-t1")
    (message,) = conflicts(data, "auto", a=srgm.between(1000, 2000))
    assert message.startswith("Your prior on a, 1,000 to 2,000, is in conflict")
    assert not conflicts(data, "auto", a=srgm.between(180, 500))


def test_a_rate_that_the_data_pulls_out_of_its_range_is_a_conflict():
    (message,) = conflicts(history(), "goel-okumoto", r=srgm.between(0.35, 0.9), a=PRIORS["a"])
    assert "prior on r" in message
    assert not conflicts(history(), "goel-okumoto", **PRIORS)


@pytest.mark.parametrize(
    ("prior", "agrees"),
    [
        (srgm.Prior("Uniform", lower=0, upper=1e5), True),
        (srgm.Prior("HalfNormal", sigma=1e4), True),
        (srgm.Prior("Normal", mu=0, sigma=1e4), True),
        (srgm.Prior("Gamma", alpha=0.001, beta=0.001), True),
        (srgm.Prior("Uniform", lower=180, upper=400), False),
        (srgm.Prior("HalfNormal", sigma=30), False),
        (srgm.Prior("Gamma", alpha=30, beta=0.1), False),
    ],
    ids=repr,
)
def test_a_vague_prior_is_no_conflict(prior, agrees):
    """The posterior of a Poisson mean after a count of 120, on a grid."""
    from bayes_srgm.forecast.for_arviz import log_prior

    grid = np.linspace(50, 300, 5000)
    weights = np.exp(stats.poisson.logpmf(120, grid) + log_prior(prior, grid, POSITIVE))
    draws = np.random.default_rng(0).choice(grid, 4000, p=weights / weights.sum())
    assert conflict._shift(prior, POSITIVE, draws)[1] == agrees


@pytest.mark.parametrize("noise", [0.1, 1, 5])
def test_a_right_prior_is_seldom_called_a_conflict(noise):
    """A normal mean. Precise data falls outside a right 90% range up to one time in ten."""
    rng, prior = np.random.default_rng(0), srgm.Prior("LogNormal", mu=0, sigma=1)
    seen, kept = rng.normal(0, np.hypot(1, noise), 400), 1 / (1 + noise**2)
    posteriors = (np.exp(rng.normal(kept * y, noise * kept**0.5, 1000)) for y in seen)
    alarms = np.mean([not conflict._shift(prior, POSITIVE, draws)[1] for draws in posteriors])
    assert alarms < (0.1 if noise < 1 else 0.02) + 0.025
