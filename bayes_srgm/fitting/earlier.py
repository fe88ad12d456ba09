"""What a product's earlier releases teach `auto` about the stage that this one is in.

Each is cut where this release stands, and fitted. What it went on to find in the same stage moves
the outlook, by the shifts under which `auto` would have forecast it best. The figures in
`model/tuned.toml` come from benchmarks/tune_earlier.py, and those below are set by hand.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayes_srgm.curves.base import NUMPY, Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast import record
from bayes_srgm.forecast.checks import Check
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import points
from bayes_srgm.model import learned, outlook
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.sampling.sampler import rough_draws
from bayes_srgm.streams import Stream
from bayes_srgm.text import rounding

NAME = "earlier"
_DRAWS = 128
# In ages. The last is the release's end.
_HORIZONS, _HORIZON_WEIGHTS = np.array([1.3, 2, 4, np.inf]), np.array([0.1, 0.15, 0.15, 0.6])
# The spread of each of `outlook.SHIFTS` among products, times the tuned `spread`. It is wider while
# few faults are in.
_SPREADS, _FEW = np.array([1.3, 0.3, 0.4]), 10
_STEPS, _LEVEL_STEPS = np.linspace(-2, 2, 5), np.linspace(-3.5, 3.5, 29)


@dataclass(frozen=True)
class _Release:
    """An earlier release up to the end of this one's stage, and its `past` at this one's age."""

    whole: FaultData
    past: FaultData
    weight: float
    is_lower_bound: bool
    """Its ship day is unknown, so more testing might have found more than `whole` did."""


def roughly(data: FaultData, rng: np.random.Generator) -> Process:
    """A quick fit of `auto` to an earlier release."""
    specification = specify(Model.named("auto"), data)
    values = specification.complete(rough_draws(specification, data, _DRAWS, rng))
    return Process(specification.model, values, data)


def pooled(
    specification: Specification, data: FaultData, rng: np.random.Generator
) -> Specification:
    """`specification` with all that the earlier releases teach, or itself if they teach nothing."""
    if not specification.model.has_outlook or not (releases := _usable(data)):
        return specification
    tuned = _tuned(data)
    spreads = tuned["spread"] * _SPREADS * min(1 + _FEW / max(data.total, 1), 3)
    steps = np.stack(np.meshgrid(_STEPS, _STEPS, _LEVEL_STEPS, indexing="ij"), axis=-1)
    grid = specification.settings["shifts"] + steps * spreads
    log_weights = -(steps**2).sum(axis=-1) / 2
    for release in releases:
        errors = _errors(release, roughly(release.past, rng).values, grid, rng)
        # A test campaign is testing to its end.
        is_unsure = release.is_lower_bound and specification.model.name != "auto-campaign"
        if not (is_unsure and _found_less(errors)):
            # An error grows only linearly, so several releases outvote one as in a median.
            log_weights -= release.weight * errors / tuned["temperature"]
    shifts = np.tensordot(special.softmax(log_weights), grid, 3)
    return replace(specification, settings={**specification.settings, "shifts": shifts})


def _tuned(data: FaultData) -> dict[str, float]:
    return learned.table("tuned")["testing" if data.shipped is None else "shipped"]


def _found_less(errors: Array) -> bool:
    """Whether a lower level than the usual one would have forecast a release better."""
    by_level = errors[len(_STEPS) // 2, len(_STEPS) // 2]
    return bool(_LEVEL_STEPS[by_level.argmin()] <= 0)


def finding(alone: Process, informed: Process, seed: int) -> Check:
    """How far the earlier releases moved the forecast from that of the same draws `alone`."""
    data = alone.data
    assert data is not None
    if not alone.parts.has_outlook:
        message = "Only auto learns from earlier releases. This model does not."
        return Check(NAME, 0.0, True, message)
    if not (count := len(_usable(data))):
        message = (
            "The earlier releases were not used: they have too little history from the stage that "
            "this release is in, in test or in the field."
        )
        return Check(NAME, 0.0, True, message)
    before, after = (_median_by(one, 2 * data.end, seed) for one in (alone, informed))
    span = data.timeline.span(float(f"{data.end:.2g}"))
    was = rounding.count(before)
    moved = f"moved the median forecast for the next {span} from about {was} to {after:,}"
    if before == after:
        moved = f"left the median forecast for the next {span} at about {was}"
    message = f"Learning from {count} earlier release{'s' * (count > 1)} {moved}."
    return Check(NAME, (after + 1) / (before + 1), True, message)


def _median_by(process: Process, time: float, seed: int) -> int:
    mean = process.new_by(time)
    return points(process.count_draws(mean, Stream.FAULTS_TO_COME.rng(seed)))["q50"]


def _usable(data: FaultData) -> list[_Release]:
    """A release whose stage was shorter than this one's is cut earlier, and counts for less."""
    usable, tuned = [], _tuned(data)
    for place, release in enumerate(reversed(record.on_the_axis(data))):
        whole, age = _same_stage(release, data)
        cut = min(age * (1 + 1e-9), 0.8 * whole.end) if whole else 0.0
        if not whole or cut < max(whole.time[0], whole.shipped or 0.0):
            continue
        if (past := whole.until(cut).grouped(200)).total:
            likeness = 1 / (1 + _difference([data, past], tuned["unlike"]) ** 4)
            weight = tuned["recency"] ** place * past.end / age * likeness
            is_unsure = data.shipped is None and release.shipped is None
            usable.append(_Release(whole, past, weight, is_unsure))
    return usable


def _same_stage(release: FaultData, data: FaultData) -> tuple[FaultData | None, float]:
    """An earlier release up to the end of the stage of `data`, and the age that matches now."""
    if data.shipped is not None:
        shipped = data.shipped if release.shipped is None else release.shipped
        return release.shipped_at(min(shipped, release.end)), shipped + data.end - data.shipped
    if release.shipped is None:
        return release, data.end
    if release.shipped < release.time[0]:
        return None, data.end
    return replace(release.until(release.shipped), shipped=None), data.end


def _difference(pair: Sequence[FaultData], unlike: float) -> float:
    """Between the mean times of two histories' faults, beside chance and the share `unlike`."""
    centres = []
    for data in (one.grouped(200) for one in pair):
        middles = (data.time - np.diff(data.time, prepend=0) / 2) / data.end
        centres.append(np.diff(data.detected, prepend=0) @ middles / max(data.total, 1))
    chance = sum(0.25 / max(data.total, 1) for data in pair)
    return float(centres[0] - centres[1]) / math.sqrt(unlike**2 + chance)


def _errors(release: _Release, values: Values, grid: Array, rng: np.random.Generator) -> Array:
    """The log CRPS of the release's forecasts of its own future, at each shift of the `grid`."""
    whole, past = release.whole, release.past
    ends = np.searchsorted(whole.time, past.end * _HORIZONS).clip(max=len(whole.time) - 1)
    features = outlook.features(NUMPY, values)
    horizons = (whole.time[None, ends] - values["origin"]) / values["span"]
    means = np.empty((*grid.shape[:-1], _DRAWS, len(ends)))
    for place in itertools.product(*map(range, grid.shape[:2])):
        # The faults to come are proportional to the level.
        shifted = {**values, "shifts": grid[place][0] * [1, 1, 0], "plain": np.zeros((1, 1))}
        later = values["found_so_far"] * outlook.ahead(NUMPY, shifted, features, horizons)[0]
        means[place] = later * np.exp(grid[place][:, 2, None, None])
    # A log-normal with each count's mean and variance gives every shift the same luck.
    variance = np.log1p((1 + values["overdispersion"]) / (means + 1e-9))
    luck = np.exp(np.sqrt(variance) * rng.normal(size=(_DRAWS, 1)) - variance / 2)
    logs = np.sort(np.log1p(np.rint(means * luck)), axis=-2)
    real = np.log1p(whole.detected[ends] - past.total)
    ranks = (2 * np.arange(_DRAWS)[:, None] - _DRAWS + 1) / _DRAWS
    return (abs(logs - real) - logs * ranks).mean(axis=-2) @ _HORIZON_WEIGHTS
