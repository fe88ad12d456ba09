"""Allocation among components and among activities, against closed forms and brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.release.allocation import splitting
from bayes_srgm.sampling.diagnostics import Diagnostics

ACTIVITIES = {
    "E": [9, 5, 8, 3, 6, 2, 9, 4, 1, 7, 3, 8],
    "F": [0, 2, 6, 1, 5, 5, 3, 0, 4, 2, 6, 1],
    "C": [1, 1, 0, 3, 2, 4, 0, 1, 2, 3, 4, 0],
}


def whole(fits, cost=COST, *requirements, **options):
    named = {f"part {place}": fit for place, fit in enumerate(fits)}
    return srgm.portfolio(named, "auto", cost, *requirements, seed=1, progress=False, **options)


def closed_form(a, r, budget):
    """Huang, Lo, Kuo and Lyu 2002."""

    def amounts(log_price):
        return np.maximum(0, (np.log(a * r) - log_price) / r)

    return amounts(optimize.brentq(lambda x: amounts(x).sum() - budget, -200, 20, xtol=1e-13))


@settings(max_examples=10)
@given(
    st.lists(st.tuples(st.floats(5, 500), st.floats(0.01, 0.2)), min_size=2, max_size=5),
    st.floats(1, 90),
    st.sampled_from([None, COST]),
)
def test_known_parameters_meet_the_closed_form(pairs, budget, cost):
    a, r = np.transpose(pairs)
    table = whole([srgm.fixed("goel-okumoto", a=x, r=y) for x, y in pairs], cost).allocate(budget)
    best = closed_form(a, r, budget)
    assert table["allocated"].to_numpy() == approx(best, abs=1e-5 * budget)
    more = a @ (np.exp(-r * budget / len(a)) - np.exp(-r * best))
    assert table.attrs["saving"] == approx(more * (1400 if cost else 1), rel=1e-6, abs=1e-6)


def test_effort_goes_by_the_faults_left_after_each_history():
    rates, known = np.array([4, 9, 20]), {"a": 150, "r": 0.01}
    histories = {str(rate): history(effort=rate * np.arange(1, 13)) for rate in rates}
    model = srgm.Model(effort="recorded", priors=known)
    result = srgm.portfolio(histories, model, replace(COST, per_time=0, per_effort=10))
    table = result.allocate(budget=100).loc[list(histories)]
    best = closed_form(150 * np.exp(-0.12 * rates), np.full(3, 0.01), 100)
    assert table["allocated"].to_numpy() == approx(best, abs=1e-4)
    assert table["until"].to_numpy() == approx(12 + best / rates, abs=1e-4)
    assert table.attrs["unit"] == "units of effort"
    assert result.allocate(9, measure="time")["until"].sum() == approx(3 * 12 + 9)


def test_a_slow_start_needs_the_global_optimum():
    fits = [srgm.fixed("weibull", a=a, r=0.05, shape=4) for a in (100, 110, 90)]
    table = whole(fits).allocate(24)
    assert table["allocated"].tolist() == approx([0, 24, 0])


def test_a_posterior_against_brute_force_on_its_decisions():
    result = whole([made_up(history(), a=a, r=r, size=100) for a, r in ((120, 0.15), (160, 0.09))])
    first, second = (result.decision(name) for name in result.fits)

    def total(x):
        return first.at(12 + x).expected_cost + second.at(32 - x).expected_cost

    table, best = result.allocate(20), optimize.minimize_scalar(total, bounds=(0, 20))
    assert table["allocated"].iloc[0] == approx(best.x, abs=0.01)
    assert table.attrs["saving"] == approx(total(10) - best.fun, rel=1e-4)
    usual = result.allocate()
    assert usual["until"].to_numpy() == approx(result.table["release_time"].to_numpy(), abs=0.05)


def test_units_of_time_are_those_of_the_first_component():
    days = srgm.FaultData.from_counts(7 * history().time, history().detected, unit="day")
    fits = [
        srgm.fit(data, "goel-okumoto", priors={"a": 120, "r": r})
        for data, r in ((history(), 0.14), (days, 0.02))
    ]
    assert whole(fits, None).allocate(10)["until"].tolist() == approx([17, 119], rel=1e-5)


def test_no_component_tests_beyond_its_life_cycle():
    fits = [srgm.fixed("goel-okumoto", a=a, r=0.01) for a in (900, 20)]
    assert whole(fits).allocate(150)["allocated"].tolist() == approx([104, 46], rel=1e-6)
    with pytest.raises(srgm.InputError, match="only 208"):
        whole(fits).allocate(209)


def test_what_an_allocation_warns_of():
    fit = made_up(history(), a=120, r=0.15, size=40)
    unsound = replace(fit, diagnostics=Diagnostics(r_hat=1.5))
    for result, budget, message in (
        (whole([fit, fit]), 150, "smaller budget costs less"),
        (whole([fit, fit], COST, srgm.Reliability(0.9)), 4, "2 of 2 components miss"),
        (whole([fit, unsound]), 4, "did not converge: 1 of 2"),
    ):
        with pytest.warns(srgm.TrustWarning, match=message):
            result.allocate(budget)


def test_a_page_with_nothing_to_split(tmp_path):
    result = whole([srgm.fixed("goel-okumoto", a=50, r=0.1)], None)
    assert "Where to test" not in result.report(tmp_path / "page.html").read_text()
    with pytest.raises(srgm.InputError, match="Give a budget"):
        result.allocate()


@given(st.lists(st.tuples(st.floats(-5, 5), st.floats(0, 9)), min_size=1), st.floats(0, 1))
def test_an_even_split_is_level_but_for_its_bounds(bounds, share):
    least, width = np.transpose(bounds)
    budget = least.sum() + share * width.sum()
    found = splitting.evenly(budget, least, least + width)
    assert found.sum() == approx(budget, abs=1e-9)
    can_give, can_take = found > least + 1e-9, found < least + width - 1e-9
    assert found[can_give].max(initial=-9) <= found[can_take].min(initial=99) + 1e-9


def driven(**effects):
    priors = {"a": 150, "r": 0.1, **{f"beta_{name}": v for name, v in effects.items()}}
    return srgm.fit(history(covariates=ACTIVITIES), "goel-okumoto", priors=priors)


@pytest.mark.parametrize("cost", [None, COST])
def test_known_effects_fill_the_best_activity_for_its_price_first(cost):
    table = driven(E=0.3, F=0.2, C=0.05).allocate(15, cost, prices={"E": 2})
    assert table["level"].to_dict() == approx({"E": 4.5, "F": 6, "C": 0})
    assert table["even_level"].to_dict() == approx({"E": 2.75, "F": 5.5, "C": 4})


def test_uncertain_effects_against_a_grid_of_plans():
    fit = made_up(history(covariates=ACTIVITIES), a=150, r=0.1, size=100)
    table = fit.allocate(10, COST, until=30)

    def cost(levels):
        return fit.decide(COST, plan=levels, earliest=30, latest=30).at(30).expected_cost

    plans = [
        {"E": 10 - f - c, "F": f, "C": c}
        for f, c in itertools.product((0, 1, 3, 5, 6), (0, 1, 3, 4))
        if 1 <= 10 - f - c <= 9
    ]
    best = cost(table["level"].to_dict())
    assert table["allocated"].sum() == approx(10)
    assert best <= min(map(cost, plans)) + 1e-6
    assert table.attrs["saving"] == approx(cost(table["even_level"].to_dict()) - best)


def test_activities_stay_within_what_was_seen():
    fit = driven(E=0.3, F=0.2, C=0.05)
    with pytest.warns(srgm.TrustWarning, match="Only 19 of"):
        assert fit.allocate(50)["level"].tolist() == [9, 6, 4]
    for arguments, message in (
        ({"budget": 0.5}, "lowest levels"),
        ({"budget": 5, "prices": {"G": 1}}, "Unknown activity"),
        ({"budget": 5, "prices": {"E": 0}}, "above 0"),
        ({"budget": 5, "until": 3}, "after week 12"),
    ):
        with pytest.raises(srgm.InputError, match=message):
            fit.allocate(**arguments)
