"""Ways in which an export goes quiet while testing does not, which look like reliability growth.

Each check compares the rows that count with the rest of the file.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from bayes_srgm.data.calendar import Calendar, Holidays
from bayes_srgm.readers.columns import dates
from bayes_srgm.readers.quoting import Log, is_blank, quote, setting
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows
from bayes_srgm.readers.trackers import breaks
from bayes_srgm.readers.trackers.releases import Releases

# Where so many bugs are expected to be open, the chance that none is lies below 1%.
_SURELY_OPEN = 5


@dataclass(frozen=True)
class Rival:
    """Rows that do not count for one reason, which their value in `column` gives."""

    rows: Rows
    column: Column
    remedy: str
    is_faults: bool = True


@dataclass(frozen=True)
class Span:
    """The days on which the file's rows were `found`, and those that a history covers.

    Holidays are cut out of these days, so that a declared break is not quiet.
    """

    found: Floats
    start: float
    end: float
    holidays: Floats

    @classmethod
    def of(cls, found: Floats, start: float, end: float, holidays: Holidays | None) -> Self:
        off = np.array([dates.to_days(day) for day in Calendar().changed(None, holidays).holidays])
        whole = cls(found, start, end, off)
        first, last = float(whole.worked(np.array(start))), end - int(np.searchsorted(off, end))
        return cls(whole.worked(found), first, last if last > first else first + 1, off)

    def worked(self, days: Floats) -> Floats:
        """Dates on this axis. One on a holiday counts with the day before the break."""
        return days - np.searchsorted(self.holidays, days, side="right")

    def date(self, day: float) -> float:
        """The date that comes so many days after the start."""
        breaks_at = self.holidays - np.arange(len(self.holidays))
        return self.start + day + int(np.searchsorted(breaks_at, self.start + day, side="right"))

    def daily(self, rows: Rows | Mask) -> Rows:
        return breaks.daily(self.found[rows], self.start, self.end)

    def within(self, rows: Rows, first: int, last: int) -> Rows:
        days = self.found[rows] - self.start
        return rows[(days >= first) & (days < last)]

    def show(self, day: float) -> str:
        return dates.show(self.date(day))


def idle_ends(span: Span, own: Rows) -> Iterator[str]:
    """Point out a long quiet spell at either end, which misleads if nobody was testing."""
    first, last = span.found[own].min() - span.start, span.found[own].max() - span.start
    for quiet, when, option in (
        (first, f"before {span.show(first)}", "since"),
        (span.end - span.start - last, f"after {span.show(last)}", "until"),
    ):
        if quiet > max(28, (last - first) / 2):
            yield (
                f"No fault was found in the {quiet:,.0f} days {when}, and they count as "
                f"testing. If they were not, set `{option}`."
            )


def stopped_dead(span: Span, own: Rows, created: Rows) -> Iterator[str]:
    """The file was filtered by the day of creation, and a later end stretches the history.

    `created` counts the rows of any kind on each day.
    """
    if (at := breaks.silence(created, span.daily(own))) is not None:
        last = dates.from_days(span.date(at - 1)).date()
        yield (
            f"No row was created after {span.show(at - 1)}, though bugs came steadily until then. "
            f"The history runs on for {span.end - span.start - at:,.0f} empty days, which look "
            "like a product without faults. If the export is old or was filtered by date, export "
            f"again, or end the history there with {setting('until', last)}. Do the same if "
            "testing stopped on that day. If it only paused, give the break with `holidays`."
        )


def closed_only(span: Span, own: Rows, closed: Floats, log: Log) -> None:
    """The open bugs were not exported, and those are mostly the latest.

    `closed` is the day on which each row was closed, in a file in which none is open.
    """
    closed = span.worked(closed)
    waits = np.sort((closed - span.found)[np.isfinite(closed - span.found)])
    if len(waits) < 20:
        return
    ages = (last := max(np.nanmax(closed), span.end - 1)) - span.found
    # Each row's chance of being open at its age, by how long the rows took to close.
    chances = 1 - np.searchsorted(waits, ages, side="right") / len(waits)
    if (due := chances[np.isfinite(closed)].sum()) >= _SURELY_OPEN:
        # A history that ends long before the export lacks its latest bugs no more than its first.
        is_short = (np.sort(chances[own])[-15:] - chances[own].min(initial=1)).sum() >= 1
        effect = "the last weeks look too quiet" if is_short else "the backlog looks too small"
        (log.false_quiet if is_short else log.warnings).append(
            f"Only bugs that were closed by {span.show(last - span.start)} seem to have been "
            f"exported: at this team's pace of fixing, about {due:,.0f} others would have been "
            f"open then. Without them {effect}. Export open and closed bugs alike, and do not "
            "choose closed ones with `where`."
        )


def unversioned(span: Span, own: Rows, faults: Rows, releases: Releases) -> Iterator[str]:
    """The team has stopped filling in the version, and the release would have had those bugs."""
    has_version = releases.has_version(faults)
    filled, empty = span.daily(faults[has_version]), span.daily(faults[~has_version])
    if (at := breaks.lapse(filled, empty)) is None:
        return
    share = filled[:at].sum() / (filled + empty)[:at].sum()
    lacking = empty[at:].sum() - (1 - share) * (filled + empty)[at:].sum()
    # The release's part of them is its part of the latest bugs that do have a version.
    days = np.sort(span.found[faults[has_version]])
    recent = min(span.start + at, days[-10:][0])
    part = (span.found[own] >= recent).sum() / (days >= recent).sum()
    if lacking * part >= max(breaks.FEWEST_MISSED, span.daily(own)[at:].sum() / 2):
        yield (
            f"Since {span.show(at)}, {empty[at:].sum():,} of {(filled + empty)[at:].sum():,} bugs "
            f"have no version in {releases.column}. Before that, {1 - share:.0%} had none. "
            "They are left out, so the release looks quieter than it is. Fill the versions in, "
            "or use `place_unversioned=True` to count each such bug in the release that was the "
            "latest on its day."
        )


def moved(span: Span, own: Rows, rivals: Iterable[Rival]) -> Iterator[str]:
    """The faults give way to other rows, at once or by degrees: a new name, or a move elsewhere."""
    drop = breaks.drop(counts := span.daily(own))
    first, last = (drop.at, drop.last) if drop else (len(counts) - 28, len(counts))
    for rival in rivals:
        rows, cells = span.within(rival.rows, 0, len(counts)), rival.column.cells
        for value, _ in Counter(cells[span.within(rows, first, last)]).most_common(5):
            other = span.daily(rows[cells[rows] == value])
            # The bugs may have gone to one value, or to several, as when a component is split.
            if drop and any(map(drop.is_taken_up_by, (other, span.daily(rows)))):
                since, before = drop.at, counts[drop.first : drop.at]
                what = f"all but stop on {span.show(since)}"
                what += f", after {before.sum():,} in the {len(before):,} days before"
            # Other work does grow by degrees as faults die down, and that is no sign of anything.
            elif rival.is_faults and (days := breaks.drift(counts, other)):
                what, since = f"have been fading since {span.show(days[0])}", days[1]
            else:
                continue
            named = "is empty" if is_blank(value) else f"is {quote(value)}"
            yield (
                f"The faults {what}, and rows that do not count take their place. Since "
                f"{span.show(since)}, {counts[since:].sum():,} were counted, against "
                f"{other[since:].sum():,} whose {rival.column} {named}. {rival.remedy}"
            )
            return


def bulk_closure(span: Span, own: Rows, fixed: Floats) -> Iterator[str]:
    """Most of the backlog was closed on one recent day, which is tidying up and not fixing."""
    fixed = span.worked(fixed)
    closed = breaks.daily(fixed[own], span.start, span.end)
    at = int(closed.argmax())
    was_open = span.daily(own)[: at + 1].sum() - closed[:at].sum()
    usual = np.sort(closed)[-3:][0]
    if closed[at] < max(20, was_open / 2, 5 * usual) or at < 0.75 * len(closed):
        return
    rows = own[np.floor(fixed[own] - span.start) == at]
    if (age := np.median(fixed[rows] - span.found[rows])) >= 28:
        yield (
            f"{closed[at]:,} of {was_open:,} open bugs were closed on one day, {span.show(at)}, "
            f"typically {age:,.0f} days after they were found. If they were closed in bulk and not "
            "fixed, the backlog is larger than it looks. Reopen those that are still faults."
        )
