"""Which faults stay open, where a fix takes an exponential or a gamma amount of exposure.

It has the same public functions as `ageing`, and also serves a model with no fixes.
"""

import itertools
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from bayes_srgm.curves import correction
from bayes_srgm.curves.base import NUMPY, TINY, Array
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.ageing import binomial
from bayes_srgm.forecast.process import MOST_FAULTS, SHARE, Process

if TYPE_CHECKING:
    from bayes_srgm.forecast.paths import Steps

_COHORTS = 8
_AGES = np.array([0, 1 / 256, 1 / 64, 1 / 16, 0.15, 0.3, 0.55, 1])


def ahead(process: Process, times: Array) -> list[tuple[int, Array, Array]]:
    """See `open_faults.law`."""
    x = process.clock.exposure(times)
    fresh = still_open(process, process.exposure_now, x)
    return [
        (count, _backlog_survival(process, x, speed), new_open)
        for (count, speed), new_open in zip(_classes(process), fresh, strict=True)
    ]


def few_stay(process: Process, place: int, most: int, _: Array, stays: Array) -> list[Array]:
    """The chances that 0, 1, … `most` of a class's open faults stay, if each `stays` so surely."""
    return binomial(most, _classes(process)[place][0], stays)


def follow(steps: "Steps", split: Array, rng: np.random.Generator) -> Array:
    """Random backlogs by (future, step, class), where each step finds the faults in `split`."""
    process, t, x, mean, evenly = steps
    is_gamma, shares = process.parts.correction == "gamma", process.shares
    fresh = [] if evenly and not is_gamma else still_open(process, x[:, :-1], x[:, 1:])
    later = ahead(process, t) if is_gamma else []
    backlogs = []
    for place, (count, speed) in enumerate(_classes(process)):
        reach = speed * np.diff(x)
        if is_gamma:
            # The chance of staying open for a step that keeps the backlog's mean right.
            _, stays, new_open = later[place]
            expected = count * stays + shares[place] * new_open
            kept = expected[:, 1:] - shares[place] * fresh[place]
            old_stay = kept / np.maximum(expected[:, :-1], TINY)
        else:
            old_stay = correction.survival(NUMPY, reach, process.values)
        if fresh:
            new_stay = fresh[place] / np.maximum(mean, TINY)
        else:
            new_stay = _mean_survival(process, 0 * reach, reach)
        backlogs.append(_thinned(count, split[..., place], old_stay, new_stay, rng))
    return np.stack(backlogs, axis=-1)


def fixed_by(process: Process, found: Array, times: Array, rng: np.random.Generator) -> Array:
    """How many of the faults `found` at these moments are fixed by each time, in one draw."""
    values, exposure = process.values, process.clock.exposure
    shape = np.ravel(values.get("correction_shape", 1.0))[0]
    needed = rng.gamma(shape, 1 / values["correction_rate"].item(), len(found))
    return np.searchsorted(np.sort(exposure(found[None])[0] + needed), exposure(times[None])[0])


def still_open(process: Process, start: Array, end: Array) -> list[Array]:
    """Mean faults found between two exposures and open at the second, at each class's speed."""
    speeds, span = [speed for _, speed in _classes(process)], end - start
    totals = [np.zeros_like(span)] * len(speeds)
    if not process.parts.correction:
        return totals
    if SHARE not in process.values:
        # A posterior's Monte Carlo error dwarfs that of the quick rule.
        quick = process.size > 1 and process.parts.correction == "exponential"
        rule = correction.still_open_quickly if quick else correction.still_open
        return [np.minimum(rule(NUMPY, process.curve, start, end, process.values), MOST_FAULTS)]
    # Classes share the curve's values in a few bands of age.
    later = process.curve(end)
    for young, old in itertools.pairwise(_AGES):
        earlier = process.curve(end - old * span)
        found = process.rise(earlier, later)
        totals = [
            total + found * _mean_survival(process, speed * young * span, speed * old * span)
            for total, speed in zip(totals, speeds, strict=True)
        ]
        later = earlier
    return totals


def _classes(process: Process) -> list[tuple[int, Array]]:
    """Each class's open faults, as far as the model counts them, and its speed of fixing."""
    if process.data is None or SHARE not in process.values:
        return [(process.backlog, 1.0)]
    counts = severity.open_by_class(process.data) * bool(process.backlog)
    speeds = np.moveaxis(process.values[severity.FIX_SPEED], -1, 0)
    return list(zip(counts.tolist(), speeds, strict=True))


def _backlog_survival(process: Process, x: Array, speed: Array) -> Array:
    """The chance that a fault open now, fixed at this `speed`, is open at the exposure `x`."""
    if not (process.data and process.backlog):
        return np.zeros_like(x)
    more, values, data = x - process.exposure_now, process.values, process.data
    if process.parts.correction == "exponential":
        return correction.survival(NUMPY, speed * more, values)
    # Counts do not say which faults are the open ones. So past detections are grouped, more finely
    # towards now, and each cohort is weighted by its chance of having stayed open.
    edges = process.now * (1 - np.linspace(1, 0, _COHORTS + 1) ** 2)
    sizes = np.diff(np.interp(edges, np.r_[0, data.time], np.r_[0, data.detected]))
    ages = process.exposure_now - process.clock.exposure((edges[None, :-1] + edges[None, 1:]) / 2)

    def staying(extra: Array) -> Array:
        return sum(
            size * correction.survival(NUMPY, speed * (age[:, None] + extra), values)
            for age, size in zip(ages.T, sizes, strict=True)
        )

    return np.where(more > 0, staying(more) / np.maximum(staying(0.0), TINY), 1.0)


def _mean_survival(process: Process, young: Array, old: Array) -> Array:
    if process.parts.correction != "exponential":
        return correction.survival(NUMPY, (young + old) / 2, process.values)
    rate = process.values["correction_rate"]
    return np.exp(-rate * young) * special.exprel(rate * (young - old))


def _thinned(
    open_now: int, new: Array, old_stay: Array, new_stay: Array, rng: np.random.Generator
) -> Array:
    """Each step keeps a binomial share of the open faults and of the newly found."""
    backlog = rng.binomial(new, np.clip(new_stay, 0, 1))
    carried, old_stay = np.full(len(new), open_now), np.clip(old_stay, 0, 1)
    for step in range(new.shape[1]):
        backlog[:, step] += rng.binomial(carried, old_stay[:, step])
        carried = backlog[:, step]
    return backlog
