"""Each flag of `report` does what its keyword does in Python, and the help shows them all."""

import json
import re
from unittest import mock

import pandas as pd
import pytest
import typer
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.cli import app

PRICES = "--fix-in-test 100 --fix-in-field 1500 --per-time 300 --life-cycle 104"
GO = "--model goel-okumoto --seed 1"

PARAMETERS = typer.main.get_command(app).commands["report"].params
FLAGS = [flag for p in PARAMETERS for flag in (*p.opts, *p.secondary_opts) if flag.startswith("--")]
FIXING = srgm.Model.named("goel-okumoto", correction="exponential")


def priced(**more):
    return srgm.Cost(**COST.given(), **more)


def result(run, line):
    return json.loads(run(f"{line} --json").out)


@pytest.fixture
def page(monkeypatch):
    """Stands in for the page, and holds the answer that it was given."""
    monkeypatch.setattr("bayes_srgm.report.page.writer.write_report", spy := mock.Mock())
    return spy


@pytest.mark.parametrize(
    ("flags", "question", "options"),
    [
        ("--earliest 40", [COST], {"earliest": 40}),
        ("--latest 2026-04-26", [COST], {"latest": "2026-04-26"}),
        ("--deadline 15 --late-penalty 900", [priced(deadline=15, late_penalty=900)], {}),
        ("--per-effort 200 --field-usage 3", [priced(per_effort=200, field_usage=3)], {}),
        ("--field-usage 0.5..3", [priced(field_usage=srgm.between(0.5, 3))], {}),
        (
            "--tool-share 0.2 --tool-start 30 --tool-setup 500",
            [priced(tooling=srgm.Tooling(0.2, start=30, setup=500))],
            {},
        ),
        (
            "--open-faults 0 --open-faults-probability 0.95",
            [COST, srgm.OpenFaults(0, probability=0.95)],
            {},
        ),
        (
            "--reliability 0.9 --reliability-kind testing --reliability-probability 0.8 "
            "--minimize time",
            [COST, srgm.Reliability(0.9, kind="testing", probability=0.8)],
            {"minimize": "time"},
        ),
        ("--overrun 0.1 --overrun-risk 0.15", [COST, srgm.Overrun(0.1, 0.15)], {}),
        (
            "--per-time 0 --tolerance 0.05",
            [srgm.Cost(fix_in_test=100, fix_in_field=1500, life_cycle=104)],
            {"tolerance": 0.05},
        ),
    ],
)
def test_a_flag_asks_what_its_keyword_asks(run, page, flags, question, options):
    data = history(start="2026-01-05", corrected=history().detected - 5)
    fit = made_up(data, FIXING, size=100, a=120, r=0.17, correction_rate=0.5)
    fit.save("saved.nc")
    found, decision = (
        result(run, f"report saved.nc {PRICES} {flags}"),
        fit.decide(*question, **options),
    )
    assert page.call_args.args[0].decision.question == decision.question
    assert found["release_time"] == decision.release_time != fit.decide(COST).release_time


def test_the_flags_that_read_a_file_and_shape_the_model(run, page, tmp_path):
    rows = ["step;found;mended;hours;team"]
    for step, found in enumerate(history().detected, 1):
        rows += [f"{step};{found};{found - 2};{step},500;web", f"{step};{step};0;{step};app"]
    (tmp_path / "teams.csv").write_text("\n".join(rows))
    reading = "--time step --detected found --corrected mended --effort hours --where team=web"
    result(
        run,
        f"report teams.csv {reading} --cumulative --unit day --decimal , {GO} "
        "--effort-curve recorded --draws 20 --output other.html",
    )
    answer, output, _ = page.call_args.args
    fit = answer.fit
    assert (fit.data.total, fit.data.backlog, fit.data.effort[-1]) == (103, 2, 12.5)
    assert (fit.data.timeline.unit, fit.model.effort) == ("day", "recorded")
    assert output.name == "other.html"


def test_the_flags_that_settle_a_quiet_end(run, page):
    days = pd.date_range("2026-01-05", periods=140).strftime("%Y-%m-%d")
    versions = ["2.1"] * 100 + [""] * 40
    pd.DataFrame({"Created": days, "Version": versions}).to_csv("bugs.csv")
    line = f"report bugs.csv --release 2.1 {GO} --draws 20"
    doubt = "quiet at the end of the history may be false"
    assert doubt in run(line).out
    assert doubt not in run(f"{line} --trust-quiet").out
    assert page.call_args.args[0].fit.data.total == 100
    assert doubt not in run(f"{line} --place-unversioned").out
    assert page.call_args.args[0].fit.data.total == 140


def test_prior_sensitivity_refits(run, page):
    found = result(run, f"report counts.csv {GO} {PRICES} --draws 100 --prior-sensitivity")
    assert [row["prior_width"] for row in found["prior_sensitivity"]] == [0.5, 1, 2]
    assert found["prior_sensitivity"][1]["release_time"] == found["release_time"]


def test_the_measure_of_an_allocation(run):
    line = f"report {ROOT.as_posix()}/examples/bugs.csv --by Component {GO} --draws 20"
    assert "has no effort" in run(f"{line} --allocate 5 --measure effort", 2).err


def test_every_flag_is_in_some_test():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py"))
    assert [flag for flag in FLAGS if not re.search(rf"{flag}(?![\w-])", tests)] == []


@pytest.mark.parametrize("columns", [60, 80])
def test_the_help_leads_with_twelve_flags_and_spells_out_the_rest(run, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = run("report --help").out
    names = re.findall(r"^  (?:-\w, )?(--[\w-]+)(?: / (--[\w-]+))?", text, re.MULTILINE)
    assert sorted(filter(None, sum(names, ()))) == sorted([*FLAGS, "--help"])
    first = text.split("Most people need only these:")[1].split("\n\n")[0]
    assert re.findall(r"^  (?:-\w, )?(--[\w-]+)", first, re.MULTILINE) == [n for n, _ in names[:12]]
    assert all(flag in first for flag in ("--ship-on", "--fix-in-field", "--gate"))
    assert "<bool>" not in text
