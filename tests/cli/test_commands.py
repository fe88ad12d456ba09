"""The command line, run in this process."""

import json

import numpy as np
import pytest
from pytest import approx
from support import COST, ROOT, history

import bayes_srgm as srgm
from bayes_srgm.sampling import sampler

PRICES = "--fix-in-test 100 --fix-in-field 1500 --per-time 300 --life-cycle 104"
GO = "--model goel-okumoto --seed 1"


def result(run, line):
    return json.loads(run(f"{line} --json").out)


def test_report_gives_pythons_answer(run, sampled, tmp_path):
    found, decision = result(run, f"report counts.csv {GO} {PRICES} --at 20"), sampled.decide(COST)
    assert found["release_time"] == decision.release_time
    assert found["cost_sd"] == decision.at(decision.release_time).cost_sd
    assert found["optimal_time"]["q95"] == decision.optimal_range()["q95"]
    assert (found["feasible"], found["converged"]) == (True, True)
    assert [option["time"] for option in found["options"]] == [12, decision.release_time, 20]
    assert "--seed 1" in (tmp_path / "release.html").read_text()


def test_results_go_to_standard_output_and_the_rest_to_standard_error(run):
    printed = run(f"report counts.csv {GO} {PRICES} --per-effort 1")
    assert printed.out.startswith("Keep testing")
    assert "Sampling" in printed.err and "Warning" in printed.err
    assert "Sampling" not in printed.out


def test_a_saved_fit_takes_new_prices_or_none(run, sampled):
    assert result(run, f"fit counts.csv {GO} -o saved.nc")["converged"]
    assert (
        result(run, f"report saved.nc {PRICES}")["release_time"]
        == sampled.decide(COST).release_time
    )
    alone = result(run, "report saved.nc")
    assert alone["release_time"] is None
    assert 103 < alone["forecast"][0]["q50"] < alone["forecast"][-1]["q95"]
    assert result(run, "inspect saved.nc")["detected"][-1] == 103
    assert "another kind" in run("report counts.csv -o saved.nc", 2).err
    assert "cannot apply" in run("report saved.nc --model gamma", 2).err


def test_the_gate(run, sampled):
    sampled.save("saved.nc")
    run(f"report saved.nc {PRICES} --gate", 1)
    run(f"report saved.nc {PRICES} --per-time 50000 --gate", 0)
    run(f"report saved.nc {PRICES} --per-time 50000 --budget 10 --gate", 1)
    printed = run(f"report counts.csv {GO} {PRICES} --per-time 50000 --draws 20 --gate", 1)
    assert "converge" in printed.out


def test_flags_state_a_published_problem(run):
    line = """report --model goel-okumoto --prior a=142.32 --prior r=0.1246 --setup 50
        --fix-in-test 60 --fix-in-field 3600 --per-time 700 --exponent 0.95 --warranty 20
        --failure-loss 50000
        --mission 0.05 --test-fix-time 0.5 --field-fix-time 0.5,1000 --budget 35000
        --budget-risk 0.2 --maximize reliability --step 1"""
    assert result(run, line)["release_time"] == 52


def test_flags_amend_a_model_file(run):
    tools = "--tool-form exponential --tool-rate 5 --tool-exponent 1.2"
    found = result(run, f"report --model {ROOT}/models/huang-lyu-2005.toml {tools}")
    assert found["release_time"] == approx(19.8147, abs=0.003)
    found = result(run, f"report --model {ROOT}/models/yang-hu-zhou-2008.toml --overrun-risk 0.5")
    assert found["release_time"] == 774


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report missing.csv", "missing.csv"),
        ("report", "Give a FILE"),
        (f"report counts.csv {PRICES} --per-time -3", "--per-time must be"),
        (f"report counts.csv {PRICES} --per-time nan", "finite"),
        (f"report counts.csv {PRICES} --fix-in-field 1,500", "like 1500"),
        (f"report counts.csv {PRICES} --life-cycle 5", "already"),
        (f"report counts.csv {PRICES} --life-cycle inf --model log-poisson", "never levels off"),
        (f"report counts.csv {PRICES} --reliability 90", "between 0 and 1"),
        (f"report counts.csv {PRICES} --budget-risk 0.1", "--budget is missing"),
        (f"report counts.csv {PRICES} --at 3", "out of range"),
        ("report counts.csv --budget 900", "needs prices"),
        ("report counts.csv --open-faults 0", "when each fault was fixed"),
        ("report counts.csv --faults-left Blocker=0", "--severity COLUMN"),
        ("report counts.csv --faults-left-within 4", "--faults-left is missing"),
        ("report counts.csv --gate", "need prices"),
        ("report counts.csv --per-time 300 --gate", "--fix-in-field"),
        ("report counts.csv --prior aa=3", "Valid names"),
        ("report counts.csv --model none.toml", "Cannot read"),
        ("report counts.csv -o counts.csv", "an input"),
        ("report counts.csv -o no/page.html", "no folder"),
        ("report counts.csv -o same --save same", "its own name"),
        ("fit counts.csv -o ./counts.csv", "an input"),
        ("inspect musa-t1 --period day", "cannot apply"),
    ],
)
def test_bad_input_exits_with_2_before_any_sampling(run, monkeypatch, line, message):
    monkeypatch.setattr(sampler, "sample", lambda *_: pytest.fail("sampled"))
    printed = run(line, 2)
    assert message in printed.err
    assert not printed.out


def test_inspect_and_models(run):
    found = result(run, "inspect counts.csv")
    assert (found["end"], found["detected"][-1], found["effort"]) == (12, 103, None)
    assert "136 faults found" in run("inspect musa-t1").out
    assert "peng-4" in run("models").out
    assert all(srgm.Model.named(entry["name"]) for entry in result(run, "models"))


def test_backtest_and_compare(run):
    assert "Keep testing" in run(f"backtest counts.csv {GO} {PRICES} --cuts 2").out
    assert len(result(run, f"backtest counts.csv {GO} --cuts 2")["forecasts"]) == 4
    assert result(run, f"compare counts.csv {GO} --cuts 2")["models"][0]["behind"] == 0


def test_a_report_by_component(run, tmp_path):
    line = f"report {ROOT}/examples/bugs.csv --by Component {GO} {PRICES} --draws 500"
    found = result(run, line)
    assert found["release_time"] == max(row["release_time"] for row in found["components"])
    assert sum(row["found"] for row in found["components"]) == 217
    page = (tmp_path / "release.html").read_text()
    assert "The components" in page
    assert "--correction exponential" in page and "correction=" not in page


def test_the_gate_opens_on_an_export_that_ends_within_a_step(run, sampled):
    sampled.save("saved.nc")
    run(f"report saved.nc {PRICES} --per-time 50000 --step 5 --gate", 0)


def test_requirements_need_no_prices(run, sampled, tmp_path):
    sampled.save("saved.nc")
    line = "report saved.nc --faults-left 3 --faults-left-probability 0.8"
    assert result(run, line)["release_time"] == sampled.when(srgm.FaultsLeft(3, 0.8)).release_time
    assert "cost" not in run(f"{line} --at 30 --gate", 1).out.lower()
    assert "What it could cost" not in (tmp_path / "release.html").read_text()
    run("report saved.nc --faults-left 100 --gate", 0)


def test_with_no_question_it_gives_the_break_even_and_counts_to_the_life_cycle(run, sampled):
    sampled.save("saved.nc")
    found = result(run, "report saved.nc --life-cycle 30")
    a, r = (sampled.posterior[name].to_numpy() for name in "ar")
    assert found["break_even"]["field_fixes"] == approx(
        (a * (np.exp(-12 * r) - np.exp(-13 * r))).mean()
    )
    assert found["time_to_failure"]["q50"] == approx(np.median(np.exp(12 * r) / (a * r)), rel=1e-3)
    assert found["horizon"] == "by week 30"


def test_warnings_name_flags_and_leave_the_users_text_alone(run, tmp_path):
    bursty = srgm.FaultData.from_counts(range(1, 11), np.cumsum([60, 2, 45, 1, 30, 0, 22, 1, 9, 0]))
    bursty.to_frame().to_csv("bursty.csv", index=False)
    line = f"report bursty.csv {GO}"
    texts = run(line).err, (tmp_path / "release.html").read_text(), run(f"{line} --json").out
    assert all("--noise negative-binomial" in text for text in texts)
    assert all("noise=" not in text for text in texts)
    assert "'per_time'" in run("report counts.csv --detected per_time", 2).err


def test_a_component_that_is_named_like_a_keyword_keeps_its_name(run, tmp_path):
    counts = np.cumsum([60, 2, 45, 1, 30, 0, 22, 1, 9, 0])
    rows = [f"{part},{t},{n}" for part in ("time_zone", "ui") for t, n in enumerate(counts, 1)]
    (tmp_path / "parts.csv").write_text("\n".join(["part,time,detected", *rows]))
    printed = run(f"report parts.csv --by part {GO} --draws 200")
    assert "'time_zone', ui: Poor fit" in printed.err
    assert "--time-zone" not in printed.out + printed.err + (tmp_path / "release.html").read_text()


def test_an_export_with_releases_and_severities(run, tmp_path):
    line = f"report {ROOT}/examples/jira.csv --release 5.4 --severity Priority --seed 1 --draws 300"
    prices = "--fix-in-field Blocker=20000,other=100..900 --per-time 1500 --life-cycle 104"
    found = result(run, f"{line} {prices} --open-faults Blocker,Critical=0 --save saved.nc")
    assert len(found["earlier"]) == 4 and "from 4 earlier releases" in found["notes"][0]
    classes = found["by_severity"].values()
    total = sum(one["faults_to_come"]["mean"] for one in classes)
    assert total == approx(found["faults_to_come"]["mean"], rel=0.1)
    page = (tmp_path / "release.html").read_text()
    assert "Earlier releases, at the same age" in page and "count every fault alike" not in page
    assert "Blocker" in run("report saved.nc").out
    assert result(run, f"{line} --no-earlier")["earlier"] == []


def test_earlier_releases_come_from_flags_or_a_model_file(run, tmp_path):
    (tmp_path / "model.toml").write_text('[model]\nearlier = ["counts.csv"]')
    history().until(6).to_frame().to_csv("young.csv", index=False)
    notes = [
        result(run, f"fit young.csv {flags} --seed 1 --draws 100")["notes"]
        for flags in ("--earlier counts.csv", "--model model.toml")
    ]
    assert notes[0] == notes[1] and "from 1 earlier release" in notes[0][0]
