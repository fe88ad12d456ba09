"""A history cut short, or in fewer periods."""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.data.bugs import SLACK
from bayes_srgm.data.description import STATUS_IS_LATER

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData


def merge_periods[Data: "FaultData"](data: Data, last: NDArray[np.intp]) -> Data:
    """The history in the periods that end with the rows `last`. Covariates are averaged."""
    lengths = np.diff(data.time[: last.max(initial=-1) + 1], prepend=0)
    period = np.searchsorted(last, np.arange(len(lengths)))

    def mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
        # Dividing first keeps the value of a period that stays alone exact.
        weights = lengths / np.bincount(period, lengths)[period]
        return np.bincount(period, weights * values[: len(weights)]).astype(float)

    return replace(
        data,
        severity=data.severity and data.severity.after(last + 1),
        covariates={name: mean(values) for name, values in data.covariates.items()},
        **{key: column[last] for key, column in data._columns().items()},
    )


def known_at[Data: "FaultData"](data: Data, cut: float, asked: float) -> Data | None:
    """Counts are known up to `cut`, and ship days up to the time that was `asked` for."""
    kept = int(np.searchsorted(data.time, cut * SLACK, side="right"))
    if cut <= 0 or not (kept or data.has_failure_times):
        return None
    end = min(cut, data.end) if data.has_failure_times else float(data.time[kept - 1])
    known = (known_at(e, _time_in(e, data, end), _time_in(e, data, asked)) for e in data.earlier)
    past = replace(merge_periods(data, np.arange(kept)), end=end, shipped=None)
    if data.shipped is not None:
        is_out = data.shipped <= asked * SLACK
        past = past.shipped_at(min(data.shipped, end) if is_out else data.shipped)
    if data.bugs and end < data.end:
        then = {kind: bugs.known_at(end) for kind, bugs in data.left_out.items()}
        left_out = {kind: bugs for kind, bugs in then.items() if len(bugs.count)}
        past = replace(past, bugs=data.bugs.known_at(end), left_out=left_out)
        if data.open_now is not None and past.open_now is None:
            past = replace(past, notes=(*data.notes, STATUS_IS_LATER))
    return replace(past, earlier=tuple(filter(None, known)))


def _time_in(release: "FaultData", data: "FaultData", time: float) -> float:
    """A time of `data` on an earlier release's axis. Without dates, their ends coincide."""
    own, other = data.timeline, release.timeline
    scale = other.length(own.unit) if other.unit else 1.0
    if own.start and other.start:
        return (own.start - other.start) / dt.timedelta(1) * other.length("day") + time * scale
    return release.end - (data.end - time) * scale
