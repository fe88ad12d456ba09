"""The examples of Yang, Hu and Zhou 2008 and of Yang, Hu and Jia 2008."""

import math

import pytest
from pytest import approx
from scipy import stats

import bayes_srgm as srgm

NTDS = srgm.fixed("goel-okumoto", a=33.99, r=0.00579)
NTDS_COST = srgm.Cost(fix_in_test=200, fix_in_field=1500, per_time=10)
LARGER = srgm.fixed("goel-okumoto", a=142.32, r=0.1246)
PRICES = {"fix_in_test": 60, "fix_in_field": 3600, "per_time": 700}
RELIABLE = srgm.Reliability(0.99, mission=0.05)


def generalized(test_fix_time=0.1):
    return srgm.Cost(
        **PRICES,
        setup=50,
        failure_loss=50_000,
        mission=0.05,
        exponent=0.95,
        warranty=20,
        test_fix_time=test_fix_time,
        field_fix_time=0.5,
    )


def test_cost_optimum_and_reliability():
    assert NTDS.decide(NTDS_COST).release_time == approx(559.93, abs=0.005)
    decision = NTDS.decide(NTDS_COST, srgm.Reliability(0.8, mission=100))
    assert decision.release_time == approx(773.67, abs=0.005)
    assert decision.binding == decision.requirements
    assert decision.cheapest_time == approx(559.93, abs=0.005)


def test_moments_and_risks_at_774():
    outcome = NTDS.decide(NTDS_COST).at(774)
    assert outcome.expected_cost == approx(15_038.06, abs=0.005)
    assert outcome.cost_variance == approx(2_209_700, abs=50)
    assert outcome.prob_overrun() == approx(0.47371, abs=5e-6)
    assert outcome.prob_overrun(0.1) == approx(0.14755, abs=5e-6)
    assert outcome.risk_error() == 0


def test_a_risk_requirement_delays_the_release():
    wanted = srgm.Reliability(0.8, mission=100), srgm.Overrun(0.1, 0.1)
    assert NTDS.decide(NTDS_COST, *wanted).release_time == approx(947.05, abs=0.005)
    whole_days = NTDS.decide(NTDS_COST, *wanted, step=1)
    assert whole_days.release_time == 948
    assert whole_days.at(948).expected_cost == approx(16_460.59, abs=0.005)
    assert whole_days.binding == wanted[1:]


def test_p1_in_the_limit_is_not_the_printed_045():
    limit = NTDS.decide(NTDS_COST).at(20_000).prob_overrun()
    assert limit == approx(0.5221, abs=5e-5)
    assert limit == approx(stats.poisson.sf(33, 33.99))


@pytest.mark.parametrize(
    ("time", "mean", "p1", "p2"),
    [
        (36, 39_417.2, 0.4722, 0.2095),
        (38, 39_564.8, 0.3907, 0.1400),
        (52, 45_712.6, 0.3017, 0.0220),
    ],
)
def test_second_basic_example(time, mean, p1, p2):
    decision = LARGER.decide(srgm.Cost(**PRICES))
    assert decision.release_time == approx(36.085, abs=5e-4)
    outcome = decision.at(time)
    assert outcome.expected_cost == approx(mean, abs=0.05)
    assert (outcome.prob_overrun(), outcome.prob_overrun(0.1)) == approx((p1, p2), abs=5e-5)


def test_generalized_optimum_and_means():
    decision = LARGER.decide(generalized())
    assert decision.release_time == approx(33.12, abs=0.005)
    means = [decision.at(time).expected_cost for time in (33, 36, 43, 46, 71)]
    assert means == approx([24_854, 25_106, 27_155, 28_396, 41_104], abs=0.5)


@pytest.mark.parametrize(
    ("time", "risks"),
    [
        (33, (0.400, 0.210, 0.103)),
        (36, (0.377, 0.175, 0.076)),
        (42, (0.308, 0.105, 0.034)),
        (43, (0.293, 0.095, 0.030)),
    ],
)
def test_generalized_risks(time, risks):
    outcome = LARGER.decide(generalized()).at(time)
    for margin, risk in zip((0, 0.1, 0.2), risks, strict=True):
        assert outcome.prob_overrun(margin) == approx(risk, abs=0.0005 + outcome.risk_error(risk))


@pytest.mark.parametrize(
    ("wanted", "time"),
    [
        ((RELIABLE,), 36),
        ((RELIABLE, srgm.Overrun(0.2, 0.1)), 36),
        ((RELIABLE, srgm.Overrun(0.2, 0.15)), 36),
        ((RELIABLE, srgm.Overrun(0.1, 0.1)), 43),
    ],
)
def test_table_3_recomputed(wanted, time):
    assert LARGER.decide(generalized(), *wanted, step=1).release_time == time


@pytest.mark.parametrize(
    ("budget", "risk", "printed", "consistent"),
    [
        (25_000, 0.25, None, None),
        (30_000, 0.25, 37, 50),
        (30_000, 0.2, None, 49),
        (35_000, 0.2, 52, 59),
        (35_000, 0.1, 50, 59),
        (40_000, 0.1, 61, 68),
    ],
)
def test_table_4(budget, risk, printed, consistent):
    for fix_time, time in ((0.5, printed), (0.1, consistent)):
        wanted = srgm.Budget(budget, risk)
        decision = LARGER.decide(generalized(fix_time), wanted, maximize="reliability", step=1)
        assert decision.release_time == time
        assert decision.feasible == (time is not None)


def test_the_thin_margins_of_table_4():
    decision = LARGER.decide(generalized(0.5))
    risks = [decision.at(time).prob_over(30_000) for time in (37, 38)]
    assert risks == approx([0.2447, 0.2524], abs=decision.at(37).risk_error(0.25))


def test_sensitivity_follows_the_closed_form():
    def optimum(a=142.32, r=0.1246, fix_in_test=60, fix_in_field=3600, per_time=700):
        time = math.log(a * r * (fix_in_field - fix_in_test) / per_time) / r
        return time, fix_in_test * a + per_time / r + per_time * time

    together = {"a": 0.3, "fix_in_field": -0.2}
    table = LARGER.decide(srgm.Cost(**PRICES)).sensitivity("r", "per_time", together, changes=[0.1])
    changed = [{"r": 0.1246 * 1.1}, {"per_time": 770}, {"a": 142.32 * 1.3, "fix_in_field": 2880}]
    for row, values in zip(table.itertuples(), changed, strict=True):
        expected = [new / old - 1 for new, old in zip(optimum(**values), optimum(), strict=True)]
        assert approx(expected, abs=1e-6) == [row.S, row.Q]
