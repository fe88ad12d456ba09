"""Random futures and random histories of a process."""

from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves import correction
from bayes_srgm.curves.base import NUMPY, TINY, Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import ageing, severity
from bayes_srgm.forecast.by_member import members_of, stacked
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.likelihood import random_effort

_MOST_SIMULATED = 10_000_000


class _Steps(NamedTuple):
    """Between the times `t`, or exposures `x`: the mean and the random count of faults found."""

    process: Process
    t: Array
    x: Array
    mean: Array
    new: Array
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
    evenly = short_steps and process.parts.correction != "gamma"
    steps = _Steps(process, t, x, mean, new, evenly)
    by_class = _by_severity(steps, times, rng) if severity.names(data) else {}
    if process.parts.correction:
        classes = by_class.get("backlog_by_severity")
        backlog = _backlog(steps, rng) if classes is None else classes.sum(axis=-1)
        past = before - known(data.corrected if data else None)
        paths["backlog"] = np.where(times < process.now, past, backlog)
        if _has_no_past(process, times):
            paths["backlog"] = np.where(times < process.now, np.nan, backlog)
        paths["corrected"] = paths["detected"] - paths["backlog"]
    if process.parts.effort:
        paths["effort"] = clock.effort(times[None])
    return {name: np.broadcast_to(path, shape).copy() for name, path in paths.items()} | by_class


def _by_severity(steps: _Steps, times: Array, rng: np.random.Generator) -> dict[str, Array]:
    process, new, data = steps.process, steps.new, steps.process.data
    assert data is not None and data.severity is not None
    split = rng.multinomial(new, process.values[severity.SHARE])
    before = data.severity.after(np.array(np.searchsorted(data.time, times, side="right")))
    paths = {"detected_by_severity": before.detected + split.cumsum(axis=1)}
    if process.parts.correction:
        backlog = (_aged if process.parts.ages else _steady)(steps, split, rng)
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


def _aged(steps: _Steps, split: Array, rng: np.random.Generator) -> Array:
    """Each class's backlog, where the chance of a fix falls with age."""
    process, t, laws = steps.process, steps.t, steps.process.fix_laws
    if steps.evenly:
        stays = [law.open_share(0 * t[:, 1:], np.diff(t)) for law in laws]
    else:
        fresh = process.aged_open(t[:, :-1], t[:, 1:])
        stays = [mean / np.maximum(steps.mean, TINY) for mean in fresh]
    backlogs = [
        law.follow(t[0, 1:] - process.now, rng.binomial(split[..., place], stay.clip(0, 1)), rng)
        for place, (law, stay) in enumerate(zip(laws, stays, strict=True))
    ]
    return np.stack(backlogs, axis=-1)


def _steady(steps: _Steps, split: Array, rng: np.random.Generator) -> Array:
    """Each class's backlog, where a fix takes an exponential or a gamma effort."""
    process, t, x, mean, _, evenly = steps
    shares = process.values[severity.SHARE]
    fresh = [] if evenly else severity.still_open(process, x[:, :-1], x[:, 1:])
    ahead = severity.classes(process, t, np.inf) if process.parts.correction == "gamma" else []
    backlogs = []
    for place, count in enumerate(severity.backlog(process)):
        reach = process.values[severity.FIX_SPEED][..., place] * np.diff(x)
        stay = _staying(ahead[place].open, fresh[place]) if ahead else _survival(process, reach)
        if evenly:
            fresh_stay = _mean_survival(process, reach)
        else:
            fresh_stay = fresh[place] / np.maximum(shares[..., place] * mean, TINY)
        backlogs.append(_thinned(count, split[..., place], stay, fresh_stay, rng))
    return np.stack(backlogs, axis=-1)


def _backlog(steps: _Steps, rng: np.random.Generator) -> Array:
    process, t, x, mean, new, evenly = steps
    if process.parts.ages:
        return _aged(steps, new[..., None], rng)[..., 0]
    if evenly:
        stays = _survival(process, np.diff(x)), _mean_survival(process, np.diff(x))
        return _thinned(process.backlog, new, *stays, rng)
    fresh = process.still_open(x[:, :-1], x[:, 1:])
    if process.parts.correction == "exponential":
        stay = _survival(process, np.diff(x))
    else:
        stay = _staying(severity.classes(process, t, np.inf)[0].open, fresh)
    return _thinned(process.backlog, new, stay, fresh / np.maximum(mean, TINY), rng)


def _survival(process: Process, exposure: Array) -> Array:
    return correction.survival(NUMPY, exposure, process.values)


def _mean_survival(process: Process, exposure: Array) -> Array:
    """Of faults found evenly over this exposure, with exponential corrections."""
    return special.exprel(-process.values["correction_rate"] * exposure)


def _staying(expected: Array, fresh: Array) -> Array:
    """The chance of an open fault to stay so for a step, that keeps the backlog's mean right."""
    return (expected[:, 1:] - fresh) / np.maximum(expected[:, :-1], TINY)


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


def counts_history(process: Process, times: Array, rng: np.random.Generator) -> FaultData:
    """A new history of one draw, from time 0, with each fault found and fixed on its own."""
    values, edges = process.values, np.r_[0, times]
    new = _faults_between(process, edges, rng)
    corrected = effort = None
    if process.parts.ages:
        fixed_at = _moments(process, edges, new, rng) + _times_to_fix(process, new.sum(), rng)
        corrected = np.searchsorted(np.sort(fixed_at), times)
    elif process.parts.correction:
        found_at = process.clock.exposure(_moments(process, edges, new, rng)[None])[0]
        shape = np.ravel(values.get("correction_shape", 1.0))[0]
        fixed_at = found_at + rng.gamma(shape, 1 / values["correction_rate"].item(), len(found_at))
        corrected = np.searchsorted(np.sort(fixed_at), process.clock.exposure(times[None])[0])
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


def _times_to_fix(process: Process, count: int, rng: np.random.Generator) -> Array:
    """Of new faults under ageing, for one draw."""
    shares = np.ravel(process.values.get(severity.SHARE, 1.0))
    places = rng.choice(len(shares), count, p=shares)
    pace, scale = (process.values[name].ravel()[places] for name in (ageing.PACE, ageing.SCALE))
    return correction.age_at(rng.exponential(size=count) / pace, scale)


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
