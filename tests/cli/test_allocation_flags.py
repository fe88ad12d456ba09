"""Covariates, a change of rate, allocation and CSV, from flags and from a model file."""

import json
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from support import COST, history

import bayes_srgm as srgm
from bayes_srgm.cli import main

PRICES = "--fix-in-test 100 --fix-in-field 1500 --per-time 300 --life-cycle 104"
KNOWN = {"a": 150, "r": 0.1, "beta_E": 0.2, "beta_F": 0.05}
MODEL = """
[model]
name = "goel-okumoto"
covariates = ["E", "F"]
[priors]
a = 150
r = 0.1
beta_E = 0.2
beta_F = 0.05
[allocation]
budget = 8
activity_budget = 10
activity_prices = { E = 2 }
"""
LEVELS = {"E": [9, 5, 8, 3, 6, 2, 9, 4, 1, 7, 3, 8], "F": [0, 2, 6, 1, 5, 5, 3, 0, 4, 2, 6, 1]}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    one = history().to_frame().assign(**LEVELS)
    one.to_csv("one.csv", index=False)
    pd.concat([one.assign(part="=1+1"), one.assign(part="<b>ui", F=6 - one["F"])]).to_csv(
        "two.csv", index=False
    )
    Path("model.toml").write_text(MODEL)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["bayes-srgm", *shlex.split(line)])
        with pytest.raises(SystemExit) as exit:
            main()
        printed = capsys.readouterr()
        assert exit.value.code == code, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return run


def test_a_plan_and_a_mix_are_pythons(run):
    flags = "--plan E=2 --plan 15=F=6 --csv options.csv --forecast-csv forecast.csv --at 20"
    found = run(f"report one.csv --model model.toml {PRICES} {flags} --json")
    fit = srgm.fit(history(covariates=LEVELS), "goel-okumoto", priors=KNOWN)
    plan = {"E": 2, 15: {"F": 6}}
    assert found["release_time"] == approx(fit.decide(COST, plan=plan).release_time)
    assert [row["activity"] for row in found["yields"]] == found["covariates"] == ["E", "F"]
    assert [row["level"] for row in found["activity_allocation"]["activities"]] == approx([5, 0])
    assert pd.read_csv("options.csv")["option"].tolist() == ["now", "advised", "asked"]
    forecast = pd.read_csv("forecast.csv", index_col="time")
    assert forecast.loc[20, "expected_mean"] == approx(
        fit.forecast(20, plan=plan)["expected"].mean()
    )
    assert "The best mix" in Path("release.html").read_text()


def test_a_portfolio_allocates_and_its_names_stay_text(run):
    found = run(f"report two.csv --by part --model model.toml {PRICES} --csv parts.csv --json")
    amounts = {row["component"]: row["allocated"] for row in found["allocation"]["components"]}
    assert sum(amounts.values()) == approx(8)
    parts = srgm.read_by("two.csv", "part", covariates=["E", "F"])
    expected = srgm.portfolio(parts, "model.toml", COST).allocate(8)["allocated"]
    assert amounts == approx(expected.to_dict())
    assert set(found["activity_allocation"]) == set(amounts)
    table = pd.read_csv("parts.csv", index_col="component")
    assert table.loc["'=1+1", "allocation_allocated"] == approx(amounts["=1+1"])
    page = Path("release.html").read_text()
    assert "Where to test" in page
    assert "the best mix" in page
    assert "<b>ui" not in page
    assert "With 30 more" in run("report two.csv --by part --model model.toml --allocate 30")


def test_a_given_change_reaches_the_saved_fit_and_its_report(run):
    values = "--prior a=130 --prior r=0.1 --prior r_after=0.2"
    found = run(f"fit one.csv --model change-point --change-points 6 {values} --json")
    assert found["change_point"]["time"]["q50"] == 6
    assert "changes at time 6, by a factor of 2." in run("report fit.nc --csv forecast.csv")
    assert pd.read_csv("forecast.csv")["time"].tolist() == list(range(13, 25))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--allocate 5", "Give --by"),
        ("--activity-budget 5", "with covariates"),
        ("--covariate E --activity-price E=2", "need a budget"),
        ("--covariate E --activity-budget 5 --activity-price G=2", "Unknown activity"),
        ("--csv one.csv", "an input of this run"),
        ("--csv a.csv --forecast-csv a.csv", "its own name"),
        ("--by E --allocate -1", "above 0"),
    ],
)
def test_bad_flags_are_refused_before_sampling(run, flags, message, monkeypatch):
    monkeypatch.setattr("bayes_srgm.sampling.sampler.sample", lambda *_: pytest.fail("sampled"))
    assert message in run(f"report one.csv {flags}", code=2)
