"""No gate is opened by mistake, and no advice is given that a manager could not say aloud."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from advised_fits import wide
from support import COST, SHARED, history, made_up

import bayes_srgm as srgm

WEEKS = [19, 15, 16, 11, 10, 7, 8, 5, 6, 4, 5, 3]
QUICK = "--seed 1 --draws 500 --json"


def export(path, *extra, weeks=WEEKS, first="2026-01-07"):
    """Bugs of 5.4 that are each fixed in two days, and then the `extra` rows."""
    days = [
        pd.Timestamp(first) + pd.Timedelta(days=7 * week + 7 * place // count)
        for week, count in enumerate(weeks)
        for place in range(count)
    ]
    rows = [
        (day.date(), min(day + pd.Timedelta(days=2), days[-1]).date(), "5.4", priority)
        for day, priority in zip(days, ["Blocker", "Major", "Minor"] * len(days), strict=False)
    ]
    columns = ["Created", "Resolved", "Affects Version", "Priority"]
    pd.DataFrame([*rows, *extra], columns=columns).to_csv(path, index=False)


def report(run, flags, code=0):
    return json.loads(run(f"bayes-srgm report {flags}", code).out)


def said(found):
    return " ".join([found["headline"], *found["summary"]])


def test_an_open_fault_with_no_version_keeps_the_gate_shut_until_the_user_says_otherwise(run):
    export("bugs.csv", ("2026-02-02", None, "", "Blocker"), ("2025-11-03", None, "5.3", "Major"))
    line = f"bugs.csv --release 5.4 --severity Priority --life-cycle 104 --gate {QUICK}"
    found = report(run, f"{line} --open-faults Blocker=0", 1)
    assert "1 open fault with no version" in said(found) and "The gate stays shut" in said(found)
    assert "--ignore-unversioned" in said(found) and "Earlier releases have 1 more" in said(found)
    assert report(run, f"{line} --open-faults Blocker=0 --ignore-unversioned")["ready"]
    assert report(run, f"{line} --open-faults Blocker=0 --place-unversioned", 1)["action"] == "test"
    assert report(run, f"{line} --open-faults Major=0")["ready"]


def test_a_release_with_faults_of_the_top_class_open_says_so_in_its_headline(run):
    export("bugs.csv", *[("2026-02-02", None, "5.4", "Blocker")] * 2)
    report(run, f"bugs.csv --severity Priority --save fit.nc {QUICK}")
    fit = srgm.load("fit.nc")
    dear = replace(COST, per_time=1e6)
    for answer in (
        fit.decide(dear),
        fit.decide(COST, latest=fit.data.end),
        fit.when(srgm.OpenFaults(5, severity="Blocker")),
        fit.ship_on(fit.data.end),
        fit.ship_on(fit.data.end, srgm.OpenFaults(5)),
    ):
        assert answer.action == "release"
        assert answer.to_dict()["headline"].endswith("with 2 Blocker faults open")


def continued(counts, holidays=None):
    found = np.cumsum([*WEEKS, *counts])
    data = srgm.FaultData.from_counts(
        np.arange(1, len(found) + 1), found, unit="week", start="2026-01-05"
    )
    return made_up(data.with_calendar(None, holidays), spread=0.35, size=1000, a=170, r=0.08)


@pytest.mark.parametrize("days", [None, "Mon-Fri"])
def test_a_holiday_does_not_meet_an_agreed_rule(days):
    cost, agreed = replace(COST, per_time=1500), continued([])
    rule = agreed.decide(cost).rule
    weeks = int(rule.first_met(continued([0] * 40).data)) - 12
    holiday = f"2026-03-30..{pd.Timestamp('2026-03-29') + pd.Timedelta(weeks=weeks):%Y-%m-%d}"
    assert continued([0] * weeks).decide(cost).held_to(agreed).ready

    def after(count):
        fit = continued([0] * count, holiday)
        return replace(fit, data=fit.data.with_calendar(days, holiday))

    held = after(weeks).decide(cost).held_to(agreed)
    assert (held.action, held.ready) == ("test", False)
    assert rule.first_met(after(2 * weeks + 3).data) == 12 + 2 * weeks


def test_a_holiday_puts_an_agreed_date_back_by_the_testing_that_it_took():
    def known(counts, holidays=None):
        return made_up(continued(counts, holidays).data, spread=0.01, a=120, r=0.17)

    date = known([]).decide(COST).likely_time
    held = known([0] * 3, "2026-03-30..2026-04-19").decide(COST).held_to(known([]))
    assert held.rule.trigger.is_date and held.likely_time == pytest.approx(date + 3)


def test_last_weeks_fit_is_compared_across_a_change_of_period_and_of_classes(run):
    export("bugs.csv")
    prices = "--fix-in-test 100 --fix-in-field 1500 --per-time 1500 --life-cycle 104"
    report(run, f"bugs.csv --until 2026-02-08 --period day --save last.nc {QUICK}")
    line = f"bugs.csv --until 2026-02-15 --period week {prices} --previous last.nc {QUICK}"
    days = pd.read_csv("bugs.csv")["Created"]
    change = report(run, line)["previous"]
    assert change["found"] == days.between("2026-02-09", "2026-02-15").sum()
    assert change["before"] and "revised" not in " ".join(change["sentences"])
    change = report(run, f"{line} --severity Priority --open-faults Blocker=0")["previous"]
    assert change["before"] is None and "only the counts are compared" in change["sentences"][-1]


@pytest.mark.parametrize(
    ("prices", "missing"),
    [
        ({"fix_in_field": 1500}, "week of testing"),
        ({"fix_in_test": 100, "per_time": 1500}, "fix in the field"),
    ],
)
def test_a_price_that_was_not_given_is_named_in_place_of_advice(prices, missing, tmp_path):
    decision = wide().decide(srgm.Cost(**prices))
    assert (decision.ready, decision.likely_time) == (False, None)
    assert repr(decision).startswith(f"No advice without the price of a {missing}")
    page = decision.report(tmp_path / "page.html").read_text("utf-8")
    assert "Cost from now on" not in page + repr(decision)
    given = wide().decide(srgm.Cost(**prices, **{decision.missing_price: 0}))
    assert given.missing_price is None and not re.search(r"\de-\d", repr(given))


def test_a_time_to_failure_far_beyond_the_history_is_not_given_as_a_figure():
    fit = made_up(history(), a=103, r=3)
    assert re.search(r"Time to failure +over 120 +weeks", repr(fit.decide(COST)))


def test_advice_past_the_teams_rhythm_says_so():
    def shipped(start):
        return history(start=start, shipped=10, name=start)

    earlier = tuple(map(shipped, ["2025-03-31", "2025-06-30", "2025-10-13"]))
    fit = made_up(replace(history(start="2026-01-05"), earlier=earlier), a=400, r=0.02)
    assert "shipped 3 months apart" in repr(fit.decide(COST))
    assert "apart" not in repr(fit.decide(replace(COST, per_time=8500)))


@pytest.mark.skipif(not SHARED.exists(), reason="needs the files in ../shared")
class TestOnTheSharedFiles:
    inputs, exports = (SHARED / "inputs").as_posix(), (SHARED / "backtest/exports").as_posix()

    @pytest.mark.parametrize("name", ["blocker_of_two_releases", "blocker_filed_early"])
    def test_an_open_blocker_outside_the_curve_keeps_the_gate_shut(self, run, name):
        flags = "--release 5.4 --severity Priority --open-faults Blocker=0 --life-cycle 104 --gate"
        assert report(run, f"{self.inputs}/{name}.csv {flags} {QUICK}", 1)["action"] != "release"

    def test_a_holiday_does_not_meet_the_agreed_rule(self, run):
        line = (
            f"{self.inputs}/smooth_decline.csv --fix-in-test 100 --fix-in-field 800 "
            f"--per-time 1500 --life-cycle 104 {QUICK}"
        )
        first = report(run, f"{line} --save agreed.nc")
        holiday = "--until 2025-08-15 --holidays 2025-07-26..2025-08-15"
        code = 0 if first["ready"] else 1
        report(run, f"{line} {holiday} --agreed agreed.nc --gate", code)

    def test_nine_days_name_no_far_date(self, run):
        prices = "--fix-in-test 100 --fix-in-field 1500 --per-time 1500 --life-cycle 104"
        found = report(run, f"{self.inputs}/first_days_all_open.csv {prices} {QUICK}")
        assert found["likely_date"] is None and not found["trusted"]
        assert not re.search(r"20\d\d|\de\+", said(found))

    def test_limits_that_are_met_open_the_gate_where_faults_have_not_slowed(self, run):
        line = f"{self.exports}/cdt.csv --release 7.0 --until 2010-06-22 --severity severity"
        found = report(run, f"{line} --open-faults blocker=5 --gate {QUICK}")
        assert "stays shut" not in said(found)
