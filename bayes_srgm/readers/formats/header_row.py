"""Find the table in the rows of a text file or a sheet: its header, and what is not data."""

import re
from collections.abc import Iterable, Sequence
from itertools import batched, chain, islice, zip_longest

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.columns.dates import is_date
from bayes_srgm.readers.columns.numbers import is_number
from bayes_srgm.readers.quoting import Log, clean, quote, squash, vocabulary
from bayes_srgm.readers.raw_table import Cells, Table, pack

HEAD = 60
"""How many rows at the top may hold the header."""

_UNITS = vocabulary(
    "h hrs hours min s days weeks count counts number n no date text unit units pcs yyyymmdd"
)


def find_header(head: Sequence[Sequence[str]], named: Iterable[str]) -> tuple[int, int]:
    """The index of the row most like a header, and how many familiar names it has."""
    wanted = set(map(squash, named))
    rows = [[cell for cell in row[:500] if cell.strip()] for row in head]
    wide = sum(len(cells) > 1 for cells in rows) > sum(len(cells) == 1 for cells in rows)
    best, best_rank, data_rows = 0, (0, 0, 0), 0
    for index, cells in enumerate(rows):
        if not cells or (best_rank[0] > 1 and index == best + 1 and is_units(cells)):
            continue
        # "Bug", "Fixed" and "Closed" are values as well as names, but only data has dates.
        values = sum(is_number(cell) or is_date(cell) for cell in cells)
        familiar = {c for c in cells if names.is_familiar(c) or squash(c) in wanted}
        unfit = 4 * values > len(cells) or (wide and len(cells) == 1)
        rank = (0 if unfit else max(len(familiar) - 3 * values, 0), len(cells) * (not values), 1)
        under_title = rank == best_rank and len(cells) == 1 and not (values or data_rows)
        if rank > best_rank or (under_title and not is_units(cells)):
            best, best_rank, data_rows = index, rank, 0
        data_rows += bool(values)
        # Any later header is that of a second table, such as a summary.
        if best_rank[0] > 1 and data_rows >= 8:
            break
    return best, best_rank[0]


def is_units(row: Sequence[str]) -> bool:
    """Whether a row holds only units, such as "(hours)", or the rule of a Markdown table."""
    cells = [clean(cell[:200]) for cell in row if cell.strip()]
    return bool(cells) and all(
        squash(cell) in _UNITS or re.fullmatch(r"[(\[].*[)\]]|[-:=%# ]+", cell) for cell in cells
    )


def tabulate(
    rows: Iterable[Sequence[str]], named: Iterable[str], log: Log, separator: str | None = None
) -> Table:
    """The table under the header, without its empty rows."""
    rows = iter(rows)
    head = list(islice(rows, HEAD))
    if not any(cell.strip() for row in head for cell in row):
        raise DataError("The input is empty. Check that the export finished.")
    limits.check_shape(1, max(map(len, head)))
    _refuse_sideways(head)
    top, _ = find_header(head, named)
    header = [clean(cell) for cell in head[top]]
    cells, lines = _transpose(chain(head[top + 1 :], rows), top + 2, len(header))
    columns = [
        (name or f"column {place}", column)
        for place, (name, column) in enumerate(zip(header, cells, strict=True), 1)
        if name or any(map(str.strip, column))
    ]
    title = tuple(" ".join(row) for row in head[:top])
    if any(is_number(cell) for row in head[:top] for cell in row):
        log.notes.append(f"The header is row {top + 1}. The rows above it are not read.")
    return Table.of(columns, np.array(lines, np.intp), separator=separator, title=title, log=log)


def _refuse_sideways(head: Sequence[Sequence[str]]) -> None:
    rows = [cells for row in head if len(cells := [c for c in row if c.strip()]) > 3]
    labelled = [
        name
        for name, *cells in rows
        if names.is_familiar(name) and all(is_number(cell) or is_date(cell) for cell in cells)
    ]
    if len(labelled) == len(rows) > 1 and any(map(names.counts_found, labelled[1:])):
        raise DataError(
            f"The periods seem to run across the columns, with names such as {quote(labelled[0])} "
            "down the side. Transpose the table, so that each period is a row."
        )


def _transpose(
    rows: Iterable[Sequence[str]], first: int, width: int
) -> tuple[list[Cells], list[int]]:
    columns = [[pack([])] for _ in range(width)]
    lines: list[int] = []
    filled = ((line, row) for line, row in enumerate(rows, first) if "".join(row).strip())
    for batch in batched(filled, 500):
        numbered, chunk = zip(*batch, strict=True)
        lines += numbered
        limits.check_shape(len(lines), width)
        if max(map(len, chunk)) > width:
            chunk = tuple(_fit(line, row, width) for line, row in batch)
        for column, cells in zip_longest(columns, zip_longest(*chunk, fillvalue="")):
            column.append(pack(cells or [""] * len(chunk)))
    return list(map(np.concatenate, columns)), lines


def _fit(line: int, row: Sequence[str], width: int) -> Sequence[str]:
    if not "".join(row[width:]).strip():
        return row[:width]
    if not any(is_number(cell) or is_date(cell) for cell in row):
        return [" ".join(row)]
    raise DataError(
        f"Row {line} has {len(row)} cells, but the header has {width}: {quote(' | '.join(row))}. "
        "Put quotes around any value that contains the separator."
    )
