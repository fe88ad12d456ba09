"""Random futures and random histories of a process."""

from typing import NamedTuple

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import severity
from bayes_srgm.forecast.by_member import members_of, stacked
from bayes_srgm.forecast.open_faults import law
from bayes_srgm.forecast.process import SHARE, Process
from bayes_srgm.model.likelihood import random_effort

_MOST_SIMULATED = 10_000_000


class Steps(NamedTuple):
    """Between the times `t`, or exposures `x`: the mean count of faults found."""

    process: Process
    t: Array
    x: Array
    mean: Array
    evenly: bool


def forecast(process: Process, times: Array, rng: np.random.Generator) -> dict[str, Array]:
    """Each draw's `future` and its curve, at times in any order."""
    rising, place = np.unique(times, return_inverse=True)
    paths = future(process, rising, process.futures, rng)
    paths["mean_value"] = np.broadcast_to(process.at(rising).found, paths["detected"].shape)
    return {name: path[:, place] for name, path in paths.items()}


def future(
    process: Process,
    times: Array,
    rows: int,
    rng: np.random.Generator,
    short_steps: bool = False,
    busy: Array = 1.0,
) -> dict[str, Array]:
    """Paths through rising `times`, of the shape (rows, time), or with a last axis for severity.

    The past is as observed. With `short_steps`, the faults of a step are taken to come evenly
    within it, which makes the backlog several times quicker. Each step finds `busy` times the
    faults that the process expects of it, and fixing goes on as ever.
    """
    if members := members_of(process):
        busy = np.broadcast_to(busy, (rows, len(times)))
        each = [future(one, times, len(own), rng, short_steps, busy[own]) for own, one in members]
        return stacked([own for own, _ in members], each)
    data, clock = process.data, process.clock
    t = np.c_[process.now, np.maximum(times, process.now)[None]]
    x = clock.exposure(t)
    curve = process.curve(x)
    shape = (rows, len(times))
    mean = np.broadcast_to(process.rise(*curve.periods()), shape)
    new = process.counts(mean * busy, rng)

    def known(column: Array | None) -> Array:
        if data is None or column is None:
            return np.zeros(len(times), dtype=int)
        return np.r_[0, column][np.searchsorted(data.time, times, side="right")]

    before = known(data.detected if data else None)
    rate = curve.periods()[1].rate if times[0] >= process.now else process.at(times).rate
    paths = {
        "detected": before + new.cumsum(axis=1),
        "expected": before + mean.cumsum(axis=1),
        "intensity": rate * clock.pace(times[None]),
    }
    steps = Steps(process, t, x, mean, short_steps)
    by_class = _by_severity(steps, new, times, rng) if severity.names(data) else {}
    if process.parts.correction:
        classes = by_class.get("backlog_by_severity")
        if classes is None:
            classes = law(process).follow(steps, new[..., None], rng)
        backlog = classes.sum(axis=-1)
        past = before - known(data.corrected if data else None)
        paths["backlog"] = np.where(times < process.now, past, backlog)
        if _has_no_past(process, times):
            paths["backlog"] = np.where(times < process.now, np.nan, backlog)
        paths["corrected"] = paths["detected"] - paths["backlog"]
    if process.parts.effort:
        paths["effort"] = clock.effort(times[None])
    return {name: np.broadcast_to(path, shape).copy() for name, path in paths.items()} | by_class


def _by_severity(
    steps: Steps, new: Array, times: Array, rng: np.random.Generator
) -> dict[str, Array]:
    process, data = steps.process, steps.process.data
    assert data is not None and data.severity is not None
    split = rng.multinomial(new, process.values[SHARE])
    before = data.severity.after(np.array(np.searchsorted(data.time, times, side="right")))
    paths = {"detected_by_severity": before.detected + split.cumsum(axis=1)}
    if process.parts.correction:
        backlog = law(process).follow(steps, split, rng)
        if before.corrected is not None:
            past = before.detected - before.corrected
            backlog = np.where(times[:, None] < process.now, past, backlog)
        elif _has_no_past(process, times):
            backlog = np.where(times[:, None] < process.now, np.nan, backlog)
        paths["backlog_by_severity"] = backlog
    return paths


def _has_no_past(process: Process, times: Array) -> bool:
    """Whether a past backlog is asked of a history that knows only today's."""
    undated = process.data is not None and process.data.corrected is None
    return bool(process.parts.ages and undated and times[0] < process.now)


def counts_history(process: Process, times: Array, rng: np.random.Generator) -> FaultData:
    """A new history of one draw, from time 0, with each fault found and fixed on its own."""
    values, edges = process.values, np.r_[0, times]
    new = _faults_between(process, edges, rng)
    corrected = effort = None
    if process.parts.correction:
        corrected = law(process).fixed_by(process, _moments(process, edges, new, rng), times, rng)
    if process.parts.effort:
        spent = np.diff(process.clock.plain_exposure(edges[None]))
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
