"""The PyMC model against SciPy and against the NumPy twin of its formulas. Nothing is sampled."""

import numpy as np
import pymc as pm
import pytest
from pytest import approx
from scipy import integrate, stats
from support import history

import bayes_srgm as srgm
from bayes_srgm.curves.base import NUMPY
from bayes_srgm.model import likelihood
from bayes_srgm.model.catalogue import catalogue
from bayes_srgm.model.specification import specify
from bayes_srgm.model.unconstrained import Unconstrained

FULL = history(
    corrected=np.cumsum([6, 11, 13, 12, 11, 10, 8, 7, 5, 4, 3, 2]),
    effort=np.cumsum([5, 9, 14, 15, 12, 11, 0, 7, 6, 4, 3, 1]),
)


def evaluate(model, specification, vector, graph):
    places = Unconstrained(specification).places
    point = {model.rvs_to_values[model[name]].name: vector[place] for name, place in places.items()}
    return model.compile_fn(
        graph, inputs=model.value_vars, mode="FAST_COMPILE", on_unused_input="ignore"
    )(point)


def numpy_likelihood(specification, data, vectors):
    values = specification.complete(Unconstrained(specification).unpack(np.atleast_2d(vectors)))
    terms = likelihood.Pointwise.of(specification.model, values, data).log_likelihood()
    return sum(term.sum(axis=1) for term in terms.values())


def middle(specification):
    draws = specification.prior_draws(101, np.random.default_rng(0))
    return np.median(Unconstrained(specification).pack(draws), axis=0)


@pytest.mark.parametrize("name", catalogue())
def test_the_graph_and_the_draws_share_one_likelihood(name):
    specification = specify(srgm.Model.named(name), FULL)
    model, vector = srgm.Model.named(name).pymc(FULL), middle(specification)
    found = evaluate(model, specification, vector, model.datalogp)
    assert found == approx(numpy_likelihood(specification, FULL, vector)[0], rel=1e-9)


def test_the_likelihoods_of_counts_and_of_failure_times():
    a, r, known = 120, 0.15, {"a": 120, "r": 0.15}
    means = -a * np.diff(np.exp(-r * np.arange(13)))
    counts = np.diff(FULL.detected, prepend=0)
    times = srgm.FaultData.from_failure_times([1, 2, 2, 7], end=12)
    bursty = srgm.Model(noise="negative-binomial", priors={**known, "overdispersion": 3})
    for model, data, expected in (
        (srgm.Model(priors=known), FULL, stats.poisson.logpmf(counts, means).sum()),
        (bursty, FULL, stats.nbinom.logpmf(counts, means / 3, 1 / 4).sum()),
        (srgm.Model(priors=known), times, 4 * np.log(a * r) - 12 * r - means.sum()),
    ):
        assert model.pymc(data).datalogp.eval(mode="FAST_COMPILE") == approx(expected)


def test_the_density_of_effort_has_the_curves_mean():
    def density(effort):
        return np.exp(likelihood.effort_log_density(NUMPY, np.array(effort), 3.0, 2.0))

    assert density(0.0) + integrate.quad(density, 0, np.inf)[0] == approx(1)
    assert integrate.quad(lambda effort: effort * density(effort), 0, np.inf)[0] == approx(3)


@pytest.mark.parametrize(("name", "ratios"), [("peng-1", [1, 1 + 1e-9]), ("peng-4", [1, 0.3])])
def test_gradients_at_and_below_the_detection_rate(name, ratios):
    specification, model = specify(srgm.Model.named(name), FULL), srgm.Model.named(name).pymc(FULL)
    places, vector = Unconstrained(specification).places, middle(specification)
    free = [model.rvs_to_values[model[name]] for name in places]
    for ratio in ratios:
        vector[places["correction_rate"]] = vector[places["r"]] + np.log(ratio)
        found = evaluate(model, specification, vector, pm.pytensorf.gradient(model.datalogp, free))
        up, down = (
            numpy_likelihood(specification, FULL, vector + h * np.eye(len(vector)))
            for h in (1e-5, -1e-5)
        )
        assert found == approx((up - down) / 2e-5, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    "prior",
    [
        srgm.Prior("LogNormal", mu=-2, sigma=1),
        srgm.Prior("LogitNormal", mu=-2, sigma=1),
        srgm.Prior("Normal", mu=0.1, sigma=0.2),
        srgm.Prior("HalfNormal", sigma=0.3),
        srgm.Prior("HalfCauchy", beta=0.3),
        srgm.Prior("StudentT", nu=4, mu=0.1, sigma=0.2),
        srgm.Prior("Exponential", lam=5),
        srgm.Prior("Gamma", mu=0.2, sigma=0.1),
        srgm.Prior("InverseGamma", alpha=3, beta=0.5),
        srgm.Prior("Weibull", alpha=2, beta=0.3),
        srgm.Prior("Beta", alpha=2, beta=6),
        srgm.Prior("Uniform", lower=-0.1, upper=0.5),
    ],
    ids=lambda prior: prior.family,
)
def test_each_prior_is_the_same_in_pymc_and_without_it(prior):
    chosen = srgm.Model(priors={"a": 120, "r": prior})
    specification, model = specify(chosen, FULL), chosen.pymc(FULL)
    quantiles = specification.free["r"].quantile([0.3 - 1e-5, 0.3, 0.3 + 1e-5], (0, np.inf))
    low, vector, high = Unconstrained(specification).pack({"r": quantiles})
    found = evaluate(model, specification, vector, model.varlogp)
    assert np.exp(found) == approx(2e-5 / (high - low).item(), rel=1e-5)
