"""Choose rows: the data rather than totals and footers, those asked for, and those of a group."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from bayes_srgm.data.naming import meant
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon, limits
from bayes_srgm.readers.columns import lists, names, numbers
from bayes_srgm.readers.formats import header_row
from bayes_srgm.readers.options import Condition
from bayes_srgm.readers.quoting import (
    NO_VALUE,
    Log,
    clean,
    fold,
    is_blank,
    listing,
    quote,
    squash,
    tally,
)
from bayes_srgm.readers.raw_table import Column, Mask, Rows, Table
from bayes_srgm.text import rounding

_TOTALS = lexicon.words("word.summary")
_HINTS = lexicon.words("word.hint")
_EXAMPLES = ("eg", "example", "beispiel", "exemple", "ejemplo")


def totals(table: Table) -> Mask:
    """The rows of a table of numbers that are labelled as sums of others."""
    found = np.zeros(len(table), bool)
    for column in table.columns:
        found |= column.map(lambda cell: cell.strip()[:1].isalpha() and squash(cell) in _TOTALS)
    return found


def margins(table: Table, key: Column, unreadable: Mask) -> Mask:
    """The rows that have no readable `key` because they are totals, headings or footers."""
    found = np.zeros(len(table), bool)
    if unreadable.all():
        return found
    first, last = np.flatnonzero(~unreadable)[[0, -1]]
    unnamed = [bool(re.fullmatch(r"column \d+", column.name)) for column in table.columns]
    for row in np.flatnonzero(unreadable):
        cells = table.row(row)
        filled = [cell for cell in cells if not is_blank(cell)]
        # In a single column, one word is more likely a bad value than a footer.
        is_text = bool(filled) and _is_prose(filled[0]) and (len(cells) > 1 or " " in filled[0])
        # "about 4" is a value that needs correcting, at the top or the bottom as anywhere.
        if filled == [key.cells[row]] and len(cells) < 3:
            is_text &= not re.fullmatch(r"[^\d:]{1,14}[\d.,]+\D{0,10}", filled[0])
        found[row] = (
            (not filled and len(cells) > 1)
            or clean(key.cells[row]) == key.name
            or (row == 0 and header_row.is_units(cells))
            or (row < min(first, 3) and _is_hints(key.cells[row], filled))
            or (any(unnamed) and all(u or is_blank(c) for u, c in zip(unnamed, cells, strict=True)))
            or any(_is_total(cell) for cell in (*filled[:1], key.cells[row]))
            or (is_text and len(filled) == 1 and (len(cells) > 2 or row == 0))
            or (is_text and row > last and (filled[0].strip().endswith(":") or _is_note(filled)))
        )
    # A template shows how to fill a row in, with a date like any other.
    found[first] |= squash(table.row(first)[0]) in _EXAMPLES and last > first
    return found


def bare_numbers(table: Table, undated: Mask) -> Mask:
    """The rows below a list of titled bugs that hold only numbers: sums, or rows numbered ahead."""
    found = np.zeros(len(table), bool)
    if not undated.all() and names.filled(table, "prose"):
        for row in range(np.flatnonzero(~undated)[-1] + 1, len(table)):
            found[row] = all(is_blank(cell) or numbers.is_number(cell) for cell in table.row(row))
    return found


def spelt_out(table: Table, condition: Condition) -> Condition:
    """The condition with the one value of which it names a part, if no row has it as it is."""
    columns = table.find(condition.column)
    if not columns or is_blank(condition.value) or matching(columns, {_key(condition.value)}).any():
        return condition
    split = lists.items if lists.holds_lists(columns[0]) else lambda cell: [cell]
    values = {fold(v): v for column in columns for cell in column.values for v in split(cell)}
    found = meant(condition.value, values.values())
    if len(found) > 1:
        raise DataError(
            f"{quote(condition.value)} could be any of {listing(map(quote, found))} in "
            f"{columns[0]}. Give `where` each value that you mean, in full."
        )
    return replace(condition, value=found[0]) if found else condition


def data_rows(table: Table, aside: Mask, where: Iterable[Condition], log: Log) -> Rows:
    """The rows that are not set aside and meet the conditions."""
    if aside.any():
        lines = listing(map(str, table.lines[aside]), most=6)
        log.notes.append(f"Not data (totals, headings or footers): row {lines}.")
    kept = ~aside
    for column, rule, met in rules(table, where):
        if not (kept & met).any():
            raise DataError(
                f"No row is left in which {rule}. The values there are "
                f"{tally(column.cells[kept])}. Check `where`."
            )
        lost = rounding.count(int((kept & ~met).sum()), "row")
        log.notes.append(f"Kept the rows in which {rule}; left out {lost}.")
        log.warnings += _written_once(column, kept, met)
        kept &= met
    return np.flatnonzero(kept)


def rules(table: Table, where: Iterable[Condition]) -> Iterator[tuple[Column, str, Mask]]:
    """What the conditions ask of each column, in words and as the rows that meet it."""
    by_column: dict[tuple[Column, bool], list[Condition]] = defaultdict(list)
    for condition in where:
        first, *_ = table.named(condition.column, "where")
        by_column[first, condition.negated].append(condition)
    for (column, negated), conditions in by_column.items():
        wanted = {_key(condition.value) for condition in conditions}
        rule = f"{column} is {'not ' * negated}{' or '.join(quote(c.value) for c in conditions)}"
        yield column, rule, matching(table.find(column.name), wanted) != negated


def matching(columns: list[Column], wanted: set[str]) -> Mask:
    """The rows in which one of the columns has one of the folded values."""
    listed = lists.holds_lists(columns[0])

    def matches(cell: str) -> bool:
        return not wanted.isdisjoint(map(_key, [cell, *(_spellings(cell) if listed else ())]))

    if "" not in wanted or len(columns) == 1:
        return np.any([column.map(matches) for column in columns], axis=0)
    # Repeated columns are padded with empty cells, so only a row with nothing in any is empty.
    empty = np.all([column.map(is_blank) for column in columns], axis=0)
    return empty | matching(columns, wanted - {""})


def groups(table: Table, by: str, rows: Rows, log: Log) -> dict[str, Rows]:
    """The rows of each value of a column. A row that lists several values is in each."""
    columns = table.named(by, "by")
    split = lists.items if lists.holds_lists(columns[0]) else lambda cell: [cell]
    by_cells: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, *cells in zip(rows.tolist(), *(c.cells[rows] for c in columns), strict=True):
        by_cells[tuple(cells)].append(row)
    spelling: dict[str, str] = {}
    members: dict[str, list[int]] = defaultdict(list)
    for combination, found in by_cells.items():
        values = [clean(v) for cell in combination for v in split(cell) if not is_blank(v)]
        for name in {spelling.setdefault(fold(value), value) for value in values or [NO_VALUE]}:
            members[name] += found
        if len(members) > limits.GROUPS:
            raise DataError(
                f"{columns[0]} has more than {limits.GROUPS:,} values, which is the limit for "
                "`by`. Choose a column with a few, such as the component."
            )
    if sum(map(len, members.values())) > len(rows):
        log.notes.append(f"A row with several values of {columns[0]} counts in each of them.")
    return {name: np.sort(members[name]) for name in sorted(members, key=fold)}


def _written_once(column: Column, rows: Mask, met: Mask) -> Iterator[str]:
    """Point out a column that names each group in its first row only, as merged cells do in CSV."""
    empty = column.map(is_blank)
    filled, lost = column.cells[rows & ~empty], int((rows & empty & ~met).sum())
    if lost > len(filled) and len(filled) == len(set(filled)) and not empty[rows][0]:
        yield (
            f"{column} has each value only once, and `where` left out "
            f"{rounding.count(lost, 'row')} in which it is empty. If a value stands for the rows "
            "below it too, fill it in on each."
        )


def _spellings(cell: str) -> list[str]:
    """The values of a list. "[UI]" may be a name, or a list of the one name "UI"."""
    return [
        form for item in lists.items(cell) for form in (item, re.sub(r"^\[(.*)\]$", r"\1", item))
    ]


def _key(value: str) -> str:
    return "" if is_blank(value) else fold(value)


def _is_total(cell: str) -> bool:
    words = names.words(cell)
    return 0 < len(words) < 4 and not _TOTALS.isdisjoint(words)


def _is_prose(cell: str) -> bool:
    """Whether a cell is words, rather than a mistyped number or date."""
    return not clean(cell)[:1].isdigit() and sum(map(str.isalpha, cell)) >= 3


def _is_hints(key: str, filled: list[str]) -> bool:
    """Whether a row tells how to fill the table in: it has no values, and its key is a hint."""
    told = filled if is_blank(key) else [key]
    is_hint = all(header_row.is_hint(cell) or squash(cell) in _HINTS for cell in told)
    return is_hint and len(filled) > 1 and not any(map(header_row.is_value, filled))


def _is_note(filled: list[str]) -> bool:
    """Whether a row is too sparse to be data, as "Exported by, Jira" is."""
    return len(filled) <= 2 and not any(map(header_row.is_value, filled))
