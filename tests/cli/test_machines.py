"""Whole processes on awkward machines, and under signals."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support import ROOT, history

import bayes_srgm as srgm

resource = pytest.importorskip("resource", reason="needs the limits and signals of POSIX")

FIT = "-m bayes_srgm fit counts.csv --model goel-okumoto --seed 1"
BY = "-m bayes_srgm report bugs.csv --by Component --model goel-okumoto --seed 1 --jobs 2"
# Only a guard against hanging. Left alone, the work that is stopped would take several minutes.
PATIENCE = 30


@pytest.fixture
def start(tmp_path):
    """Starts Python in its own process group, with no C compiler on the path."""
    history().to_frame().to_csv(tmp_path / "counts.csv", index=False)
    (tmp_path / "bugs.csv").write_bytes((ROOT / "examples" / "bugs.csv").read_bytes())
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTENSOR", "XDG"))}
    started = []

    def start(line, *more, most_bytes=resource.RLIM_INFINITY, stdout=subprocess.PIPE, **variables):
        def prepare():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if most_bytes != resource.RLIM_INFINITY:
                resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

        variables = {"PATH": Path(sys.executable).parent, **variables}
        process = subprocess.Popen(
            [sys.executable, *line.split(), *more],
            cwd=tmp_path,
            env=kept | {name: str(value) for name, value in variables.items()},
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
            preexec_fn=prepare,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def ends(process, code=0, patience=None):
    out, err = process.communicate(timeout=patience)
    assert process.returncode == code, err
    assert "Traceback" not in err
    return out, err


def workers_of(process, seconds):
    """Both workers, once each has had this much of the processor."""
    while process.poll() is None:
        workers = psutil.Process(process.pid).children()
        if len(workers) == 2 and min(worker.cpu_times().user for worker in workers) >= seconds:
            return workers
        time.sleep(0.02)
    pytest.fail(process.stderr.read())


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_first_runs_race_and_a_later_one_gives_their_draws_without_pymc(start, tmp_path, sampled):
    (temporary := tmp_path / "tmp").mkdir()
    new = {"HOME": tmp_path, "TMPDIR": temporary, "BAYES_SRGM_CACHE": ""}
    firsts = [start(FIT, "-o", name, **new) for name in ("one.nc", "two.nc")]
    assert "Compiling" in "".join(ends(process)[1] for process in firsts)
    _, err = ends(start(f"-X importtime {FIT} -o three.nc", **new))
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "llvmlite" in imported
    assert not imported & {"pymc", "pytensor", "numba", "arviz", "scipy.stats"}
    for name in ("one.nc", "two.nc", "three.nc"):
        assert srgm.load(tmp_path / name).posterior.equals(sampled.posterior)
    assert not list(temporary.iterdir())


def test_a_home_that_cannot_be_written(start, tmp_path, sampled):
    (temporary := tmp_path / "a, b\\c").mkdir()
    ends(start(FIT, HOME=tmp_path / "counts.csv" / "home", TMPDIR=temporary, BAYES_SRGM_CACHE=""))
    assert srgm.load(tmp_path / "fit.nc").posterior.equals(sampled.posterior)
    assert not list(temporary.iterdir())


def test_pytensors_own_setting_wins_over_a_home_that_cannot_be_written(start, tmp_path):
    (settings := tmp_path / "rc").write_text(f"[global]\nbase_compiledir = {tmp_path / 'mine'}\n")
    code = "from bayes_srgm.model.toolchain import pytensor; print(pytensor.config.base_compiledir)"
    out, _ = ends(start("-c", code, HOME=tmp_path / "counts.csv" / "home", PYTENSORRC=settings))
    assert out.strip() == str(tmp_path / "mine")


def test_pytensors_folder_on_windows(monkeypatch):
    from pytensor.configparser import parse_config_string

    from bayes_srgm.model import toolchain

    folder = r"C:\Users\O'Neil, Pat\Temp\new"
    flags = parse_config_string(toolchain.flags_with_folder("floatX=float64", folder))
    assert flags == {"floatX": "float64", "base_compiledir": folder}
    monkeypatch.setenv("LOCALAPPDATA", "local")
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        usual = toolchain._usual_folder()
    assert usual == Path("local", "PyTensor")


@pytest.mark.parametrize(
    ("line", "name"), [(FIT, "fit.nc"), (FIT.replace(" fit ", " report "), "release.html")]
)
def test_a_full_disk_gives_one_line_and_keeps_the_old_file(line, name, start, tmp_path, sampled):
    (tmp_path / name).write_text("old")
    before = set(tmp_path.iterdir())
    _, err = ends(start(line, "--quiet", most_bytes=20_000, PYTHONDONTWRITEBYTECODE=1), 2)
    assert err.startswith(f"Error: Cannot write {name}: File too large.")
    assert len(err.splitlines()) == 1
    assert (set(tmp_path.iterdir()), (tmp_path / name).read_text()) == (before, "old")


def test_output_that_cannot_be_written_is_not_a_closed_gate(start, tmp_path):
    with (tmp_path / "out").open("w") as file:
        full = {"stdout": file, "most_bytes": 10, "PYTHONDONTWRITEBYTECODE": 1}
        _, err = ends(start("-m bayes_srgm models --json", **full), 3)
    assert len(err.splitlines()) == 1


def test_ctrl_c_ends_cleanly_and_leaves_no_fit(start, tmp_path, sampled):
    process = start(FIT, "--draws", "250000")
    assert any("Sampling" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    assert ends(process, 130, PATIENCE) == ("", "")
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv"}


@pytest.mark.parametrize(
    ("number", "code", "seconds"),
    [(signal.SIGINT, 130, 0), (signal.SIGINT, 130, 2), (signal.SIGTERM, 143, 0.5), (9, -9, 0.5)],
    ids=["Ctrl-C at the start", "Ctrl-C at work", "SIGTERM", "SIGKILL"],
)
def test_a_signal_leaves_no_worker(number, code, seconds, start, sampled):
    workers = workers_of(process := start(BY, "--draws", "250000", "--quiet"), seconds)
    for _ in range(3):
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        time.sleep(0.02)
    # The workers share standard error, so it ends only when they do.
    assert ends(process, code, PATIENCE) == ("", "")
    if code > 0:
        assert not any(map(alive, workers))


def test_a_killed_worker_changes_no_result(start, tmp_path, sampled):
    workers_of(process := start(BY, "--json"), 0.5)[0].kill()
    found = json.loads(ends(process)[0])
    parts = srgm.read_by(tmp_path / "bugs.csv", "Component")
    alone = srgm.portfolio(parts, "goel-okumoto", seed=1, progress=False)
    assert found["errors"] == {}
    assert [row["faults_left_now"] for row in found["components"]] == list(
        alone.table["faults_left_now"]
    )
