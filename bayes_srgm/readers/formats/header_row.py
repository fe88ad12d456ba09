"""Find the table in the rows of a text file or a sheet: its header, and what is not data."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import batched, chain, compress, islice, zip_longest
from operator import itemgetter

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon, limits
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.columns.dates import is_date
from bayes_srgm.readers.columns.numbers import is_number
from bayes_srgm.readers.formats import sideways
from bayes_srgm.readers.quoting import Log, clean, quote, squash, unaccented, vocabulary
from bayes_srgm.readers.raw_table import Cells, Rows, Table, pack

HEAD = 60
"""How many rows at the top may hold the header."""

EMPTY = "The input is empty. Check that the export finished."

_BATCH = 500
_HINTS = lexicon.words("word.hint")
_UNITS = vocabulary(
    "h hrs hours min s days weeks count counts number n no date text unit units pcs yyyymmdd"
)


def find_header(head: Sequence[Sequence[str]], named: Iterable[str]) -> tuple[int, int]:
    """The index of the row most like a header, and how many familiar names it has."""
    wanted = {squash(name) for name in named if not name.isdigit()}
    rows = [[cell for cell in row[:500] if cell.strip()] for row in head]
    wide = sum(len(cells) > 1 for cells in rows) > sum(len(cells) == 1 for cells in rows)
    best, best_rank, data_rows = 0, (0, 0, 0), 0
    for index, cells in enumerate(rows):
        is_next = best_rank[0] > 1 and index == best + 1
        if not cells or (is_next and (is_units(cells) or _are_hints(cells, rows[best]))):
            continue
        # "Bug", "Fixed" and "Closed" are values as well as names, but only data has dates.
        values = sum(map(is_value, cells))
        familiar = {c for c in cells if names.is_familiar(c) or squash(c) in wanted}
        unfit = 4 * values > len(cells) or (wide and len(cells) == 1)
        rank = (0 if unfit else max(len(familiar) - 3 * values, 0), len(cells) * (not values), 1)
        under_title = rank == best_rank and len(cells) == 1 and not (values or data_rows)
        under_title = under_title and not re.search(r"\d", cells[0])
        if rank > best_rank or (under_title and not is_units(cells)):
            best, best_rank, data_rows = index, rank, 0
        data_rows += bool(values)
        # Any later header is that of a second table, such as a summary.
        if best_rank[0] > 1 and data_rows >= 8:
            break
    return best, best_rank[0]


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date, as no name is."""
    return is_number(cell) or is_date(cell)


def is_units(row: Sequence[str]) -> bool:
    """Whether a row holds only units, such as "(hours)", or the rule of a Markdown table."""
    cells = [clean(cell[:200]) for cell in row if cell.strip()]
    return bool(cells) and all(
        squash(cell) in _UNITS or re.fullmatch(r"[(\[].*[)\]]|[-:=%# ]+", cell) for cell in cells
    )


def is_hint(cell: str) -> bool:
    """Whether a cell tells what to write in its column, as templates do under the header."""
    text = clean(cell[:200])
    words = re.findall(r"[^\W\d_]+", unaccented(text).replace("e.g", "eg"))
    is_marked = text[:1] in "<([" or text.endswith("?") or len(words) > 2
    return bool(words) and (
        is_marked or (len(words) > 1 and not _HINTS.isdisjoint(words)) or words == ["eg"]
    )


def tabulate(
    rows: Iterable[Sequence[str]],
    named: Iterable[str],
    log: Log,
    separator: str | None = None,
    numbers: Sequence[int] = range(1, 1 << 40),
) -> Table:
    """The table under the header, without its empty rows. `numbers` are those of the rows."""
    rows = iter(rows)
    head = list(islice(rows, HEAD))
    if not any(cell.strip() for row in head for cell in row):
        raise DataError(EMPTY)
    limits.check_shape(1, max(map(len, head)))
    if across := sideways.find(head):
        log.notes.append("The periods run across the columns.")
        turned = sideways.columns(chain(head[across[0] :], rows), across[1])
        return Table(turned, turned[0].lines, separator, log=log)
    top, familiar = find_header(head, named)
    first = None if familiar else _first_of_values(head, top)
    if first is None:
        header, first = [clean(cell) for cell in head[top]], top + 1
    else:
        header, top = [str(place + 1) for place in range(max(map(len, head[first:])))], first
        log.notes.append("The table has no header, so its columns are numbered from 1.")
    cells, lines = _transpose(chain(head[first:], rows), numbers[first:], len(header))
    columns = [
        (name or f"column {place}", column)
        for place, (name, column) in enumerate(zip(header, cells, strict=True), 1)
        if (name and top < first) or any(map(str.strip, column))
    ]
    title = tuple(" ".join(row) for row in head[:top])
    if any(is_number(cell) for row in head[:top] for cell in row):
        log.notes.append(f"The table begins in row {numbers[top]}. The rows above are not read.")
    about = {"separator": separator, "has_header": top < first, "title": title, "log": log}
    return Table.of(columns, lines, **about)


def _are_hints(cells: list[str], header: list[str]) -> bool:
    is_wordier = len("".join(cells)) > len("".join(header)) and len(cells) <= len(header)
    return is_wordier and 2 * sum(map(is_hint, cells)) > len(cells)


def _first_of_values(head: Sequence[Sequence[str]], top: int) -> int | None:
    """The first row of a table that has no header, or None if row `top` is one."""
    shapes = [[is_value(cell) for cell in row[:500] if cell.strip()] for row in head]
    first = next((index for index, shape in enumerate(shapes) if any(shape)), None)
    if first is None:
        return None
    # One cell above a wide table is its title, unless it names a column and the others are blank.
    is_name = len(head[top]) > 1 and top + 1 == first and names.is_familiar("".join(head[top]))
    if top < first and (is_name or len(shapes[top]) > 1 or len(shapes[first]) == 1):
        return None
    later = [shape for shape in shapes[first + 1 :] if shape]
    return first if not later or max(map(sum, later)) <= 2 * sum(shapes[first]) else None


def _transpose(
    rows: Iterable[Sequence[str]], numbers: Sequence[int], width: int
) -> tuple[list[Cells], Rows]:
    columns = [[pack([])] for _ in range(width)]
    lines: list[int] = []
    for index, chunk in enumerate(batched(rows, _BATCH)):
        numbered = numbers[index * _BATCH : index * _BATCH + len(chunk)]
        # Where every row begins with a value, none is empty and none needs a closer look.
        if not (all(chunk) and all(map(str.strip, map(itemgetter(0), chunk)))):
            filled = ["".join(row).strip() for row in chunk]
            numbered, chunk = list(compress(numbered, filled)), tuple(compress(chunk, filled))
        lines += numbered
        limits.check_shape(len(lines), width)
        if max(map(len, chunk), default=0) > width:
            chunk = tuple(map(partial(_fit, width=width), numbered, chunk))
        for column, cells in zip_longest(columns, zip_longest(*chunk, fillvalue="")):
            column.append(pack(cells or [""] * len(chunk)))
    return list(map(np.concatenate, columns)), np.array(lines, np.intp)


def _fit(line: int, row: Sequence[str], width: int) -> Sequence[str]:
    if not "".join(row[width:]).strip():
        return row[:width]
    if not any(map(is_value, row)):
        return [" ".join(row)]
    raise DataError(
        f"Row {line} has {len(row)} cells, but the header has {width}: {quote(' | '.join(row))}. "
        "Put quotes around any value that contains the separator."
    )
