"""The prior density of each draw, which ArviZ's power scaling reads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from bayes_srgm.curves.base import Array
from bayes_srgm.prior import Bounds, Prior

# SciPy's form of each family, from PyMC's keywords.
_DISTRIBUTIONS: dict[str, Callable[..., Any]] = {
    "LogNormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "Normal": lambda mu, sigma: stats.norm(mu, sigma),
    "HalfNormal": lambda sigma: stats.halfnorm(scale=sigma),
    "HalfCauchy": lambda beta: stats.halfcauchy(scale=beta),
    "StudentT": lambda nu, mu, sigma: stats.t(nu, mu, sigma),
    "Exponential": lambda lam: stats.expon(scale=1 / lam),
    "Gamma": lambda alpha, beta: stats.gamma(alpha, scale=1 / beta),
    "InverseGamma": lambda alpha, beta: stats.invgamma(alpha, scale=beta),
    "Weibull": lambda alpha, beta: stats.weibull_min(alpha, scale=beta),
    "Beta": lambda alpha, beta: stats.beta(alpha, beta),
    "Uniform": lambda lower, upper: stats.uniform(lower, upper - lower),
}


def log_prior(prior: Prior, draws: Array, within: Bounds) -> Array:
    """The log density of `prior`, cut to `within`, in the parameter's own units."""
    edges, log_jacobian = np.array(prior.bounds(within)), 0.0
    if prior.family == "LogitNormal":
        distribution, log_jacobian = stats.norm(*prior.values), -np.log(draws * (1 - draws))
        draws, edges = special.logit(draws), special.logit(edges)
    else:
        distribution = _DISTRIBUTIONS[prior.family](**prior.keywords)
    low, high = distribution.cdf(edges)
    return distribution.logpdf(draws) + log_jacobian - np.log(high - low)
