"""Limits, unexpected errors, paths and names, in this process."""

import os
import shlex
import sys
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.cli import main
from bayes_srgm.sampling import sampler
from bayes_srgm.studies import tasks

PRICES = "--fix-in-test 100 --fix-in-field 1500 --per-time 300"
KNOWN = f"report --model goel-okumoto --prior a=100 --prior r=0.1 {PRICES}"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    history().to_frame().to_csv("counts.csv", index=False)

    def run(line, code):
        monkeypatch.setattr(sys, "argv", ["bayes-srgm", *shlex.split(line)])
        with pytest.raises(SystemExit) as exit:
            main()
        err = capsys.readouterr().err
        assert exit.value.code == code, err
        return err

    return run


@pytest.fixture
def no_sampling(monkeypatch):
    monkeypatch.setattr(sampler, "sample", lambda *_: pytest.fail("it began to sample"))


@pytest.mark.parametrize("command", [KNOWN, f"report counts.csv {PRICES}"], ids=["known", "data"])
@pytest.mark.parametrize("number", ["1e308", "1e305", "1e-320"])
@pytest.mark.parametrize(
    "flag",
    [
        "life-cycle",
        "step",
        "latest",
        "earliest",
        "at",
        "warranty",
        "fix-in-field",
        "per-time",
        "budget",
    ],
)
def test_a_number_near_the_ends_of_a_float_is_refused(command, flag, number, run, no_sampling):
    assert "the limits are 1e-100 and 1e+100" in run(f"{command} --{flag} {number}", 2)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("fit counts.csv --draws 1000000000", "250,000"),
        ("compare counts.csv --draws 250001", "250,000"),
        ("backtest counts.csv --cuts 1000000000000", "10,000"),
        ("backtest counts.csv --jobs 100000", "256"),
    ],
)
def test_too_much_work_is_refused(line, limit, run, no_sampling):
    assert f"the limit is {limit}" in run(line, 2)


def test_too_many_chains_or_periods_are_refused(no_sampling):
    with pytest.raises(srgm.InputError, match="chains is 5,000, and the limit is 100"):
        srgm.fit(history(), chains=5000)
    long = srgm.FaultData.from_counts(np.arange(1, 200_001), np.arange(200_000) // 100)
    with pytest.raises(srgm.DataError, match=r"200,000 periods.* 20,000.*grouped"):
        srgm.fit(long, "goel-okumoto")


@pytest.mark.parametrize(
    ("error", "said"), [(KeyError("x"), "BAYES_SRGM_DEBUG=1"), (MemoryError(), "memory ran out")]
)
def test_an_unexpected_error_has_its_own_code(error, said, run, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(sampler, "sample", fail)
    monkeypatch.delenv("BAYES_SRGM_DEBUG", raising=False)
    (line,) = run(f"report counts.csv {PRICES} --gate", 3).splitlines()
    assert said in line
    monkeypatch.setenv("BAYES_SRGM_DEBUG", "1")
    assert "Traceback" in run("fit counts.csv", 3)


def test_a_component_that_kills_its_workers_fails_the_command(run, tmp_path, monkeypatch, sampled):
    usual = tasks.run
    monkeypatch.setattr(
        tasks, "run", lambda work, *rest: usual([partial(os._exit, 9), *work[1:]], *rest)
    )
    bugs = ROOT / "examples" / "bugs.csv"
    err = run(f"report {bugs} --by Component --model goel-okumoto --jobs 2", 3)
    assert "died 3 times" in err
    assert "died 3 times" in (tmp_path / "release.html").read_text()


def test_every_path_that_is_written_may_begin_with_a_tilde(run, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    fit = made_up(history(), a=120, r=0.15)
    parts = srgm.portfolio({"all": history()}, srgm.Model(priors={"a": 120, "r": 0.15}))
    writers = {"a.nc": fit.save, "b.html": fit.report, "c.html": fit.decide(COST).report}
    writers |= {"d.html": parts.report, "d.csv": partial(srgm.write_csv, parts)}
    for name, write in writers.items():
        assert write(f"~/{name}") == home / name
        assert (home / name).stat().st_size
    run("report home/a.nc -o ~/e.html --save ~/f.nc", 0)
    assert (home / "e.html").exists() and (home / "f.nc").exists()
    assert "Cannot write" in run("report home/a.nc -o ~no-such-user/e.html", 2)
    (home / "counts.dat").write_bytes((tmp_path / "counts.csv").read_bytes())
    assert "an input of this run" in run("fit ~/counts.dat -o ~/counts.dat", 2)


def test_names_in_any_script_reach_the_page_without_a_warning(tmp_path):
    names = ["支付模块", "ログイン画面", "결제", "भुगतान"]
    known = srgm.Model(priors={"a": 120, "r": 0.15})
    parts = srgm.portfolio(dict.fromkeys(names, history()), known)
    with warnings.catch_warnings(action="error"):
        page = parts.report(tmp_path / "page.html").read_text("utf-8")
    assert all(f">{name}</text>" in page for name in names)


def test_a_plot_borrows_missing_characters_from_another_font():
    # Of the fonts that come with Matplotlib, only STIX has this hiragana.
    fit = made_up(replace(history(), name="の"), a=120, r=0.15)
    ax = fit.plot(ax=Figure().subplots())
    with warnings.catch_warnings(action="error"):
        ax.figure.draw_without_rendering()
