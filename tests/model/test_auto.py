"""The default model, against quadrature, importance sampling and the curve that it contains."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special, stats

import bayes_srgm as srgm
from bayes_srgm.curves import drift
from bayes_srgm.curves.base import NUMPY
from bayes_srgm.curves.detection import goel_okumoto
from bayes_srgm.forecast.plan import Schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.trend import direction
from bayes_srgm.model.likelihood import Pointwise
from bayes_srgm.model.specification import specify

COUNTS = np.array([9, 14, 6, 8, 3, 7, 2, 4])
HISTORY = srgm.FaultData.from_counts([1, 2, 3, 5, 6, 9, 10, 12], COUNTS.cumsum())
WITH_EFFORT = replace(HISTORY, effort=np.cumsum([4.0, 9, 0, 12, 3, 20, 2, 10]))


def before_data(data, count=20, model="auto", **priors):
    """Draws of the prior, as a process that continues `data`."""
    specification = specify(srgm.Model.named(model, priors=priors), data)
    draws = specification.prior_draws(count, np.random.default_rng(0))
    return Process(specification.model, specification.complete(draws), data)


def fitted(data):
    return srgm.fit(data, seed=0, progress=False)


def test_the_curve_is_the_integral_of_its_rate():
    process = before_data(HISTORY, 5)
    for end in (0.4, 12.0, 20.0, 500.0):
        area, _ = integrate.quad_vec(
            lambda t: process.at(t).rate[:, 0], 0, end, points=drift.KNOTS * 12, epsrel=1e-10
        )
        curve = process.at(end)
        np.testing.assert_allclose(curve.found[:, 0], area, rtol=1e-8)
        np.testing.assert_allclose(curve.found + curve.left, process.values["a"])


def test_without_wander_drift_is_goel_okumoto():
    x = np.array([[0.1, 5, 12, 40, 1000]])
    curve = before_data(HISTORY, model="drift", a=80, r=0.05, wander=0).at(x)
    for got, expected in zip(curve, goel_okumoto(NUMPY, x, 80, 0.05), strict=True):
        np.testing.assert_allclose(got, np.broadcast_to(expected, np.shape(got)), rtol=1e-10)


def test_the_stand_in_is_the_mean_found_by_now():
    process = before_data(WITH_EFFORT)
    np.testing.assert_allclose(process.curve_now.found, process.values["found_so_far"])


def test_every_fault_is_found_in_the_end():
    process = before_data(HISTORY, 1000)
    end = process.at(np.inf)
    np.testing.assert_allclose(end.found, process.values["a"])
    assert not end.rate.any()


def test_the_units_of_time_and_effort_change_nothing():
    other = replace(WITH_EFFORT, time=HISTORY.time * 7, end=84.0, effort=WITH_EFFORT.effort * 60)
    times = np.array([2.5, 12, 30, 200])
    np.testing.assert_allclose(
        before_data(other).at(times * 7).found, before_data(WITH_EFFORT).at(times).found
    )


def test_exposure_follows_a_power_of_the_planned_effort():
    process = before_data(WITH_EFFORT, elasticity=0.5)

    def added(rate):
        clock = replace(process, plan=Schedule(((12.0, rate),))).clock
        assert clock.effort(np.array([[14.0]])).item() == pytest.approx(60 + 2 * rate)
        return (clock.exposure(np.array([[14.0]])) - process.exposure_now).item()

    assert added(0.0) == 0
    assert added(20.0) == pytest.approx(2 * added(5.0))


def test_forecasts_and_the_likelihood_share_one_clock():
    process = before_data(WITH_EFFORT)
    means = Pointwise.of(process.parts, process.values, WITH_EFFORT).means.detected
    np.testing.assert_allclose(means.cumsum(axis=1), process.at(HISTORY.time).found)
    assert (means[:, 2] > 1e-100).all(), "faults can turn up with no effort on record"


def test_the_posterior_agrees_with_importance_sampling():
    prior = before_data(HISTORY, 200_000)
    excess = prior.values["overdispersion"]
    means = np.maximum(np.diff(prior.at(np.r_[0, HISTORY.time]).found), 1e-300)
    weights = special.softmax(stats.nbinom.logpmf(COUNTS, means / excess, 1 / (1 + excess)).sum(1))
    fit = fitted(HISTORY)
    assert fit.diagnostics.ok

    def figures(process):
        ahead = process.rise(process.curve_now, process.at(24))
        return np.c_[np.log(process.values["a"]), process.values["wander"], np.log1p(ahead)]

    sampled = figures(fit.process)
    error = sampled.std(axis=0) * np.sqrt((weights**2).sum() + 1 / fit.diagnostics.ess_bulk)
    assert (np.abs(sampled.mean(axis=0) - weights @ figures(prior)) < 4 * error).all()


def test_a_history_that_has_dried_up_leaves_few_faults():
    time = np.arange(1, 31)
    found = np.round(1000 * (1 - 0.01 ** (time / 30)))
    fit = fitted(srgm.FaultData.from_counts(time, found))
    assert fit.process.curve_now.left.mean() < 0.03 * found[-1]


@pytest.mark.parametrize("counts", [[7], [0] * 10, [5] * 12], ids=["one period", "none", "flat"])
def test_thin_histories_give_a_wide_and_finite_outlook(counts):
    fit = fitted(srgm.FaultData.from_counts(np.arange(1, len(counts) + 1), np.cumsum(counts)))
    left = fit.process.curve_now.left
    assert fit.diagnostics.ok
    assert np.quantile(left, 0.95) > 3 * np.quantile(left, 0.05)
    assert left.max() < 0.05 * left.sum()


def counted(counts):
    return srgm.FaultData.from_counts(np.arange(1, len(counts) + 1), np.cumsum(counts), unit="week")


def later(fit, end=1e6):
    return np.quantile(fit.forecast([end])["detected"] - fit.data.total, [0.05, 0.5, 0.95])


HUMP = [2, 5, 10, 18, 27, 33, 32, 26, 19, 12, 8, 4, 2, 1, 1]


def test_a_hump_that_has_ended_is_released():
    fit = fitted(counted(HUMP))
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1500, life_cycle=104)
    assert fit.trusted and fit.decide(cost).release_time <= 22


def test_system_t1s_range_holds_the_faults_that_were_reported_later():
    fit = fitted(srgm.datasets.load("musa-t1"))
    low, _, high = later(fit)
    assert fit.trusted and low <= 188 - 136 <= high


def test_a_ragged_history_leaves_more_doubt_than_a_smooth_one_of_its_shape():
    ragged = [0, 7, 1, 27, 8, 52, 15, 43, 4, 27, 0, 12, 0, 3, 1]
    assert later(fitted(counted(ragged)))[2] > 2 * later(fitted(counted(HUMP)))[2]


def test_before_it_ships_a_tracker_is_expected_to_find_more_than_a_campaign():
    release, campaign = (
        srgm.fit(HISTORY, model, seed=0, progress=False)
        for model in ("auto-release", "auto-campaign")
    )
    assert later(release, 18)[1] > later(campaign, 18)[1]


def test_a_history_with_earlier_releases_is_not_told_to_give_them():
    flat = counted([5] * 12)
    fit = srgm.fit(flat, earlier=[counted(HUMP)], draws=200, seed=0, progress=False)
    assert "No reliability growth" in repr(fit) and "give earlier releases" not in repr(fit)


def test_it_can_expect_a_rise_and_a_second_wave():
    rising, lull, ended = (
        direction(fitted(counted(counts)).process)
        for counts in ([1, 2, 4, 7, 10, 14], [9, 12, 8, 11] * 4 + [3, 1, 2, 1], HUMP)
    )
    assert rising["rising"] > 0.25 and lull["rising"] > 0.25 and ended["ending"] > 0.7


@pytest.mark.parametrize("counts", [HUMP[4:], [*COUNTS] * 3])
def test_empty_weeks_before_the_first_fault_change_nothing(counts):
    plain, padded = (before_data(counted([0] * weeks + counts)) for weeks in (0, 4))
    times = np.array([0.5, 3, len(counts), 40, 500])
    np.testing.assert_allclose(padded.at(times + 4).found, plain.at(times).found)
    assert not padded.at([2.0]).found.any() and not padded.at([2.0]).rate.any()
    likelihoods = [
        Pointwise.of(one.parts, one.values, one.data).log_likelihood()["detected"].sum(axis=1)
        for one in (plain, padded)
    ]
    np.testing.assert_allclose(*likelihoods)


def test_nor_does_a_long_wait_for_the_first_failure():
    times = np.cumsum(np.random.default_rng(0).exponential(np.linspace(1, 4, 60))) + 5
    plain, padded = (
        before_data(srgm.FaultData.from_failure_times(times + wait)) for wait in (0, 100)
    )
    np.testing.assert_allclose(padded.at([400]).found, plain.at([300]).found)


@pytest.mark.parametrize(
    "name", ["a", "r", "found_so_far", "wander", "early_excess", "late_rise", "overdispersion"]
)
def test_each_released_parameter_takes_a_prior(name):
    low = 80 if name in ("a", "found_so_far") else 0.1
    values = before_data(HISTORY, 2000, **{name: srgm.between(low, 2 * low)}).values
    assert np.quantile(values[name], [0.05, 0.95]) == pytest.approx([low, 2 * low], rel=0.05)
    assert {"a", "r", "wander", "early_excess", "late_rise", "drift"} <= values.keys()


@pytest.mark.parametrize("model", ["auto", "drift", "weibull", "huang-lyu", "pham-zhang"])
def test_a_prior_on_the_faults_left_is_that_of_the_curve(model):
    process = before_data(WITH_EFFORT, model=model, faults_left=srgm.between(4, 19))
    np.testing.assert_allclose(process.curve_now.left, process.values["faults_left"], rtol=1e-6)


@pytest.mark.parametrize(("low", "trusted"), [(4, True), (400, False)])
def test_a_fit_says_that_it_rests_on_that_prior_and_when_the_history_disagrees(low, trusted):
    priors = {"faults_left": srgm.between(low, 5 * low)}
    fit = srgm.fit(counted(HUMP), priors=priors, seed=0, progress=False)
    assert fit.trusted == trusted and "prior of" in repr(fit)
