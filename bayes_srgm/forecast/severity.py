"""Faults by severity: each class's share of those to come, and how fast its faults are fixed.

The total is fitted as if there were no classes, and split by a multinomial. The shares and speeds
have posteriors of their own, which need no sampler.
"""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves import correction
from bayes_srgm.curves.base import NUMPY, Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.naming import meant
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.forecast.by_member import asked, members_of, stacked
from bayes_srgm.forecast.process import Process
from bayes_srgm.streams import Stream

SHARE, FIX_SPEED = "severity_share", "severity_fix_speed"

# Shares drift over a release. These four gave the best forecasts of them on three real exports: a
# fault's weight fades by e over this share of the faults found, and all of them count for at most
# so many. Earlier releases count for so many faults, and an unseen class for a part of one.
_MEMORY, _MOST_WEIGHT, _EARLIER_WEIGHT, _UNSEEN = 0.5, 100.0, 30.0, 0.3
# Fixes come in batches, so each says less than an independent one would.
_BATCH = 3.0
_LOG_RATES = np.linspace(-4, 10, 141)
_AGES = np.array([0, 1 / 256, 1 / 64, 1 / 16, 0.15, 0.3, 0.55, 1])


class SeverityClass(NamedTuple):
    """Some of the faults, on the way to a release. The arrays have the shape (draw or 1, time)."""

    share: Array
    fixed: int
    backlog: int
    backlog_stays: Array
    """The chance that a fault open now is still open."""
    new_open: Array
    """Mean faults found from now on and still open."""

    @property
    def open(self) -> Array:
        return self.backlog * self.backlog_stays + self.new_open


def names(data: FaultData | None) -> tuple[str, ...]:
    return data.severity.names if data and data.severity else ()


def places(wanted: Sequence[str], data: FaultData | None) -> list[int]:
    """Where these classes are among the data's. A part of a name will do, if only one has it."""
    if not (known := names(data)):
        raise InputError(
            f"{wanted[0]!r} is a severity class, but the data has none. Read the file with "
            'severity="COLUMN".'
        )
    found = []
    for name in wanted:
        alike = [known.index(other) for other in meant(name, known)]
        if name not in known and len(alike) != 1:
            raise unknown("severity class", name, known)
        found.append(known.index(name) if name in known else alike[0])
    return found


def posterior(process: Process, rng: np.random.Generator) -> dict[str, Array]:
    """Draws of the shape (draw, class), for a history that has classes."""
    data = process.data
    assert data is not None and data.severity is not None
    periods = data.grouped(200)
    assert periods.severity is not None
    age = 1 - periods.detected / max(data.total, 1)
    weights = np.exp(-age / _MEMORY) @ np.diff(periods.severity.detected, axis=0, prepend=0)
    weights = weights + _UNSEEN + _EARLIER_WEIGHT * _earlier_shares(data)
    shares = rng.dirichlet(weights / (1 + weights.sum() / _MOST_WEIGHT), process.size)
    if process.parts.ages:
        return {SHARE: shares}
    return {SHARE: shares, FIX_SPEED: _fix_speeds(process, periods, rng)}


def classes(process: Process, times: Array, new: Array) -> list[SeverityClass]:
    """Each class at these times, by which `new` more faults are found. No classes are one."""
    if members := members_of(process):
        each = asked([(rows, partial(classes, one)) for rows, one in members], times, new)
        return [
            _of_an_average([rows for rows, _ in members], one) for one in zip(*each, strict=True)
        ]
    if process.parts.ages:
        return _aged_classes(process, times, new)
    now, x = process.exposure_now, process.clock.exposure(times)
    if SHARE not in process.values:
        fixed, new_open = int(_known(process).sum()) - process.backlog, process.still_open(now, x)
        stays = process.backlog_survival(x)
        return [SeverityClass(1.0, fixed, process.backlog, stays, np.minimum(new_open, new))]
    found, backlogs = _known(process), backlog(process)
    return [
        SeverityClass(
            process.values[SHARE][..., place],
            int(found[place] - backlogs[place]),
            int(backlogs[place]),
            process.backlog_survival(x, process.values[FIX_SPEED][..., place]),
            new_open,
        )
        for place, new_open in enumerate(still_open(process, now, x))
    ]


def _known(process: Process) -> Array:
    """The faults of each class that are fixed or, as far as the model counts them, open."""
    if not (data := process.data):
        return np.zeros(1, dtype=int)
    last = data.severity and data.severity.after(np.array([len(data.time)]))
    return (last.detected[0] if last else data.total) + data.open_carried * bool(process.backlog)


def _of_an_average(rows: Sequence[Array], each: Sequence[SeverityClass]) -> SeverityClass:
    """A model that counts fewer faults as open has fixed the others already."""
    fixed, count = min(one.fixed for one in each), max(one.backlog for one in each)
    alike = [
        SeverityClass(
            c.share, fixed, count, c.backlog_stays * c.backlog / max(count, 1), c.new_open
        )
        for c in each
    ]
    return stacked(rows, alike)


def _aged_classes(process: Process, times: Array, new: Array) -> list[SeverityClass]:
    shares, found = [1.0], _known(process).tolist()
    if names(process.data):
        shares = list(np.moveaxis(process.values[SHARE], -1, 0))
    fresh = process.aged_open(np.full((1, 1), process.now), times)
    return [
        SeverityClass(
            share,
            count - law.backlog,
            law.backlog,
            law.backlog_stays(times - process.now),
            share * np.minimum(new_open, new),
        )
        for share, count, law, new_open in zip(shares, found, process.fix_laws, fresh, strict=True)
    ]


def split(process: Process, counts: Array, seed: int) -> dict[str, Array]:
    """Each draw's count of faults to come, split into the classes."""
    if not (known := names(process.data)):
        return {}
    parts = Stream.SEVERITY_SPLIT.rng(seed).multinomial(counts, process.values[SHARE][:, 0])
    return dict(zip(known, parts.T, strict=True))


def share_of(process: Process, wanted: Sequence[str]) -> Array:
    """The share of the faults to come that these classes hold. No classes are all faults."""
    if not wanted:
        return 1.0
    return process.values[SHARE][..., sorted(set(places(wanted, process.data)))].sum(axis=-1)


def merged(several: Sequence[SeverityClass]) -> SeverityClass:
    """These classes as one."""
    if len(several) == 1:
        return several[0]
    count = sum(one.backlog for one in several)
    return SeverityClass(
        sum(one.share for one in several),
        sum(one.fixed for one in several),
        count,
        sum(one.backlog * one.backlog_stays for one in several) / max(count, 1),
        sum(one.new_open for one in several),
    )


def open_by_class(data: FaultData) -> Array:
    """The faults open now in each class. Fixes that have no class are shared out evenly."""
    if (known := data.open_now) is not None:
        return known
    if data.severity is None:
        return np.zeros(1, dtype=int)
    found = data.severity.after(np.array([len(data.time)])).detected[0]
    return np.diff(found.cumsum() * data.backlog // max(data.total, 1), prepend=0)


def backlog(process: Process) -> Array:
    """`open_by_class`, as far as the model counts them."""
    assert process.data is not None
    return open_by_class(process.data) * bool(process.backlog)


def still_open(process: Process, start: Array, end: Array) -> list[Array]:
    """`Process.still_open` for each class. They share the curve's values in a few bands of age."""
    shares, speeds = (np.moveaxis(process.values[name], -1, 0) for name in (SHARE, FIX_SPEED))
    span = end - start
    if not process.parts.correction:
        return [np.zeros_like(span)] * len(shares)
    totals, later = [np.zeros_like(span)] * len(shares), process.curve(end)
    for young, old in itertools.pairwise(_AGES):
        earlier = process.curve(end - old * span)
        found = process.rise(earlier, later)
        totals = [
            total + found * _mean_survival(process, speed * young * span, speed * old * span)
            for total, speed in zip(totals, speeds, strict=True)
        ]
        later = earlier
    return [share * total for share, total in zip(shares, totals, strict=True)]


def _mean_survival(process: Process, young: Array, old: Array) -> Array:
    if process.parts.correction != "exponential":
        return correction.survival(NUMPY, (young + old) / 2, process.values)
    rate = process.values["correction_rate"]
    return np.exp(-rate * young) * special.exprel(rate * (young - old))


def _earlier_shares(data: FaultData) -> Array:
    counts = np.zeros(len(names(data)))
    for release in data.earlier:
        if release.severity and release.total:
            found = dict(zip(release.severity.names, release.severity.detected[-1], strict=True))
            counts = 0.7 * counts + [found.get(name, 0) for name in names(data)]
    return counts / (counts.sum() or 1.0)


def _fix_speeds(process: Process, periods: FaultData, rng: np.random.Generator) -> Array:
    """Each class's rate of fixing over that of all faults, with a log-normal prior."""
    assert periods.severity is not None
    found, fixed = periods.severity.detected, periods.severity.corrected
    if fixed is None or not process.parts.correction:
        return np.ones((process.size, found.shape[1]))
    x = process.thinned(50).clock.exposure(np.r_[0, periods.time][None]).mean(axis=0)
    reach = np.exp(_LOG_RATES)[:, None, None] * np.diff(x / x[-1])[:, None]
    new, fixes = (np.diff(counts, axis=0, prepend=0) for counts in (found, fixed))
    staying = found - fixed
    old = staying + fixes - new
    stay = (old * np.exp(-reach) + new * special.exprel(-reach)) / np.maximum(old + new, 1)
    stay = stay.clip(1e-9, 1 - 1e-9)
    fit = (staying * np.log(stay) + fixes * np.log1p(-stay)).sum(axis=1) / _BATCH
    log_speeds = _LOG_RATES - _LOG_RATES[fit.sum(axis=1).argmax()]
    chances = special.softmax(fit - log_speeds[:, None] ** 2 / 2, axis=0)
    return np.exp(np.column_stack([rng.choice(log_speeds, process.size, p=p) for p in chances.T]))
