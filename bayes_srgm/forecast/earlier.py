"""What a product's earlier releases teach `auto` about this one.

Each is cut at this release's age and fitted. Its past moves the priors of the trend and of the
bursts. What it went on to find moves the outlook, by the shifts under which `auto` would have
forecast it best. The weights below were tuned on the backtest's releases.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_srgm.curves.base import NUMPY, Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.model import outlook
from bayes_srgm.model.composition import Composition
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.prior import Prior
from bayes_srgm.sampling.sampler import rough_draws
from bayes_srgm.streams import Stream

NAME = "earlier"
MOST = 6
_DRAWS = 128
_RECENCY = 0.75
# In ages. The last is the release's end.
_HORIZONS, _HORIZON_WEIGHTS = np.array([1.3, 2, 4, np.inf]), np.array([0.1, 0.15, 0.15, 0.6])
# The log CRPS that counts as one unit of log likelihood. It grows only linearly with the error,
# so several releases outvote one as in a median.
_TEMPERATURE = 0.3
# The spread of each of `outlook.SHIFTS` among products. It is wider while few faults are in.
_SPREADS, _FEW = np.array([0.6, 0.25, 0.55]), 10
_STEPS, _LEVEL_STEPS = np.linspace(-2, 2, 5), np.linspace(-3.5, 3.5, 29)
# A release counts half when the mean time of its faults differs by this share of the age.
_UNLIKE = 0.25
_SHAPE = ("early_excess", "slope", "bend", "wander", "overdispersion")


@dataclass(frozen=True)
class _Release:
    """An earlier release, and its `past` at the age of this one."""

    whole: FaultData
    past: FaultData
    weight: float


def on_the_axis(data: FaultData) -> list[FaultData]:
    """The latest earlier releases as plain counts, in the unit of time of `data`."""
    releases = []
    for release in data.earlier[-MOST:]:
        both = data.timeline.unit and release.timeline.unit
        scale = data.timeline.length(release.timeline.unit) if both else 1.0
        counts = release.grouped(1000)
        releases.append(
            FaultData.from_counts(counts.time * scale, counts.detected, name=release.name)
        )
    return releases


def pooled(
    specification: Specification, data: FaultData, rng: np.random.Generator
) -> Specification:
    """`specification` with all that the earlier releases teach, or itself if they teach nothing."""
    if not specification.model.has_outlook or not (releases := _usable(data)):
        return specification
    spreads = _SPREADS * min(1 + _FEW / max(data.total, 1), 3)
    steps = np.stack(np.meshgrid(_STEPS, _STEPS, _LEVEL_STEPS, indexing="ij"), axis=-1)
    grid = specification.settings["shifts"] + steps * spreads
    log_weights, moves = -(steps**2).sum(axis=-1) / 2, np.zeros(len(_SHAPE))
    for release in releases:
        own = specify(Composition.named("auto"), release.past)
        values = own.complete(rough_draws(own, release.past, _DRAWS, rng))
        log_weights -= release.weight * _errors(release, values, grid, rng) / _TEMPERATURE
        moves += [release.weight * _move(own.free[name], values[name]) for name in _SHAPE]
    moves /= 1 + sum(release.weight for release in releases)
    priors = {
        name: _moved(specification.free[name], move)
        for name, move in zip(_SHAPE, moves, strict=True)
        if name in specification.free and name not in specification.model.priors
    }
    shifts = np.tensordot(special.softmax(log_weights), grid, 3)
    return replace(
        specification,
        priors={**specification.priors, **priors},
        settings={**specification.settings, "shifts": shifts},
    )


def finding(process: Process, alone: Specification, seed: int) -> Check:
    """How far the earlier releases moved the forecast. `alone` is the model without them."""
    data = process.data
    assert data is not None
    if not alone.model.has_outlook:
        return Check(
            NAME, 0.0, True, "Only auto learns from earlier releases. This model does not."
        )
    if not (count := len(_usable(data))):
        return Check(NAME, 0.0, True, "The earlier releases are too short to learn from.")
    draws = rough_draws(alone, data, 1000, np.random.default_rng([seed, 5]))
    both = replace(process, values=alone.complete(draws)), process
    before, after = (_median_by(one, 2 * data.end, seed) for one in both)
    span = data.timeline.span(data.end)
    message = (
        f"{count} earlier release{'s' * (count > 1)} moved the median forecast for the next {span} "
        f"from about {before:,} faults to {after:,}."
    )
    return Check(NAME, (after + 1) / (before + 1), True, message)


def _median_by(process: Process, time: float, seed: int) -> int:
    mean = process.rise(process.curve_now, process.at(time))
    return points(process.count_draws(mean, Stream.FAULTS_TO_COME.rng(seed)))["q50"]


def _usable(data: FaultData) -> list[_Release]:
    """A release that is younger than this one is cut earlier, and counts for less."""
    usable = []
    for place, whole in enumerate(reversed(on_the_axis(data))):
        age = min(data.end * (1 + 1e-9), 0.8 * whole.end)
        if age >= whole.time[0] and (past := whole.until(age).grouped(200)).total:
            likeness = 1 / (1 + _difference([data, past]) ** 2)
            weight = _RECENCY**place * past.end / data.end * likeness
            usable.append(_Release(whole, past, weight))
    return usable


def _difference(pair: Sequence[FaultData]) -> float:
    """Between the mean times of two histories' faults, beside what chance would give."""
    centres = []
    for data in (one.grouped(200) for one in pair):
        middles = (data.time - np.diff(data.time, prepend=0) / 2) / data.end
        centres.append(np.diff(data.detected, prepend=0) @ middles / max(data.total, 1))
    chance = sum(0.25 / max(data.total, 1) for data in pair)
    return float(centres[0] - centres[1]) / math.sqrt(_UNLIKE**2 + chance)


def _errors(release: _Release, values: Values, grid: Array, rng: np.random.Generator) -> Array:
    """The log CRPS of the release's forecasts of its own future, at each shift of the `grid`."""
    whole, past = release.whole, release.past
    ends = np.searchsorted(whole.time, past.end * _HORIZONS).clip(max=len(whole.time) - 1)
    features, horizons = outlook.features(NUMPY, values), whole.time[None, ends] / past.end
    means = np.empty((*grid.shape[:-1], _DRAWS, len(ends)))
    for place in itertools.product(*map(range, grid.shape[:2])):
        # The faults to come are proportional to the level.
        shifted = {**values, "shifts": grid[place][0] * [1, 1, 0]}
        later = values["found_so_far"] * outlook.ahead(NUMPY, shifted, features, horizons)[0]
        means[place] = later * np.exp(grid[place][:, 2, None, None])
    # A log-normal with each count's mean and variance gives every shift the same luck.
    variance = np.log1p((1 + values["overdispersion"]) / (means + 1e-9))
    luck = np.exp(np.sqrt(variance) * rng.normal(size=(_DRAWS, 1)) - variance / 2)
    logs = np.sort(np.log1p(np.rint(means * luck)), axis=-2)
    real = np.log1p(whole.detected[ends] - past.total)
    ranks = (2 * np.arange(_DRAWS)[:, None] - _DRAWS + 1) / _DRAWS
    return (abs(logs - real) - logs * ranks).mean(axis=-2) @ _HORIZON_WEIGHTS


def _move(prior: Prior, draws: Array) -> float:
    """From the prior's median to the posterior's, in logarithms for a size."""
    before, after = float(prior.quantile(0.5)), float(np.median(draws))
    return after - before if prior.family == "StudentT" else math.log(after / before)


def _moved(prior: Prior, move: float) -> Prior:
    if prior.family != "StudentT":
        return prior.scaled(math.exp(move))
    return Prior(prior.family, **{**prior.keywords, "mu": prior.keywords["mu"] + move})
