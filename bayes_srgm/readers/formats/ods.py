"""OpenDocument spreadsheets, read as a stream: the libraries expand every run of empty cells."""

import re
import zipfile

from bayes_srgm.readers import limits
from bayes_srgm.readers.formats import safe_xml
from bayes_srgm.readers.formats.sheets import Grid, Sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = {
    **dict.fromkeys(("float", "percentage", "currency"), "office:value"),
    **{kind: f"office:{kind}-value" for kind in ("date", "time", "boolean")},
}
_LONG = 5_000_000
# A long run of rows or cells, unless it is the empty end of a row.
_INNER_RUN = re.compile(rb'-repeated="(\d{2,12})"(?![^<>]*/></table:table-row>)')
_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M(\d+)[.\d]*S")
# Repeats cost the file nothing, so a few bytes could ask for any number of cells.
_MOST_REPEATED = 1_000_000


def is_long_and_plain(archive: zipfile.ZipFile) -> bool:
    """Whether calamine, which is thrice as fast, would lose nothing and expand nothing much."""
    if archive.getinfo("content.xml").file_size < _LONG:
        return False
    xml = archive.read("content.xml")
    first, last = xml.find(b"<table:table-row"), xml.rfind(b"</text:p>")
    if any(
        mark in xml for mark in (b"-spanned=", b"table:visibility=", b"time-value", b"<!ENTITY")
    ):
        return False
    return sum(map(int, _INNER_RUN.findall(xml, first, last))) < 1000


def sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    """The sheets, all of which are in one part of the archive."""
    content = _Content()
    safe_xml.parse(archive.open("content.xml"), content.start, content.end, content.text)
    return content.sheets


class _Content:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._grid = Grid()
        self._row: dict[int, str] = {}
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        self._line = self._place = self._height = 1
        self._repeated = self._in_comment = 0
        self._style, self._hidden_styles = "", set[str]()

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._text = given, []
        elif tag in ("text:p", "text:s", "text:tab", "text:line-break"):
            if self._text:
                self.text(" ")
        elif tag == "table:table-row":
            self._row, self._place = {}, 1
            self._height = int(given.get("table:number-rows-repeated", 1))
            if (visibility := given.get("table:visibility", "visible")) != "visible":
                self._grid.hidden.add(self._line)
                self._grid.is_filtered |= visibility == "filter"
        elif tag == "table:table":
            grid = self._grid = Grid()
            self._line, is_hidden = 1, given.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(given.get("table:name", ""), lambda: grid, not is_hidden))
        elif tag == "office:annotation":
            self._in_comment += 1
        elif tag == "table:filter":
            for sheet in self.sheets:
                sheet.load().is_filtered = True
        elif tag == "style:style":
            self._style = given.get("style:name", "")
        elif given.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if not self._in_comment:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._end_cell(self._cell)
        elif tag == "table:table-row":
            if self._row:
                self._count_repeats((self._height - 1) * len(self._row))
                for line in range(self._line, self._line + self._height):
                    self._grid.cells[line] = self._row
                self._grid.size += self._height * len(self._row)
            self._line += self._height
        elif tag == "office:annotation":
            self._in_comment -= 1

    def _end_cell(self, cell: dict[str, str]) -> None:
        width = int(cell.get("table:number-columns-repeated", 1))
        kind = cell.get("office:value-type", "")
        value = cell.get(_VALUES.get(kind, "")) or "".join(self._text).strip()
        if kind == "time" and (match := _DURATION.fullmatch(value)):
            days, hours, minutes, seconds = (int(part or 0) for part in match.groups())
            value = f"{24 * days + hours}:{minutes:02}:{seconds:02}"
        elif kind == "date":
            value = value.removesuffix("T00:00:00")
        if value:
            if width > 1:
                self._count_repeats(width - 1)
            for place in range(self._place, self._place + width):
                self._row[place] = value
            if (down := cell.get("table:number-rows-spanned", "1")) != "1":
                self._grid.merged.append((self._line, self._line + int(down) - 1, self._place))
        self._place += width

    def _count_repeats(self, count: int) -> None:
        self._repeated += max(count, 0)
        most = _MOST_REPEATED + 20 * len(self._grid.cells)
        limits.check(self._repeated, most, "copies of repeated cells")
