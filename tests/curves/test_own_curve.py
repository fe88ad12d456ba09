"""A user's curve, held to the built-in one that it spells out."""

import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, special
from support import COST, ROOT, history, made_up

import bayes_srgm as srgm
from bayes_srgm.model.specification import specify
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling.density import Density
from bayes_srgm.text.progress import Progress

PRIORS = {"a": srgm.between(60, 400), "r": srgm.between(0.02, 0.6)}
SHAPED = {**PRIORS, "shape": srgm.between(0.5, 3)}


def exponential(xp, x, a, r):
    return a * (1 - xp.exp(-r * x))


OWN = srgm.Curve("mine", exponential, PRIORS)
TWINS = {
    "goel-okumoto": OWN,
    "gamma": srgm.Curve("g", lambda xp, x, a, r, shape: a * xp.gammainc(shape, r * x), SHAPED),
    "log-logistic": srgm.Curve("l", lambda xp, x, a, r, shape: a / (1 + (r * x) ** -shape), SHAPED),
}
FULL = history(effort=np.arange(1, 13) ** 0.9, corrected=np.arange(12) * 8)


@given(st.sampled_from(list(TWINS)), st.floats(0.01, 1), st.floats(0.5, 3), st.floats(0.01, 8))
def test_the_derived_intensity_and_faults_left_are_the_built_in_ones(name, r, shape, reach):
    values = {n: {"a": 100, "r": r, "shape": shape}[n] for n in TWINS[name].priors}
    own, built_in = (srgm.fixed(m, **values).process.at(reach / r) for m in (TWINS[name], name))
    assert np.ravel(own[:3]) == approx(np.ravel(built_in[:3]), rel=1e-6)


def test_the_intensity_at_the_start_and_far_into_the_tail():
    rate = srgm.fixed(OWN, a=100, r=0.5).forecast([0, 200])["intensity"][0, 0]
    assert rate.to_numpy() == approx([50, 50 * math.exp(-100)], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "parts",
    [{}, {"effort": "logistic", "correction": "gamma", "noise": "negative-binomial"}],
    ids=["alone", "composed"],
)
def test_the_same_draws_give_the_same_decision(parts, tmp_path):
    built_in = made_up(FULL, srgm.Model("goel-okumoto", **parts), a=120, r=0.15, size=100)
    model = replace(built_in.specification.model, detection=OWN)
    own = replace(built_in, specification=replace(built_in.specification, model=model))
    mine, theirs = (fit.decide(COST, srgm.Reliability(0.2)) for fit in (own, built_in))
    assert mine.release_time == approx(theirs.release_time, rel=1e-3)
    assert mine.optimal_range() == approx(theirs.optimal_range(), rel=1e-3)
    for figure in ("expected_cost", "cost_sd", "reliability", "faults_left"):
        assert getattr(mine.at(20), figure) == approx(getattr(theirs.at(20), figure))
    assert mine.at(20).prob_overrun(0.1) == approx(theirs.at(20).prob_overrun(0.1), abs=1e-3)
    if not parts:
        assert "mine(x; a, r)" in mine.report(tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("name", "data", "changes"),
    [
        ("log-logistic", srgm.FaultData.from_failure_times([0, 2, 2, 3.5, 7, 11], end=15), {}),
        ("goel-okumoto", FULL, {"correction": "exponential", "effort": "recorded"}),
        ("goel-okumoto", history(), {"priors": {"faults_left": srgm.between(5, 50)}}),
    ],
    ids=["failure times", "fixes", "faults left"],
)
def test_the_sampler_sees_the_same_density(name, data, changes):
    own = specify(srgm.Model(TWINS[name], **changes), data)
    built_in = replace(own, model=replace(own.model, detection=name))
    points = Unconstrained(own).pack(own.prior_draws(20, np.random.default_rng(0)))
    mine, theirs = (Density(one, data, Progress(False)).at(points) for one in (own, built_in))
    assert np.isfinite(theirs[0]).all()
    assert mine[0] == approx(theirs[0], rel=1e-5)
    assert mine[1] == approx(theirs[1], rel=1e-4, abs=1e-4)


def test_a_fit_has_the_posterior_that_quadrature_gives():
    data = history()
    fit = srgm.fit(data, srgm.Model(OWN), seed=1, progress=False)
    shares = (np.arange(600) + 0.5) / 600
    a, r = np.meshgrid(PRIORS["a"].quantile(shares), PRIORS["r"].quantile(shares))
    means = np.diff(exponential(np, np.arange(13), a[..., None], r[..., None]))
    weights = special.softmax((np.diff(data.detected, prepend=0) * np.log(means) - means).sum(-1))
    for name, grid in {"a": a, "r": r}.items():
        draws = fit.posterior[name]
        error = draws.std().item() / fit.diagnostics.ess_bulk**0.5
        assert draws.mean().item() == approx((weights * grid).sum(), abs=5 * error)
    assert fit.trusted


def test_the_manuals_phase_type_curve_is_that_of_its_markov_chain():
    page = (ROOT / "docs" / "own-parts.md").read_text()
    names = {}
    exec(re.search(r"def two_phases.*?\n\n", page, re.DOTALL)[0], names)
    values = {"a": 100.0, "r": 0.1, "gap": 0.25, "first": 0.7}
    forecast = srgm.fixed(srgm.Curve("two", names["two_phases"], values)).forecast([8]).mean()
    left = np.array([70, 30]) @ linalg.expm(8 * np.array([[-0.1, 0.1], [0, -0.35]]))
    assert forecast["mean_value"].item() == approx(100 - left.sum())
    assert forecast["intensity"].item() == approx(0.35 * left[1])


def test_curves_of_one_name_do_not_share_compiled_code():
    def structure(power):
        curve = srgm.Curve("mine", lambda xp, x, a, r: a * (r * x) ** power, PRIORS)
        return specify(srgm.Model(curve), history()).structure

    assert structure(0.5) == structure(0.5) != structure(0.5 + 1e-12)


@pytest.mark.parametrize(
    ("mean", "levels_off"),
    [
        (lambda xp, x, a, r: a * r * x / (1 + r * x), True),
        (lambda xp, x, a, r: a * (1 - (1 + r * x) ** -0.1), True),
        (lambda xp, x, a, r: a * xp.gammainc(5, r * x), True),
        (lambda xp, x, a, r: a * (1 - (1 + (r * x) ** 4 / 1e9) * xp.exp(-r * x)), True),
        (lambda xp, x, a, r: a * xp.log1p(r * x), False),
        (lambda xp, x, a, r: a * xp.log1p(xp.log1p(r * x)), False),
        (lambda xp, x, a, r: a * x**r, False),
        (lambda xp, x, a, r: a * xp.expm1(r * x), False),
    ],
)
def test_whether_it_levels_off_is_found_out(mean, levels_off):
    curve = srgm.Curve("mine", mean, PRIORS)
    assert curve.levels_off is levels_off
    known, endless = srgm.fixed(curve, a=100, r=0.1), replace(COST, life_cycle=math.inf)
    if levels_off:
        assert known.decide(endless).at(0).faults_left == approx(100, rel=1e-3)
    else:
        with pytest.raises(srgm.InputError, match="mine curve never levels off"):
            known.decide(endless)
        assert np.isfinite(known.decide(COST).advised.expected_cost)


@pytest.mark.parametrize(
    ("mean", "message"),
    [
        (lambda xp, x, a, r: a * r * x * xp.exp(-r * x), "falls at x ="),
        (lambda xp, x, a, r: -a * r * x, "falls"),
        (lambda xp, x, a, r: a / (1 + xp.exp(-r * x)), "is not 0 at x = 0"),
        (lambda xp, x, a, r: a * xp.sqrt(r * x - 1), "gives NaN"),
        (lambda xp, x, a, r: a * xp.expm1(r * x) / xp.exp(r * x), "gives NaN"),
        (lambda xp, x, a, r: 0 * x, "0 everywhere"),
        (lambda xp, x, a, r: a * (1 - math.exp(-r * x)), "fails on arrays"),
        (lambda x, a, r: a * r * x, "function of xp, x"),
        (lambda xp, x, a, r, b: a * r * x, "no prior for b"),
        (lambda xp, x, a: a * x, "Unknown parameter 'r'"),
        ("a * x", "function of xp, x"),
    ],
)
def test_what_is_no_mean_value_function_is_refused(mean, message):
    with pytest.raises(srgm.InputError, match=message):
        srgm.Curve("mine", mean, PRIORS)


def test_later_mistakes_are_refused_too():
    scipy = srgm.Curve("mine", lambda xp, x, a, r: a * special.erf(np.asarray(r * x)), PRIORS)
    with pytest.raises(srgm.InputError, match="not from NumPy or SciPy"):
        srgm.fit(history(), scipy, progress=False)
    shifted = srgm.Curve("mine", lambda xp, x, a, r: a * (1 - r) * x, PRIORS | {"r": 0.5})
    with pytest.raises(srgm.InputError, match="falls"):
        srgm.fixed(shifted, a=1, r=2)
    skewed = srgm.Curve("mine", lambda xp, x, kappa: kappa * x, {"kappa": 1})
    with pytest.raises(srgm.InputError, match="Rename"):
        srgm.Model(skewed, effort="generalized-logistic")
    unscaled = srgm.Curve("mine", lambda xp, x, a, r: a * x / (a + r * x), PRIORS)
    with pytest.raises(srgm.InputError, match="proportional"):
        srgm.Model(unscaled, priors={"faults_left": 3})


def test_a_saved_fit_asks_for_the_same_curve(tmp_path):
    fit = made_up(history(), srgm.Model(OWN), a=120, r=0.15)
    path = fit.save(tmp_path / "fit.nc")
    with pytest.raises(srgm.InputError, match="curve=curve"):
        srgm.load(path)
    nearly = srgm.Curve("mine", lambda xp, x, a, r: exponential(xp, x, a, 1.001 * r), PRIORS)
    for other in (nearly, TWINS["gamma"]):
        with pytest.raises(srgm.InputError, match="another curve"):
            srgm.load(path, curve=other)
    assert srgm.load(path, curve=OWN).model == fit.model == pickle.loads(pickle.dumps(fit)).model
    respelt = srgm.Curve("other", lambda xp, x, r, a: -a * xp.expm1(-r * x), PRIORS)
    expected = srgm.load(path, curve=respelt).forecast([20])["expected"]
    assert expected.to_numpy() == approx(fit.forecast([20])["expected"].to_numpy())
