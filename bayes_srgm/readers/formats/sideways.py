"""Tables whose periods run across the columns, with the names of the measures down the side."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile

import numpy as np

from bayes_srgm.readers import limits
from bayes_srgm.readers.columns import names, numbers, periods
from bayes_srgm.readers.quoting import clean, is_blank
from bayes_srgm.readers.raw_table import Column, pack

type Row = Sequence[str]


def find(head: Sequence[Row]) -> tuple[int, int] | None:
    """The row that holds the periods and the column of the first, if they do run across."""
    for top, row in enumerate(head[:15]):
        if sum(bool(cell.strip()) for cell in row[:500]) < 3:
            continue
        left = len(list(takewhile(lambda cell: not periods.is_period(cell), row[:6])))
        marks = list(takewhile(periods.is_period, row[left:]))
        others = [cell for cell in row[left + len(marks) :] if cell.strip()]
        if not left or len(marks) < 3 or len(others) > 2:
            # An ordinary header rules it out, but a title or the months above the weeks do not.
            if sum(map(names.is_familiar, row[:500])) > 1 or len(others) > 2:
                return None
            continue
        below = [r for r in head[top + 1 :] if any(map(str.strip, r[left : left + len(marks)]))]
        # A column of numbers belongs to a period, even if that period's name is unreadable.
        while left > 1 and below and all(numbers.is_number(r[left - 1]) for r in below):
            left -= 1
        labels = [" ".join(r[:left]) for r in below]
        filled = [cell for r in below for cell in r[left : left + len(marks)] if not is_blank(cell)]
        is_numeric = 2 * sum(map(periods.is_period, filled[:200])) > len(filled[:200])
        if not is_numeric or 2 * sum(map(periods.is_period, labels)) > len(labels):
            return None
        values = list(map(numbers.parse, marks))
        is_named = names.places_period(clean(" ".join(row[:left])))
        in_order = is_named or all(a < b or a != a for a, b in pairwise(values))
        has_counts = is_named or len(marks) > 3 or any(map(names.measures, labels))
        return (top, left) if in_order and has_counts and len(set(marks)) > 2 else None
    return None


def columns(rows: Iterable[Row], left: int) -> list[Column]:
    """A column for each row, from that of the periods on. Rows without values are headings."""
    kept = [row for row in rows if any(map(str.strip, row[left:]))]
    width = max(map(len, kept))
    limits.check_shape(width, len(kept))
    cells = np.array([[*row[left:], *[""] * (width - len(row))] for row in kept], object)
    used = np.flatnonzero((cells != "").any(axis=0))
    labels = [clean(" ".join(row[:left])) for row in kept]
    # The corner often names the rows, as "Metric" does, or is empty.
    labels[0] = labels[0] if names.places_period(labels[0]) else "Period"
    return [
        Column(label or f"row {place}", pack(row[used].tolist()), used + left + 1, across=True)
        for place, (label, row) in enumerate(zip(labels, cells, strict=True), 1)
    ]
