"""Sizes beyond which a file is refused. All lie well above real use."""

from bayes_srgm.errors import DataError

BYTES = 1_000_000_000
ROWS = 5_000_000
COLUMNS = 20_000
CELLS = 100_000_000
NESTING = 20
GROUPS = 10_000


def check(size: int, limit: int, what: str) -> None:
    """Refuse a size above its limit."""
    if size > limit:
        raise DataError(
            f"The input has more than {limit:,} {what}, which is the limit. "
            "Export only the rows and columns that are needed."
        )


def check_elements(count: int, size: int) -> None:
    """Refuse a text of millions of objects or tags that hold next to nothing, before parsing it."""
    check(count, max(ROWS + 1, size // 12), "elements for its size")


def check_sheet(rows: int, columns: int, filled: int) -> None:
    """Refuse a sheet whose cells are so scattered that its table would dwarf them."""
    check_shape(rows, columns)
    if rows * columns > 2_000_000 + 200 * filled:
        raise DataError(
            f"The sheet's {filled:,} cells are scattered over {rows:,} rows and {columns:,} "
            "columns. Copy the table alone into a new sheet."
        )


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table that is too long or too wide."""
    check(rows, ROWS, "rows")
    check(columns, COLUMNS, "columns")
    check(rows * columns, CELLS, "cells")
