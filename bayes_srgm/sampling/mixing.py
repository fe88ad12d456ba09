"""R-hat and the effective sample size of Vehtari and others 2021, for many variables at once.

They give ArviZ's figures, without the seconds that its import and its loop over variables take.
Draws have the shape (variable, chain, draw).
"""

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array


def mixing(draws: Array) -> tuple[Array, Array, Array]:
    """The rank-normalized split R-hat, and the effective sample sizes of the bulk and the tails."""
    half = draws.shape[-1] // 2
    split = np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)
    low, high = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    folded = abs(split - np.median(split, axis=(1, 2), keepdims=True))
    scores = _normal_scores(split)
    r_hat = np.maximum(_r_hat(scores), _r_hat(_normal_scores(folded)))
    return r_hat, _ess(scores), np.minimum(_ess(1.0 * (split <= low)), _ess(1.0 * (split <= high)))


def _normal_scores(draws: Array) -> Array:
    flat = draws.reshape(len(draws), -1)
    size = flat.shape[1]
    # A tie shares its ranks, so a rank is a whole number or a half.
    table = special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))
    scores = np.empty(flat.shape)
    for row, values in zip(scores, flat, strict=True):
        _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
        row[:] = table[2 * counts.cumsum() - counts - 1][place]
    return scores.reshape(draws.shape)


def _variances(draws: Array) -> tuple[Array, Array]:
    """Within the chains, and pooled over them."""
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / draws.shape[2]) + draws.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(draws: Array) -> Array:
    within, pooled = _variances(draws)
    return np.sqrt(pooled / within)


def _ess(draws: Array) -> Array:
    """By Geyer's initial monotone sequence."""
    length, total = draws.shape[2], draws[0].size
    spectrum = np.fft.rfft(draws - draws.mean(axis=2, keepdims=True), 2 * length)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1))[:, :length]
    within, pooled = _variances(draws)
    correlation = 1 - (within[:, None] - covariance / length) / pooled[:, None]
    correlation[:, 0] = 1
    count = max((length - 1) // 2, 1)
    even, odd = correlation[:, : 2 * count : 2], correlation[:, 1 : 2 * count : 2]
    positive = np.logical_and.accumulate(even + odd > 0, axis=1)
    positive[:, -1] = False
    pairs = np.minimum.accumulate(even + odd, axis=1) * positive
    # The pair that ends the sum gives its first term, unless both that and the pair are negative.
    end = np.arange(len(even)), positive.sum(axis=1)
    last = np.where(even[end] + odd[end] >= 0, even[end], np.maximum(even[end], 0))
    time = 2 * pairs.sum(axis=1) - 1 + last
    return total / np.maximum(time, 1 / np.log10(total))
