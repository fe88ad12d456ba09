"""Real fits of `auto`: every output gives the same answer, and that answer makes sense."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import ROOT

import bayes_srgm as srgm
from bayes_srgm.text import rounding
from bayes_srgm.text.flags import as_flags

EXAMPLES = ROOT / "examples"
WEEKS = [19, 15, 16, 11, 10, 7, 8, 5, 6, 4, 5, 3]
LATER = [3, 2, 2, 1, 2, 1, 1, 0, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0]


def counted(counts):
    return srgm.FaultData.from_counts(range(1, len(counts) + 1), np.cumsum(counts), unit="week")


@pytest.fixture(scope="module")
def fits():
    reading = {"release": "5.4", "severity": "Priority", "shipped": EXAMPLES / "versions.csv"}
    histories = [
        srgm.read(EXAMPLES / "jira.csv", **reading),
        srgm.read(EXAMPLES / "jira.csv", **reading, until="2026-03-01"),
        srgm.read(EXAMPLES / "bugs.csv"),
    ]
    return [srgm.fit(data, draws=500, seed=1, progress=False) for data in histories]


def test_the_terminal_the_page_the_json_a_notebook_and_a_portfolio_agree(fits, run):
    @settings(max_examples=6, suppress_health_check=list(HealthCheck))
    @given(
        st.sampled_from(fits),
        st.sampled_from([1500, None, 30_000]),
        st.sampled_from([None, 3, 60]),
        st.sampled_from([None, 3, 0]),
    )
    def agree(fit, per_time, most_open, weeks):
        weeks = 3 if per_time is most_open is weeks is None else weeks
        cost, flags = srgm.Cost(life_cycle=104), "--life-cycle 104"
        if per_time:
            cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=per_time, life_cycle=104)
            flags += f" --fix-in-test 100 --fix-in-field 1500 --per-time {per_time}"
        limits = [srgm.OpenFaults(most_open)] if most_open else []
        flags += f" --open-faults {most_open}" * len(limits)
        day = None if weeks is None else str(fit.data.timeline.date(fit.data.end + weeks))
        if day:
            flags, result = f"{flags} --ship-on {day}", fit.ship_on(day, *limits, cost=cost)
        else:
            result = fit.decide(cost, *limits) if per_time else fit.when(*limits, life_cycle=104)

        line = f"bayes-srgm report {fit.save('fit.nc')} {flags}"
        found, printed = json.loads(run(f"{line} --json").out), run(line).out
        page = html.unescape(Path("release.html").read_text("utf-8"))
        notebook = as_flags(html.unescape(result._repr_html_()))
        for sentence in (found["headline"], *found["summary"]):
            assert sentence in printed and sentence in page and sentence in notebook
        assert (found["action"], found["ready"]) == (result.action, result.ready)
        assert len(printed.splitlines()) <= 22

        whole = srgm.portfolio({"one": fit}, "auto", cost, *limits, ship_on=day, progress=False)
        row, own = whole.table.loc["one"], found["field_record"]["releases"][-1]
        assert (whole.action, whole.ready) == (found["action"], found["ready"])
        assert found["headline"].lower().endswith(row["answer"].lower())
        assert row["field_faults"] == own["escaped"]
        if day:
            assert own["escaped"] == found["ship_on"]["escaped"]["q50"] == row["ship_on_escaped"]
        elif per_time and found["likely_time"] is not None:
            advice = found["choices"][0]
            assert (advice["choice"], advice["time"]) == ("advice", found["likely_time"])
            assert whole.advised_cost == advice["expected_cost"]
            amount = re.escape(rounding.amount(advice["cost_from_now"]))
            assert re.search(rf"Cost from now on +{amount} ", printed)

    agree()


def test_a_backtest_gives_the_advice_of_a_report():
    flat, cost = counted([9, 11, 10, 8, 12, 10, 9, 11]), srgm.Cost(fix_in_field=1500, per_time=900)
    advice = srgm.backtest(flat, "auto", cost, cuts=[6], seed=1, progress=False).advice
    then = srgm.fit(flat.until(6), seed=1, progress=False).decide(cost).to_dict()
    assert advice[["action", "headline"]].values.tolist() == [["too-early", then["headline"]]]


def test_no_advice_fails_a_managers_checks(fits, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from sweep_advice import findings

    for fit in fits[:2]:
        assert findings(fit, (300, 50_000), (1, 30_000)) == []


@pytest.mark.parametrize("week", [23, 25, 27, 29])
def test_a_release_is_not_put_off_again_and_again(week):
    fit = srgm.fit(counted((WEEKS + LATER)[:week]), seed=1, progress=False)
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1500, life_cycle=104)
    assert fit.decide(cost).action == "release" or week < 25


def test_each_release_of_an_export_is_forecast_from_its_ship_day(run):
    line = f"bayes-srgm backtest {EXAMPLES.as_posix()}/jira.csv --each-release --draws 100"
    shipped = f"--shipped {EXAMPLES.as_posix()}/versions.csv"
    rows = json.loads(run(f"{line} {shipped} --json").out)["releases"]
    assert [(row["release"], row["is_over"]) for row in rows] == [
        (f"5.{n}", True) for n in range(4)
    ]
    for row in rows:
        past, later = (
            srgm.read(EXAMPLES / "jira.csv", release=row["release"], until=str(day)).total
            for day in np.datetime64(row["shipped"]) + np.array([0, 182])
        )
        assert (row["found"], row["escaped"]) == (past, later - past)
        assert row["held_90"] == (row["q05"] <= row["escaped"] <= row["q95"])
    assert "ship days with --shipped" in run(line, 2).err


def test_after_a_lull_a_small_gain_from_a_rebound_is_not_waited_for_and_the_report_says_so():
    fit = srgm.fit(counted([20, 22, 18, 21, 19, 20, 17, 12, 3, 1, 2, 1]), seed=1, progress=False)
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, life_cycle=30, field_usage=1)
    seen = set()
    for per_time in np.geomspace(3000, 12_000, 8):
        decision = fit.decide(replace(cost, per_time=per_time))
        now, amounts = decision.at(decision.now), decision.next_period
        gain = 1 - decision.at(decision.release_time).cost_from_now / now.cost_from_now
        if decision.action == "release" and gain > 0.01:
            assert gain <= 0.3 and amounts["costs"] - amounts["saves"] >= 0.3 * per_time
            assert "only if faults pick up again" in decision.to_dict()["summary"][0]
            seen.add("on paper")
        seen.add(decision.action)
    assert seen == {"test", "release", "on paper"}
