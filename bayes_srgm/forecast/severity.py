"""Faults by severity: each class's share of those to come, and how fast its faults are fixed.

The total is fitted as if there were no classes, and split by a multinomial. The shares and speeds
have posteriors of their own, which need no sampler.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.naming import meant
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.forecast.process import SHARE, Process
from bayes_srgm.streams import Stream

FIX_SPEED = "severity_fix_speed"

# Shares drift over a release. These four gave the best forecasts of them on three real exports: a
# fault's weight fades by e over this share of the faults found, and all of them count for at most
# so many. Earlier releases count for so many faults, and an unseen class for a part of one.
_MEMORY, _MOST_WEIGHT, _EARLIER_WEIGHT, _UNSEEN = 0.5, 100.0, 30.0, 0.3
# Fixes come in batches, so each says less than an independent one would.
_BATCH = 3.0
_LOG_RATES = np.linspace(-4, 10, 141)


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
    drawn = rng.dirichlet(weights / (1 + weights.sum() / _MOST_WEIGHT), process.size)
    if process.parts.ages:
        return {SHARE: drawn}
    return {SHARE: drawn, FIX_SPEED: _fix_speeds(process, periods, rng)}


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


def open_by_class(data: FaultData) -> Array:
    """The faults open now in each class. Fixes that have no class are shared out evenly."""
    if (known := data.open_now) is not None:
        return known
    if data.severity is None:
        return np.zeros(1, dtype=int)
    found = data.severity.after(np.array([len(data.time)])).detected[0]
    return np.diff(found.cumsum() * data.backlog // max(data.total, 1), prepend=0)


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
