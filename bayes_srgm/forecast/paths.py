"""Random futures and random histories of a process."""

import numpy as np

from bayes_srgm.curves.base import TINY, Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.likelihood import random_effort

_MOST_SIMULATED = 10_000_000


def future(process: Process, times: Array, rows: int, rng: np.random.Generator) -> dict[str, Array]:
    """Paths through rising `times`, each with the shape (rows, time). The past is as observed."""
    data, clock = process.data, process.clock
    ahead = np.maximum(times, process.now)[None]
    x = clock.exposure(np.c_[process.now, ahead])
    curve = process.curve(x)
    shape = (rows, len(times))
    mean = np.broadcast_to(process.rise(*curve.periods()), shape)
    new = process.counts(mean, rng)

    def known(column: Array | None) -> Array:
        if data is None or column is None:
            return np.zeros(len(times), dtype=int)
        return np.r_[0, column][np.searchsorted(data.time, times, side="right")]

    before = known(data.detected if data else None)
    paths = {
        "detected": before + new.cumsum(axis=1),
        "expected": before + mean.cumsum(axis=1),
        "intensity": process.at(times).rate * clock.pace(times[None]),
    }
    if process.parts.correction:
        past = before - known(data.corrected if data else None)
        paths["backlog"] = np.where(times < process.now, past, _backlog(process, x, mean, new, rng))
        paths["corrected"] = paths["detected"] - paths["backlog"]
    if process.parts.effort:
        paths["effort"] = clock.effort(times[None])
    return {name: np.broadcast_to(path, shape).copy() for name, path in paths.items()}


def _backlog(
    process: Process, x: Array, mean: Array, new: Array, rng: np.random.Generator
) -> Array:
    """Each step keeps a binomial share of the open faults and of the newly found."""
    fresh = process.still_open(x[:, :-1], x[:, 1:])
    expected = process.backlog * process.backlog_survival(x) + process.still_open(x[:, :1], x)
    old_stay = np.clip((expected[:, 1:] - fresh) / np.maximum(expected[:, :-1], TINY), 0, 1)
    backlog = rng.binomial(new, np.clip(fresh / np.maximum(mean, TINY), 0, 1))
    carried = np.full(len(new), process.backlog)
    for step in range(new.shape[1]):
        backlog[:, step] += rng.binomial(carried, old_stay[:, step])
        carried = backlog[:, step]
    return backlog


def counts_history(process: Process, times: Array, rng: np.random.Generator) -> FaultData:
    """A new history of one draw, from time 0, with each fault found and fixed on its own."""
    values, edges = process.values, np.r_[0, times]
    new = _faults_between(process, edges, rng)
    corrected = effort = None
    if process.parts.correction:
        found_at = process.clock.exposure(_moments(process, edges, new, rng)[None])[0]
        shape = np.ravel(values.get("correction_shape", 1.0))[0]
        fixed_at = found_at + rng.gamma(shape, 1 / values["correction_rate"].item(), len(found_at))
        corrected = np.searchsorted(np.sort(fixed_at), process.clock.exposure(times[None])[0])
    if process.parts.effort:
        spent = np.diff(process.clock.exposure(edges[None]))
        if "effort_noise" in values:
            spent = random_effort(spent, values["effort_noise"], rng)
        effort = spent[0].cumsum()
    return FaultData.from_counts(times, new.cumsum(), corrected, effort, unit=process.timeline.unit)


def failure_history(process: Process, end: float, rng: np.random.Generator) -> FaultData:
    """New failure times of one draw, from time 0 to `end`."""
    edges = np.linspace(0, end, 1001)
    times = _moments(process, edges, _faults_between(process, edges, rng), rng)
    return FaultData.from_failure_times(np.sort(times), end, unit=process.timeline.unit)


def _faults_between(process: Process, edges: Array, rng: np.random.Generator) -> Array:
    curve = process.at(edges)
    if curve.found.max() > _MOST_SIMULATED:
        raise InputError(f"That is over {_MOST_SIMULATED:,} faults. Simulate a shorter time.")
    return process.counts(process.rise(*curve.periods()), rng)[0]


def _moments(process: Process, edges: Array, counts: Array, rng: np.random.Generator) -> Array:
    """The time of each fault, given how many fell in each period."""
    fine = np.interp(np.arange(0, len(counts) + 1 / 128, 1 / 64), np.arange(len(edges)), edges)
    found = process.at(fine).found[0]
    low, high = np.repeat(found[:-1:64], counts), np.repeat(found[64::64], counts)
    return np.interp(low + (high - low) * rng.random(len(low)), found, fine)
