"""Tables as finished text, which the terminal, the page and a notebook lay out, and as CSV."""

import csv
import datetime as dt
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from bayes_srgm.text import rounding
from bayes_srgm.text.escaping import harmless

if TYPE_CHECKING:
    import pandas as pd

MISSING = "–"
# A spreadsheet that expects semicolons starts a new cell after each, even within quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


@dataclass(frozen=True)
class Table:
    """Cells under a `header`. The columns in `words` align left, and the figures right."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    words: frozenset[int] = frozenset({0})

    @classmethod
    def of(cls, records: Iterable[Mapping[str, str]], words: Iterable[int] = (0,)) -> Self:
        """From one dict for each row. A negative place in `words` counts from the right."""
        records = list(records)
        header = tuple(records[0]) if records else ()
        rows = tuple(tuple(map(harmless, record.values())) for record in records)
        return cls(header, rows, frozenset(place % (len(header) or 1) for place in words))

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> Self:
        """Any DataFrame, rounded."""
        frame, rows = _flat(frame, "")
        return cls(
            tuple(map(harmless, frame.columns)),
            tuple(tuple(map(_cell, row)) for row in rows),
            frozenset(i for i, dtype in enumerate(frame.dtypes) if dtype.kind not in "iuf"),
        )

    def lines(self) -> list[str]:
        """The table as plain text in aligned columns."""
        table = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return [
            "  ".join(
                cell.ljust(widths[i]) if i in self.words else cell.rjust(widths[i])
                for i, cell in enumerate(row)
            ).rstrip()
            for row in table
        ]


def number(value: float) -> str:
    """Three significant digits, for a quantity of either sign."""
    return "-inf" if value == float("-inf") else rounding.amount(value)


def as_csv(frame: "pd.DataFrame") -> bytes:
    """The table with every digit. No text in it can act as a formula."""
    frame, rows = _flat(frame, "name")
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_csv_cell, row) for row in (frame.columns, *rows))
    text = stream.getvalue()
    # Without the mark, Excel reads UTF-8 in the machine's own code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _flat(frame: "pd.DataFrame", unnamed: str) -> tuple["pd.DataFrame", Iterable[Any]]:
    """The frame with its index as columns, unless that only numbers the rows, and its rows."""
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        names = [unnamed if name is None else name for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    return frame, cells.itertuples(index=False, name=None)


def _csv_cell(value: object) -> object:
    if isinstance(value, numbers.Real):
        return value if math.isfinite(value) else None
    return None if value is None else _FORMULA.sub(r"\1'", harmless(value))


def _cell(value: object) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}"
    if isinstance(value, float):
        # Log scores and totals differ in their units, which three digits would round away.
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else number(value)
    if isinstance(value, dt.datetime):
        return str(value).removesuffix(" 00:00:00")
    return harmless(value)
