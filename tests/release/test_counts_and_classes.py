"""Limits on faults and prices by severity, against simulated futures and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm

README = srgm.Cost(fix_in_test=300, fix_in_field=2000, per_time=5000, life_cycle=104)


@pytest.fixture(scope="module")
def t1():
    return srgm.fit(srgm.datasets.load("musa-t1"), draws=200, seed=1, progress=False)


@pytest.fixture(scope="module")
def classed():
    data = srgm.read(ROOT / "examples" / "jira.csv", release="5.4", severity="Priority")
    return srgm.fit(data, earlier=[], seed=1, progress=False)


def test_faults_left_meets_the_poisson_closed_form():
    mean = optimize.brentq(lambda m: stats.poisson.cdf(10, m) - 0.9, 1, 20)
    answer = srgm.fixed("goel-okumoto", a=100, r=0.1).when(srgm.FaultsLeft(10, probability=0.9))
    assert answer.release_time == approx(10 * np.log(100 / mean), rel=1e-5)


def test_the_classes_add_up_draw_by_draw(classed):
    ahead = classed.forecast([5, 30, 60])
    assert ahead["detected_by_severity"].dims == ("chain", "draw", "time", "severity")
    for name in ("detected", "backlog"):
        assert (ahead[f"{name}_by_severity"].sum("severity") == ahead[name]).all()


@pytest.mark.parametrize("severity", [None, ["Major", "Minor"]])
def test_a_limit_on_open_faults_holds_as_often_as_it_says(classed, severity):
    time = classed.when(srgm.OpenFaults(1, probability=0.8, severity=severity)).release_time
    ahead = classed.forecast([time])["backlog_by_severity"]
    chosen = ahead.sel(severity=severity) if severity else ahead
    assert (chosen.sum("severity") <= 1).mean() == approx(0.8, abs=0.03)


def test_a_limit_on_the_faults_to_come_holds_as_often_as_it_says(classed):
    wanted = srgm.FaultsLeft(0, probability=0.9, severity="blocker", within=12)
    # The forecast is of more testing, so the field must be used as hard as that.
    time = classed.decide(replace(COST, per_time=1e6, field_usage=1), wanted).release_time
    found = classed.forecast([time, time + 12])["detected_by_severity"].sel(severity="Blocker")
    assert (found.diff("time") == 0).mean() == approx(0.9, abs=0.025)


def test_prices_by_class_against_simulated_faults(classed):
    prices = {"Blocker": 20_000, "Major": 1500, "other": 200}
    # The forecast is of more testing, so the field must be used as hard as that.
    outcome = classed.decide(replace(COST, fix_in_field=prices, field_usage=1)).at(30)
    ahead = classed.forecast([30, 104])
    found, backlog = ahead["detected_by_severity"], ahead["backlog_by_severity"].isel(time=0)
    in_field = found.isel(time=1) - found.isel(time=0) + backlog
    each = [prices.get(name, 200) for name in found["severity"].to_numpy()]
    fixed = (found.isel(time=0) - backlog).sum("severity").to_numpy()
    costs = (in_field.to_numpy() @ each + 100 * fixed + 300 * 30).ravel()
    assert outcome.expected_cost == approx(costs.mean(), abs=4 * stats.sem(costs))
    assert outcome.cost_sd == approx(costs.std(), rel=0.1)


def test_a_misspelt_class_lists_the_real_ones(classed):
    for ask in (
        lambda: classed.when(srgm.OpenFaults(0, severity="Blokker")),
        lambda: classed.decide(srgm.Cost(fix_in_field={"Blokker": 1, "other": 2})),
    ):
        with pytest.raises(srgm.InputError, match=r"Did you mean 'Blocker'.*Critical"):
            ask()


def test_classes_are_saved(classed, tmp_path):
    loaded = srgm.load(classed.save(tmp_path / "fit.nc"))
    assert loaded.forecast([40]).identical(classed.forecast([40]))


def test_the_date_stands_just_as_far_as_its_price_range_says():
    fit = made_up(history(), a=150, r=0.1)
    decision = fit.decide(COST)
    for factor in decision.price_ranges().loc["fix_in_field"]:
        other = fit.decide(replace(COST, fix_in_field=1500 * factor))
        kept, best = (other.at(d.release_time).cost_from_now for d in (decision, other))
        assert kept / best == approx(1.05, abs=0.003)


def test_a_plan_for_testing_does_not_change_use_in_the_field(t1):
    costs = [t1.decide(README, plan=plan).at(21).expected_cost for plan in (None, 1, 20)]
    assert costs == approx([costs[0]] * 3)


def test_tools_do_nothing_before_they_run_and_then_raise_reliability(t1):
    plain = t1.decide(README)
    tooled = t1.decide(replace(README, tooling=srgm.Tooling(0.5, start=40, setup=1000)))
    assert tooled.at(40).expected_cost - plain.at(40).expected_cost == approx(1000)
    assert tooled.at(55).reliability > plain.at(55).reliability


def test_a_cost_that_falls_to_the_end_is_not_blamed_on_a_missing_price():
    fit = made_up(history(), a=3000, r=0.003)
    warnings = " ".join(fit.decide(replace(COST, per_time=3000)).warnings)
    assert "life cycle" in warnings and "no price" not in warnings


def test_an_answer_with_no_prices_does_not_warn_of_one():
    fit = made_up(history(corrected=range(12)), a=120, r=0.15)
    assert "price of a fix in test" in " ".join(fit.decide(COST).warnings)
    assert "price" not in " ".join(fit.when(srgm.FaultsLeft(5)).warnings)
