"""An average, held to its members one by one and to a calculation by hand."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast.checks import Check

TIMES = np.arange(1, 13)
FULL = history(effort=TIMES**0.9, corrected=TIMES * 8 - 8)


def test_two_known_models_give_what_a_calculation_by_hand_gives():
    curves = {
        0.3: lambda t: 100 * -np.expm1(-0.2 * t),
        0.7: lambda t: 150 * (1 - (1 + 0.15 * t) * np.exp(-0.15 * t)),
    }
    fits = [srgm.fixed("goel-okumoto", a=100, r=0.2), srgm.fixed("delayed-s", a=150, r=0.15)]
    decision = srgm.average(fits, [3, 7]).decide(COST)

    def cost(m, t):
        return 100 * m(t) + 1500 * (m(104) - m(t)) + 300 * t

    def best(function):
        return optimize.minimize_scalar(function, bounds=(10, 80)).x

    mixed = best(lambda t: sum(weight * cost(m, t) for weight, m in curves.items()))
    own = [best(lambda t, m=m: cost(m, t)) for m in curves.values()]
    assert decision.release_time == approx(mixed, rel=1e-3)
    assert (decision.optimal_times < mixed).mean() == approx(0.3)
    table = decision.by_model()
    assert table["release_time"].tolist() == approx([*own, mixed], rel=1e-3)
    assert table["weight"].tolist() == approx([0.3, 0.7, 1])
    in_test, in_field = np.ogrid[:300, :60]
    over = 100 * in_test + 1500 * in_field + 300 * 30 > 30_000
    chances = (
        weight * stats.poisson.pmf(in_test, m(30)) * stats.poisson.pmf(in_field, m(104) - m(30))
        for weight, m in curves.items()
    )
    assert decision.at(30).prob_over(30_000) == approx((sum(chances) * over).sum(), abs=1e-6)


@pytest.fixture(scope="module")
def unlike():
    """Other curves, effort, fixes, noise and fields."""
    peng = srgm.Model.named("peng-1")
    return {
        "auto": made_up(FULL, "auto", found_so_far=100),
        "plain": made_up(FULL, a=120, r=0.15),
        "peng": made_up(FULL, peng, a=130, r=0.2, introduction=0.005, correction_rate=0.5),
        "log": made_up(FULL, srgm.Model("log-poisson", correction="gamma"), r=0.5, decay=0.02),
    }


@pytest.mark.parametrize("names", [("auto", "plain", "peng"), ("auto", "peng", "log")], ids=str)
def test_each_draw_keeps_its_own_models_figures(unlike, names, tmp_path):
    members = {name: unlike[name] for name in names}
    fit = srgm.average(members, dict(zip(names, [0.5, 0.25, 0.25], strict=True)))
    member, draw = fit.posterior["member"].values.ravel(), fit.posterior["member_draw"].values
    assert np.bincount(member).tolist() == [200, 100, 100]
    cost, times = replace(COST, per_effort=50, failure_loss=900), np.array([[12.0, 15, 40]])

    def figures(one):
        decision = one.decide(cost)
        pricing, forecast = decision.pricing, one.forecast([5, 20])
        return np.c_[
            pricing.expected(times),
            pricing.account(times).variance,
            pricing.to_come(times),
            pricing.intensity(times),
            pricing.faults_left(times),
            *(forecast[name].values.reshape(400, 2) for name in ("expected", "mean_value")),
        ]

    each = np.array([figures(one) for one in members.values()])
    assert figures(fit) == approx(each[member, draw.ravel()], rel=1e-6)
    has_fixes = "plain" not in names
    assert ("backlog" in fit.forecast([20])) == has_fixes
    decision = fit.decide(cost, *[srgm.OpenFaults(8, probability=0.5)] * has_fixes)
    page = decision.report(tmp_path / "page.html").read_text()
    assert "Each model" in page and all(f">{name}<" in page for name in names)
    assert "50% auto" in repr(fit) and fit.simulate(TIMES, seed=1).total > 0
    for copy in (srgm.load(fit.save(tmp_path / "fit.nc")), pickle.loads(pickle.dumps(fit))):
        assert copy.forecast([20]).identical(fit.forecast([20]))
        assert (copy.weights, copy.members["peng"].priors) == (fit.weights, unlike["peng"].priors)


def test_the_default_weights_favour_the_model_that_made_the_history():
    data = srgm.fixed("delayed-s", a=2000, r=0.25).simulate(range(1, 21), seed=1)
    fits = [srgm.fit(data, name, seed=1, progress=False) for name in ("goel-okumoto", "delayed-s")]
    fit = srgm.average(fits)
    assert fit.weights["delayed-s"] > 0.8 and sum(fit.weights.values()) == approx(1)


def test_a_members_doubts_are_the_averages(unlike):
    doubted = replace(unlike["peng"], checks=(Check("runs", 0.0, False, "Poor fit."),))
    fits = [unlike["plain"], doubted]
    assert srgm.average(fits, [1, 1]).warnings == ("For peng-1: Poor fit.",)
    assert not srgm.average(fits, [1, 1]).trusted and srgm.average(fits, [1, 0]).trusted


def test_what_cannot_be_averaged(unlike):
    plain, peng = unlike["plain"], unlike["peng"]
    for fits, weights, message in [
        ([plain], None, "two or more"),
        ([plain, "peng-1"], None, "two or more"),
        ([plain, made_up(FULL.until(9), a=120, r=0.15)], None, "different histories"),
        ([plain, peng], [1], "one weight for each"),
        ([plain, peng], {"peng-1": 1, "other": 1}, "one weight for each"),
        ([plain, peng], [1, -1], "0 or more"),
        ([plain, peng], [0, 0], "Every weight is 0"),
        ([plain, srgm.average([plain, peng], [1, 1])], None, "an average itself"),
    ]:
        with pytest.raises(srgm.InputError, match=message):
            srgm.average(fits, weights)
    with pytest.raises(srgm.InputError, match="cannot be fitted"):
        srgm.fit(FULL, srgm.average([plain, peng], [1, 1]).model)
