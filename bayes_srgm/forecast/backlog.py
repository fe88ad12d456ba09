"""What a team can do about its open faults: which will stay, and how fast it would have to fix."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import open_faults, ranges, severity
from bayes_srgm.forecast.process import Process
from bayes_srgm.streams import Stream


def is_known(data: FaultData) -> bool:
    """Whether the history says how many faults are open at its end."""
    return data.corrected is not None or data.open_now is not None


def later(process: Process, moment: Moment, name: str) -> float:
    """The time of a moment that must lie ahead."""
    timeline = process.timeline
    if not process.now < (time := timeline.time(moment, name)) < np.inf:
        raise InputError(f"{name} must be a time or a date after {timeline.label(process.now)}.")
    return time


def never_fixed(process: Process, until: float, seed: int) -> Array:
    """For each future, how many of the faults open now are still open at this time."""
    _known(process)
    if not process.parts.correction:
        raise InputError(
            "This model does not forecast how long faults stay open. Use the model auto."
        )
    rng, shape = Stream.BACKLOG.rng(seed), (process.futures, 1)
    classes = open_faults.classes(process, np.full((1, 1), until), np.inf)
    counts = [rng.binomial(one.backlog, np.clip(one.backlog_stays, 0, 1), shape) for one in classes]
    return np.hstack(counts).sum(axis=1)


def for_good(process: Process, life_end: float, seed: int) -> dict[str, Any] | None:
    """`never_fixed` in a few figures. None where the model has every fault fixed in the end."""
    if not process.parts.ages:
        return None
    until = life_end if process.now < life_end < np.inf else 2 * process.now
    return {"until": until, **ranges.summary(never_fixed(process, until, seed))}


def fixes_needed(
    process: Process, most: int, wanted: Sequence[str], by: float, probability: float, seed: int
) -> float:
    """Per unit of time, so that with this probability at most so many of these classes are open."""
    data, rng = _known(process), Stream.BACKLOG.rng(seed)
    found = process.count_draws(process.new_by(by), rng)
    found = rng.binomial(found, np.clip(np.ravel(severity.share_of(process, wanted)), 0, 1))
    coming = np.quantile(found, probability, method="inverted_cdf")
    return max(float(open_now(data, wanted) + coming - most), 0.0) / (by - process.now)


def open_now(data: FaultData, wanted: Sequence[str]) -> int:
    """In these classes, or in all."""
    return int(severity.open_by_class(data)[_places(wanted, data)].sum())


def recent_fixes(data: FaultData, wanted: Sequence[str]) -> float | None:
    """Per unit of time in the history's last quarter. None where the fixes have no dates."""
    fixed = data.corrected
    if wanted:
        table = data.severity.corrected if data.severity else None
        fixed = None if table is None else table[:, _places(wanted, data)].sum(axis=1)
    if fixed is None:
        return None
    before = np.interp(0.75 * data.end, np.r_[0, data.time], np.r_[0, fixed])
    return float(fixed[-1] - before) / (0.25 * data.end)


def _places(wanted: Sequence[str], data: FaultData) -> list[int] | slice:
    return sorted(set(severity.places(wanted, data))) if wanted else slice(None)


def _known(process: Process) -> FaultData:
    data = process.data
    if data is None or not is_known(data):
        raise InputError(
            "The data does not say which faults are open. Give the fixes' dates, or a list of bugs "
            "with their status."
        )
    return data
