"""Tell whether a column holds values per period or running totals."""

import numpy as np

from bayes_srgm.data.reading import names
from bayes_srgm.data.reading.table import Column, Floats, Rows
from bayes_srgm.data.reading.wording import squash
from bayes_srgm.errors import DataError

# Values per period fall somewhere in a run this long, unless they are nearly all the same.
_CONVINCING = 7
# The package's own names for its cumulative columns.
_OWN_NAMES = ("detected", "corrected", "effort")


def is_cumulative(
    column: Column, values: Floats, series: list[Rows], like: bool | None = None
) -> bool | None:
    """What a column's name and course say, or None if neither is clear.

    Each of `series` lists rows in order of time. `like` is the answer for a related column.
    """
    if (said := names.says_cumulative(column.name)) is not None:
        return said
    steps = np.concatenate([np.diff(values[rows]) for rows in series])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if falls:
        # One fall in a rising column could as well be a slip in a running total.
        slip = rises > 2 * falls and falls <= max(1, len(steps) // 10)
        return None if slip and like is not False else False
    if not np.nansum(values[np.concatenate(series)]):
        return bool(like)
    if like is None:
        is_named = squash(column.name) in _OWN_NAMES or names.has(column.name, names.TOTAL)
        if is_named or (len(steps) >= _CONVINCING and rises >= 3):
            return True
        return None if len(steps) else False
    return like or rises >= _CONVINCING


def effort_is_cumulative(
    column: Column, values: Floats, series: list[Rows], like: bool | None
) -> bool:
    """As `is_cumulative`, but knowing that the same hours are often booked week after week."""
    steps = np.concatenate([np.diff(values[rows]) for rows in series])
    is_own = like and squash(column.name) == "effort" and (steps > 0).any()
    if names.says_cumulative(column.name) is None and not is_own:
        if 2 * (steps > 0).sum() <= len(steps):
            return False
        # Hours that climb to a full week are per period. A running total soon dwarfs its steps.
        amounts = values[np.concatenate(series)]
        if len(steps) > 1 and np.nanmax(amounts) < 1.5 * np.nanmin(amounts):
            return False
    answer = is_cumulative(column, values, series, like)
    if answer is None:
        raise DataError(
            f"{column} could be the effort of each period or a running total. Add 'per period' or "
            "'cumulative' to its name."
        )
    return answer


def keeps_growing(column: Column, values: Floats, series: list[Rows]) -> bool:
    """Whether a column whose name says nothing rises throughout, to at least twice its start."""
    return names.says_cumulative(column.name) is None and all(
        len(rows) > 3
        and (np.diff(values[rows]) > 0).all()
        and values[rows[-1]] > 2 * values[rows[0]]
        for rows in series
    )


def doubt(column: Column, values: Floats, series: list[Rows]) -> DataError:
    """The error for a column of counts that could be either."""
    falls = np.concatenate([rows[1:][np.diff(values[rows]) < 0] for rows in series])
    cause = (
        f"{column.cite(falls[0])}, a fall in a column that mostly rises. It could hold"
        if len(falls)
        else f"{column} never falls, and its name does not say whether it holds"
    )
    return DataError(
        f"{cause} the new faults of each period or a cumulative count. "
        "Say which with --new or --cumulative (cumulative=False or True)."
    )
