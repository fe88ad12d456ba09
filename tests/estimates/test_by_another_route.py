"""The papers' recipes on the bundled data, against their formulas written out and SciPy's fits.

The papers' own data sets are not bundled, so these hold the same estimates in any clone.
"""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import bayes_srgm as srgm

T1 = srgm.datasets.load("musa-t1")
DAYS = np.arange(1, 61)


def best_fit(curve, x, y, start):
    """The least-squares parameters, and the sum of their squared errors."""
    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
    found = optimize.least_squares(lambda p: curve(x, *np.exp(p)) - y, np.log(start), **tight)
    return np.exp(found.x), 2 * found.cost


def goel_okumoto(x, a, r):
    return a * -np.expm1(-r * x)


def delayed(t, a, r, delay):
    """Roy and Bagchi's series (6), as faults found."""
    terms = ((-r * np.maximum(t - k * delay, 0)) ** k / math.factorial(k) for k in range(1, 60))
    return -a * sum(terms)


def counts(curve, seed=0):
    """Sixty days of Poisson counts around a curve."""
    new = np.random.default_rng(seed).poisson(np.diff(curve, prepend=0))
    return srgm.FaultData.from_counts(DAYS, new.cumsum(), unit="day")


@pytest.mark.parametrize("kappa", [1, 1.5, 2])
def test_huang_and_lyu_fit_the_effort_itself_and_then_the_faults(kappa):
    def spent(t, total, offset, rate):
        return total / (1 + offset * np.exp(-rate * kappa * t)) ** (1 / kappa)

    effort, _ = best_fit(spent, T1.time, T1.effort, [320, 400**kappa, 0.4])
    since_start = spent(T1.time, *effort) - spent(0, *effort)
    faults, sse = best_fit(goel_okumoto, since_start, T1.detected, [130, 0.01])
    estimate = srgm.estimate(T1, "huang-lyu", kappa=kappa)
    names = ("effort_total", "effort_offset", "effort_rate", "a", "r")
    assert [estimate.parameters[name] for name in names] == approx([*effort, *faults], rel=1e-4)
    assert estimate.criteria["mse"]["detected"] == approx(sse / len(T1.time), rel=1e-4)


@pytest.mark.parametrize(("curve", "shape"), [("rayleigh", [2]), ("weibull", [])])
def test_huang_and_lyus_other_curves_of_effort(curve, shape):
    def spent(t, total, rate, power=2):
        return total * -np.expm1(-rate * t**power)

    data = srgm.FaultData.from_counts(
        T1.time, T1.detected, effort=spent(T1.time, 60, 0.006).round()
    )
    effort, _ = best_fit(spent, data.time, data.effort, [60, 0.006, 2][: 3 - len(shape)])
    found = goel_okumoto(data.effort, 200, 0.03).round()
    faults, _ = best_fit(goel_okumoto, spent(data.time, *effort), found, [200, 0.03])
    data = srgm.FaultData.from_counts(data.time, found, effort=data.effort)
    values = srgm.estimate(data, "goel-okumoto", effort=curve).parameters
    assert [values[name] for name in ("effort_total", "a", "r")] == approx(
        [effort[0], *faults], rel=1e-4
    )


@pytest.mark.parametrize(
    ("model", "curve", "truth"),
    [
        ("goel-okumoto", goel_okumoto, [480, 0.04]),
        ("delayed-s", lambda t, a, r: a * (1 - (1 + r * t) * np.exp(-r * t)), [480, 0.09]),
        (
            "inflection-s",
            lambda t, a, r, psi: goel_okumoto(t, a, r) / (1 + psi * np.exp(-r * t)),
            [480, 0.1, 4],
        ),
        ("constant-delay", delayed, [480, 0.035, 5.5]),
    ],
)
def test_roy_and_bagchis_least_squares(model, curve, truth):
    data = counts(curve(DAYS, *truth))
    values, sse = best_fit(curve, DAYS, data.detected, truth)
    estimate = srgm.estimate(data, model)
    assert estimate.sse == approx(sse, rel=1e-4)
    assert [estimate.parameters["a"], estimate.parameters["r"]] == approx(values[:2], rel=1e-3)


def test_more_delays_fit_at_least_as_well_as_one():
    data = counts(delayed(DAYS, 480, 0.035, 5.5))
    given = {"a": 480, "r": 0.035}
    by_hand = ((delayed(DAYS, 480, 0.035, 5.5) - data.detected) ** 2).sum()
    alike = srgm.estimate(data, "three-delay", delay=[5.5] * 3, change_points=[20, 40], **given)
    assert alike.sse == approx(by_hand, rel=1e-4)
    variable = srgm.estimate(data, "variable-delay")
    assert variable.sse < srgm.estimate(data, "constant-delay").sse
    curve = variable.fixed().forecast(data.time)["expected"][0, 0]
    assert ((curve - data.detected) ** 2).sum() == approx(variable.sse)


def test_the_check_for_a_delay_sees_an_s_shape():
    shaped = 480 * -np.expm1(-0.1 * DAYS) / (1 + 20 * np.exp(-0.1 * DAYS))
    assert not srgm.delay_check(counts(shaped)).straight


def test_maximum_likelihood_of_failure_times_solves_the_score_equation():
    data = srgm.datasets.load("musa-sys1")
    n, end = data.total, data.end

    def score(r):
        return n / r - data.time.sum() - n * end / np.expm1(r * end)

    r = optimize.brentq(score, 1e-6, 1e-3, xtol=1e-15)
    a = n / -np.expm1(-r * end)
    estimate = srgm.estimate(data, "goel-okumoto", "maximum-likelihood")
    assert list(estimate.parameters.values()) == approx([a, r], rel=1e-4)
    assert estimate.aic == approx(4 - 2 * (np.log(a * r * np.exp(-r * data.time)).sum() - n))


def test_a_posterior_agrees_with_quadrature():
    data = counts(goel_okumoto(DAYS, 150, 0.04))
    a, r = np.meshgrid(np.geomspace(60, 600, 300), np.geomspace(0.005, 0.1, 300))
    means = np.diff(goel_okumoto(np.r_[0, DAYS], a[..., None], r[..., None]))
    log = stats.poisson.logpmf(np.diff(data.detected, prepend=0), means).sum(axis=-1)
    weights = np.exp(log - log.max() - (np.log(a) - 5) ** 2 / 2 - (np.log(r) + 2) ** 2 / 2)
    priors = {name: srgm.Prior("LogNormal", mu=mu, sigma=1) for name, mu in (("a", 5), ("r", -2))}
    fit = srgm.fit(data, "goel-okumoto", priors=priors, seed=1, progress=False)
    for name, grid in (("a", a), ("r", r)):
        draws = fit.posterior[name].to_numpy()
        error = draws.std() / np.sqrt(fit.diagnostics.ess_bulk)
        assert draws.mean() == approx(np.average(grid, weights=weights), abs=5 * error)


def test_the_posterior_of_a_constant_delay_holds_the_truth():
    # A Bayesian fit mixes in a share that is found without delay.
    curve = 0.8 * delayed(DAYS, 2000, 0.035, 8) + 0.2 * goel_okumoto(DAYS, 2000, 0.035)
    data = srgm.FaultData.from_counts(DAYS, curve.round(), unit="day")
    fit = srgm.fit(data, "constant-delay", seed=1, progress=False)
    assert fit.diagnostics.ok
    for name, truth in (("delay", 8), ("undelayed", 0.2), ("r", 0.035)):
        low, high = np.quantile(fit.posterior[name], [0.05, 0.95])
        assert low < truth < high < 2 * low
