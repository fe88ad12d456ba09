"""One answer: whatever shows it agrees, and its figures are those of following it."""

import datetime as dt
import json
import math
import re
import sys
from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import COST, SHARED, history, made_up

import bayes_srgm as srgm
from bayes_srgm.cli import main
from bayes_srgm.forecast.checks import Check
from bayes_srgm.report.words.verdict import verdict
from bayes_srgm.text import rounding

FIXING = srgm.Model.named("goel-okumoto", correction="exponential")
FIXED = np.cumsum([5, 9, 10, 12, 10, 9, 9, 7, 6, 5, 4, 3])
HEADLINES = {
    "release": "release now",
    "test": "keep testing",
    "too-early": "too early",
    "infeasible": "no release time",
}


def failing(fit, check):
    return replace(fit, checks=(Check(check, 0.0, False, f"The {check} check failed."),))


@cache
def wide():
    return made_up(history(), spread=0.35, size=2000, a=170, r=0.08)


@cache
def vague():
    return made_up(history(), spread=0.7, size=2000, a=170, r=0.05)


@cache
def backlogged():
    data = history(corrected=FIXED)
    return made_up(data, FIXING, a=115, r=0.17, correction_rate=0.3)


def continued(counts, fixes=None):
    found = np.r_[history().detected, history().total + np.cumsum(counts, dtype=int)]
    fixed = None if fixes is None else np.r_[FIXED, FIXED[-1] + np.cumsum(fixes, dtype=int)]
    return srgm.FaultData.from_counts(np.arange(1, len(found) + 1), found, fixed, unit="week")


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
        found, decision = json.loads(capsys.readouterr().out), write.call_args.args[1]
        action, rule, said = decision.action, decision.rule, verdict(fit, decision)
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
        if action == "test" and "no end in sight" not in said.headline:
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


def test_the_gate_stays_shut_where_now_is_the_best_date_but_a_rule_saves_much():
    decision = vague().decide(replace(COST, per_time=8000))
    assert decision.release_now
    assert decision.rule.saving > 0.01 * decision.at(12).cost_from_now
    assert (decision.action, decision.ready, decision.rule.met_now) == ("test", False, False)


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
        if decision.action == "test":
            parts = decision.rule.outcome.parts
            kept = decision.rule.outcome.cost_from_now
            kept += (price / 1500 - 1) * parts["fixes in the field"]
            assert kept <= 1.05 * other.rule.outcome.cost_from_now


def followed(fit, rule, count=1000):
    """The week, the faults found and the faults to come, in futures that the rule never saw."""
    ahead = replace(fit, seed=77).forecast(range(13, 105))["detected"].to_numpy().reshape(-1, 92)
    rows = []
    for path in ahead[:: len(ahead) // count]:
        whole = continued(np.diff(path, prepend=history().total))
        found = whole.detected[(week := int(rule.first_met(whole))) - 1]
        rows.append((week, found, path[-1] - found))
    return np.array(rows).T


def costs_of(fit, rule, cost=COST):
    week, found, to_come = followed(fit, rule)
    return cost.fix_in_test * found + cost.fix_in_field * to_come + cost.per_time * week


def near(share):
    """Three standard errors of the difference of this simulation and the rule's own."""
    return approx(share, abs=3 * math.sqrt(share * (1 - share) * (1 / 1000 + 1 / 2000)))


def test_the_rules_own_figures_are_those_of_following_it():
    rule = wide().decide(COST).rule
    (week, _, to_come), costs, outcome = (
        followed(wide(), rule),
        costs_of(wide(), rule),
        rule.outcome,
    )
    for p in (0.05, 0.5, 0.95):
        assert (costs <= outcome.cost_quantile(p)).mean() == near(p)
    assert (costs > 1.1 * rule.expected_cost).mean() == near(outcome.prob_overrun(0.1))
    assert to_come.mean() == approx(outcome.faults_to_come["mean"], abs=4 * stats.sem(to_come))
    a, r = (wide().posterior[name].to_numpy().ravel()[::2] for name in "ar")
    quiet = np.exp(-a * r * np.exp(-r * week))
    assert quiet.mean() == approx(outcome.reliability, abs=4 * stats.sem(quiet))
    assert sum(outcome.parts.values()) == approx(rule.expected_cost)


@pytest.mark.parametrize("limit", [srgm.Budget(47_000, risk=0.15), srgm.Overrun(0.3, risk=0.12)])
def test_a_rule_keeps_to_a_limit_on_risk(limit):
    decision = wide().decide(COST, limit)
    assert not decision.rule.trigger.is_date
    costs = costs_of(wide(), decision.rule)
    is_budget = isinstance(limit, srgm.Budget)
    stated = decision.to_dict()["rule"]["prob_over_budget" if is_budget else "prob_overrun"]
    amount = limit.amount if is_budget else 1.3 * decision.rule.expected_cost
    assert stated <= limit.risk
    assert (costs > amount).mean() == near(stated)


def test_a_rule_can_keep_to_a_budget_that_no_date_does():
    free = wide().decide(COST)
    amount = (free.rule.expected_cost + free.at(free.release_time).expected_cost) / 2
    decision = wide().decide(COST, srgm.Budget(amount))
    assert (decision.feasible, decision.action) == (False, "test")
    costs = costs_of(wide(), decision.rule)
    assert decision.rule.expected_cost <= amount
    assert costs.mean() == approx(decision.rule.expected_cost, abs=4 * stats.sem(costs))


def test_a_rule_says_how_sure_it_is_by_when_it_is_met():
    decision = vague().when(srgm.FaultsLeft(5), life_cycle=104)
    week, _, to_come = followed(vague(), decision.rule)
    (sure,) = decision.rule.certainty
    assert (to_come <= 5).mean() == near(sure["overall"])
    for part in sure["by_firing"]:
        met = to_come[(week >= part["from"]) & (week <= part["to"])] <= 5
        assert met.mean() == approx(part["chance"], abs=4 * stats.sem(met) + 1 / len(met))
    worst = min(part["chance"] for part in sure["by_firing"])
    assert f"but only {rounding.percent(worst)} if it is met between" in repr(decision)


def test_a_rule_is_sought_where_no_date_is_feasible():
    decision = backlogged().when(srgm.OpenFaults(2), latest=30)
    assert (decision.feasible, decision.release_time, decision.action) == (False, None, "test")
    assert "at most 2 faults are open" in str(decision.rule)
    ahead = replace(backlogged(), seed=5).forecast(range(13, 31))["backlog"]
    never = float((ahead > 2).all("time").mean())
    assert decision.rule.prob_unmet == approx(never, abs=0.04) and never < 0.1


@pytest.mark.parametrize(
    "question",
    [
        lambda fit: fit.when(srgm.OpenFaults(0), latest=60),
        lambda fit: fit.decide(COST, srgm.OpenFaults(0), latest=60),
        lambda fit: fit.decide(COST, srgm.OpenFaults(0), earliest=60, latest=60),
    ],
    ids=["no prices", "prices", "a date"],
)
def test_a_limit_on_open_faults_is_never_waived(question):
    rule = question(backlogged()).rule
    assert "no fault is open" in str(rule)
    assert rule.first_met(continued([0] * 60, [13] + [0] * 59)) is None
    assert rule.first_met(continued([0] * 60, [13] + [0] * 46 + [1] + [0] * 12)) == 60
    assert rule.first_met(continued([0] * 60, [13] + [0] * 47 + [1] + [0] * 11)) is None


def test_with_nothing_learned_no_date_is_named():
    fit = failing(made_up(history(start="2026-01-05"), a=400, r=0.02), "growth")
    decision = fit.decide(COST)
    assert (decision.action, decision.likely_time) == ("too-early", None)
    assert decision.to_dict()["summary"][1:3] == [
        "The last 3 weeks found 9, and the 3 weeks before that 16.",
        "Ask again in 2 weeks.",
    ]
    assert fit.decide(replace(COST, per_time=1e6)).action == "release"
    assert failing(backlogged(), "growth").when(srgm.OpenFaults(3)).action == "test"


def test_a_rule_does_not_chase_a_cost_that_has_gone_flat():
    decision = wide().decide(srgm.Cost(fix_in_field=1500))
    assert decision.rule.trigger.is_date and decision.likely_time == decision.release_time


def test_testing_until_the_life_cycle_ends_is_not_called_a_date():
    decision = made_up(history(), a=400, r=0.02).decide(replace(COST, per_time=10))
    assert decision.release_time == 104
    assert repr(decision).startswith("Keep testing, with no end in sight")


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
    for said in (verdict(fit, None), verdict(fit, fit.decide(replace(COST, per_time=3000)))):
        notes = [f"{figure.value} {figure.note}" for figure in said.key_figures]
        text = " ".join([said.headline, *said.summary, *said.reasons, *said.warnings, *notes])
        assert not re.search(r"\b0\.\d+ weeks", text)


def test_a_portfolio_is_not_ready_on_a_fit_that_cannot_be_trusted():
    parts = {"sound": wide(), "poor": failing(wide(), "runs")}
    whole = srgm.portfolio(parts, cost=replace(COST, per_time=1e5), progress=False)
    assert (whole.action, whole.ready) == ("release", False)
    assert whole.title.startswith("Low confidence") and "is ready" not in whole.title
    assert "The gate stays shut" in repr(whole)


def test_a_portfolio_gives_each_components_rule(tmp_path):
    whole = srgm.portfolio({"core": wide()}, cost=COST, progress=False)
    rule = str(wide().decide(COST).rule)
    assert whole.table.loc["core", "rule"] == rule
    assert rule in repr(whole)
    assert rule in whole.report(tmp_path / "all.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("cost", "end"), [(None, 24), (srgm.Cost(life_cycle=15), 15)])
def test_a_portfolio_with_no_question_counts_to_a_stated_time(cost, end):
    whole = srgm.portfolio({"core": wide(), "ui": wide()}, cost=cost, progress=False)
    a, r = (wide().posterior[name].to_numpy() for name in "ar")
    mean = 2 * (a * (np.exp(-12 * r) - np.exp(-end * r))).mean()
    assert whole.totals.loc["faults_to_come", "mean"] == approx(mean, rel=0.02)
    assert f"Faults to come by week {end}" in repr(whole)


def test_a_release_that_has_shipped_gets_a_forecast_and_advice_only_if_asked():
    fit = made_up(history(shipped=9), a=120, r=0.17)
    said = verdict(fit, None)
    assert "more reports" in said.headline and "shipped 3 weeks ago" in said.lines[1]
    assert "esting" not in " ".join(said.summary)
    assert "has already shipped" in verdict(fit, fit.decide(COST)).caution
