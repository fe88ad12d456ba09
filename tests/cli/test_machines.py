"""Whole processes on awkward machines. They share one cache, which starts empty."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from support import history


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    history().to_frame().to_csv(folder / "counts.csv", index=False)
    return folder


def start(folder, *arguments, home=None):
    """`fit`, with no compiler on the path."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTENSOR")}
    return subprocess.Popen(
        [
            sys.executable,
            "-m",
            "bayes_srgm",
            "fit",
            "counts.csv",
            "--model",
            "goel-okumoto",
            *arguments,
        ],
        cwd=folder,
        env=kept | {"HOME": str(home or folder), "PATH": str(Path(sys.executable).parent)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def succeeds(process, sampled):
    out, err = process.communicate()
    assert process.returncode == 0, err
    assert json.loads(out)["parameters"][0]["mean"] == approx(
        float(sampled.posterior["a"].mean()), rel=0.02
    )
    return err


def test_two_first_runs_at_once_and_then_a_damaged_cache(folder, sampled):
    for process in [start(folder, "--json", "-o", name) for name in ("one.nc", "two.nc")]:
        assert "Compiling" in succeeds(process, sampled)
    for path in (folder / ".pytensor").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert "damaged" in succeeds(start(folder, "--json"), sampled)


def test_a_home_that_cannot_be_written(folder, sampled):
    process = start(folder, "--json", home=folder / "counts.csv" / "home")
    assert "Traceback" not in succeeds(process, sampled)


def test_ctrl_c_ends_cleanly_and_leaves_no_fit(folder):
    process = start(folder, "--draws", "2000000", "-o", "partial.nc")
    assert any("Sampling" in line for line in process.stderr)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(1)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert not list(folder.glob("*partial*"))
