"""From week to week: what changed since one fit, and holding today to another's rule."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast.checks import Check
from bayes_srgm.sampling import sampler

PRICES = "--fix-in-test 100 --fix-in-field 1500 --per-time 300 --life-cycle 104"


def later(*counts, **extra):
    found = np.r_[history().detected, history().total + np.cumsum(counts, dtype=int)]
    return srgm.FaultData.from_counts(range(1, len(found) + 1), found, **{"unit": "week", **extra})


def fitted(data, a=170):
    return made_up(data, spread=0.35, a=a, r=0.08)


def result(run, line):
    return json.loads(run(f"{line} --json").out)


@pytest.fixture(scope="module")
def agreed():
    return fitted(history())


@pytest.fixture
def pageless(monkeypatch):
    monkeypatch.setattr("bayes_srgm.report.page.writer.write_report", lambda *_, **__: None)


def test_it_opens_with_what_came_and_how_the_answer_moved(run, agreed, tmp_path):
    today = fitted(later(20, 15), a=260)
    agreed.save("last.nc"), today.save("today.nc")
    change = today.decide(COST).since(agreed)
    printed = run(f"report today.nc {PRICES} --previous last.nc --save last.nc").out
    assert printed.startswith(f"{change}\n\nKeep testing")
    assert "Since week 12: 35 new faults, more than the forecast" in printed
    old, new = (str(fit.decide(COST).rule) for fit in (agreed, today))
    assert ("The rule is the same." if old == new else f"The rule was: {old}.") in printed
    page = (tmp_path / "release.html").read_text(encoding="utf-8")
    assert page.index(change.sentences[0]) < page.index("<h1>")
    assert srgm.load("last.nc").data.end == 14

    a, r = (agreed.posterior[name].to_numpy().ravel() for name in "ar")
    mean = a * (np.exp(-12 * r) - np.exp(-14 * r))
    assert stats.poisson.cdf(change.forecast["q95"], mean).mean() == approx(0.95, abs=0.03)
    assert change.before["likely_time"] == agreed.decide(COST).likely_time
    assert change.after["risk"] == today.decide(COST).rule.outcome.prob_over(change.after["amount"])
    assert change.after["risk"] > change.before["risk"]


def test_with_no_question_it_compares_the_forecast_alone(run, agreed, pageless):
    agreed.save("last.nc"), fitted(later(4)).save("today.nc")
    found = result(run, "report today.nc --previous last.nc")
    assert (found["previous"]["found"], found["previous"]["after"]) == (4, None)
    assert "in line with" in found["previous"]["sentences"][0]


def test_the_gate_follows_the_agreed_rule_week_by_week(run, agreed, pageless):
    agreed.save("agreed.nc")
    rule = agreed.decide(COST).rule
    counts = [3] * 14 + [0] * 14 + [30]
    first = int(rule.first_met(later(*counts)))
    for week, code in ((first - 1, 1), (first, 0), (12 + len(counts), 1)):
        # Today's fit expects many more faults, and would not release by itself.
        fitted(later(*counts[: week - 12]), a=2000).save("today.nc")
        line = f"report today.nc {PRICES} --agreed agreed.nc --gate --json"
        found = json.loads(run(line, code).out)
        assert found["action"] == ("test" if code else "release")
        assert found["rule"]["met_now"] == (not code) == ("too many" not in found["rule"]["today"])
        assert str(rule).startswith(found["rule"]["sentence"].partition(", or ")[0])
        assert ("today's data alone would not" in found["summary"][-1]) == (not code)


def test_an_untrusted_fit_on_either_day_keeps_the_gate_shut(agreed):
    poor = {"checks": (Check("runs", 0.0, False, "Poor fit."),)}
    today = fitted(later(*[0] * 30))
    assert today.decide(COST).held_to(agreed).ready
    for now, then in ((replace(today, **poor), agreed), (today, replace(agreed, **poor))):
        held = now.decide(COST).held_to(then)
        assert (held.action, held.ready) == ("release", False)
        assert "The gate stays shut" in repr(held)


def test_an_agreed_date_waits_for_its_day_and_for_the_open_faults(tmp_path):
    model = srgm.Model.named("goel-okumoto", correction="exponential")

    def at(week, still_open):
        data = later(*[0] * (week - 12))
        data = later(*[0] * (week - 12), corrected=data.detected - still_open)
        return made_up(data, model, spread=0.02, a=120, r=0.17, correction_rate=2.0)

    def held(fit):
        return fit.decide(COST, srgm.OpenFaults(1), latest=40).held_to(at(12, 0))

    date = held(at(12, 0)).likely_time
    assert held(at(12, 0)).rule.trigger.is_date and 20 < date < 30
    assert (held(at(20, 0)).action, held(at(20, 0)).likely_time) == ("test", date)
    assert held(at(30, 1)).action == "release"
    waiting = held(at(30, 2))
    assert waiting.action == "test" and "1 too many" in repr(waiting)
    assert waiting.report(tmp_path / "page.html").exists()
    assert held(at(40, 2)).action == "infeasible"
    assert "was not met by the last day" in repr(held(at(40, 2)))


def test_a_model_file_names_the_agreed_fit(agreed, tmp_path):
    agreed.save(tmp_path / "agreed.nc")
    prices = "\n".join(f"{name} = {value}" for name, value in COST.given().items())
    (file := tmp_path / "release.toml").write_text(
        f'[cost]\n{prices}\n[decision]\nagreed = "agreed.nc"'
    )
    today = fitted(later(9, 9), a=400)
    held = srgm.Study.load(file).decide(today)
    assert held.rule.trigger == agreed.decide(COST).rule.trigger != today.decide(COST).rule.trigger


OTHERS = {
    "the same unit": history(unit="day"),
    "begins on 2026-01-05": history(start="2026-01-05"),
    "today's history ends earlier": later(1, 1, 1),
    "another release": replace(history(), detected=2 * history().detected),
}


@pytest.mark.parametrize("flag", ["--previous", "--agreed"])
@pytest.mark.parametrize("message", OTHERS)
def test_a_fit_of_something_else_is_refused_before_any_sampling(run, monkeypatch, flag, message):
    monkeypatch.setattr(sampler, "sample", lambda *_: pytest.fail("sampled"))
    made_up(OTHERS[message], size=20, a=170, r=0.08).save("other.nc")
    assert message in run(f"report counts.csv --unit week {PRICES} {flag} other.nc", 2).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--agreed agreed.nc", "need prices"),
        (f"{PRICES} --agreed agreed.nc --save agreed.nc", "an input"),
        (f"{PRICES} --agreed agreed.nc --budget 10", "has no rule"),
        (f"{PRICES} --previous none.nc", "none.nc"),
        (f"{PRICES} --previous counts.csv", "counts.csv"),
        (f"{PRICES} --previous known.nc", "one has only known parameters"),
        (f"{PRICES} --previous agreed.nc --by Component", "cannot be combined"),
    ],
)
def test_other_mistakes_are_named(run, agreed, flags, message):
    agreed.save("agreed.nc"), agreed.save("today.nc")
    srgm.fixed("goel-okumoto", a=100, r=0.1).save("known.nc")
    assert message in run(f"report today.nc {flags}", 2).err
