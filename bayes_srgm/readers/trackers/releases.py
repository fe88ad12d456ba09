"""The releases in a list of bugs: which bugs each has, and when its history starts."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_srgm.data.naming import meant
from bayes_srgm.errors import DataError
from bayes_srgm.readers.columns import dates, names
from bayes_srgm.readers.columns.versions import Line, Scheme
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, fold, listing, quote, setting
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows, Table
from bayes_srgm.readers.trackers.findings import Finding, literal
from bayes_srgm.text import rounding

_MOST_EARLIER = 6
# Reports have really begun with three bugs in four weeks and six in twelve.
_RUNS = ((3, 28), (6, 84))
_MOST_A_DAY = 4
_FEWEST_BUGS = 10
# The days by which a ship day may lie before, or after, the reports on its release.
_EARLY, _LATE = 90, 120
_UNVERSIONED_OUTSIDE = "Left out {rows} without a version, found before or after this history."
_UNVERSIONED = (
    "Left out {rows} without a version. Use `place_unversioned=True` to count each in the release "
    "that was the latest on its day."
)


@dataclass(frozen=True)
class Choice:
    """The release asked for. `others` are the rows of other releases, `strays` its early ones.

    The masks are the rows that name it, that name only `earlier` releases, and that name none.
    """

    line: Line
    start: float
    others: list[Finding]
    strays: list[Finding]
    naming: Mask
    earlier: Mask
    unversioned: Mask


class Releases:
    """Each row's release line. A bug that names several belongs to the oldest, which had it first.

    `faults` are the rows that count, and `end` is the end of observation.
    """

    def __init__(self, columns: list[Column], found: Floats, faults: Rows, end: float) -> None:
        self.column, self._columns, self._found, self._end = columns[0], columns, found, end
        self._faults = faults
        cells: Counter[str] = Counter()
        for column in columns:
            cells.update(column.cells)
        self.scheme = Scheme(cells)
        self._named = {cell: self.scheme.lines(cell) for cell in cells}
        self._lines = sorted({line for lines in self._named.values() for line in lines})
        places = {line: place for place, line in enumerate(self._lines)}

        def oldest(cell: str) -> int:
            return min(map(places.__getitem__, self._named[cell]), default=len(places))

        self._codes = np.min([column.map(oldest, np.intp) for column in columns], axis=0)
        self._days = self._days_by_line()

        self.placed = np.zeros(len(found), bool)

    def place_unversioned(self) -> None:
        """Give each row without a version to the release that had begun last by its day."""
        # A name such as "trunk" or "Backlog" is no release, where others have numbers.
        lines = [line for line in self._days if not line.is_named] or list(self._days)
        # Nor does a stray report on a version, old or planned, mean that testing moved to it.
        lines = [line for line in lines if len(self._days[line]) >= 3] or lines
        lines.sort(key=self._start)
        latest = np.searchsorted([*map(self._start, lines)], self._found, side="right") - 1
        newest = np.maximum.accumulate([self._lines.index(line) for line in lines])
        self.placed = (self._codes == len(self._lines)) & (latest >= 0)
        self._codes = np.where(self.placed, newest[latest], self._codes)
        self._days = self._days_by_line()

    def has_version(self, rows: Rows) -> Mask:
        return self._codes[rows] < len(self._lines)

    def __len__(self) -> int:
        return len(self._days)

    def summary(self) -> dict[str, Any]:
        """Each release's number of faults, and the first day of its history."""
        starts = {line: self._start(line) for line in self._days}
        return {
            line.name: {
                "faults": int((days >= starts[line]).sum()),
                "start": dates.from_days(starts[line]).date().isoformat(),
            }
            for line, days in self._days.items()
        }

    def named(self, version: str) -> Line | None:
        """The release that a version belongs to, if any row names that release."""
        spelt = [line for line in self._lines if fold(line.name) == fold(version)]
        lines = spelt or self.scheme.lines(version)
        if not set(lines) & set(self._lines):
            paths = (cell for cell in self._named if "\\" in cell or "/" in cell)
            lines = list({line for cell in meant(version, paths) for line in self._named[cell]})
        return next((line for line in self._lines if [line] == lines), None)

    def is_written(self, version: str) -> bool:
        """Whether some bug names a version in just these words."""
        return fold(version) in self._written

    @cached_property
    def _written(self) -> set[str]:
        return set(map(fold, self._named))

    def odd_ship_day(self, line: Line, day: float) -> str:
        """How a ship day lies far from the reports on its release, or an empty text."""
        if len(days := self._days.get(line, np.empty(0))) < _FEWEST_BUGS:
            return ""
        # An export may well begin after a release shipped.
        if day < days[0] - _EARLY and days[0] > self._found[self._faults].min() + 28:
            return f"{days[0] - day:,.0f} days before its first bug"
        if min(day, self._end) > (most := np.quantile(days, 0.9)) + _LATE:
            return f"{day - most:,.0f} days after nine in ten of its bugs had come"
        return ""

    def listed(self) -> str:
        """The releases with their faults, newest first, for a message."""
        real = [f"{quote(line.name)} ({len(days):,})" for line, days in self._days.items()]
        return listing(real[::-1], most=60) or "none"

    def choose(self, wanted: str, since: float, log: Log) -> Choice:
        """The release that the user named. It starts on `since` if that is finite."""
        line = self._line(wanted)
        own = self._codes == self._lines.index(line)
        unversioned = self._codes == len(self._lines)
        naming = [c.map(lambda cell: line in self._named[cell]) for c in self._columns]
        name = literal(quote(line.name))
        log.notes.append(
            f"Read the bugs whose {self.column} is {quote(line.name)} or one of its patch versions."
        )
        shared = f"Left out {{rows}} naming both {name} and an older release: a bug counts once, "
        start = since if math.isfinite(since) else self._start(line)
        is_outside = (self._found < start) | (self._found >= self._end)
        is_shared = np.any(naming, axis=0) & ~own
        others = [
            Finding(
                is_shared,
                shared + "in the oldest that it affects. One that is open counts as open here too.",
                alarming=self._matter(is_shared, line, start),
            ),
            Finding(unversioned & is_outside, _UNVERSIONED_OUTSIDE),
            Finding(unversioned, _UNVERSIONED, alarming=self._matter(unversioned, line, start)),
            Finding(~own, "Left out {rows} of other releases."),
        ]
        self._check_lost_zeros(line, log)
        masks = own | is_shared, *self._apart(line, start, ~own & ~is_shared)
        if math.isfinite(since):
            return Choice(line, since, others, [], *masks)
        days = self._days[line]
        remedy = setting("since", dates.from_days(math.floor(days[0])).date())
        text = (
            f"Left out {{rows}} reported before {dates.show(start)}, when steady reports on "
            f"{name} began. Use {remedy} to count them."
        )
        many = bool((days < start).mean() > 0.2)
        strays = [Finding(self._found < start, text, alarming=many)]
        return Choice(line, start, others, strays, *masks)

    def _apart(self, chosen: Line, start: float, rows: Mask) -> tuple[Mask, Mask]:
        """Of some rows, those of earlier releases, and those whose release is not known."""

        def is_earlier(line: Line) -> bool:
            if line.is_named and chosen.is_named:
                return line in self._days and self._start(line) < start
            return line.is_like(chosen) and line < chosen

        # Beside numbered releases, a name such as "trunk" or "Backlog" places a bug in none.
        is_vague = [line.is_named and not chosen.is_named for line in self._lines]
        # What is left after placing rows by their day is older than every release.
        was_placed = bool(self.placed.any())
        earlier = np.array([*map(is_earlier, self._lines), was_placed])[self._codes]
        return rows & earlier, rows & np.array([*is_vague, not was_placed])[self._codes]

    def before(self, chosen: Choice, faults: Rows) -> list[tuple[str, float, Rows]]:
        """The name, start and rows of the latest releases that began before the chosen one."""
        found = []
        for line, rows in self._members(faults).items():
            if line == chosen.line or not line.is_like(chosen.line) or line not in self._days:
                continue
            if (start := self._start(line)) < chosen.start:
                # A row with an unreadable date stays, to be refused.
                rows = rows[~(self._found[rows] < start)]
                # A release that came mostly on its first day was imported, and has no course.
                has_course = (self._found[rows] < start + 1).sum() <= len(rows) / 2
                found += [(line.name, start, rows)] * int(len(rows) >= _FEWEST_BUGS and has_course)
        return sorted(found, key=lambda release: release[1])[-_MOST_EARLIER:]

    def _matter(self, rows: Mask, line: Line, start: float) -> bool:
        """Whether some rows are a quarter or more of the faults in the days of a release."""
        days = self._days[line]
        last = self._end if line == max(self._days, key=self._start) else np.quantile(days, 0.9)
        faults = self._faults[(self._found[self._faults] >= start)]
        faults = faults[self._found[faults] <= last]
        beside = len(days) if self.has_version(np.flatnonzero(rows)).any() else len(faults)
        return bool(rows[faults].sum() >= max(10, beside / 4))

    def _days_by_line(self) -> dict[Line, Floats]:
        members = self._members(self._faults)
        return {line: np.sort(self._found[rows]) for line, rows in members.items()}

    def _members(self, rows: Rows) -> dict[Line, Rows]:
        rows = rows[self._codes[rows] < len(self._lines)]
        rows = rows[np.argsort(self._codes[rows], kind="stable")]
        codes, firsts = np.unique(self._codes[rows], return_index=True)
        parts = np.split(rows, firsts)[1:]
        return {self._lines[code]: part for code, part in zip(codes, parts, strict=True)}

    def _start(self, line: Line) -> float:
        days = self._days[line]
        start = _steady_start(days, math.inf) or _steady_start(days, self._end)
        # Where most bugs came before the run, they are a slow history and not strays.
        return start if start and (days < start).mean() <= 0.5 else math.floor(days[0])

    def _line(self, wanted: str) -> Line:
        if (line := self.named(wanted)) and line in self._days:
            return line
        problem = f"There is no release {quote(wanted)} in {self.column}."
        if line:
            problem = (
                f"No fault counts in release {quote(wanted)}: its rows are left out, come after "
                "`until`, or name an older release too."
            )
        raise DataError(f"{problem} The releases are {self.listed()}.")

    def _check_lost_zeros(self, chosen: Line, log: Log) -> None:
        """Point out a column that was once stored as numbers, in which 2.10 became 2.1."""
        if len(chosen.number) < 2:
            return
        major = chosen.number[0]
        minors = {line.number[-1] for line in self._lines if line.number[:1] == (major,)}
        if {1, 9, 11} <= minors and 10 not in minors:
            log.warnings.append(
                f"{self.column} has {major}.9 and {major}.11 but no {major}.10, which may have "
                f"become {major}.1 in a spreadsheet or a DataFrame. Keep versions as text."
            )


def find(
    table: Table, options: Options, found: Floats, faults: Rows, end: float, log: Log
) -> Releases | None:
    """The releases, if the table has a column of affected versions. `release` needs one."""
    if options.release_column:
        columns = table.named(options.release_column, "release_column")
    else:
        candidates = _filled(table, "affected_version") or _filled(table, "version")
        if len(candidates) != 1:
            if options.release is None:
                return None
            raise _no_column(table, candidates)
        columns = table.find(candidates[0])
    releases = Releases(columns, found, faults, end)
    if options.release is not None and not releases:
        raise DataError(f"No fault has a version in {columns[0]}. Check `release_column`.")
    if options.place_unversioned:
        releases.place_unversioned()
    if options.release is None and len(releases) > 1:
        log.notes.append(
            f"{columns[0]} names {rounding.count(len(releases), 'release')}, which are read as one "
            "history. Choose one with `release`."
        )
    return releases


def _steady_start(days: Floats, end: float) -> float | None:
    """The day of the first run of reports. A run that `end` cuts short need not be complete."""
    days = np.floor(days)
    # However many bugs are imported on one day, they alone make no run.
    days = days[np.arange(len(days)) - np.searchsorted(days, days) < _MOST_A_DAY]
    steady = np.ones(len(days), bool)
    for bugs, length in _RUNS:
        within = np.searchsorted(days, days + length) - np.arange(len(days))
        steady &= (within >= bugs) | (days + length > end)
    return float(days[steady.argmax()]) if steady.any() else None


def _filled(table: Table, meaning: str) -> list[str]:
    """The distinct names of the columns with a meaning that are not empty."""
    return list(dict.fromkeys(column.name for column in names.filled(table, meaning)))


def _no_column(table: Table, candidates: list[str]) -> DataError:
    if candidates:
        return DataError(
            f"Several columns could hold the affected version: {listing(map(quote, candidates))}. "
            f"Choose one, as in {setting('release_column', candidates[0])}."
        )
    if fixed := _filled(table, "fix_version"):
        return DataError(
            f"No column holds the affected version. {quote(fixed[0])} says where a bug is to be "
            "fixed, not where it was found. Export the affected version too, or use that one "
            f"all the same with {setting('release_column', fixed[0])}."
        )
    return DataError(
        "No column is known to hold the affected version. Name it with `release_column`. "
        + table.contents()
    )
