"""Forecasts and simulated histories, against faults simulated one by one."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import PENG, history, made_up

import bayes_srgm as srgm
from bayes_srgm.model.catalogue import catalogue

WITH_FIXES = history(corrected=np.cumsum([6, 11, 13, 12, 11, 10, 8, 7, 5, 4, 3, 2]))
WITH_EFFORT = history(effort=np.arange(1, 13) * 10.0)


def known_after(data, model, **values):
    return made_up(data, model, spread=0, size=8000, **values)


def test_the_past_is_as_observed_and_the_future_starts_from_it():
    forecast = known_after(history(), "goel-okumoto", a=120, r=0.15).forecast([20, 3, 12])
    assert forecast["detected"].dims == ("chain", "draw", "time")
    assert (forecast["detected"].sel(time=[3, 12]) == [50, 103]).all()
    new = forecast["detected"].sel(time=20) - 103
    mean = 120 * (np.exp(-1.8) - np.exp(-3))
    assert (new.mean(), new.var()) == approx((mean, mean), rel=0.06)


def test_asking_for_more_times_changes_no_bursty_forecast():
    model = srgm.Model(noise="negative-binomial")
    fit = known_after(history(), model, a=120, r=0.15, overdispersion=2)
    mean = 120 * (np.exp(-1.8) - np.exp(-3))
    for times in ([20], np.linspace(12.1, 20, 80)):
        new = fit.forecast(times)["detected"].to_numpy()[..., -1].ravel() - 103
        counts = np.arange(60)
        gap = np.mean(new[:, None] <= counts, axis=0) - stats.nbinom.cdf(counts, mean / 2, 1 / 3)
        assert abs(gap).max() < 1.95 / np.sqrt(len(new))


@pytest.mark.parametrize("shape", [None, 3.0])
def test_the_backlog_against_single_faults(shape):
    extra = {"correction_shape": shape} if shape else {}
    model = srgm.Model(correction="gamma" if shape else "exponential")
    rate = 0.4 * (shape or 1)
    forecast = known_after(
        WITH_FIXES, model, a=120, r=0.15, correction_rate=rate, **extra
    ).forecast([13, 16])
    rng, fix = np.random.default_rng(0), stats.gamma(shape or 1, scale=1 / rate)
    # Past faults keep their found dates. Those still open now are a sample of all that could be.
    found = np.repeat(WITH_FIXES.time, np.diff(WITH_FIXES.detected, prepend=0)) - rng.random(
        (2000, 103)
    )
    done = found + fix.rvs(found.shape, random_state=rng)
    old = rng.choice(done[done > 12], (8000, WITH_FIXES.backlog))
    later = 12 + rng.exponential(1 / 0.15, (8000, 60))
    exists = np.arange(60) < rng.poisson(120 * np.exp(-1.8), (8000, 1))
    later_done = later + fix.rvs(later.shape, random_state=rng)
    for time in (13, 16):
        backlog = (old > time).sum(axis=1) + (exists & (later <= time) & (later_done > time)).sum(
            axis=1
        )
        ours = forecast["backlog"].sel(time=time)
        assert (ours.mean(), ours.std()) == approx((backlog.mean(), backlog.std()), rel=0.04)
    assert (forecast["backlog"] >= 0).all()
    assert (forecast["corrected"].diff("time") >= 0).all()


def test_a_plan_sets_the_effort_to_come():
    fit = known_after(WITH_EFFORT, srgm.Model(effort="recorded"), a=120, r=0.015)
    forecast = fit.forecast([14, 20], plan={14: 30}).isel(chain=0, draw=0)
    assert forecast["effort"].values == approx([140, 320])
    assert forecast["expected"].values == approx(103 + 120 * (np.exp(-1.8) - np.exp([-2.1, -4.8])))
    assert (fit.forecast([50], plan=0)["detected"] == 103).all()


@pytest.mark.parametrize(
    ("model", "plan", "message"),
    [
        ("goel-okumoto", 5, "ignores it"),
        ("huang-lyu", {3: 5}, "is in the past"),
        ("huang-lyu", -1, "0 or more"),
    ],
)
def test_a_plan_that_cannot_apply_is_refused(model, plan, message):
    with pytest.raises(srgm.InputError, match=message):
        made_up(WITH_EFFORT, model).forecast([20], plan=plan)


def test_dates_in_and_dates_out():
    fit = made_up(history(start="2026-01-05"), a=120, r=0.15)
    forecast = fit.forecast(["2026-04-05", dt.date(2026, 4, 12), 15])
    assert forecast["time"].values == approx([13, 14, 15])
    assert str(forecast["date"].values[-1]).startswith("2026-04-19")


def test_simulated_histories_follow_the_curves():
    known = srgm.fixed("peng-1", **PENG)
    histories = [known.simulate([10, 15, 21], seed=seed) for seed in range(400)]
    forecast = known.forecast([10, 15, 21]).mean(("chain", "draw"))
    for name in ("detected", "corrected"):
        runs = np.array([getattr(data, name) for data in histories])
        error = runs.std(axis=0) / np.sqrt(len(runs))
        assert (abs(runs.mean(axis=0) - forecast[name]) < 4 * error).all()


def test_simulated_failure_times_follow_the_curve():
    data = srgm.fixed("weibull", a=3000, r=0.1, shape=2).simulate(end=60, seed=0)
    assert stats.kstest(data.time, stats.weibull_min(2, scale=10).cdf).pvalue > 0.001


@pytest.mark.parametrize("name", catalogue())
def test_every_model_forecasts_simulates_and_decides_with_every_cost(name):
    data = history(corrected=WITH_FIXES.corrected, effort=WITH_EFFORT.effort)
    fit = made_up(data, name, size=60)
    detected = fit.forecast([12, 13, 30, 300])["detected"]
    assert (detected.diff("time") >= 0).all()
    assert len(fit.simulate([1, 2, 3], seed=0).time) == 3
    cost = srgm.Cost(
        fix_in_test=100,
        fix_in_field=srgm.between(1000, 5000),
        per_time=300,
        per_effort=5,
        exponent=0.9,
        life_cycle=60,
        warranty=26,
        setup=50,
        failure_loss=1000,
        test_fix_time=1,
        field_fix_time=srgm.FixTime(2, 3),
        deadline=20,
        late_penalty=100,
        tooling=srgm.Tooling(0.1, start=13, setup=100, rate=1),
    )
    decision = fit.decide(cost)
    assert 13 <= decision.optimal_times.min() <= decision.optimal_times.max() <= 60
    best = decision.at(decision.release_time)
    assert all(best.expected_cost <= decision.at(t).expected_cost * 1.001 for t in (13, 20, 40, 60))
    assert 0 <= best.prob_overrun(0.1) <= best.prob_overrun() < 1
    assert 0 <= best.prob_tools_pay <= 1
