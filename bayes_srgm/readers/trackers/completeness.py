"""Signs that a list of bugs is not the whole history, or is more than it."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, names
from bayes_srgm.readers.quoting import Log, setting
from bayes_srgm.readers.raw_table import Floats, Table
from bayes_srgm.readers.trackers.fields import Fields

# The numbers of rows at which trackers, and old spreadsheets, often stop.
_EXPORT_CAPS = (500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 65_535)
_LARGEST_PAGE = 100
# GitLab ends a CSV export with the row that takes it past 15 MB.
_GITLAB_BYTES = 14_900_000, 16_800_000
_SHOWN = re.compile(r"(?i)\b(?:displaying|showing)\b\D{0,12}(?:\d+ ?(?:to|-|–) ?)?\d+ of (\d{1,9})")


def cut_off(table: Table, count: int, found: Floats, margins: Iterable[str], log: Log) -> None:
    """Warn if the file's `count` rows are only the first page of an export."""
    if table.is_whole is not None:
        return
    stated = (_SHOWN.search(" ".join(text[:500].replace(",", "").split())) for text in margins)
    total = max((int(match[1]) for match in stated if match), default=0)
    fields = {names.field(column.name) for column in table.columns}
    pages = [int(size) for size in lexicon.keys("page") if fields & lexicon.words(f"page.{size}")]
    if total > count:
        log.false_quiet.append(
            f"The file holds {count:,} of {total:,} issues, going by the total that it states. "
            "Export every page."
        )
        return
    is_full = _GITLAB_BYTES[0] < table.size < _GITLAB_BYTES[1] and "createdatutc" in fields
    if not total and (
        is_full or count in (*_EXPORT_CAPS, *[_LARGEST_PAGE, *pages] * table.is_json)
    ):
        extent = (
            "15 MB, where GitLab cuts"
            if is_full
            else f"exactly {count:,} rows, where trackers often cut"
        )
        # An export that begins with the newest loses its oldest rows, and keeps its true end.
        is_newest_first = 10 * (np.diff(found) > 0).sum() < (np.diff(found) < 0).sum()
        (log.warnings if is_newest_first else log.false_quiet).append(
            f"The file has {extent} an export off. Check that your tracker has no more, and "
            "export every page if it has."
        )


def all_open(fields: Fields, count: int) -> Iterator[str]:
    """The warning that an export of `count` bugs seems to have been filtered by status."""
    if count >= 5 and fields.is_open().sum() >= count:
        yield (
            "Every bug in the file is open. If closed ones were not exported, the history is "
            "wrong: export all states."
        )


def imported(found: Floats) -> Iterator[str]:
    """The warning that the first day's bugs were brought over from another tracker."""
    days, counts = np.unique(np.floor(found), return_counts=True)
    if len(days) >= 10 and counts[0] >= max(20, 5 * counts[1:].max(), len(found) / 10):
        since = setting("since", dates.from_days(days[0] + 1).date())
        yield (
            f"{counts[0]:,} faults are dated {dates.show(days[0])}, the first day, and no other "
            f"day has more than {counts[1:].max():,}. If they were imported from elsewhere on "
            f"that day, leave them out with {since}."
        )
