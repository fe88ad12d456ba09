"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.formats import header_row
from bayes_srgm.readers.formats.records import text_of
from bayes_srgm.readers.quoting import Log, fold, listing, quote
from bayes_srgm.readers.raw_table import Table

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_FAR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_ROW_NUMBER = re.compile(rb'row r="(\d{1,10})"')


def read(
    raw: bytes, sheet: str | int | None, named: Sequence[str], check: Callable[[Table], object]
) -> Table:
    """The sheet asked for, or else the only one that passes `check`."""
    with _as_data_error():
        if raw.startswith(SIGNATURES[0]):
            _check_size(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    if sheet is not None:
        return _table(book, _sheet_name(book.sheet_names, sheet), named)
    tables, problems = {}, {}
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            try:
                check(table := _table(book, about.name, named))
                tables[about.name] = table
            except DataError as error:
                problems[about.name] = f"Sheet {quote(about.name)}: {error}"
    if len(tables) > 1:
        raise DataError(
            f"Several sheets hold data: {listing(map(quote, tables), most=40)}. "
            "Choose one with --sheet."
        )
    if not tables:
        raise DataError("\n".join([*problems.values()][:5]) or "The workbook has no visible sheet.")
    return tables.popitem()[1]


def _sheet_name(sheets: list[str], wanted: str | int) -> str:
    numbered = {str(place): name for place, name in enumerate(sheets, 1)}
    spellings = numbered | {fold(name): name for name in sheets}
    if name := spellings.get(fold(str(wanted))):
        return name
    raise DataError(
        f"There is no sheet {quote(wanted)}. The sheets are {listing(map(quote, sheets), most=40)}."
    )


def _table(book: CalamineWorkbook, name: str, named: Sequence[str]) -> Table:
    with _as_data_error():
        sheet = book.get_sheet_by_name(name)
        limits.check_shape(sheet.height, sheet.width)
        rows = sheet.to_python(skip_empty_area=False)
    log = Log([f"Read from sheet {quote(name)}."] if len(book.sheet_names) > 1 else [])
    return header_row.tabulate((list(map(text_of, row)) for row in rows), named, log)


def _check_size(raw: bytes) -> None:
    """Refuse what would exhaust memory: calamine allocates the whole rectangle of a sheet."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = archive.infolist()
        limits.check(sum(part.file_size for part in parts), limits.BYTES, "bytes when unpacked")
        for part in parts:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                xml = archive.read(part)
                if far := set(_FAR_CELL.findall(xml)):
                    height = max(map(int, _ROW_NUMBER.findall(xml)), default=1)
                    limits.check_shape(height, max(map(_column_number, far)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


@contextmanager
def _as_data_error() -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged archive fails in many ways, and a panic in Rust is no Exception.
    except BaseException as error:
        raise DataError(
            f"The workbook cannot be opened ({quote(error)}). It may be damaged, protected by a "
            "password, or another kind of archive. Save it again as .xlsx or CSV."
        ) from None
