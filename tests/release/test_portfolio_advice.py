"""A portfolio gives its components' own answers."""

from dataclasses import replace

import numpy as np
import pytest
from advised_fits import failing, wide
from pytest import approx
from support import COST

import bayes_srgm as srgm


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
