"""Signs that a table of counts holds a slip, or more than this testing found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import names, numbers, periods
from bayes_srgm.readers.counts.measures import Measure
from bayes_srgm.readers.layouts import advice
from bayes_srgm.readers.layouts.roles import CountColumns
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, listing, setting, squash
from bayes_srgm.readers.raw_table import Column, Floats, Table


def carried_over(data: FaultData, is_said: bool) -> Iterator[str]:
    """The warning that the first period dwarfs the rest, or `is_said` to hold earlier faults."""
    new = np.diff(data.detected, prepend=0)
    lengths = np.diff(data.time, prepend=0)
    if len(new) < 3 or not new[0]:
        return
    rates = new / lengths
    # Even a steep curve falls by steps: its second period then stands out from its third.
    fall = max(1.0, rates[1] / max(rates[2], 1 / lengths[2])) if rates[1] == rates[1:].max() else 1
    dwarfs = new[0] > 4 * new[1:].max() and rates[0] > max(4, 2 * fall) * rates[1:].max()
    if is_said or (dwarfs and len(new) >= 5 and new[0] >= 20):
        second = data.timeline.date(data.time[0] + lengths[1] * 1e-3)
        yield (
            f"The first period has {new[0]:,} faults, and no other period has more than "
            f"{new[1:].max():,}. If it carries over faults found earlier, start after it with "
            f"{setting('since', second or format(data.time[0], '.12g'))}."
        )


def says_carried(label: str, cells: list[str]) -> bool:
    """Whether a row's period `label`, or a remark among its cells, says that it carries over."""
    phrases = [phrase for phrase in lexicon.words("column.carried") if len(phrase) > 8]
    return periods.is_carry_over(label) or any(p in squash(c) for c in cells for p in phrases)


def numbered_total(data: FaultData) -> Iterator[str]:
    """The warning that the last period may be a total, down to which the numbering was dragged."""
    if ends_with_total(new := np.diff(data.detected, prepend=0).astype(float)):
        until = data.timeline.date(data.time[-2]) or format(data.time[-2], ".12g")
        yield (
            f"The last period has {new[-1]:,.0f} faults, the sum of all the others. If it is their "
            f"total, end before it with {setting('until', until)}."
        )


def other_classes(layout: CountColumns, unused: list[Column]) -> Iterator[str]:
    """The warning that the faults found are those of only some of the table's classes."""
    used = list(layout.parts or [layout.detected])
    if others := [column for column in advice.classes_like(used[0], unused) if column not in used]:
        yield (
            f"The faults in {listing(map(str, others))} are not counted. To add up every class, "
            f"give {advice.summing([*used, *others])}."
        )


def open_counts(found: Measure, title: tuple[str, ...]) -> Iterator[str]:
    """The warning that the faults "found" seem to be those that were open at each time."""
    name, values = found.column.name, found.values[found.rows]
    level = np.nanmean(values) if np.isfinite(values).any() else 0
    is_titled = any(names.has(line, names.STILL_OPEN) for line in title)
    is_said = names.has(name, names.STILL_OPEN) or (is_titled and not names.counts_found(name))
    # By chance alone, the squared step between counts of new faults is twice their level.
    is_smooth = (
        level >= 15 and np.mean(found.steps**2) < level / 4 if len(found.steps) > 8 else False
    )
    if found.said is not False and (is_said or (is_smooth and min(found.rises, found.falls) >= 3)):
        why = "by its heading" if is_said else "as it changes too little between periods"
        yield (
            f"{found.column} is read as the faults found, but {why}, it seems to count those "
            "that were open. A fault would then count again in every period until it is fixed. "
            "Give the new faults of each period, or a list of bugs. If these are new faults, put "
            "'new' in the column's name."
        )


def without_carried_fixes(
    table: Table, layout: CountColumns, options: Options, log: Log
) -> CountColumns:
    """The layout without its corrections, if they include faults found before the table begins."""
    for column in table.columns if layout.corrected and not options.corrected else ():
        # The backlog at the start is in the first row, or in the last if the newest comes first.
        ends = [numbers.parse(cell) for cell in (*column.cells[:1], *column.sample[-1:])]
        if names.is_field(column.name, "carried") and min(ends) > 0:
            log.warnings.append(
                f"Corrections are left out: {column} shows faults open before the first period, "
                f"and {layout.corrected} does not say which of the fixes were theirs."
            )
            return replace(layout, corrected=None)
    return layout


def is_summary(value: float, others: Floats) -> bool:
    """Whether a number is the sum, the mean or the largest of others, as a last row may hold."""
    others = others[~np.isnan(others)]
    if len(others) < 2:
        return False
    is_running_total = bool((np.diff(others) >= 0).all()) and value == others[-1]
    is_mean = not value.is_integer() and abs(value - others.mean()) <= 0.051
    return bool(
        np.isclose(value, [others.sum(), others.mean()]).any() or is_mean or is_running_total
    )


def ends_with_total(values: Floats) -> bool:
    """Whether the last of some numbers is the sum of the rest, beyond any chance."""
    *others, last = values.tolist() or [0]
    # In a rising column, the sum of the rest is just the next value.
    falls = len(others) > 1 and (np.diff(others) < 0).any()
    return bool(
        falls and np.count_nonzero(others) >= 4 and np.isclose(last, sum(others)) and last >= 10
    )
