"""The release tables and the five theorems of Huang and Lyu 2005, and Peng et al. 2014."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from support import HUANG_LYU, PENG

import bayes_srgm as srgm

PRICES = {"fix_in_test": 10, "fix_in_field": 50, "per_effort": 100, "life_cycle": 100}
SOLVED = srgm.fixed("huang-lyu", a=452.06, **HUANG_LYU)
SHARES = np.arange(1, 12) / 100

# The printed time and cost for each share. Table III's times at 0.06 and 0.11 are recomputed.
TABLE_III = """19.7381 5574.05  20.0016 5414.50  20.2887 5254.74  20.6072 5094.77  20.9650 4934.60
21.375 4774.24  21.8541 4613.69  22.4464 4452.94  23.2027 4292.02  24.2839 4130.91
26.233 3969.62"""
TABLE_IV = """19.5450 5573.23  19.6152 5413.91  19.6834 5254.54  19.7499 5095.11  19.8147 4935.62
19.8779 4776.08  19.9397 4616.49  20.0002 4456.85  20.0594 4297.17  20.1175 4137.45
20.1745 3977.68"""


def test_the_optimum_without_tools():
    decision = srgm.fixed("huang-lyu", a=369.029, **HUANG_LYU).decide(srgm.Cost(**PRICES))
    assert decision.release_time == approx(17.668, abs=5e-4)
    assert decision.at(decision.release_time).expected_cost == approx(7642.65, abs=0.005)
    assert SOLVED.decide(srgm.Cost(**PRICES)).release_time == approx(24.2828, abs=0.003)


@pytest.mark.parametrize(
    ("form", "table"),
    [
        ({"rate": 10}, TABLE_III),
        ({"rate": 5, "form": "exponential", "exponent": 1.2}, TABLE_IV),
    ],
)
def test_tables_iii_and_iv(form, table):
    rows = np.array(table.split(), dtype=float).reshape(-1, 2)
    for share, (time, printed) in zip(SHARES, rows, strict=True):
        tools = srgm.Tooling(share, start=19, setup=1000, **form)
        decision = SOLVED.decide(srgm.Cost(**PRICES, tooling=tools))
        assert round(abs(decision.release_time - time), 3) <= 0.003
        assert decision.at(time).expected_cost - printed == approx(3708.31, abs=0.05)
    assert any("more faults than are left" in warning for warning in decision.warnings)


def effort(t):
    total, offset, rate, kappa, _ = HUANG_LYU.values()
    return total / (1 + offset * np.exp(-rate * kappa * t)) ** (1 / kappa)


# Each form of tooling, with the slope of its cost in the effort u since it began.
FORMS = {
    "constant": ({}, lambda u: 0),
    "linear": ({"rate": 10}, lambda u: 10),
    "scaled-power": ({"rate": 2, "exponent": 1.5}, lambda u: 3 * (2 * u) ** 0.5),
    "power": ({"rate": 2, "exponent": 1.8}, lambda u: 3.6 * u**0.8),
    "exponential": ({"rate": 5, "exponent": 0.2}, lambda u: np.exp(0.2 * u)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("case", "per_effort"), [(1, 130), (2, 400), (3, 20)])
def test_the_five_theorems(form, case, per_effort):
    settings, slope = FORMS[form]
    start, end, share, r = 12, 22, 0.05, HUANG_LYU["r"]

    def marginal(t):
        saved = 40 * (1 + share) * 452.06 * r * np.exp(-r * (effort(t) - effort(0)))
        return per_effort + slope(effort(t) - effort(start)) - saved

    assert case == (2 if marginal(start) > 0 else 3 if marginal(end) < 0 else 1)
    expected = brentq(marginal, start, end) if case == 1 else {2: start, 3: end}[case]
    tools = srgm.Tooling(share, start, 1000, form=form, **settings)
    cost = srgm.Cost(**PRICES | {"per_effort": per_effort, "life_cycle": end}, tooling=tools)
    assert SOLVED.decide(cost).release_time == approx(expected, abs=1e-4)


def test_a_cost_that_never_turns_up_gives_the_start_of_the_level():
    cost = srgm.Cost(**PRICES | {"per_effort": 20})
    decision = SOLVED.decide(cost)
    least = decision.at(100).expected_cost
    assert decision.at(decision.release_time).expected_cost == approx(1.001 * least, rel=1e-7)
    assert any("effort runs out first" in warning for warning in decision.warnings)
    assert decision.prob_at_end == 1
    assert SOLVED.decide(cost, tolerance=0).release_time == 100


@pytest.mark.parametrize(("setup", "pays"), [(500, 1), (1000, 0)])
def test_tools_pay_by_equation_26(setup, pays):
    found = 452.06 * -np.expm1(-HUANG_LYU["r"] * (effort(20) - effort(0)))
    assert 500 < 0.05 * found * 40 < 1000
    cost = srgm.Cost(**PRICES, tooling=srgm.Tooling(0.05, 19, setup))
    assert SOLVED.decide(cost).at(20).prob_tools_pay == pays


class TestPeng:
    known = srgm.fixed("peng-1", **PENG)
    cost = srgm.Cost(fix_in_test=300, fix_in_field=2000, per_effort=700, life_cycle=300)
    reliable = srgm.Reliability(0.95, mission=10)

    def test_cost_policy(self):
        decision = self.known.decide(self.cost)
        assert decision.release_time == approx(16.849, abs=5e-4)
        assert decision.at(decision.release_time).expected_cost == approx(279_841, abs=0.5)
        assert decision.at(0).expected_cost == approx(315_615, abs=0.5)
        times = np.arange(7.9, 8.1, 0.001)
        peak = times[np.argmax([decision.at(time).expected_cost for time in times])]
        assert peak == approx(8.013, abs=0.001)

    @pytest.mark.parametrize("goal", ["time", "cost"])
    def test_reliability_and_mixed_policies(self, goal):
        decision = self.known.decide(self.cost, self.reliable, minimize=goal)
        assert decision.release_time == approx(39.626, abs=5e-4)
        assert decision.at(39.626).faults_left == approx(40, abs=1)
        assert any("effort running out" in warning for warning in decision.warnings)

    def test_field_usage_shows_that_the_reliability_was_an_illusion(self):
        cost = srgm.Cost(**self.cost.given(), field_usage=1)
        assert not self.known.decide(cost, self.reliable).feasible

    def test_peak_intensity_and_final_content(self):
        times = np.arange(14, 14.3, 0.001)
        intensity = self.known.forecast(times)["intensity"][0, 0]
        assert times[intensity.argmax("time")] == approx(14.112, abs=0.001)
        found = self.known.forecast([300])["expected"][0, 0, 0].item()
        assert found + self.known.decide(self.cost).at(300).faults_left == approx(198.02, abs=0.005)
