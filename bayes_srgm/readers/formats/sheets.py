"""What all spreadsheets share: several sheets, merged cells, hidden rows and stray cells."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.columns.numbers import is_number
from bayes_srgm.readers.formats import header_row
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, fold, listing, quote
from bayes_srgm.readers.raw_table import Table
from bayes_srgm.text import rounding

# Nobody leaves this many rows empty within one table.
_FAR = 1000


@dataclass
class Block:
    """Rows of equal length, with the numbers that the sheet gives its `lines` and `places`."""

    rows: list[list[str]]
    lines: Sequence[int]
    places: Sequence[int]


@dataclass
class Grid:
    """A sheet's contents: the `cells` that hold something, by row and column, or else a `block`.

    Each of `merged` has the first and last row and the first column of a merged range.
    """

    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    block: Block | None = None
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    is_filtered: bool = False
    size: int = 0

    def put(self, line: int, place: int, text: str) -> None:
        if text:
            self.cells.setdefault(line, {})[place] = text
            self.size += 1

    def packed(self) -> Block:
        """The contents without empty rows and columns, so that a far cell costs nothing."""
        if self.block:
            return self.block
        lines = sorted(self.cells)
        places = sorted({place for row in self.cells.values() for place in row})
        limits.check_sheet(len(lines), len(places), self.size)
        rows = [[self.cells[line].get(place, "") for place in places] for line in lines]
        return Block(rows, lines, places)


@dataclass(frozen=True)
class Sheet:
    """A sheet whose contents are loaded only when needed."""

    name: str
    load: Callable[[], Grid]
    is_visible: bool = True


def choose(sheets: list[Sheet], options: Options, check: Callable[[Table], object]) -> Table:
    """The sheet asked for, or else the only one that passes `check`."""

    def table_of(sheet: Sheet) -> Table:
        log = Log([f"Read from sheet {quote(sheet.name)}."] if len(sheets) > 1 else [])
        return tabulate(sheet.load(), options, log)

    if options.sheet is not None:
        return table_of(_named(sheets, options.sheet))
    tables, problems = {}, []
    for sheet in filter(lambda sheet: sheet.is_visible, sheets):
        try:
            check(table := table_of(sheet))
            tables[sheet.name] = table
        except DataError as error:
            problems.append(f"Sheet {quote(sheet.name)}: {error}")
    if len(tables) > 1:
        raise DataError(
            f"Several sheets hold data: {listing(map(quote, tables), most=40)}. "
            "Choose one with `sheet`."
        )
    if not tables:
        problems = [text for text in problems if not text.endswith(header_row.EMPTY)] or problems
        raise DataError(
            "\n".join(problems[:5])
            or "The workbook has no visible sheet. Unhide the one with the data."
        )
    return tables.popitem()[1]


def tabulate(grid: Grid, options: Options, log: Log) -> Table:
    """The table in one sheet."""
    block = grid.packed()
    _fill_merged(block, grid.merged)
    _clear_strays(block, log)
    table = header_row.tabulate(block.rows, options.columns, log, numbers=block.lines)
    if hidden := len(grid.hidden.intersection(table.lines.tolist())):
        if grid.is_filtered and not (options.where or options.by):
            log.warnings.append(
                f"A filter hides {rounding.count(hidden, 'row')} of the sheet. All rows are read, "
                'hidden or not. To read only some, choose them with `where="COLUMN=VALUE"`.'
            )
        else:
            log.notes.append(
                f"Hidden in the sheet, and read like the rest: {rounding.count(hidden, 'row')}."
            )
    return table


def _named(sheets: list[Sheet], wanted: str | int) -> Sheet:
    numbered = {str(place): sheet for place, sheet in enumerate(sheets, 1)}
    spellings = numbered | {fold(sheet.name): sheet for sheet in sheets}
    if sheet := spellings.get(fold(str(wanted))):
        return sheet
    real = listing((quote(sheet.name) for sheet in sheets), most=40)
    raise DataError(f"There is no sheet {quote(wanted)}. The sheets are {real}.")


def _fill_merged(block: Block, merged: list[tuple[int, int, int]]) -> None:
    """Give each row the value that it shares with those above. An amount cannot be shared."""
    if not merged:
        return
    header, _ = header_row.find_header(block.rows[: header_row.HEAD], ())
    columns = {place: index for index, place in enumerate(block.places)}
    reached: dict[int, int] = {}
    for first, last, place in sorted(merged):
        top, bottom = (bisect_right(block.lines, line) for line in (first, last))
        if place not in columns or not top or block.lines[top - 1] != first:
            continue
        # Ranges overlap only in a damaged file, where filling each would take long.
        if first <= reached.get(place, 0):
            continue
        reached[place], column = last, columns[place]
        value, name = block.rows[top - 1][column], block.rows[header][column]
        if is_number(value) and names.measures(name):
            continue
        is_one_bug = top - 1 > header and names.is_field(name, "prose")
        for row in block.rows[top:bottom]:
            if is_one_bug:
                # The further rows of one bug hold its steps or comments.
                row[:] = [""] * len(row)
            elif any(row):
                row[column] = row[column] or value


def _clear_strays(block: Block, log: Log) -> None:
    """Empty the few cells that lie far below the table."""
    last: list[int] = []
    for index in range(len(block.rows) - 1, -1, -1):
        if any(block.rows[index]) and len(last := [index, *last]) > 10:
            break
    for count, (before, index) in enumerate(pairwise(last), 1):
        is_far = block.lines[index] - block.lines[before] > _FAR
        if is_far and all(sum(map(bool, block.rows[row])) <= 2 for row in last[count:]):
            lines = listing(str(block.lines[row]) for row in last[count:])
            log.notes.append(f"Not data (stray cells far below the table): row {lines}.")
            del block.rows[index:]
            return
