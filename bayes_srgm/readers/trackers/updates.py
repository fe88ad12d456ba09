"""One row for each bug, from a table that has several: a log of updates, or overlapping pages."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, lists, names
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, clean, is_blank, setting, tally
from bayes_srgm.readers.raw_table import Column, Floats, Rows, Table, pack
from bayes_srgm.readers.trackers import meanings
from bayes_srgm.text import rounding

_CODE = re.compile(r"[^\W\d]*[-_#]?\d+")
# Rows for each identifier beyond which repeats are the table's habit, and not a slip.
_HABIT = 1.25


def merged(table: Table, found: Column, options: Options) -> Table:
    """The table with each bug's rows made one, which shows its latest state."""
    if options.identifier:
        column = table.optional(options.identifier, "identifier")
        return _merge(table, _groups([column]), column, found, options) if column else table
    named = names.filled(table, "identifier", "fault_identifier")
    identifiers = [c for c in named if c.mostly(_could_identify)]
    if not identifiers:
        _point_out_unnamed(table, found)
    repeating = [c for c in identifiers if len(set(c.cells)) < len(table) and _groups([c])]
    if not repeating:
        return table
    # Two projects can both have a bug 7.
    key = [*repeating, *names.filled(table, "project")]
    is_sole = len(repeating) == len(identifiers)
    shorter = _merge(table, _one_bug(table, key, found, is_sole), key[0], found, options)
    key = [shorter.columns[table.columns.index(column)] for column in key]
    if is_sole and (left := _groups(key)):
        table.log.warnings.append(_reused(key[0], left))
    return shorter


def _one_bug(table: Table, key: list[Column], found: Column, is_sole: bool) -> list[Rows]:
    """The sets of rows that are surely one bug's. `is_sole` says that no other column is unique."""
    titles = names.filled(table, "prose")[:1]
    telling = [
        *_changes(table),
        *names.filled(table, "status", "resolution", "labels", "component"),
    ]
    is_timed = bool(_changes(table)) or found.mostly(lambda cell: ":" in cell)
    groups = _groups([*key, *([] if is_timed else titles)])
    if any(len({*found.cells[rows]} - {""}) > 1 for rows in groups):
        alike = _groups([*key, *titles])
        moves_on = any(_differs(column, alike) for column in telling)
        if (titles or (is_sole and moves_on)) and _is_habit(table, alike):
            table.log.warnings.append(
                f"{key[0]} repeats with other dates in {found}: {_repeats(key[0], alike)}. These "
                "are read as updates of one bug, found on the first date. "
                f"{setting('identifier', key[0].name)} confirms that. If every row is a bug of its "
                'own, use `identifier="none"`.'
            )
            return alike
        groups = _groups([*key, found, *([] if is_timed else titles)])
    if _is_habit(table, groups) or any(_differs(column, groups) for column in telling):
        return groups
    # A few rows that differ in something else may be different bugs after all.
    return _groups([key[0], *table.columns])


def _could_identify(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and len(cell.split()) < 3


def _changes(table: Table) -> list[Column]:
    return [c for c in table.columns if names.dates_event(c.name, names.CHANGED) and c.sample]


def _groups(key: list[Column]) -> list[Rows]:
    """The sets of rows that agree in all the columns of `key`, the first of which is not blank."""
    rows: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, cells in enumerate(
        zip(*(c.map(clean, object) if c is key[0] else c.cells for c in key), strict=True)
    ):
        rows[cells].append(row)
    return [
        np.array(found)
        for (first, *_), found in rows.items()
        if len(found) > 1 and first != key[0].name and not is_blank(first)
    ]


def _surplus(groups: list[Rows]) -> int:
    return sum(map(len, groups)) - len(groups)


def _is_habit(table: Table, groups: list[Rows]) -> bool:
    return len(groups) > 1 and len(table) > _HABIT * (len(table) - _surplus(groups))


def _differs(column: Column, groups: list[Rows]) -> bool:
    return any(len({*column.cells[rows]} - {""}) > 1 for rows in groups)


def _repeats(column: Column, groups: list[Rows]) -> str:
    return tally(column.cells[np.concatenate(groups)], most=3)


def _reused(column: Column, groups: list[Rows]) -> str:
    return (
        f"{column} looks like an identifier, but repeats in "
        f"{rounding.count(_surplus(groups), 'row')}: {_repeats(column, groups)}. Each row counts "
        f"as a bug. {setting('identifier', column.name)} counts each value once, and "
        '`identifier="none"` confirms that the rows are different bugs.'
    )


def _point_out_unnamed(table: Table, found: Column) -> None:
    """Warn of a column of codes, such as INC0012, that seems to tie rows to one bug."""
    for column in table.columns[:3]:
        is_other = names.has(column.name, lexicon.words("word.elsewhere") | names.PERIOD)
        if column is found or is_other or names.is_field(column.name, "version", "severity"):
            continue
        if not column.mostly(_CODE.fullmatch) or not 5 <= len(column.values) < len(table):
            continue
        groups = _groups([column])
        is_key = column.mostly(lambda cell: re.fullmatch(r"[A-Z]{2,}-?\d+", cell))
        is_key = is_key and column is table.columns[0] and len(column.values) > len(table) / 12
        if _is_habit(table, groups) and (is_key or not _differs(found, groups)):
            table.log.warnings.append(_reused(column, groups))
            return
    for title in names.filled(table, "prose")[:1]:
        # One title on one date is one bug, unless the titles are a few stock phrases.
        is_varied = len(table) / 12 < len(title.values) < len(table) / _HABIT
        if is_varied and _is_habit(table, groups := _groups([title, found])):
            table.log.warnings.append(_reused(title, groups))
            return
    # Bugs are seldom opened in the same minute, but every update of one bug shows that minute.
    is_log = _changes(table) and found.mostly(lambda cell: re.search(r":(?!00)\d\d", cell))
    if (
        is_log
        and _HABIT * len(found.values) < len(table) < 12 * len(found.values)
        and _is_habit(table, groups := _groups([found]))
    ):
        table.log.warnings.append(_reused(found, groups))


def _merge(
    table: Table, groups: list[Rows], identifier: Column, found: Column, options: Options
) -> Table:
    if not groups:
        return table
    changes, statuses = _changes(table)[:1], names.filled(table, "status")
    reader = dates.DateReader([found, *changes], options, Log())
    days = np.nan_to_num(reader.read(found), nan=np.inf)
    order = _order(reader.read(changes[0]) if changes else days, groups, statuses)
    groups = [rows[np.argsort(order[rows])] for rows in groups]
    latest = np.array([rows[-1] for rows in groups])
    kept = np.ones(len(table), bool)
    kept[np.concatenate(groups)] = False
    kept[latest] = True
    # An export that joins tables has a row for each label or area, all in the same state.
    is_join = not any(_differs(column, groups) for column in (found, *changes, *statuses))
    columns = []
    for column in table.columns:
        cells, is_list = column.cells.copy(), False
        if column is found:
            cells[latest] = cells[[rows[days[rows].argmin()] for rows in groups]]
        elif is_join and _may_list(column) and _differs(column, groups):
            joined = (", ".join(dict.fromkeys(filter(None, cells[rows]))) for rows in groups)
            cells[latest], is_list = pack(list(joined)), True
        elif is_join or not names.is_field(column.name, "resolution", "dismissal"):
            # A log may give a field only in the rows that change it.
            last = (next(filter(None, cells[rows[::-1]]), "") for rows in groups)
            cells[latest] = pack(list(last))
        columns.append(replace(column, cells=cells, is_list=is_list).take(kept))
    table.log.notes.append(
        f"Left out {rounding.count(_surplus(groups), 'row')} with the same {identifier} as "
        "another row. Each bug counts once, in its latest state."
    )
    return replace(table, columns=columns, lines=table.lines[kept])


def _may_list(column: Column) -> bool:
    is_single = names.is_tracker_field(column.name) or column.mostly(dates.is_date)
    return lists.holds_lists(column) or not is_single


def _order(days: Floats, groups: list[Rows], statuses: list[Column]) -> Rows:
    """Each row's rank in time. Rows of one moment keep their order, unless it is newest first."""
    ends = np.array([rows[[0, -1]] for rows in groups[:500]]).T
    first, last = (
        sum(meanings.state(cell) == meanings.State.OPEN for c in statuses for cell in c.cells[rows])
        for rows in ends
    )
    way = -1 if last > first else 1
    return np.argsort(np.lexsort((way * np.arange(len(days)), np.nan_to_num(days, nan=np.inf))))
