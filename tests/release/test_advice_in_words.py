"""How the advice says counts and lengths of time."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pytest
from support import COST, made_up

import bayes_srgm as srgm
from bayes_srgm.report.answer import Answer
from bayes_srgm.text import rounding


def test_today_is_counted_from_the_bugs_own_days(tmp_path):
    first = dt.date(2026, 1, 5)
    ages = np.random.default_rng(3).exponential(60, 300).astype(int)
    days = sorted(first + dt.timedelta(int(age)) for age in [0, *ages[ages < 87]])
    (path := tmp_path / "bugs.csv").write_text(
        "\n".join(["id,created", *(f"B-{n},{day}" for n, day in enumerate(days))])
    )
    data = srgm.read(path, until=(last := first + dt.timedelta(86)).isoformat())
    rule = made_up(data, spread=0.4, a=300, r=0.1).decide(COST).rule
    recent = sum(day > last - dt.timedelta(weeks=rule.trigger.window) for day in days)
    assert f"weeks found {recent}," in rule.today
    counted = made_up(replace(data, bugs=None), spread=0.4, a=300, r=0.1)
    assert "weeks found about" in counted.decide(COST).rule.today


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [
        (6 / 7, "week", "6 days"),
        (1, "week", "1 week"),
        (2.5, "week", "2.5 weeks"),
        (35.857, "week", "36 weeks"),
        (0.25, "day", "6 hours"),
        (0.857, None, "0.857 time units"),
    ],
)
def test_lengths_are_said_as_people_say_them(value, unit, said):
    assert rounding.length(value, unit) == said


def test_a_history_of_six_days_is_not_said_in_fractions_of_a_week():
    data = srgm.FaultData.from_counts(np.arange(1, 7) / 7, [5, 9, 12, 14, 15, 16], unit="week")
    fit = made_up(data, spread=0.4, a=25, r=1.5)
    for said in (
        Answer(fit).verdict,
        Answer(fit, fit.decide(replace(COST, per_time=3000))).verdict,
    ):
        notes = [f"{figure.value} {figure.note}" for figure in said.key_figures]
        text = " ".join([said.headline, *said.summary, *said.reasons, *said.notes, *notes])
        assert not re.search(r"\b0\.\d+ weeks", text)
