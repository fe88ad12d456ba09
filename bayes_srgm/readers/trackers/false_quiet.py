"""Ways in which an export goes quiet while testing does not, which look like reliability growth.

Each check compares the rows that count with the rest of the file.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bayes_srgm.readers.columns import dates
from bayes_srgm.readers.quoting import flag, is_blank, quote
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Rows
from bayes_srgm.readers.trackers import breaks
from bayes_srgm.readers.trackers.releases import Releases


@dataclass(frozen=True)
class Rival:
    """Rows that do not count for one reason, which their value in `column` gives."""

    rows: Rows
    column: Column
    remedy: str


@dataclass(frozen=True)
class Span:
    """The days on which the file's rows were `found`, and those that a history covers."""

    found: Floats
    start: float
    end: float

    def daily(self, rows: Rows | Mask) -> Rows:
        return breaks.daily(self.found[rows], self.start, self.end)

    def within(self, rows: Rows, first: int, last: int) -> Rows:
        days = self.found[rows] - self.start
        return rows[(days >= first) & (days < last)]

    def show(self, day: int) -> str:
        return dates.show(self.start + day)


def stopped_dead(span: Span, own: Rows, created: Rows) -> Iterator[str]:
    """The file was filtered by the day of creation, and later dates in it stretch the history.

    `created` counts the rows of any kind on each day.
    """
    if (at := breaks.silence(created, span.daily(own))) is not None:
        last = dates.from_days(span.start + at - 1).date().isoformat()
        yield (
            f"No row was created after {span.show(at - 1)}, though bugs came steadily until then. "
            f"Later dates in the file add {span.end - span.start - at:,.0f} empty days, which look "
            "like a product without faults. If the export was filtered by date, or testing "
            f"stopped, use {flag('--until', last)}. If testing did go on, give its last day there."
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
            f"have no version in {releases.column}, against {1 - share:.0%} before. They are left "
            "out, so the release looks quieter than it is. Fill the versions in, or use "
            "--place-unversioned to give each such bug to the release of its day."
        )


def moved(span: Span, own: Rows, rivals: Iterable[Rival]) -> Iterator[str]:
    """The faults stop on the day on which other rows begin: a new name, or a move elsewhere."""
    if not (drop := breaks.drop(counts := span.daily(own))):
        return
    for rival in rivals:
        rows = span.within(rival.rows, drop.first, len(counts))
        after = Counter(rival.column.cells[span.within(rows, drop.at, drop.last)])
        # The bugs may have gone to one value, or to several, as when a component is split.
        each = {value: rows[rival.column.cells[rows] == value] for value, _ in after.most_common(5)}
        for value, taken in [*each.items(), *((value, rows) for value in list(each)[:1])]:
            if drop.is_taken_up_by(span.daily(taken)):
                named = "is empty" if is_blank(value) else f"is {quote(value)}"
                yield (
                    f"The faults all but stop on {span.show(drop.at)}: {counts[drop.at :].sum():,} "
                    f"since, after {counts[drop.first : drop.at].sum():,} in the "
                    f"{drop.at - drop.first:,} days before. From then on, rows that are left out "
                    f"take their place, such as {span.daily(each[value])[drop.at :].sum():,} whose "
                    f"{rival.column} {named}. "
                    f"{rival.remedy}"
                )
                return


def bulk_closure(span: Span, own: Rows, fixed: Floats) -> Iterator[str]:
    """Most of the backlog was closed on one recent day, which is tidying up and not fixing."""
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
