"""The rule, against backward induction and against histories that continue the fitted one."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast import labelled
from bayes_srgm.model.specification import specify
from bayes_srgm.release.rule.futures import Futures

R, ALPHA, BETA, END = 0.08, 3.0, 0.03, 60
START = srgm.FaultData.from_counts([1, 2], [8, 15], unit="week")
PRICES = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1500, life_cycle=END)


def exact_fit():
    """Goel-Okumoto with r known and a gamma prior on a, whose posterior is gamma too."""
    priors = {"r": R, "a": srgm.Prior("Gamma", alpha=ALPHA, beta=BETA)}
    specification = specify(srgm.Model.named("goel-okumoto", priors=priors), START)
    shares = np.random.default_rng(0).permutation((np.arange(4000) + 0.5) / 4000)
    a = stats.gamma.ppf(shares, ALPHA + START.total, scale=1 / (BETA - np.expm1(-2 * R)))
    return srgm.Fit(specification, START, labelled.parameters(specification, {"a": a}, (4, 1000)))


def backward_induction():
    n = np.arange(500)

    def stopping(t):
        later = (ALPHA + n) / (BETA - np.expm1(-R * t)) * (np.exp(-R * t) - np.exp(-R * END))
        return 100 * n + 1500 * later + 1500 * t

    value = stopping(END)
    for t in range(END - 1, 1, -1):
        seen, next_seen = BETA - np.expm1(-R * t), BETA - np.expm1(-R * (t + 1))
        moves = stats.nbinom.pmf(n - n[:, None], ALPHA + n[:, None], seen / next_seen)
        value = np.minimum(stopping(t), moves @ value / moves.sum(axis=1))
    return value[START.total]


@pytest.fixture(scope="module")
def wide():
    return made_up(history(), spread=0.35, size=2000, a=170, r=0.08)


@pytest.fixture(scope="module")
def rule(wide):
    return wide.decide(COST).rule


def continued(counts):
    found = np.r_[history().detected, history().total + np.cumsum(counts, dtype=int)]
    return srgm.FaultData.from_counts(np.arange(1, len(found) + 1), found, unit="week")


@pytest.mark.parametrize("seed", range(3))
def test_it_gets_most_of_what_backward_induction_gains_and_claims_no_more(seed, monkeypatch):
    # The best possible gain here is 0.7% of the cost, too little for a rule to be advised.
    monkeypatch.setattr("bayes_srgm.release.action.MATTERS", 0.0)
    decision = replace(exact_fit(), seed=seed).decide(PRICES, step=1)
    gain = decision.at(decision.release_time).expected_cost - backward_induction()
    assert 0.6 * gain <= decision.rule.saving <= gain + 3 * decision.rule.saving_error


def test_following_it_on_other_futures_costs_and_takes_what_it_says(wide, rule):
    paths = replace(wide, seed=99).forecast(range(13, 105))["detected"].to_numpy().reshape(-1, 92)
    costs, times = [], []
    for path in paths[:800]:
        whole = continued(np.diff(path, prepend=history().total))
        times.append(rule.first_met(whole))
        found = whole.detected[int(times[-1]) - 1]
        costs.append(100 * found + 1500 * (path[-1] - found) + 300 * times[-1])
    assert np.mean(costs) == pytest.approx(rule.expected_cost, abs=4 * stats.sem(costs))
    assert np.mean(times) == pytest.approx(rule.release_times.mean(), abs=5 * stats.sem(times))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 3), max_size=70))
def test_it_never_looks_ahead(rule, counts):
    stop = rule.first_met(continued(counts))
    if stop is not None:
        assert rule.first_met(continued(counts[: int(stop) - 12])) == stop
        assert stop == 12 or rule.first_met(continued(counts[: int(stop) - 13])) is None


def test_the_sentence_is_what_it_does(rule):
    trigger = rule.trigger
    assert f"the last {trigger.window:g} weeks found" in str(rule)
    counts = np.random.default_rng(1).poisson(4 * 0.93 ** np.arange(92))
    weekly = np.diff(continued(counts).detected, prepend=0)
    by_hand = next(
        week
        for week in range(int(trigger.earliest), 105)
        if weekly[week - int(trigger.window) : week].sum()
        <= (trigger.at_first if week < trigger.eased_from else trigger.most)
    )
    assert rule.first_met(continued(counts)) == by_hand
    assert f"found {weekly[12 - int(trigger.window) : 12].sum()}, which is" in rule.today


@pytest.mark.parametrize("correction", [None, "exponential", "gamma", "ageing"])
def test_a_date_costs_on_the_futures_what_its_exact_sum_says(correction):
    data = history(corrected=np.cumsum([5, 9, 10, 12, 10, 9, 9, 7, 6, 5, 4, 3]))
    fit = srgm.fit(data, "goel-okumoto", correction=correction, draws=250, seed=1, progress=False)
    decision = fit.decide(COST)
    futures = Futures.of(decision.evaluator, 20)
    for look in (1, 8, 20):
        costs, exact = futures.actual_cost[:, look], decision.at(futures.looks[look])
        assert costs.mean() == pytest.approx(exact.expected_cost, abs=4 * stats.sem(costs))


def test_it_keeps_to_the_dates_and_the_steps(wide):
    times = wide.decide(COST, earliest=30, latest=52, step=2).rule.release_times
    assert (times.min(), times.max()) == (30, 52) and not (times % 2).any()


def test_it_meets_a_requirement_when_it_stops(wide):
    decision = wide.when(srgm.FaultsLeft(5, probability=0.9), life_cycle=104)
    paths = replace(wide, seed=98).forecast(range(13, 105))["detected"].to_numpy().reshape(-1, 92)
    met = []
    for path in paths[:800]:
        whole = continued(np.diff(path, prepend=history().total))
        met.append(path[-1] - whole.detected[int(decision.rule.first_met(whole)) - 1] <= 5)
    assert np.mean(met) > 0.9 - 3 * stats.sem(met)
    assert decision.rule.release_times.mean() < decision.release_time


def test_it_counts_open_faults_where_they_are_limited():
    data = history(corrected=np.cumsum([5, 9, 10, 12, 10, 9, 9, 7, 6, 5, 4, 3]))
    model = srgm.Model.named("goel-okumoto", correction="exponential")
    rule = made_up(data, model, a=115, r=0.17, correction_rate=0.3).when(srgm.OpenFaults(0)).rule
    assert "no fault is open" in str(rule)
    assert "14 faults are open, which is 14 too many" in rule.today


@pytest.mark.parametrize(
    "model", ["auto", "drift", "delayed-s", "log-poisson", "peng-2", "huang-lyu"]
)
def test_every_kind_of_model_has_one_that_costs_no_more_than_its_date(model):
    data = history(corrected=np.arange(12) * 8, effort=np.arange(1, 13) * 5.0)
    decision = made_up(data, model, size=100).decide(COST)
    assert decision.rule.expected_cost <= decision.at(decision.release_time).expected_cost
    assert json.dumps(decision.to_dict()["rule"], allow_nan=False)


def test_known_parameters_get_their_date():
    decision = srgm.fixed("goel-okumoto", a=100, r=0.1).decide(COST)
    assert set(decision.rule.release_times) == {decision.release_time}


def test_a_history_that_does_not_continue_it_is_refused(rule):
    with pytest.raises(srgm.InputError, match="ends before"):
        rule.first_met(history().until(5))
    with pytest.raises(srgm.InputError, match="another start or unit"):
        rule.first_met(history(unit="day"))
