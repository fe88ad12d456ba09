"""Fast quantile functions, which turn the same random numbers into a count at every time.

SciPy's are exact but a hundred times slower. The errors here are far below those of sampling.
"""

import functools

import numpy as np
from scipy import special

from bayes_srgm.curves.base import TINY, Array

# From this mean on, an expansion misplaces under one count in a hundred, and then by one.
_MANY = 12.0

_LOG_SHAPE = np.linspace(np.log(0.02), np.log(1e4), 161)
_SCORE = np.linspace(-5.5, 5.5, 221)


def poisson(score: Array, mean: Array) -> Array:
    """The Poisson quantile at a standard normal `score`."""
    return _count(score, mean, np.zeros_like(mean))


def binomial(score: Array, trials: int, chance: Array) -> Array:
    """The binomial quantile at a standard normal `score`."""
    flipped, rare = chance > 0.5, np.minimum(chance, 1 - chance).clip(0)
    count = np.minimum(_count(np.where(flipped, -score, score), trials * rare, rare), trials)
    return np.where(flipped, trials - count, count)


def _count(score: Array, mean: Array, chance: Array) -> Array:
    """A Cornish-Fisher expansion for large means. A `chance` of 0 is the Poisson limit."""
    spread, both = np.sqrt(np.maximum(mean, _MANY) * (1 - chance)), chance * (1 - chance)
    square = score * score
    skew = (2 + 2 * chance + (1 - 2 * chance) * square) / 6
    rest = score * (14 * both - 2 - (1 + 2 * both) * square) / (72 * spread)
    count = np.maximum(np.floor(mean + spread * score + skew + rest), 0)
    few = np.flatnonzero(mean < _MANY)
    count[few] = _count_up(special.ndtr(score[few]), mean[few], chance[few])
    return count


def _count_up(p: Array, mean: Array, chance: Array) -> Array:
    """Take probabilities off `p`, from a count of 0 up, until none is left."""
    count, place = np.zeros(len(p)), np.arange(len(p))
    some = np.maximum(chance, TINY)
    mass = np.exp(mean * (np.log1p(-some) / some))
    for k in range(1, 60):
        p = p - mass
        going = np.flatnonzero(p > 0)
        if not len(going):
            break
        place, p, mass, mean, chance = (v[going] for v in (place, p, mass, mean, chance))
        count[place] = k
        mass = mass * (mean - (k - 1) * chance) / (k * (1 - chance))
    return count


def gamma(score: Array, shape: Array) -> Array:
    """The quantile of a gamma distribution of scale 1 at a standard normal `score`."""
    inside = np.clip(shape, np.exp(_LOG_SHAPE[0]), np.exp(_LOG_SHAPE[-1]))
    row, down = _cell(np.log(inside), _LOG_SHAPE)
    column, across = _cell(score, _SCORE)
    table, corner = _cube_roots(), row * len(_SCORE) + column

    def along(index: Array) -> Array:
        return (1 - across) * table[index] + across * table[index + 1]

    standard = (1 - down) * along(corner) + down * along(corner + len(_SCORE))
    root = np.maximum(1 + standard / np.sqrt(np.maximum(shape, inside)), 0)
    value = shape * root * root * root
    # Below the table a gamma is nearly always next to 0, and only its far tail matters.
    tiny = np.flatnonzero(shape < inside)
    value[tiny] = 0.0
    tail = special.ndtr(-score[tiny])
    rare = tail < 12 * shape[tiny]
    value[tiny[rare]] = special.gammainccinv(shape[tiny[rare]], tail[rare])
    return value


def _cell(value: Array, axis: Array) -> tuple[Array, Array]:
    position = np.clip((value - axis[0]) / (axis[1] - axis[0]), 0, len(axis) - 1 - 1e-9)
    index = position.astype(np.intp)
    return index, position - index


@functools.cache
def _cube_roots() -> Array:
    """The cube root of a gamma is nearly normal, so on this scale the table is nearly flat."""
    shape = np.exp(_LOG_SHAPE)[:, None]
    value = special.gammaincinv(shape, special.ndtr(_SCORE))
    return ((np.cbrt(value / shape) - 1) * np.sqrt(shape)).ravel()
