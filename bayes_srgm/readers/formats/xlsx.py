"""Excel's workbooks since 2007.

Calamine reads the values, but allocates a sheet's whole rectangle and does not tell which rows are
hidden. So each sheet's XML is searched first, and one that is mostly empty is packed.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_right
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bayes_srgm.readers import limits
from bayes_srgm.readers.formats import safe_xml
from bayes_srgm.readers.formats.records import cell_text
from bayes_srgm.readers.formats.sheets import Block, Grid, Sheet

_ROW = re.compile(rb"""(row\b[^<>]*?\sr=["'])(\d{1,10})""")
_WIDE = re.compile(rb""" r=["']([A-Za-z]{2,7})\d""")
_CELL = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["'])([A-Za-z]{1,7})(\d{1,10})([^<>]*>)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?hidden="(?:1|true)[^<>]*>""")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})""")


def sheets(raw: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    """The worksheets, without the charts. Of a workbook in another format, the values alone."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    parts = _parts(archive)
    return [
        Sheet(
            about.name,
            partial(_grid, book, archive, about.name, parts.get(about.name)),
            about.visible == SheetVisibleEnum.Visible,
        )
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in the archive that holds each sheet. A binary workbook has none in XML."""
    files = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    ids, targets = {}, {}

    def start(tag: str, given: dict[str, str]) -> None:
        if tag.endswith("Relationship"):
            targets[given["Id"]] = posixpath.normpath(posixpath.join("/xl", given["Target"]))
        elif tag.rpartition(":")[2] == "sheet":
            ids[given["name"]] = next(v for key, v in given.items() if key.endswith(":id"))

    for name in files.keys() & {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"}:
        safe_xml.parse(archive.open(files[name]), start, str, str)
    paths = {name: targets.get(key, "")[1:].lower() for name, key in ids.items()}
    return {name: files[path] for name, path in paths.items() if path in files}


def _grid(book: CalamineWorkbook, archive: zipfile.ZipFile, name: str, part: str | None) -> Grid:
    xml = archive.read(part) if part else b""
    # What follows the cells is short, and searching it alone saves passes over them.
    tail = max(xml.rfind(b"sheetData>"), 0)
    grid = Grid(is_filtered=b"filterColumn" in xml[tail:] or _has_filtered_table(archive))
    if b'hidden="1' in xml or b'hidden="t' in xml:
        grid.hidden = {int(m[2]) for tag in _HIDDEN.findall(xml) if (m := _ROW.search(tag))}
    ranges = _MERGED.findall(xml, tail)
    grid.merged = [(int(first), int(last), _place(letters)) for letters, first, last in ranges]
    lines = places = None
    if part and _is_sparse(xml):
        xml, lines, places = _packed(xml)
        book = _with_part(archive, part, xml)
    del xml
    sheet = book.get_sheet_by_name(name)
    limits.check_shape(sheet.height, sheet.width)
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
    for row in rows:
        row[:] = [cell if type(cell) is str else cell_text(cell) for cell in row]
    grid.block = Block(
        rows,  # type: ignore[arg-type]
        (lines or range(1, top + len(rows) + 1))[top:],
        (places or range(1, left + sheet.width + 1))[left : left + sheet.width],
    )
    return grid


def _has_filtered_table(archive: zipfile.ZipFile) -> bool:
    tables = (name for name in archive.namelist() if name.startswith("xl/tables/"))
    return any(b"filterColumn" in archive.read(name) for name in tables)


def _is_sparse(xml: bytes) -> bool:
    """Whether the sheet's rectangle could be far larger than what it holds."""
    # Rows come in order, so the last is the lowest.
    rows = _ROW.findall(xml, max(xml.rfind(b"<row "), 0))
    cells = _CELL.findall(xml, max(xml.rfind(b"<c "), 0))
    height = max([0, *(int(row[1]) for row in rows), *(int(cell[2]) for cell in cells)])
    width = max(map(_place, set(_WIDE.findall(xml))), default=26)
    return height * width > 200_000 + 30 * xml.count(b"c>")


def _packed(xml: bytes) -> tuple[bytes, list[int], list[int]]:
    """The sheet without its empty rows and columns, and the numbers of those that are left."""
    cells = [(int(m[3]), _place(m[2])) for m in _CELL.finditer(xml) if not m[4].endswith(b"/>")]
    # Cells need not say where they are, and then each follows the one before.
    lines = sorted({line for line, _ in cells} or {int(line) for _, line in _ROW.findall(xml)})
    places = sorted({place for _, place in cells})
    limits.check_sheet(len(lines), len(places), xml.count(b"c>"))

    def row(match: re.Match[bytes]) -> bytes:
        return b"%b%d" % (match[1], max(bisect_right(lines, int(match[2])), 1))

    def cell(match: re.Match[bytes]) -> bytes:
        if match[4].endswith(b"/>"):
            return b""
        letters = _letters(bisect_right(places, _place(match[2])))
        return b"%b%b%d%b" % (match[1], letters, bisect_right(lines, int(match[3])), match[4])

    return _CELL.sub(cell, _ROW.sub(row, xml)), lines, places


def _with_part(archive: zipfile.ZipFile, part: str, xml: bytes) -> CalamineWorkbook:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, xml if name == part else archive.read(name))
    file.seek(0)
    return CalamineWorkbook.from_filelike(file)


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _letters(place: int) -> bytes:
    return _letters((place - 1) // 26) + bytes([65 + (place - 1) % 26]) if place else b""
