"""The HTML page, read as text."""

import html
import json
import re
import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.report.answer import Answer
from bayes_srgm.text import rounding


@pytest.fixture
def page(tmp_path):
    def write(fit, decision, **options):
        command = options.pop("command", None)
        page = Answer(fit, decision, **options).write(tmp_path / "page.html", command)
        return page.read_text("utf-8")

    return write


def words(markup):
    """What a reader without scripts sees."""
    markup = re.sub(r"<(script|style)\b.*?</\1>", "", markup, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def stops(markup):
    return json.loads(re.search(r'id="what-if-figures">(.*?)</script>', markup)[1])["stops"]


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("bound", ["Keep testing", "set by requiring", "Green times", "risks are exact"]),
        ("now", ["Release now", "The chance that now is best is >99.9%"]),
        ("infeasible", ["No release time meets", "The best possible is", "none is shaded"]),
        ("unconverged", ["Low confidence", "R-hat is 1.300", "FAILED"]),
        ("endless", ["without end", "goes flat"]),
        ("tools", ["the tools pay", "earliest"]),
        ("unsure", ["uncertain, 90% between 1,000 and 5,000", "Risks are simulated"]),
        ("rich", ["Backlog", "Testing effort", "effort running out"]),
        ("known", ["known parameters", "luck of which faults turn up"]),
        ("forecast", ["not advice", "What the data taught"]),
        ("forecast known", ["faults in the first"]),
    ],
)
def test_each_case_says_what_matters(case, page, name, phrases):
    fit, decision = case(name)
    markup = page(fit, decision)
    text = words(markup)
    assert [p for p in (*phrases, *(decision or fit).warnings) if p not in text] == []
    assert not re.search(r"\b(nan|inf|None)\b", text)
    assert not re.search(r"https?:|\bsrc=", markup)
    ids = re.findall(r'\bid="([^"]*)"', markup)
    assert len(ids) == len(set(ids))


def test_the_page_has_the_figures_that_python_gives(case, page):
    fit, decision = case("keep")
    outcome = decision.rule.outcome
    priors = pd.DataFrame(
        [(0.5, 27.0, 20_100.0, -0.02, 0.0, True), (2.0, None, np.nan, np.nan, np.nan, False)],
        columns=["prior_width", "release_time", "expected_cost", "S", "Q", "converged"],
    )
    text = words(page(fit, decision, command="bayes-srgm report x", prior_table=priors))
    assert f"Cost from now on {rounding.amount(outcome.cost_from_now)}" in text
    fit, dated = case("bound")
    share = dated.at(dated.release_time).reducible_share
    assert f"{share:.0%} of the variance" in words(page(fit, dated))
    assert "× 2 no time allowed – – – NO" in text
    assert "bayes-srgm report x" in text
    for pattern, value, within in (
        (r"could save about ([\d,]+)", decision.value_of_information, 0.06),
        (r"those cases it averages ([\d,]+)", outcome.tail_mean(), 0.01),
    ):
        shown = float(re.search(pattern, text)[1].replace(",", ""))
        assert shown == pytest.approx(value, rel=within)


@pytest.mark.parametrize("name", ["rich", "known", "tools"])
def test_every_stop_agrees_with_the_decision(case, page, name):
    fit, decision = case(name)
    for stop in stops(page(fit, decision))[::4]:
        outcome = decision.at(stop["time"])
        assert stop["cost"] == rounding.amount(outcome.cost_from_now)
        assert stop["reliability"] == rounding.percent(outcome.reliability)
        assert stop["faults"] == f"{outcome.faults_to_come['q50']:,}"
        for budget in outcome.expected_cost + outcome.cost_sd * np.array([-1, 0, 1]):
            risk = np.mean(np.array(stop["costs"]) > budget)
            assert risk == pytest.approx(outcome.prob_over(budget), abs=0.01)


def test_the_stops_keep_to_the_step_and_hold_the_dates_asked(fit, page):
    found = stops(page(fit, fit.decide(COST, step=2), compare=["2027-03-01"]))
    assert [stop["label"] for stop in found if stop["name"] == "asked"] == ["1 Mar 2027"]
    assert all(stop["time"] % 2 == 0 for stop in found if not stop["name"])


@pytest.mark.parametrize(
    "data",
    [
        srgm.FaultData.from_counts([1], [0]),
        srgm.FaultData.from_failure_times([], end=10),
        srgm.FaultData.from_failure_times([1, 2, 2, 9], end=12, unit="hour", start="2026-01-05"),
    ],
    ids=["one empty period", "no failures", "hours"],
)
def test_a_thin_history_gets_a_page(page, data):
    fit = made_up(data, size=40, a=5, r=0.1)
    assert data.describe()[0] in words(page(fit, fit.decide(COST)))


def test_a_long_vector_is_not_listed(page):
    text = words(page(made_up(history(), "auto", size=40), None))
    assert "(each of" in text
    assert "[1]" not in text


def test_the_users_matplotlib_settings_neither_matter_nor_change(fit, page):
    usual = page(fit, None)
    with mpl.rc_context({"font.size": 30, "text.usetex": True}):
        assert page(fit, None) == usual
        assert (mpl.rcParams["font.size"], mpl.rcParams["svg.fonttype"]) == (30, "path")


def test_a_failure_leaves_the_old_page(case, tmp_path):
    (path := tmp_path / "page.html").write_text("old")
    with pytest.raises(srgm.InputError):
        case("keep")[1].report(path, compare=[1])
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_an_undecodable_name_is_spelt_out(fit, page):
    named = replace(fit, data=replace(fit.data, name="caf\udce9"))
    assert "caf\\udce9" in page(named, None)


def test_a_saved_fit_is_reported_without_the_heavy_libraries(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    code = (
        f"import sys; from bayes_srgm import Cost, load; load('fit.nc').decide({COST!r})"
        ".report('page.html'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path).split()
    assert "matplotlib" in loaded
    assert not {"pymc", "arviz", "scipy.stats", "matplotlib.pyplot"} & set(loaded)
