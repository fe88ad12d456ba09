"""The search against brute force, and what a decision says about itself."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import COST, PENG, history, made_up

import bayes_srgm as srgm

FIT = made_up(history(), a=120, r=0.15)
A, R = (FIT.posterior[name].to_numpy().ravel() for name in "ar")
PRICES = COST.given()


def test_random_problems_with_several_minima():
    rng, times, several = np.random.default_rng(0), np.linspace(0, 60, 60_001), 0
    for _ in range(40):
        a, r, shape = rng.uniform(20, 200), rng.uniform(0.03, 0.1), rng.uniform(1, 5)
        per_time, deadline, penalty = (
            rng.uniform(500, 8000),
            rng.uniform(5, 40),
            rng.uniform(0, 4000),
        )
        found = a * stats.weibull_min.cdf(times, shape, scale=1 / r)
        costs = 100 * found + 1500 * (found[-1] - found) + per_time * times
        costs += penalty * np.sqrt(np.maximum(times - deadline, 0))
        several += np.sum(np.diff(np.sign(np.r_[-1, np.diff(costs), 1])) > 0) > 1
        late = {"deadline": deadline, "late_penalty": lambda late, price=penalty: price * late**0.5}
        cost = srgm.Cost(**PRICES | {"per_time": per_time, "life_cycle": 60}, **late)
        decision = srgm.fixed("weibull", a=a, r=r, shape=shape).decide(cost)
        assert decision.release_time == approx(times[costs.argmin()], abs=0.002)
    assert several > 20


def test_random_problems_with_feasible_times_in_pieces():
    rng, times, in_pieces = np.random.default_rng(0), np.linspace(0, 80, 8001), 0
    for _ in range(12):
        a, r, margin = rng.uniform(10, 40), rng.uniform(0.05, 0.2), rng.uniform(0, 0.1)
        found = -a * np.expm1(-r * times)
        left = found[-1] - found
        costs = 100 * found + 1500 * left + 300 * times
        field = np.arange(100)[:, None]
        room = ((1 + margin) * costs - 300 * times - 1500 * field) // 100
        risks = (stats.poisson.pmf(field, left) * stats.poisson.sf(room, found)).sum(axis=0)
        limit = np.quantile(risks[times < times[costs.argmin()] + 10], 0.2)
        feasible = risks <= limit
        in_pieces += np.sum(np.diff(np.r_[0, feasible]) > 0) > 1
        cost = srgm.Cost(**PRICES | {"life_cycle": 80})
        decision = srgm.fixed("goel-okumoto", a=a, r=r).decide(cost, srgm.Overrun(margin, limit))
        outcome = decision.at(decision.release_time)
        assert outcome.prob_overrun(margin) <= limit
        assert outcome.expected_cost <= costs[feasible].min() * (1 + 1e-9)
    assert in_pieces > 6


def test_each_draws_own_optimum_and_the_value_of_knowing_it():
    decision = FIT.decide(srgm.Cost(**PRICES | {"per_time": 3500}))
    own = np.clip(np.log(A * R * 1400 / 3500) / R, 12, 104)
    assert decision.optimal_times.dims == ("chain", "draw")
    assert decision.optimal_times.to_numpy().ravel() == approx(own, abs=0.002)
    assert 0.1 < decision.prob_now == np.mean(own == 12) < 0.9

    def cost(time):
        return np.mean(1400 * A * np.exp(-R * time) + 3500 * time)

    times = np.linspace(12, 30, 3601)
    best = times[np.argmin([cost(time) for time in times])]
    assert decision.release_time == approx(best, abs=0.005)
    assert decision.value_of_information == approx(cost(best) - cost(own), rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "reliability"),
    [
        ("operational", lambda t: np.exp(-A * R * np.exp(-R * t) * 2)),
        ("testing", lambda t: np.exp(-A * (np.exp(-R * t) - np.exp(-R * (t + 2))))),
        ("share-found", lambda t: 1 - A * np.exp(-R * t) / (103 + A * np.exp(-12 * R))),
    ],
)
def test_each_kind_of_reliability(kind, reliability):
    mean = FIT.decide(COST, srgm.Reliability(0.95, 2, kind), minimize="time")
    assert reliability(mean.release_time).mean() == approx(0.95, abs=1e-4)
    assert mean.at(mean.release_time).reliability == approx(0.95, abs=1e-4)
    own = mean.optimal_times.to_numpy().ravel()
    assert reliability(own)[own > 12] == approx(0.95, abs=1e-4)
    sure = FIT.decide(COST, srgm.Reliability(0.95, 2, kind, probability=0.9), minimize="time")
    assert np.mean(reliability(sure.release_time) >= 0.95) == approx(0.9, abs=0.003)


def test_the_most_reliability_that_a_budget_buys():
    decision = FIT.decide(COST, srgm.Budget(26_000), maximize="reliability")
    assert decision.release_time > decision.cheapest_time
    assert decision.at(decision.release_time).expected_cost == approx(26_000, abs=1)
    assert decision.binding == decision.requirements
    least = decision.at(decision.cheapest_time).expected_cost
    assert decision.cost_of_requirements == approx(26_000 - least, abs=1)
    ((first, last),) = decision.feasible_times
    assert first < decision.cheapest_time < last == decision.release_time


def test_dates_and_steps_limit_the_release():
    best = FIT.decide(COST).release_time
    assert FIT.decide(COST, earliest=50.5).release_time == 50.5
    assert FIT.decide(COST, latest=20).release_time == 20
    stepped = FIT.decide(COST, step=4)
    assert stepped.release_time % 4 == 0
    assert abs(stepped.release_time - best) < 4
    assert (stepped.optimal_times % 4 == 0).all()


def test_nothing_feasible_names_the_requirement_and_the_best_to_be_had():
    alone = FIT.decide(COST, srgm.Reliability(0.8), srgm.Budget(20_000))
    least = alone.at(alone.cheapest_time).expected_cost
    assert (alone.feasible, alone.release_time) == (False, None)
    (message,) = alone.shortfalls
    assert "at most 20,000" in message
    assert f"{round(least, -1):,.0f}" in message
    clash = FIT.decide(COST, srgm.Reliability(0.999), srgm.Budget(least * 1.05))
    assert [line.startswith("No time that meets") for line in clash.shortfalls] == [True, True]


def test_prices_in_another_unit_and_dates():
    fit = made_up(history(start="2026-01-05"), a=120, r=0.15)
    daily = {"per_time": 300 / 7, "life_cycle": 728, "unit": "day"}
    weekly = fit.decide(COST)
    assert fit.decide(srgm.Cost(**PRICES | daily)).release_time == approx(
        weekly.release_time, abs=0.01
    )
    assert weekly.release_date == dt.date(2026, 1, 5) + dt.timedelta(weeks=weekly.release_time)
    late = srgm.Cost(**PRICES, deadline="2026-05-03", late_penalty=1e5)
    assert fit.decide(late).release_date == dt.date(2026, 5, 3)
    assert list(weekly.options("2026-05-03").index) == ["now", "advised", "asked"]


def test_field_usage_changes_what_the_field_finds():
    cost = srgm.Cost(fix_in_field=1, per_time=1, life_cycle=30, field_usage=0.25)
    outcome = srgm.fixed("goel-okumoto", a=100, r=0.1).decide(cost).at(10)
    assert outcome.parts["fixes in the field"] == approx(100 * (np.exp(-1) - np.exp(-1.5)))
    assert outcome.reliability == approx(np.exp(-0.25 * 10 * np.exp(-1)))


@pytest.mark.parametrize("scale", [1e-4, 1, 1e7])
def test_the_search_finds_its_own_horizon(scale):
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=300 / scale)
    decision = srgm.fixed("goel-okumoto", a=100, r=0.1 / scale).decide(cost)
    assert decision.release_time == approx(scale * 10 * np.log(14_000 / 300), rel=1e-6)


def warned(decision, words):
    return any(words in warning for warning in decision.warnings)


def test_warnings_of_the_question():
    backlog = made_up(history(corrected=np.arange(12)), a=120, r=0.15)
    with pytest.warns(srgm.TrustWarning) as caught:
        assert warned(backlog.decide(COST), "still open (92)")
    assert any("still open" in str(warning.message) for warning in caught)
    assert not warned(FIT.decide(COST), "One draw")
    wild = made_up(
        history(), "exponential-introduction", spread=0.7, a=100, r=0.15, introduction=0.02
    )
    assert warned(wild.decide(COST, latest=30), "One draw")
    assert warned(FIT.decide(srgm.Cost(fix_in_field=1500, per_time=0)), "testing has no price")
    assert warned(FIT.decide(srgm.Cost(fix_in_field=1500)), "per_time, which was not given")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: srgm.Cost(fix_in_test=-1), "fix_in_test must be"),
        (lambda: srgm.Cost(per_time=float("nan")), "per_time must be"),
        (lambda: srgm.Cost(fix_in_field=float("inf")), "finite"),
        (lambda: srgm.Cost(fix_in_field=srgm.between(-9, -1)), "outside"),
        (lambda: srgm.Cost(deadline=5), "needs a late_penalty"),
        (lambda: srgm.Cost(life_cycle="soon"), "or a date"),
        (lambda: srgm.Tooling(5), "Write 10%"),
        (lambda: srgm.Tooling(0.1, form="cubic"), "Valid names"),
        (lambda: srgm.Reliability(90), "between 0 and 1"),
        (lambda: srgm.Overrun(0.1, 1.5), "between 0 and 1"),
        (lambda: srgm.Budget(-5), "above 0"),
        (lambda: FIT.decide(srgm.Cost(per_time=1, life_cycle=10)), "already"),
        (lambda: FIT.decide(srgm.Cost()), "Every price is 0"),
        (lambda: FIT.decide(COST, 0.9), "not a requirement"),
        (lambda: FIT.decide(COST, earliest=50, latest=40), "Move one"),
        (lambda: FIT.decide(COST, step=200, earliest=13), "No multiple"),
        (lambda: FIT.decide(COST, maximize="profit"), "Unknown goal"),
        (lambda: FIT.decide(COST, latest="2026-05-01"), "no dates"),
        (lambda: FIT.decide(COST).at(5), "out of range"),
        (lambda: FIT.decide(COST).sensitivity("b"), "Valid names"),
        (
            lambda: srgm.fixed("log-poisson", r=1, decay=1).decide(srgm.Cost(per_time=1)),
            "levels off",
        ),
        (
            lambda: srgm.fixed("peng-1", **PENG).decide(srgm.Cost(per_time=1, field_usage=3)),
            "levels off",
        ),
    ],
)
def test_bad_questions_get_a_clear_error(ask, message):
    with pytest.raises(srgm.InputError, match=message):
        ask()


def test_reliability_that_does_not_last_is_explained():
    ramping = srgm.fixed("delayed-s", a=100, r=0.1)
    early = ramping.decide(COST, srgm.Reliability(0.5), minimize="time", latest=0.5)
    assert early.release_now and warned(early, "holds only up to the latest")
    rising = made_up(history(), "delayed-s", spread=0.02, a=30, r=0.03)
    later = rising.decide(COST, srgm.Reliability(0.76))
    assert later.meets([12, later.release_time]).tolist() == [False, True]
    assert warned(later, "expected to dip")


def test_a_model_that_expects_too_many_quiet_periods():
    steady = srgm.FaultData.from_counts(np.arange(1, 101), 2 * np.arange(1, 101))
    bursty = srgm.Model(noise="negative-binomial")
    for overdispersion, doubted in ((30, True), (0.1, False)):
        fit = made_up(steady, bursty, a=2000, r=0.001, overdispersion=overdispersion)
        assert warned(fit.decide(COST), "Do not rely on the reliability") == doubted


def test_free_field_faults_and_free_testing():
    assert warned(FIT.decide(srgm.Cost(fix_in_field=0, per_time=300)), "cost nothing here")
    free = FIT.decide(srgm.Cost(), srgm.Reliability(0.9), minimize="time")
    assert free.at(free.release_time).prob_overrun() == 0


def test_a_vast_life_cycle_is_an_endless_one():
    vast, endless = (srgm.Cost(**PRICES | {"life_cycle": end}) for end in (1e13, np.inf))
    assert FIT.decide(vast).release_time == approx(FIT.decide(endless).release_time, abs=0.01)


def test_dates_and_numbers_from_pandas_and_numpy():
    decision = made_up(history(start="2026-01-05"), a=120, r=0.15).decide(COST)
    for date in (pd.Timestamp("2026-05-03"), np.datetime64("2026-05-03T00", "ns"), "2026-05-03"):
        assert decision.at(date).time == 17
    assert decision.at(decision.optimal_times.max()).time == decision.optimal_times.max()
    with pytest.raises(srgm.InputError, match="missing date"):
        decision.at(pd.NaT)


def test_sensitivity_moves_from_the_advice_itself():
    decision = made_up(history(), size=2000, a=120, r=0.15).decide(COST)
    unchanged = decision.sensitivity("a", changes=0).iloc[0]
    assert (unchanged.release_time, unchanged.S) == (approx(decision.release_time), 0)
