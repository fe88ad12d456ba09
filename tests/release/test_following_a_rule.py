"""A rule's figures and promises are those of following it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from advised_fits import backlogged, continued, vague, wide
from pytest import approx
from scipy import stats
from support import COST, history

import bayes_srgm as srgm
from bayes_srgm.text import rounding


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
    assert f"but only {rounding.percent(worst)} if it is met " in repr(decision)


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
