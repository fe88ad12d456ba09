"""One answer: when each action is given, and that whatever shows it agrees."""

import json
import re
import sys
import weakref
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from advised_fits import FIXING, backlogged, failing, vague, wide
from hypothesis import given, settings
from hypothesis import strategies as st
from support import COST, SHARED, history, made_up

import bayes_srgm as srgm
from bayes_srgm.cli import main
from bayes_srgm.report.answer import Answer
from bayes_srgm.text import rounding

HEADLINES = {
    "release": "release now",
    "test": "keep testing",
    "too-early": ("too early", "keep testing"),
    "infeasible": "no release time",
}


@st.composite
def fits(draw):
    weeks, rate = draw(st.integers(4, 20)), draw(st.sampled_from([0.03, 0.1, 0.25]))
    size = draw(st.sampled_from([30, 200]))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    found = rng.poisson(size * -np.diff(np.exp(-rate * np.arange(weeks + 1)))).cumsum() + 1
    start = draw(st.sampled_from([None, "2026-01-05"]))
    data = srgm.FaultData.from_counts(
        np.arange(1, weeks + 1), found, np.r_[0, found[:-1]], unit="week", start=start
    )
    spread = draw(st.sampled_from([0.1, 0.5]))
    fit = made_up(data, FIXING, spread, size=100, a=size, r=rate, correction_rate=0.6)
    check = draw(st.sampled_from([None, None, None, "growth", "runs"]))
    return failing(fit, check) if check else fit


NEEDS = [
    "",
    "",
    "--faults-left 8",
    "--open-faults 1",
    "--open-faults 0 --latest 24",
    "--reliability 0.5",
    "--budget 40000",
    "--budget 90000 --budget-risk 0.2",
    "--step 2",
    "--earliest 22",
]


def test_every_output_gives_the_same_answer(tmp_path, capsys):
    """The page is drawn from the verdict that is checked here, and is left out for speed."""
    seen = set()

    @settings(max_examples=40)
    @given(fits(), st.sampled_from([0, 100, 700, 3000, 30_000]), st.sampled_from(NEEDS))
    def agree(fit, per_time, needs):
        if not per_time and not needs.startswith(("--faults", "--open", "--reliab")):
            needs = "--faults-left 40"
        prices = f"--fix-in-test 100 --fix-in-field 1500 --per-time {per_time}" * bool(per_time)
        line = f"report {fit.save(tmp_path / 'fit.nc').as_posix()} {prices} {needs} --life-cycle 60"
        with (
            mock.patch.object(sys, "argv", ["bayes-srgm", *line.split(), "--json", "--gate"]),
            mock.patch("bayes_srgm.report.page.writer.write_report") as write,
            pytest.raises(SystemExit) as gate,
        ):
            main()
        found, decision = json.loads(capsys.readouterr().out), write.call_args.args[0].decision
        action, rule, said = decision.action, decision.rule, Answer(fit, decision).verdict
        seen.add(action)

        assert found["action"] == action == said.kind
        assert found["headline"] == said.headline == repr(decision).splitlines()[0]
        assert said.headline in decision._repr_html_()
        assert said.headline.lower().removeprefix("low confidence: ").startswith(HEADLINES[action])
        assert len(said.summary) <= 4
        assert gate.value.code == (0 if action == "release" and fit.trusted else 1)
        assert (rule is None) == (action == "infeasible")
        assert bool(rule and found["rule"]["met_now"]) == (action == "release")
        if action == "release":
            assert "too many" not in rule.today and rule.first_met(fit.data) == fit.data.end
            assert decision.meets([fit.data.end])[0]
            now = decision.at(fit.data.end)
            best = decision.at(decision.release_time).expected_cost
            assert now.expected_cost - best <= 0.01 * now.cost_from_now
        elif rule:
            assert rule.first_met(fit.data) is None
            assert rule.saving >= 0 or action == "too-early"
        if action == "test" and "until" in said.headline:
            assert said.headline.endswith(decision.label(rule.likely_range()["q50"]))
            assert str(rule) in repr(decision) or rule.trigger.is_date
        if action == "test" and per_time:
            assert said.key_figures[0].value == rounding.amount(found["rule"]["cost_from_now"])
        if action == "too-early":
            assert not re.search(r"week \d|20\d\d", " ".join([said.headline, *said.summary]))
        if not fit.trusted:
            assert said.is_doubtful and said.caution

        question = decision.question
        options = {name: getattr(question, name) for name in ("earliest", "latest", "step")}
        whole = srgm.portfolio(
            {"one": fit}, "auto", question.cost, *question.requirements, progress=False, **options
        )
        assert (whole.action, whole.ready) == (action, gate.value.code == 0)
        assert whole.title.lower().removeprefix("low confidence: ").startswith(HEADLINES[action])
        assert whole.title.startswith("Low") == said.headline.startswith("Low")

    agree()
    assert seen == set(HEADLINES)


def test_the_gate_stays_shut_where_now_is_the_best_date_but_the_lull_is_not_yet_shown():
    # The last 3.6 weeks found 11, at which a week that costs 4,100 would still pay.
    decision = made_up(history(), spread=0.7, size=2000, a=90, r=0.08).decide(
        replace(COST, per_time=4100)
    )
    assert decision.release_now
    assert decision.rule.saving > 0.01 * decision.at(12).cost_from_now
    assert (decision.action, decision.ready, decision.rule.met_now) == ("test", False, False)


def test_a_team_that_has_waited_out_a_lull_is_not_told_to_wait_for_another():
    decision = vague().decide(replace(COST, per_time=8000))
    assert decision.release_now and decision.action == "release"


def test_a_few_days_that_gain_nothing_are_not_waited_for():
    fit = made_up(history(), spread=0.02, a=120, r=0.17)
    decision = fit.decide(replace(COST, per_time=3500))
    assert 12 < decision.release_time < 13 and not decision.release_now
    assert (decision.action, str(decision.rule), decision.rule.today) == (
        "release",
        "Release now",
        "",
    )


def test_a_rule_that_gains_little_gives_way_to_a_span_of_days():
    decision = made_up(history(start="2026-01-05"), spread=0.06, a=120, r=0.17).decide(COST)
    first, last = decision.same_cost
    best = decision.at(decision.release_time)
    assert decision.rule.trigger.is_date and first < best.time < last
    for end, beyond in ((first, first - 1), (last, last + 1)):
        extra = [decision.at(time).expected_cost - best.expected_cost for time in (end, beyond)]
        assert extra[0] <= 0.01 * best.cost_from_now < extra[1]
    span = f"any from {decision.label(first)} to {decision.label(last)}"
    assert f"The exact day hardly matters: {span}" in repr(decision)


@pytest.mark.parametrize("fit", [wide, vague])
@pytest.mark.parametrize("per_time", [300, 2500, 5000, 16_000])
def test_the_advice_is_the_same_at_both_ends_of_its_stated_prices(fit, per_time):
    cost = replace(COST, per_time=per_time)
    decision = fit().decide(cost)
    sentence = re.search(r"stands if a fix in the field costs (.*)\.", repr(decision))[1]
    prices = [float(price.replace(",", "")) for price in re.findall(r"[\d,]+", sentence)]
    assert prices and 1500 not in prices
    for price in prices:
        other = fit().decide(replace(cost, fix_in_field=price))
        assert other.action == decision.action


def test_with_nothing_learned_no_date_is_named():
    fit = failing(made_up(history(start="2026-01-05"), a=400, r=0.02), "growth")
    decision = fit.decide(COST)
    assert (decision.action, decision.likely_time) == ("too-early", None)
    assert decision.to_dict()["summary"][1:3] == [
        "No end can be named until faults have clearly slowed. The last 3 weeks found 9, and the "
        "3 weeks before that 16.",
        "Ask again in 2 weeks.",
    ]
    assert fit.decide(replace(COST, per_time=1e6)).action == "release"
    assert failing(backlogged(), "growth").when(srgm.OpenFaults(3)).action == "test"


def test_a_rule_does_not_chase_a_cost_that_has_gone_flat():
    decision = wide().decide(srgm.Cost(fix_in_field=1500, per_time=0))
    assert decision.rule.trigger.is_date and decision.likely_time == decision.release_time


def test_testing_until_the_life_cycle_ends_is_not_called_a_date():
    decision = made_up(history(), a=400, r=0.02).decide(replace(COST, per_time=10))
    assert decision.release_time == 104
    assert repr(decision).startswith("Keep testing: the next week should pay off")
    assert not re.search(r"week \d", " ".join(decision.to_dict()["summary"]))


@pytest.mark.parametrize(
    ("name", "release", "until"),
    [("titanium", "3.2", "2013-12-15"), ("camel", "2.10", "2013-06-30")],
)
def test_real_releases_that_are_not_slowing_get_no_date(name, release, until):
    if not (path := SHARED / "backtest" / "exports" / f"{name}.csv").exists():
        pytest.skip("needs the exports in ../shared/backtest")
    data = srgm.read(path, release=release, until=until)
    fit = srgm.fit(data, "goel-okumoto", draws=100, seed=1, progress=False)
    cost = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1000, life_cycle=104)
    found = fit.decide(cost).to_dict()
    assert found["action"] == "too-early"
    assert not re.search(r"20\d\d", " ".join([found["headline"], *found["summary"]]))


def test_a_release_that_has_shipped_gets_a_forecast_and_advice_only_if_asked():
    fit = made_up(history(shipped=9), a=120, r=0.17)
    said = Answer(fit).verdict
    assert "more reports" in said.headline and "shipped 3 weeks ago" in said.lines[1]
    assert "esting" not in " ".join(said.summary)
    assert "has already shipped" in Answer(fit, fit.decide(COST)).verdict.caution


def test_a_decision_is_freed_without_the_collector():
    """A portfolio's workers seldom collect, and make a thousand decisions."""
    decision = wide().decide(COST)
    assert decision.action == "test"
    held = weakref.ref(decision.evaluator)
    del decision
    assert held() is None
