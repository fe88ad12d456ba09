"""Numbers as people write them: with a decimal point or comma, and marks between thousands."""

import math
import re
from functools import partial

import numpy as np

from bayes_srgm.errors import DataError
from bayes_srgm.readers.quoting import fold
from bayes_srgm.readers.raw_table import Column, Floats, Rows, Table

_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|\d+)(?:[{decimal}]\d+)?"
        rf"|[{decimal}]\d+)(?:e[+-]?0*\d{{1,2}})?",
        re.ASCII,
    )
    for decimal, thousands in (".,", ",.")
}
_LETTER = re.compile(r"^[a-df-zA-DF-Z]")
_LARGEST = 1e12
_LONGEST = 60


def parse(text: str, decimal: str = ".") -> float:
    """The number in a cell, or NaN."""
    if len(text := text.strip()) > _LONGEST:
        return math.nan
    if text.isascii() and text.isdigit():
        return float(text)
    if _LETTER.search(text) or not _PATTERNS[decimal].fullmatch(text := fold(text)):
        return math.nan
    return float(re.sub(rf"[^\de+\-{decimal}]", "", text).replace(decimal, "."))


def is_number(text: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return bool(_marks(text))


def read(column: Column, table: Table, decimal: str | None, *, whole: bool = False) -> Floats:
    """A column's numbers, with NaN for every other cell. `whole` says that it holds counts."""
    return column.map(partial(parse, decimal=decimal or _decimal(column, table, whole)), float)


def require(column: Column, values: Floats, rows: Rows, *, whole: bool = False) -> None:
    """Refuse the first of `rows` that does not hold an amount, or with `whole` a count."""
    chosen = values[rows]
    column.refuse(rows[np.isnan(chosen)], ". Give a number there, or 0 if there was nothing.")
    column.refuse(
        rows[(chosen < 0) | (chosen > _LARGEST)], f". Give a number from 0 to {_LARGEST:.0e}."
    )
    if whole:
        column.refuse(
            rows[np.abs(chosen - chosen.round()) > 1e-9], ". Count faults in whole numbers."
        )


def _marks(text: str) -> str:
    """The decimal marks with which a cell is a number."""
    return "".join(mark for mark in ".," if not math.isnan(parse(text, mark)))


def _evidence(cells: list[str]) -> str | None:
    """The decimal mark of most cells that allow only one."""
    marks = [_marks(cell) for cell in cells]
    points, commas = marks.count("."), marks.count(",")
    return None if not points + commas else "," if commas > points else "."


def _decimal(column: Column, table: Table, whole: bool) -> str:
    marked = [cell for cell in dict.fromkeys(column.cells) if "," in cell or "." in cell]
    if mark := _evidence(marked):
        return mark
    # What is left are cells such as 1,204, which are numbers either way.
    doubtful = [cell for cell in marked if is_number(cell)]
    if not doubtful:
        return "."
    used = "," if "," in doubtful[0] else "."
    others = [c for other in table.columns if other.mostly(is_number) for c in other.sample]
    elsewhere = _evidence(others)
    if used == "." and table.separator in (None, ","):
        return elsewhere or "."
    if whole and not all(parse(cell, used).is_integer() for cell in doubtful):
        return "." if used == "," else ","
    if elsewhere:
        return elsewhere
    if table.separator == "," or (used == "." and table.separator != ";" and not whole):
        return "."
    raise DataError(
        f"{column.cite(column.cells.tolist().index(doubtful[0]))}, where '{used}' could mark "
        'decimals or thousands. Give the decimal mark with `decimal="."` or `decimal=","`'
    )
