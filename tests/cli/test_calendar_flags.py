"""Working days, holidays and the rest of a plan, from flags and from a model file."""

import json
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from support import COST, history, made_up

import bayes_srgm as srgm

QUICK = "--seed 1 --draws 20"
CALENDAR = '[model]\nworking_days = "Sun-Thu"\nholidays = [2026-02-02, "2026-04-05..2026-04-09"]\n'


@pytest.fixture
def dated(run):
    rows = zip(np.datetime64("2026-01-11") + 7 * np.arange(12), history().detected, strict=True)
    Path("dated.csv").write_text("week ending,total\n" + "\n".join(f"{d},{n}" for d, n in rows))
    Path("team.toml").write_text(CALENDAR)


@pytest.fixture
def page(monkeypatch):
    monkeypatch.setattr("bayes_srgm.report.page.writer.write_report", spy := mock.Mock())
    return spy


def test_flags_a_model_file_and_python_give_one_calendar(run, dated, page):
    flags = "--working-days sun-thu --holidays 2026-02-02 --holidays 2026-04-05..2026-04-09"
    note = "Only Sunday to Thursday count as testing, apart from 6 days of holiday."
    assert note in run(f"report dated.csv {flags} {QUICK}").out
    by_flags = page.call_args.args[0].fit
    found = json.loads(run(f"report dated.csv --model team.toml {QUICK} --json").out)
    assert found["notes"] == [note]
    in_python = srgm.fit(srgm.read("dated.csv"), "team.toml", seed=1, draws=20, progress=False)
    assert by_flags.data == page.call_args.args[0].fit.data == in_python.data
    run(f"report dated.csv --model team.toml --working-days all {QUICK}")
    assert page.call_args.args[0].fit.notes == (
        "The fit does not count the 6 days of holiday as testing.",
    )


def test_a_calendar_that_cannot_apply_is_refused(run, dated):
    assert (
        "--working-days and --holidays need"
        in run("report counts.csv --holidays 2026-04-03", 2).err
    )
    assert "need a history with dates" in run("report musa-t1 --model team.toml", 2).err
    Path("team.toml").write_text('[model]\nworking_days = "weekly"')
    assert "team.toml: --working-days is 'weekly'" in run("fit dated.csv --model team.toml", 2).err


def test_a_saved_fit_says_when_a_model_file_has_another_calendar(run, dated, page):
    data = srgm.read("dated.csv")
    made_up(data, "auto", size=40).save("without.nc")
    made_up(srgm.Study.load("team.toml").dated(data), "auto", size=40).save("with.nc")
    assert "keeps the calendar" in run("report without.nc --model team.toml").err
    assert "keeps the calendar" not in run("report with.nc --model team.toml").err


def test_the_day_of_a_belief(run, dated, page):
    belief = "--model goel-okumoto --prior faults_left=20..40 --believed-on 2026-03-15"
    assert (
        "dates from 15 Mar 2026, and 5 have been" in run(f"report dated.csv {belief} {QUICK}").out
    )


def test_the_rest_of_the_plan_reaches_the_terminal_the_page_and_the_json(run):
    data = history(effort=40 * np.arange(1, 13), start="2026-01-05")
    fit = made_up(data, srgm.Model("goel-okumoto", effort="recorded"), size=100, a=120, r=0.004)
    fit.save("saved.nc")
    printed = run("report saved.nc --effort-left 100").out
    for sentence in fit.rest_of_plan(100).sentences:
        assert sentence in printed and sentence in Path("release.html").read_text("utf-8")
    assert "ends on 16 Apr 2026" in printed
    with mock.patch("bayes_srgm.report.page.writer.write_report") as page:
        Path("team.toml").write_text("[decision]\neffort_left = 100\nplan = 25")
        found = json.loads(run("report saved.nc --model team.toml --json").out)["rest_of_plan"]
        assert found == fit.rest_of_plan(100, plan=25).to_dict()
        assert (found["end"], found["end_date"]) == (16, "2026-04-26")
        fit.decide(COST, plan=25).report("page.html", effort_left=100)
        assert page.call_args.args[0].rest.to_dict() == found
        fit.report("page.html", effort_left=100)
        assert page.call_args.args[0].rest.end == 14.5


def test_effort_left_says_what_it_needs(run):
    assert "by date with --effort-file" in run("report counts.csv --effort-left 100", 2).err
    assert "--by makes many" in run("report counts.csv --by team --effort-left 100", 2).err
    assert "Give it to the command report" in run("backtest counts.csv --effort-left 100", 2).err
