"""Excel's workbooks up to 2003, read with xlrd, which keeps only the cells that are there."""

import datetime as dt
import io
import re
from functools import partial
from typing import Any

from bayes_srgm.readers.formats.records import cell_text, text_of
from bayes_srgm.readers.formats.sheets import Grid, Sheet


def sheets(raw: bytes) -> list[Sheet]:
    """The worksheets."""
    import xlrd

    # Many exporters write a container that is slightly wrong, and that Excel opens all the same.
    book = xlrd.open_workbook(
        file_contents=raw,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    return [Sheet(s.name, partial(_grid, book, s), not s.visibility) for s in book.sheets()]


def _grid(book: Any, sheet: Any) -> Grid:
    import xlrd

    grid = Grid(
        merged=[(top + 1, bottom, left + 1) for top, bottom, left, _ in sheet.merged_cells],
        hidden={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
        is_filtered=any(name.endswith("filterdatabase") for name in book.name_map),
    )
    for row in range(sheet.nrows):
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(cells):
            if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_950_000:
                style = book.format_map[book.xf_list[sheet.cell_xf_index(row, column)].format_key]
                if value < 1 or re.search(r"(?i)\[[hms]+\]", style.format_str or ""):
                    value = dt.timedelta(days=value)
                else:
                    value = cell_text(xlrd.xldate_as_datetime(value, book.datemode))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            grid.put(row + 1, column + 1, "" if kind == xlrd.XL_CELL_ERROR else text_of(value))
    return grid
