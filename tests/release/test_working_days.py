"""Advice falls on working days, and days off are no trend."""

import numpy as np
import pytest
from support import history

import bayes_srgm as srgm

HOLIDAYS = np.arange("2026-05-04", "2026-05-16", dtype="datetime64[D]")


@pytest.fixture(scope="module")
def fit():
    data = history(start="2026-01-05").with_calendar("Mon-Fri", HOLIDAYS)
    return srgm.fit(data, priors={"field_share": 1}, draws=100, seed=1, progress=False)


@pytest.mark.parametrize("per_time", [300, 700, 1500])
def test_the_date_and_the_headline_are_working_days(fit, per_time):
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=per_time, life_cycle=104)
    decision = fit.decide(cost)
    assert decision.action == "test"
    days = [decision.release_date, decision.timeline.date(decision.likely_time)]
    assert np.is_busday(days, holidays=HOLIDAYS).all()


def test_a_date_that_moves_still_meets_its_requirement(fit):
    for most in (8, 12, 16):
        wanted = srgm.FaultsLeft(most)
        decision = fit.when(wanted, life_cycle=52)
        assert np.is_busday(decision.release_date, holidays=HOLIDAYS)
        assert decision.meets_only([wanted], np.array([decision.release_time]))[0]


@pytest.mark.filterwarnings("ignore::bayes_srgm.TrustWarning")
def test_a_holiday_after_steady_faults_is_not_growth():
    found = np.cumsum([20] * 6 + [0, 0])
    data = srgm.FaultData.from_counts(np.arange(1, 9), found, unit="week", start="2026-03-02")
    resting = data.with_calendar(holidays="2026-04-13..2026-04-26")
    checks = srgm.fit(resting, draws=50, seed=1, progress=False).checks
    assert [check.passed for check in checks if check.name == "growth"] == [False]
