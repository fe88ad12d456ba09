"""A promised day: its counts against closed forms, its gate, and what it says."""

import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from advised_fits import backlogged, failing
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm

A, R, FIX = 115, 0.17, 0.3
EXAMPLES = ROOT / "examples"


@cache
def sure():
    """Parameters so nearly known that each count has a closed form."""
    fit = backlogged()
    return made_up(fit.data, fit.model, spread=1e-9, size=4000, a=A, r=R, correction_rate=FIX)


def found_between(start, end):
    return A * (np.exp(-R * start) - np.exp(-R * end))


def new_and_open(start, end, at):
    """Found between two times, and not fixed by a third."""
    return A * R / (FIX - R) * np.exp(-FIX * at) * np.diff(np.exp((FIX - R) * np.r_[start, end]))[0]


def chance_of_few_open(most, stop, at):
    old = stats.binom.pmf(np.arange(most + 1), sure().data.backlog, np.exp(-FIX * (at - 12)))
    return old @ stats.poisson.cdf(most - np.arange(most + 1), new_and_open(12, stop, at))


def near(chance, draws=4000):
    return approx(chance, abs=4.5 * (chance * (1 - chance) / draws) ** 0.5 + 1 / draws)


@pytest.fixture(scope="module")
def jira():
    data = srgm.read(
        EXAMPLES / "jira.csv", release="5.4", severity="Priority", shipped=EXAMPLES / "versions.csv"
    )
    return srgm.fit(data, seed=1, progress=False)


def test_the_counts_have_their_closed_forms():
    day = sure().ship_on(16)
    still = sure().data.backlog * np.exp(-4 * FIX) + new_and_open(12, 16, 16)
    means = {"found": found_between(12, 16), "open": still, "escaped": found_between(16, 42)}
    for name, mean in means.items():
        draws = getattr(day, name)
        assert draws.dims == ("chain", "draw")
        assert draws.mean().item() == approx(mean, abs=4.5 * (mean / draws.size) ** 0.5)
    assert (day.prob_met, day.prob_worse) == (None, None)


def test_each_slip_has_the_chance_of_its_closed_form_with_testing_and_with_fixing_alone():
    slips = sure().ship_on(16, srgm.OpenFaults(4)).slips
    assert slips.index.tolist() == [0, 1, 2, 4] and slips["time"].tolist() == [16, 17, 18, 20]
    for _, row in slips.iterrows():
        assert row["prob_met"] == near(chance_of_few_open(4, row["time"], row["time"]))
        assert row["prob_met_if_fixing"] == near(chance_of_few_open(4, 16, row["time"]))
        assert row["escaped"] == approx(stats.poisson.median(found_between(row["time"], 50)), abs=1)


def test_the_chance_of_every_limit_is_that_of_the_draws():
    day = sure().ship_on(16, srgm.OpenFaults(7), srgm.FaultsLeft(8, within=26))
    exact = chance_of_few_open(7, 16, 16) * stats.poisson.cdf(8, found_between(16, 42))
    assert day.prob_met == near(exact)
    assert ((day.open <= 7) & (day.escaped <= 8)).mean().item() == near(exact)


def test_a_slip_costs_what_a_decision_says_and_a_week_of_fixing_what_it_saves():
    slips, decision = sure().ship_on(16, cost=COST).slips, sure().decide(COST)
    for time, cost in zip(slips["time"], slips["cost_from_now"], strict=True):
        assert cost == approx(decision.at(time).cost_from_now)
    fixed = decision.at(16).backlog * (1 - np.exp(-4 * FIX))
    extra = slips["cost_from_now_if_fixing"].loc[4] - slips["cost_from_now"].loc[0]
    assert extra == approx(4 * 300 - 1400 * fixed, abs=1400 * 4.5 * (fixed / 4000) ** 0.5)


def test_a_budget_has_the_chance_that_the_outcome_gives():
    budget = round(sure().ship_on(16, cost=COST).outcome.expected_cost) + 1050
    day = sure().ship_on(16, srgm.Budget(budget, risk=0.1), cost=COST)
    assert day.prob_met == near(1 - day.outcome.prob_over(budget), 2000)


@given(st.integers(0, 20), st.floats(12, 30))
def test_the_gate_opens_only_on_the_day_and_exactly_when_the_limit_is_met(most, time):
    fit = backlogged()
    assert fit.ship_on(12, srgm.OpenFaults(most)).ready == (fit.data.backlog <= most)
    later = fit.ship_on(time + 0.01, srgm.OpenFaults(most))
    assert (later.action, later.ready) == ("test", False)
    assert later.slips["escaped"].is_monotonic_decreasing
    assert later.slips["found"].is_monotonic_increasing


def test_a_doubt_keeps_the_gate_shut_and_is_said():
    day = failing(backlogged(), "quiet").ship_on(12, srgm.OpenFaults(20))
    assert (day.action, day.ready) == ("release", False)
    assert repr(day).startswith("Low confidence") and "The gate stays shut" in repr(day)


def test_a_day_just_past_is_today_and_one_long_past_is_refused():
    assert backlogged().ship_on(11.5).time == 12
    with pytest.raises(srgm.InputError, match="is past"):
        backlogged().ship_on(10)
    with pytest.raises(srgm.InputError, match="longer life_cycle"):
        backlogged().ship_on(200, cost=COST)
    with pytest.raises(srgm.InputError, match="needs prices"):
        backlogged().ship_on(20, srgm.Budget(1000))


def test_it_needs_no_fixes_and_no_history():
    assert made_up(history(), a=A, r=R).ship_on(16).open is None
    known = srgm.fixed("goel-okumoto", a=A, r=R).ship_on(16, srgm.FaultsLeft(8))
    assert known.prob_met == approx(stats.poisson.cdf(8, found_between(16, np.inf)))
    assert re.search(r"By then, testing will find about \d+ more faults \(90%", repr(known))


def test_the_field_is_the_one_that_the_fit_forecasts(jira):
    day = jira.ship_on("2026-07-31")
    assert (day.escaped == jira.field_faults(26, "2026-07-31")).all()
    # The last three releases let 19, 11 and 17 escape.
    assert day.prob_worse == (day.escaped > 17).mean().item()
    found = day.to_dict()
    for name in ("found", "open", "escaped"):
        parts = sum(counts[name]["mean"] for counts in found["by_severity"].values())
        assert parts == approx(found[name]["mean"])


def test_the_usual_escapes_of_two_releases_are_said_in_whole_faults(jira, monkeypatch):
    monkeypatch.setattr("bayes_srgm.forecast.record.last_escapes", lambda *_: [19, 12])
    day = jira.ship_on("2026-07-31")
    assert day.prob_worse == (day.escaped > 15).mean().item()
    assert "The chance of more than 15 is" in repr(day) and "usual 15.5" not in repr(day)


def test_the_flag_a_model_file_and_python_agree(jira, run):
    jira.save("fit.nc")
    Path("team.toml").write_text(
        '[decision]\nship_on = 2026-07-31\n[open_faults]\ncount = 0\nseverity = "Blocker"'
    )
    day = jira.ship_on("2026-07-31", srgm.OpenFaults(0, severity="Blocker"))
    for flags in ("--ship-on 2026-07-31 --open-faults Blocker=0", "--model team.toml"):
        found = json.loads(run(f"bayes-srgm report fit.nc {flags} --json --gate", 1).out)
        assert found["ship_on"]["slips"] == day.to_dict()["slips"]
        assert (found["action"], found["likely_date"]) == ("test", "2026-07-31")
    printed = run("bayes-srgm report fit.nc --model team.toml --at 2026-07-10 --csv slips.csv").out
    assert "Blocker" in printed and "3 weeks sooner" in printed
    assert len(printed.splitlines()) <= 20
    assert Path("slips.csv").read_text("utf-8-sig").startswith("slip,")


def test_it_says_what_changed_since_last_week(jira):
    previous = srgm.fit(jira.data.until(19), draws=200, seed=1, progress=False)
    change = jira.ship_on("2026-07-31", srgm.OpenFaults(5)).since(previous)
    assert change.before["prob_met"] == previous.ship_on("2026-07-31", srgm.OpenFaults(5)).prob_met
    assert "The chance of meeting the limits" in str(change)


def test_a_portfolio_sums_its_components_on_the_day(tmp_path):
    fits = {"core": sure(), "ui": replace(sure(), seed=3)}
    whole = srgm.portfolio(fits, "auto", None, srgm.OpenFaults(7), ship_on=16, progress=False)
    escaped = whole.draws["ship_on_escaped"]
    assert escaped.mean() == approx(2 * found_between(16, 42), abs=4.5 * stats.sem(escaped))
    assert whole.prob_met == near(chance_of_few_open(7, 16, 16) ** 2, 2000)
    assert (whole.action, whole.ready) == ("test", False)
    assert "Open on the day" in whole.report(tmp_path / "all.html").read_text("utf-8")
    today = srgm.portfolio(fits, "auto", None, srgm.OpenFaults(20), ship_on=12, progress=False)
    assert today.ready


def test_the_record_has_the_files_counts_and_what_would_have_been_forecast(jira, run):
    jira.save("fit.nc")
    found = json.loads(run("bayes-srgm report fit.nc --ship-on 2026-07-31 --json").out)
    *earlier, own = found["field_record"]["releases"]
    assert own["open"] == found["ship_on"]["open"]["q50"] and len(earlier) == 4
    days = dict(line.split(",") for line in (EXAMPLES / "versions.csv").read_text().split()[1:])
    for row, (version, day) in zip(earlier, days.items(), strict=False):
        past = srgm.read(EXAMPLES / "jira.csv", release=version, until=day)
        assert (row["found"], row["open"]) == (past.total, past.backlog - past.open_carried.sum())
        assert 0 <= row["forecast"]["q05"] < row["forecast"]["q50"] < row["forecast"]["q95"]
    assert "would have been forecast" in Path("release.html").read_text("utf-8")


def test_the_run_up_widens_the_last_four_weeks_alone(jira):
    now = jira.data.end
    for weeks, share in ((4, 1), (16, 0.25)):
        found = jira.ship_on(now + weeks).found
        plain = jira.forecast([now + weeks])["expected"] - jira.data.total
        rise = 1 + share * (stats.lognorm(0.6).mean() - 1)
        error = stats.sem((found - rise * plain).to_numpy().ravel())
        assert found.mean().item() == approx(rise * plain.mean().item(), abs=4.5 * error)


def test_an_average_stops_finding_faults_where_the_team_only_fixes():
    mixed = srgm.average([sure(), replace(sure(), seed=2)], weights=[1, 1])
    slips = mixed.ship_on(16, srgm.OpenFaults(4)).slips
    assert slips["prob_met_if_fixing"].loc[4] == near(chance_of_few_open(4, 16, 20), 2000)
