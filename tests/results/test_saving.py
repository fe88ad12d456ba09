import json
import subprocess
import sys

import h5py
import pytest
import xarray as xr
from pytest import approx
from support import COST, PENG, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.results import saved_file

FIXTURES = ROOT / "tests" / "fixtures"
# One file is an average of Goel-Okumoto and this curve.
CURVE = srgm.Curve(
    "hyperbolic",
    lambda xp, x, a, r: a * r * x / (1 + r * x),
    {"a": srgm.between(80, 300), "r": srgm.between(0.03, 0.4)},
)


@pytest.fixture
def saved(tmp_path):
    return made_up(history(), a=120, r=0.15).save(tmp_path / "fit.nc")


def same(fit, tmp_path):
    loaded = srgm.load(fit.save(tmp_path / "fit.nc"))
    for name in (
        "data",
        "model",
        "priors",
        "seed",
        "diagnostics",
        "checks",
        "warnings",
        "versions",
    ):
        assert getattr(loaded, name) == getattr(fit, name)
    assert loaded.posterior.identical(fit.posterior)
    assert loaded.sample_stats.equals(fit.sample_stats)
    assert loaded.forecast([20, 30]).identical(fit.forecast([20, 30]))
    question = COST, srgm.Overrun(0.1, 0.3)
    assert loaded.decide(*question).to_dict() == fit.decide(*question).to_dict()


def test_a_sampled_fit_comes_back_whole(sampled, tmp_path):
    same(sampled, tmp_path)
    assert set(srgm.load(tmp_path / "fit.nc").idata.children) == set(sampled.idata.children)


@pytest.mark.parametrize("model", ["auto", "variable-delay", "peng-2"])
def test_every_kind_of_parameter_and_text_comes_back(model, tmp_path):
    data = history(
        start="2026-01-05", name="<b>Größe\0</b>", effort=range(1, 13), corrected=range(12)
    )
    same(made_up(data, model, size=40), tmp_path)


def test_known_parameters_come_back(tmp_path):
    same(srgm.fixed("peng-1", **PENG), tmp_path)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.nc")), ids=lambda path: path.stem)
def test_a_file_of_each_released_format_gives_what_it_gave(path):
    then, fit = json.loads(path.with_suffix(".json").read_text()), srgm.load(path, curve=CURVE)
    assert (fit.seed, fit.data.total, list(fit.warnings)) == (
        then["seed"],
        then["found"],
        then["warnings"],
    )
    assert fit.forecast([30])["expected"].mean() == approx(then["expected_at_30"])
    assert fit.decide(COST).at(30).expected_cost == approx(then["cost_at_30"])


def test_the_current_format_has_such_a_file():
    assert list(FIXTURES.glob(f"format-{saved_file.FORMAT}-*.nc"))


def test_a_truncated_or_altered_file(saved):
    whole = saved.read_bytes()
    draw = srgm.load(saved).posterior["a"].to_numpy().tobytes()[:8]
    for damaged in (
        b"",
        whole[:100],
        whole[: len(whole) // 2],
        whole[:-1],
        whole.replace(draw, bytes(8)),
    ):
        saved.write_bytes(damaged)
        with pytest.raises(srgm.InputError, match="not a whole saved fit"):
            srgm.load(saved)


def test_a_newer_a_foreign_and_a_missing_file(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["bayes_srgm_format"] = saved_file.FORMAT + 1
    with pytest.raises(srgm.InputError, match="Upgrade"):
        srgm.load(saved)
    xr.Dataset({"x": ("i", [1])}).to_netcdf(saved, engine="h5netcdf")
    with pytest.raises(srgm.InputError, match="not saved by bayes-srgm"):
        srgm.load(saved)
    with pytest.raises(srgm.InputError, match="no file"):
        srgm.load(saved.with_name("other.nc"))


def test_an_interrupted_save_leaves_the_old_file(saved, monkeypatch):
    def interrupted(path, _):
        path.write_text("half")
        raise KeyboardInterrupt

    fit, before = srgm.load(saved), saved.read_bytes()
    monkeypatch.setattr(type(saved), "write_bytes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fit.save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_process_ends_well_after_it_caught_a_failed_save(saved):
    pytest.importorskip("resource", reason="needs a limit on the size of files")
    code = """
import gc, resource, sys
import bayes_srgm as srgm

fit = srgm.load(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
try:
    fit.save(sys.argv[1])
except srgm.InputError as error:
    print(error)
    error.itself = error
gc.collect()
"""
    done = subprocess.run([sys.executable, "-B", "-c", code, saved], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "File too large" in done.stdout


def test_saving_never_replaces_a_history(saved):
    (history_file := saved.with_name("bugs.csv")).write_text("time,detected")
    for path, message in (
        (history_file, "exists"),
        (saved.parent, "folder"),
        (saved.parent / "no" / "f.nc", "no folder"),
    ):
        with pytest.raises(srgm.InputError, match=message):
            srgm.load(saved).save(path)
    assert history_file.read_text() == "time,detected"
