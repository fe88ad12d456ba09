"""A change of rate and covariates, from the likelihood to the forecast and the saved fit."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from support import COST, history, made_up

import bayes_srgm as srgm
from bayes_srgm.forecast.process import MOST_FAULTS
from bayes_srgm.model.likelihood import Pointwise
from bayes_srgm.model.specification import specify
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling.compiler import functions
from bayes_srgm.sampling.density import Density
from bayes_srgm.text.progress import Progress

HOURS = np.array([9, 5, 8, 3, 6, 2, 9, 4, 1, 7, 3, 8.0])
EFFORT = np.cumsum([5, 9, 14, 15, 12, 11, 8, 7, 6, 4, 3, 1])
DRIVEN = history(effort=EFFORT, covariates={"E": HOURS})
ADDED = ["pareto", "log-normal", "frechet", "gompertz", "gompertz-min", "truncated-normal"]
LEFT = {"faults_left": srgm.between(4, 19)}


@pytest.mark.parametrize(
    ("model", "data"),
    [
        *((srgm.Model(name), history()) for name in (*ADDED, "power-law")),
        (srgm.Model("truncated-normal", priors=LEFT), srgm.datasets.load("musa-sys1")),
        (srgm.Model("change-point", "recorded", priors=LEFT), DRIVEN),
        (srgm.Model("change-point", "logistic"), DRIVEN),
    ],
    ids=lambda value: getattr(value, "title", ""),
)
def test_machine_code_has_the_likelihood_and_its_gradient(model, data, monkeypatch):
    monkeypatch.setattr(functions, "through_numba", lambda *_: pytest.fail("the slow route"))
    specification = specify(model, data)
    space, density = Unconstrained(specification), Density(specification, data, Progress(False))
    draws = specification.prior_draws(5, np.random.default_rng(0))
    points = space.pack(draws)
    logps, gradients = density.at(points)
    for point, gradient in zip(points, gradients, strict=True):
        up, down = (density.at(point + h * np.eye(space.size))[0] for h in (1e-6, -1e-6))
        assert gradient == approx((up - down) / 2e-6, rel=1e-4, abs=1e-3)
    terms = Pointwise.of(specification.model, specification.complete(draws), data).log_likelihood()
    expected = sum(term.sum(axis=1) for term in terms.values())
    for name, place in space.places.items():
        prior, x = specification.free[name], points[:, place]
        uniform = prior.family == "Uniform"
        expected += stats.logistic.logpdf(x) if uniform else stats.norm.logpdf(x, *prior.values)
    assert logps == approx(expected, rel=1e-8)


@pytest.mark.parametrize("effort", [None, "recorded", "logistic"])
@pytest.mark.parametrize("name", [*ADDED, "change-point"])
def test_a_prior_on_the_faults_left_holds_and_forecasts_continue_the_fit(name, effort):
    # Much of the prior of gompertz-min has found every fault by now, to the last digit.
    rates = dict.fromkeys(["r", *["learning"] * (name == "gompertz-min")], 0.02 if effort else 0.1)
    process = made_up(DRIVEN, srgm.Model(name, effort, priors=LEFT), size=40, **rates).process
    assert process.curve_now.left == approx(process.values["faults_left"])
    means = Pointwise.of(process.parts, process.values, DRIVEN).means.detected
    assert process.rise(*process.at(np.arange(13)).periods()) == approx(
        means.clip(max=MOST_FAULTS), abs=1e-9
    )


@pytest.mark.parametrize("effort", [None, "recorded", "logistic"])
@pytest.mark.parametrize("data", [DRIVEN, history(effort=EFFORT)], ids=["covariates", "plain"])
def test_the_rate_changes_at_the_calendar_time(effort, data):
    model = srgm.Model("change-point", effort, change_points=[7.5])
    process = made_up(data, model, size=20, r=0.01, r_after=0.03).process
    curve = process.at([7.49, 7.51])
    assert curve.rate / curve.left == approx(np.c_[process.values["r"], process.values["r_after"]])
    means = Pointwise.of(process.parts, process.values, data).means.detected
    assert process.rise(*process.at(np.arange(13)).periods()) == approx(means)


def test_the_posterior_of_the_change_against_quadrature(tmp_path):
    counts = np.array([9, 7, 8, 6, 13, 10, 9, 4, 9, 5, 3, 2])
    data = srgm.FaultData.from_counts(np.arange(1, 13), counts.cumsum(), unit="week")
    fit = srgm.fit(data, "change-point", priors={"a": 100, "r": 0.09}, seed=1, progress=False)
    time, t = np.linspace(0.6, 11.4, 541)[:, None, None], np.arange(13)
    rate = fit.priors["r_after"].quantile((np.arange(2000) + 0.5) / 2000)[:, None]
    left = 100 * np.exp(-0.09 * np.minimum(t, time) - rate * np.maximum(t - time, 0))
    means = np.maximum(-np.diff(left), 1e-300)
    weights = special.softmax((counts * np.log(means) - means).sum(axis=-1)).sum(axis=1)
    draws = fit.posterior["change_time"].to_numpy().ravel()
    below = (draws <= time[:, 0]).mean(axis=1)
    assert fit.diagnostics.ok
    # The 99.9% point of Kolmogorov's distance, at the least sample size that counts as converged.
    assert abs(below - weights.cumsum()).max() < 1.95 / np.sqrt(400)
    assert "The detection rate changes around week" in repr(fit)
    assert "Time of the change" in fit.report(tmp_path / "page.html").read_text()


def test_a_change_may_be_given_as_a_date():
    model = srgm.Model("change-point", change_points=["2026-02-15"])
    assert specify(model, history(start="2026-01-05")).priors["change_time"] == 6
    with pytest.raises(srgm.InputError, match="has no dates"):
        specify(model, history())


def test_a_known_change_decides_by_the_closed_form():
    known = srgm.fixed("change-point", a=200, r=0.02, r_after=0.1, change_points=[10])
    best = 10 + np.log(200 * np.exp(-0.2) * 0.1 * 1400 / 300) / 0.1
    assert known.decide(COST).release_time == approx(best, rel=1e-5)


def test_a_power_law_decides_by_the_closed_form_and_needs_an_end():
    known = srgm.fixed("power-law", r=3, shape=0.5)
    assert known.decide(COST).release_time == approx((1400 * 3 * 0.5 / 300) ** 2, rel=1e-5)
    with pytest.raises(srgm.InputError, match="never levels off"):
        known.decide(srgm.Cost(fix_in_field=1500, per_time=300))
    with pytest.raises(srgm.InputError, match="never levels off"):
        srgm.Model("power-law", priors=LEFT)


def test_a_plan_sets_the_covariates():
    known = srgm.fixed("goel-okumoto", a=100, r=0.05, beta_E=0.2, beta_F=-0.1)
    expected = known.forecast(10, plan={"E": 3, 4: {"F": 2}})["expected"].mean()
    assert expected == approx(100 * -np.expm1(-0.05 * (4 * np.exp(0.6) + 6 * np.exp(0.4))))


def test_yields_by_hand():
    values = {"a": 130, "r": 0.12, "beta_E": 0.1}
    row = (
        srgm.fit(history(covariates={"E": HOURS}), "goel-okumoto", priors=values).yields().loc["E"]
    )
    speed = np.exp(0.1 * np.array([1, 9])) / np.exp(0.1 * HOURS).mean()
    extra = 130 * np.exp(-0.12 * 12) * -np.diff(np.exp(-0.12 * speed))[0]
    assert row[["recent", "least", "most", "prob_helps"]].tolist() == approx([6, 1, 9, 1])
    assert row[["factor_q50", "faults_q50"]].tolist() == approx([np.exp(0.1), extra])


@pytest.mark.parametrize("name", ["auto", "change-point"])
def test_a_saved_fit_keeps_its_covariates(name, tmp_path):
    fit = made_up(DRIVEN, srgm.Model.named(name, priors=LEFT), size=40)
    again = srgm.load(fit.save(tmp_path / "fit.nc"))
    assert again.forecast([20], plan={"E": 2}).equals(fit.forecast([20], plan={"E": 2}))
    assert again.yields().equals(fit.yields())


def test_a_model_may_use_some_of_the_covariates():
    data = history(covariates={"E": HOURS, "constant": np.ones(12)})
    assert list(specify(srgm.Model(covariates=["E"]), data).free) == ["a", "r", "beta_E"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: srgm.fit(history(), "change-point", change_points=[3, 5]), "one change point"),
        (lambda: srgm.fit(history(), "change-point", change_points=[12]), "earlier time"),
        (lambda: srgm.fit(history(), srgm.Model(covariates=["E"])), "the data does not"),
        (lambda: srgm.Model(covariates=[1]), "covariates are names"),
        (lambda: srgm.fit(history(covariates={"E": np.ones(12)})), "never changes"),
        (lambda: made_up(history()).yields(), "with covariates"),
        (lambda: made_up(DRIVEN).forecast(20, plan={"e": 2}), "Unknown name in the plan"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(srgm.InputError, match=message):
        call()
