"""The main job from end to end, in whole processes. It runs on every system and set of versions."""

import io
import json
import os
import subprocess
import sys

import pytest
from support import ROOT, history

import bayes_srgm as srgm
from bayes_srgm.cli import redirection

PRICES = "--fix-in-test 300 --fix-in-field 2000 --per-time 5000 --life-cycle 104"


@pytest.fixture
def command(tmp_path):
    """Runs a command whose output goes to pipes, and gives what it wrote to each."""

    def command(line, *more, **variables):
        done = subprocess.run(
            [sys.executable, "-m", "bayes_srgm", *line.split(), *more],
            cwd=tmp_path,
            env=os.environ | variables,
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout, done.stderr

    return command


def test_a_report_compiles_once_and_its_saved_fit_gives_the_same_answer(command, tmp_path):
    store = {"BAYES_SRGM_CACHE": str(tmp_path / "store")}
    out, err = command(f"report musa-t1 {PRICES} --seed 1 --save one.nc", **store)
    assert out.startswith("Release now")
    assert "?" not in out
    assert out.isascii() or sys.platform != "win32"
    assert "Compiling the model" in err
    assert all(line.startswith(("Compiling the", "Sampling")) for line in err.splitlines())
    assert "<svg" in (tmp_path / "release.html").read_text("utf-8")

    assert "Compiling" not in command("fit musa-t1 --seed 1 -o two.nc", **store)[1]
    one, two = (srgm.load(tmp_path / name) for name in ("one.nc", "two.nc"))
    assert one.posterior.equals(two.posterior)
    again, _ = command(f"report one.nc {PRICES}")
    assert again.splitlines()[0] == out.splitlines()[0]


def test_a_portfolio_with_two_jobs_is_the_portfolio_with_one(command):
    bugs = ROOT / "examples" / "bugs.csv"
    out, _ = command("report --by Component --model goel-okumoto --seed 1 --jobs 2 --json", bugs)
    alone = srgm.portfolio(srgm.read_by(bugs, "Component"), "goel-okumoto", seed=1, progress=False)
    found = json.loads(out)
    assert found["errors"] == {}
    assert [row["faults_left_now"] for row in found["components"]] == list(
        alone.table["faults_left_now"]
    )


def test_single_precision_chosen_for_other_work_changes_no_draw(command, tmp_path, sampled):
    history().to_frame().to_csv(tmp_path / "counts.csv", index=False)
    single = {"PYTENSOR_FLAGS": "floatX=float32,warn_float64=raise", "BAYES_SRGM_CACHE": "off"}
    command("fit counts.csv --model goel-okumoto --seed 1", **single)
    assert srgm.load(tmp_path / "fit.nc").posterior.equals(sampled.posterior)


def test_a_name_in_any_script_reaches_a_pipe(command, tmp_path):
    history().to_frame().to_csv(tmp_path / "Größe支付.csv", index=False)
    assert "Größe支付" in command("inspect Größe支付.csv")[0]


def test_a_redirected_stream_draws_in_ascii_and_keeps_every_name():
    stream = redirection.Redirected(written := io.BytesIO(), "utf-8")
    print("──▁█ – … Größe 支付", end="", file=stream, flush=True)
    assert written.getvalue().decode() == "--.# - ... Größe 支付"


def test_a_closed_pipe_is_not_a_closed_gate():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        line = [sys.executable, "-m", "bayes_srgm", "models"]
        done = subprocess.run(line, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")
