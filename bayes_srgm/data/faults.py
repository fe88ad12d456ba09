"""A fault history: counts per period, or the time of each failure."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.data import description, validation
from bayes_srgm.data.bugs import SLACK, Bugs
from bayes_srgm.data.calendar import Calendar, Holidays, WorkingDays
from bayes_srgm.data.cutting import known_at, merge_periods
from bayes_srgm.data.severities import Severities
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import DataError, InputError
from bayes_srgm.text.summary import Summary
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("time", "detected", "corrected", "effort")
_SENTENCES = ("notes", "warnings", "false_quiet")
_LAST_ROWS = 5


@dataclass(frozen=True, eq=False, repr=False)
class FaultData:
    """What testing has found so far. Build one with `read`, `from_counts` or `from_failure_times`.

    Attributes:
        time: The end of each period, or the time of each failure.
        detected: The faults found by each `time`.
        corrected: The faults corrected by each `time`, if that was recorded.
        effort: The testing effort spent by each `time`, if that was recorded.
        end: The end of observation, which may lie after the last failure.
        timeline: The unit of time, and the date of time 0 if there is one.
        notes: How the file was read. `warnings` say what about it should lower trust.
        earlier: The product's earlier releases, oldest first, observed up to the same day.
        severity: The same counts by severity class.
        covariates: Each covariate's value in every period. These are not cumulative.
        shipped: When the release shipped, from 0 (before the history began) to `end`. It is None
            while the release has not shipped.
        bugs: Each bug's day found, day fixed and class, if the history is from a list of bugs.
        false_quiet: The `warnings` that say that the history's quiet end may be false.
        calendar: The working days and the holidays, which `with_calendar` sets.
        left_out: The bugs behind `open_carried`, `open_unversioned` and `open_earlier`.
        planned: When the release is to ship, if it has not and a day is known. It may be overdue.

    Examples:
        ```python
        data = srgm.read("bugs.csv")
        print(data.total, data.backlog, data.timeline.label(data.end))
        ```
    """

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
    earlier: tuple["FaultData", ...] = ()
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

    @classmethod
    def from_counts(
        cls,
        time: ArrayLike,
        detected: ArrayLike,
        corrected: ArrayLike | None = None,
        effort: ArrayLike | None = None,
        *,
        unit: str | None = None,
        start: str | dt.date | None = None,
        name: str = "",
        severity: Mapping[str, ArrayLike] | Severities | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
        shipped: Moment | None = None,
    ) -> Self:
        """A history from cumulative counts. Periods may be uneven.

        Args:
            time: The end of each period. Testing begins at 0.
            detected: The faults found by then.
            corrected: The faults corrected by then.
            effort: The testing effort spent by then.
            unit: The unit of `time`, from "second" to "year".
            start: The date of time 0.
            name: A name for reports.
            severity: Each class's part of `detected`, the most severe class first.
            covariates: Each covariate's value in every period, not cumulative.
            shipped: The time or date on which the release shipped; 0 if before the history began.

        Examples:
            ```python
            classes = {"Blocker": [2, 3, 3], "Minor": [7, 11, 14]}
            data = srgm.FaultData.from_counts([1, 2, 3], [9, 14, 17], unit="week", severity=classes)
            ```
        """
        given = zip(_COLUMNS, (time, detected, corrected, effort), strict=True)
        columns = validation.periods({key: v for key, v in given if v is not None})
        ends, found, fixed = columns["time"], columns["detected"], columns.get("corrected")
        classes = None if severity is None else Severities.checked(severity, found, fixed)
        measured = validation.covariates({} if covariates is None else covariates, ends)
        # A row of zeros at time 0 is the start of testing, not a period.
        rows = np.flatnonzero(ends > 0)
        kept: dict[str, Any] = dict.fromkeys(_COLUMNS) | {k: v[rows] for k, v in columns.items()}
        return cls(
            **kept,
            end=float(ends[-1]),
            timeline=Timeline.of(unit, start),
            name=name,
            severity=classes and classes.after(rows + 1),
            covariates={key: values[rows] for key, values in measured.items()},
        ).shipped_at(shipped)

    @classmethod
    def from_failure_times(
        cls,
        times: ArrayLike,
        end: float | None = None,
        *,
        unit: str | None = None,
        start: str | dt.date | None = None,
        name: str = "",
        shipped: Moment | None = None,
    ) -> Self:
        """A history from the time of each failure.

        Args:
            times: The time of each failure since testing began, in order.
            end: The end of observation. By default, the last failure.
            unit: The unit of the times, from "second" to "year".
            start: The date of time 0.
            name: A name for reports.
            shipped: The time or date on which the release shipped; 0 if before the history began.

        Examples:
            ```python
            data = srgm.FaultData.from_failure_times([3, 10, 24, 61], end=100, unit="hour")
            ```
        """
        time, stop = validation.failure_times(times, end)
        counts = np.arange(1, len(time) + 1)
        data = cls(time, counts, None, None, stop, True, Timeline.of(unit, start), name)
        return data.shipped_at(shipped)

    def shipped_at(self, moment: Moment | None) -> Self:
        """The history with a ship day. One after its end has not come yet, and is `planned`."""
        time = None if moment is None else self.timeline.ship_time(moment)
        if time is None or time > self.end * SLACK:
            return replace(self, shipped=None, planned=time)
        return replace(self, shipped=min(time, self.end), planned=None)

    def with_calendar(
        self, working_days: WorkingDays | None = None, holidays: Holidays | None = None
    ) -> Self:
        """The history with the days on which the team tests. `auto` counts no others as testing.

        Args:
            working_days: Such as "Sun-Thu", or "all" for every day. By default a fit looks for
                them in the history.
            holidays: Dates and ranges, past and future. They replace any that the history has.

        Examples:
            ```python
            data = srgm.read("bugs.csv").with_calendar("Mon-Fri", ["2026-04-03..2026-04-06"])
            ```
        """
        calendar = self.calendar.changed(working_days, holidays)
        if calendar and not self.timeline.start:
            raise DataError(
                "working_days and holidays need a history with dates, and this one has none. "
                "Give it a column of dates or a start, or leave them out."
            )
        return replace(self, calendar=calendar)

    def until(self, moment: Moment) -> Self:
        """The history, and its earlier releases, as they were known at an earlier time.

        Args:
            moment: A time or a date. Counts keep the whole periods up to it. A ship day after
                it is `planned`, and one after the last whole period moves to that period's end.

        Examples:
            ```python
            assert srgm.read("bugs.csv").until("2026-03-01").end == 8
            ```
        """
        cut = min(self.timeline.time(moment), self.end)
        if (data := known_at(self, cut, cut)) is None:
            raise DataError(f"Nothing had been observed by {cut:g}. Choose a later time.")
        return data

    def grouped(self, most: int) -> Self:
        """Counts in fewer periods, as even as the data allows. Covariates are averaged over time.

        Args:
            most: The largest number of periods.

        Examples:
            ```python
            assert len(srgm.read("bugs.csv").grouped(6).time) == 6
            ```
        """
        edges = np.linspace(0, self.end, most + 1)[1:]
        if self.has_failure_times:
            counts = np.searchsorted(self.time, edges, side="right")
            data = replace(self, time=edges, detected=counts, has_failure_times=False)
            return replace(data, severity=self.severity and self.severity.after(counts))
        if len(self.time) <= most:
            return self
        middles = (self.time[:-1] + self.time[1:]) / 2
        return merge_periods(self, np.unique(np.searchsorted(middles, edges)))

    def to_frame(self) -> "pd.DataFrame":
        """The columns as a table, with any dates, severity classes and covariates.

        Examples:
            ```python
            print(srgm.read("bugs.csv").to_frame().tail())
            ```
        """
        import pandas as pd

        frame = pd.DataFrame(self._columns() | (self.severity.columns() if self.severity else {}))
        if self.timeline.start:
            frame.insert(1, "date", [self.timeline.date(time) for time in self.time])
        for name, values in self.covariates.items():
            frame[f"{name} (covariate)" if name in frame else name] = values
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Everything in the history, as JSON types.

        Examples:
            ```python
            print(srgm.read("bugs.csv").to_dict()["detected"])
            ```
        """
        columns = {key: getattr(self, key) for key in _COLUMNS}
        start = self.timeline.start
        return {
            **{key: None if column is None else column.tolist() for key, column in columns.items()},
            "end": self.end,
            "kind": "failure times" if self.has_failure_times else "counts",
            "unit": self.timeline.unit,
            "start": start.isoformat() if start else None,
            "name": self.name,
            **{key: list(getattr(self, key)) for key in _SENTENCES},
            "earlier": [release.to_dict() for release in self.earlier],
            "severity": self.severity.to_dict() if self.severity else None,
            "covariates": {name: values.tolist() for name, values in self.covariates.items()},
            "shipped": self.shipped,
            "bugs": self.bugs.to_dict() if self.bugs else None,
            "calendar": self.calendar.to_dict(),
            "left_out": {kind: bugs.to_dict() for kind, bugs in self.left_out.items()},
            "planned": self.planned,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The inverse of `to_dict`.

        Args:
            values: What `to_dict` gave, in this or any earlier version.

        Examples:
            ```python
            data = srgm.read("bugs.csv")
            assert srgm.FaultData.from_dict(data.to_dict()) == data
            ```
        """
        start = values["start"] and dt.datetime.fromisoformat(values["start"])
        about: dict[str, Any] = {key: values.get(key) for key in ("unit", "name", "shipped")}
        if values["kind"] == "failure times":
            data = cls.from_failure_times(values["time"], values["end"], start=start, **about)
        else:
            columns = (values[key] for key in _COLUMNS)
            data = cls.from_counts(
                *columns, covariates=values.get("covariates"), start=start, **about
            )
        split, bugs, days = (values.get(key) for key in ("severity", "bugs", "calendar"))
        sentences: dict[str, Any] = {key: tuple(values.get(key, ())) for key in _SENTENCES}
        return replace(
            data,
            severity=Severities.from_dict(split, data.detected, data.corrected) if split else None,
            bugs=Bugs.from_dict(bugs) if bugs else None,
            calendar=Calendar.from_dict(days) if days else Calendar(),
            left_out={kind: Bugs.from_dict(b) for kind, b in values.get("left_out", {}).items()},
            planned=values.get("planned"),
            earlier=tuple(map(cls.from_dict, values.get("earlier") or ())),
            **sentences,
        )

    def describe(self) -> list[str]:
        """The span, the totals and how the file was read, a sentence each.

        Examples:
            ```python
            print(*srgm.read("bugs.csv").describe(), sep="\\n")
            ```
        """
        return description.sentences(self)

    def __repr__(self) -> str:
        return "\n  ".join([f"FaultData {self.name}".strip(), *self.describe(), *self.warnings])

    def _repr_html_(self) -> str:
        frame, lines = self.to_frame(), self.describe()
        if len(frame) > _LAST_ROWS:
            lines.append(f"The last {_LAST_ROWS} of {len(frame):,} rows; to_frame() has them all.")
        last = [Table.from_frame(frame.tail(_LAST_ROWS))] if len(frame) else []
        return Summary(f"Fault history {self.name}".strip(), lines, last, self.warnings).html()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FaultData) and self.to_dict() == other.to_dict()

    def _open_among(self, kind: str) -> NDArray[np.int64]:
        classes = len(self.severity.names) if self.severity else 1
        bugs = self.left_out.get(kind)
        return bugs.still_open(classes) if bugs else np.zeros(classes, np.int64)

    def _columns(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _COLUMNS if getattr(self, key) is not None}


def require_history(data: object) -> FaultData:
    """`data`, or an error that says how to get a history."""
    if not isinstance(data, FaultData):
        raise InputError(
            f"Expected a FaultData, not a {type(data).__name__}. Get one from srgm.read(...)."
        )
    return data
