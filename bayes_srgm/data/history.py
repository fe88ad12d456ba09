"""What a fault history holds, and the totals that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.data.bugs import Bugs
from bayes_srgm.data.calendar import Calendar
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import Timeline

COLUMNS = ("time", "detected", "corrected", "effort")


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """The base of `FaultData`, which describes these fields, and builds, cuts and shows them."""

    time: NDArray[np.float64]
    detected: NDArray[np.int64]
    corrected: NDArray[np.int64] | None
    effort: NDArray[np.float64] | None
    end: float
    has_failure_times: bool = False
    timeline: Timeline = Timeline()  # noqa: RUF009 (frozen)
    name: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    earlier: tuple[Self, ...] = ()
    severity: Severities | None = None
    covariates: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    shipped: float | None = None
    bugs: Bugs | None = None
    false_quiet: tuple[str, ...] = ()
    calendar: Calendar = Calendar()  # noqa: RUF009 (frozen)
    left_out: Mapping[str, Bugs] = field(default_factory=dict)
    planned: float | None = None

    def __post_init__(self) -> None:
        for column in (*self._columns().values(), *self.covariates.values()):
            column.flags.writeable = False
        if self.severity and self.corrected is None:
            object.__setattr__(self, "severity", replace(self.severity, corrected=None))
        if unsaid := [text for text in self.false_quiet if text not in self.warnings]:
            object.__setattr__(self, "warnings", (*unsaid, *self.warnings))

    @property
    def total(self) -> int:
        """Faults found so far."""
        return int(self.detected[-1]) if len(self.detected) else 0

    @property
    def backlog(self) -> int:
        """Faults not yet corrected, with `open_carried`; 0 where corrections were not recorded."""
        if self.corrected is None:
            return 0
        return self.total - int(self.corrected[-1]) + int(self.open_carried.sum())

    @property
    def open_now(self) -> NDArray[np.int64] | None:
        """The faults open at the end in each class, or in one without classes; None if unknown.

        With corrections they add up to `backlog`. Without, they go by each bug's status.
        """
        carried = self.open_carried
        if self.corrected is None:
            if not (self.bugs and self.bugs.has_status):
                return None
            return self.bugs.still_open(len(carried)) + carried
        if not self.severity:
            return np.array([self.backlog])
        found, fixed = self.severity.detected, self.severity.corrected
        return None if fixed is None else found[-1] - fixed[-1] + carried

    @property
    def open_carried(self) -> NDArray[np.int64]:
        """The part of `open_now` that is not in `detected`, such as faults filed before time 0."""
        return self._open_among("carried")

    @property
    def open_unversioned(self) -> NDArray[np.int64]:
        """Open faults outside `open_now`, by class, that may or may not be in this release."""
        return self._open_among("unversioned")

    @property
    def open_earlier(self) -> NDArray[np.int64]:
        """Open faults outside `open_now`, by class, that name only earlier releases."""
        return self._open_among("earlier")

    def _open_among(self, kind: str) -> NDArray[np.int64]:
        classes = len(self.severity.names) if self.severity else 1
        bugs = self.left_out.get(kind)
        return bugs.still_open(classes) if bugs else np.zeros(classes, np.int64)

    def _columns(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in COLUMNS if getattr(self, key) is not None}


def merge_periods[Data: History](data: Data, last: NDArray[np.intp]) -> Data:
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
