"""The table in a web page, as the "Excel" exports of Jira and others are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from bayes_srgm.errors import DataError
from bayes_srgm.readers import limits
from bayes_srgm.readers.formats import sheets
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import Log, clean
from bayes_srgm.readers.raw_table import Table

type _Attributes = Sequence[tuple[str, str | None]]


def read(text: str, options: Options, log: Log) -> Table:
    """The page's largest table. The text around it may say when and how much was exported."""
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:
        raise DataError("The web page is damaged. Export it again, or export CSV.") from None
    grids = sorted((table.finished() for table in page.tables), key=lambda grid: grid.size)
    if not grids or len(grids[-1].cells) < 2:
        raise DataError(
            "The input is a web page without a table of data. It may be your tracker's login "
            "page: sign in, and export again."
        )
    table = sheets.tabulate(grids.pop(), options, log)
    around = (" ".join(row.values()) for grid in grids[:20] for row in grid.cells.values())
    return replace(table, title=(*table.title, *around, " ".join(page.outside)))


@dataclass
class _Open:
    """A table that is being read. `taken` has the last row that a cell above spans in a column."""

    grid: sheets.Grid = field(default_factory=sheets.Grid)
    line: int = 0
    place: int = 0
    width: int = 1
    text: list[str] | None = None
    icon: str = ""
    taken: dict[int, int] = field(default_factory=dict)

    def begin_cell(self, attributes: _Attributes) -> None:
        self.finished()
        self.place += self.width
        while self.taken.get(self.place, -1) >= self.line:
            self.place += 1
        spans = {k: int(v) for k, v in attributes if v and re.fullmatch(r"[1-9]\d{0,4}", v)}
        self.text, self.icon, self.width = [], "", spans.get("colspan", 1)
        if (down := spans.get("rowspan", 1) - 1) > 0:
            self.grid.merged.append((self.line, self.line + down, self.place))
            for place in range(self.place, self.place + min(self.width, 100)):
                self.taken[place] = self.line + down

    def finished(self) -> sheets.Grid:
        """The grid, with the open cell closed. End tags are optional in HTML."""
        if self.text is not None:
            self.grid.put(self.line, self.place, clean("".join(self.text)) or self.icon)
        self.text = None
        return self.grid


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Open] = []
        self.outside: list[str] = []
        self._nested: list[_Open] = []

    def handle_starttag(self, tag: str, attrs: _Attributes) -> None:
        if tag == "table":
            limits.check(len(self._nested), limits.NESTING, "levels of nesting")
            self.tables.append(_Open())
            self._nested.append(self.tables[-1])
        elif table := self._nested and self._nested[-1]:
            if tag == "tr":
                table.finished()
                table.line, table.place, table.width = table.line + 1, 0, 1
            elif tag in ("td", "th"):
                table.begin_cell(attrs)
            elif tag == "img":
                # Jira shows a type or a priority as an icon alone.
                table.icon = dict(attrs).get("alt") or ""
            elif tag in ("br", "p", "div", "li"):
                self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self._nested and tag in ("td", "th", "table"):
            self._nested[-1].finished()
            if tag == "table":
                self._nested.pop()

    def handle_data(self, data: str) -> None:
        if self._nested and (text := self._nested[-1].text) is not None and not self.cdata_elem:
            text.append(data)
        elif not (self._nested or self.cdata_elem) and data.strip():
            self.outside.append(data)
