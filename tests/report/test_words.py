"""The verdict in the terminal, as plain text and in a notebook."""

import html
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.cli import terminal
from bayes_srgm.model.catalogue import catalogue
from bayes_srgm.report.answer import Answer
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import Table


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        (
            "keep",
            ["Keep testing, probably", "elease once", "should save about", "and cost about"],
        ),
        ("now", ["Release now", "would cost about 20,"]),
        (
            "bound",
            [
                "the limits are not met yet",
                "You require a chance of no failure in 1 week of at least 95%",
            ],
        ),
        ("infeasible", ["No release time meets", "The best possible is", "fails the requirements"]),
        ("unconverged", ["Low confidence: keep testing", "did not converge"]),
        ("no growth", ["Too early to say", "No reliability growth yet"]),
        ("poor", ["Low confidence", "Poor fit"]),
        ("endless", ["Keep testing", "Faults to come", "after release, ever"]),
        ("known", ["Test until time"]),
        (
            "forecast",
            ["more faults in the next 12 weeks", "not advice", "another week should spare you"],
        ),
        ("forecast known", ["faults in the first"]),
    ],
)
def test_standard_output_alone_tells_the_story(case, capsys, name, phrases):
    terminal.print_answer(Answer(*case(name)), False)
    out, err = capsys.readouterr()
    assert [phrase for phrase in phrases if phrase not in out] == []
    assert err == "" and len(out.splitlines()) <= 20


def test_the_options_hold_the_figures_of_each_date(case, capsys):
    fit, decision = case("keep")
    terminal.print_answer(Answer(fit, decision, compare=["2026-05-01"]), True)
    out = capsys.readouterr().out
    row = next(line for line in out.splitlines() if line.startswith("asked"))
    asked = decision.at("2026-05-01")
    assert "1 May 2026" in row
    assert rounding.amount(asked.cost_from_now) in row
    assert rounding.percent(asked.reliability) in row
    assert "Low confidence" not in out


def test_a_release_forced_by_the_dates_is_not_called_the_best(fit):
    text = repr(fit.decide(COST, latest=fit.data.end))
    assert "allow no other time" in text
    assert "lowest" not in text
    assert "more testing" not in text


def test_a_forecast_says_when_it_rests_on_effort_running_out(rich_fit, capsys):
    terminal.print_answer(Answer(rich_fit), False)
    assert "lets use die away" in capsys.readouterr().out


def test_names_stay_text_in_the_terminal(odd_name, capsys):
    terminal.print_lines([odd_name])
    terminal.print_table(pd.DataFrame({odd_name: [odd_name]}, index=[odd_name]), title=odd_name)
    terminal.print_warnings([odd_name])
    out, err = capsys.readouterr()
    assert (out.count(odd_name), err) == (5, f"Warning: {odd_name}\n")


def test_control_characters_are_spelt_out(capsys):
    terminal.print_lines(["a\x1b[2Jb\rc\u202ed\udcff"])
    assert capsys.readouterr().out == "a\\x1b[2Jb\\rc\\u202ed\\udcff\n"


def test_names_stay_text_in_a_notebook(odd_name, oddly_named):
    decision = oddly_named.decide(COST)
    shown = [x._repr_html_() for x in (oddly_named.data, oddly_named, decision, decision.at(20))]
    shown.append(Summary("", [], [Table.from_frame(pd.DataFrame({odd_name: [odd_name]}))]).html())
    for markup in shown:
        assert html.escape(odd_name) in markup
        assert "<script" not in markup
        assert "mathjax_ignore" in markup


def test_a_table_rounds_any_frame():
    frame = pd.DataFrame(
        {"n": [12000, 3], "x": [0.123456, np.nan], "cost": [52565.4, np.inf], "ok": [True, False]},
        index=pd.Index(["a", "b"], name="part"),
    )
    table = Table.from_frame(frame)
    assert table.header == ("part", "n", "x", "cost", "ok")
    assert table.rows == (
        ("a", "12,000", "0.123", "52,565", "yes"),
        ("b", "3", "–", "unbounded", "no"),
    )


def test_the_terminal_module_imports_nothing_heavy():
    code = "import sys, bayes_srgm.cli.terminal; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "xarray", "pandas"} & set(loaded)


@pytest.mark.parametrize("name", catalogue())
def test_a_model_shows_its_formula_and_priors(name):
    model = srgm.Model.named(name)
    assert "m(x) =" in repr(model)
    assert "90% range" in repr(model)
    assert "90% range" in model._repr_html_()


def test_default_priors_are_in_the_scales_of_the_data_until_they_meet_it(fit):
    assert "× faults found" in repr(srgm.Model.named("goel-okumoto"))
    assert "60 to 240" in repr(fit.model)
    assert "faults at the start of testing" in repr(fit.model)


def test_a_long_vector_takes_one_line():
    text = repr(made_up(history(), "auto", size=20))
    assert "(each of" in text
    assert "[1]" not in text


def test_reprs_carry_the_warnings(case):
    fit, decision = case("unconverged")
    for text in (repr(fit), repr(decision), fit._repr_html_(), decision._repr_html_()):
        assert "did not converge" in text


def test_a_history_without_failures_has_a_summary():
    data = replace(srgm.FaultData.from_failure_times([], end=10), name="quiet")
    assert "0 failure times" in data._repr_html_()
