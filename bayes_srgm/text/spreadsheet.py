"""Tables as CSV, in which no text can act as a formula."""

import csv
import io
import math
import numbers
import re
from typing import TYPE_CHECKING

from bayes_srgm.text.escaping import harmless

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet that expects semicolons starts a new cell after each, even within quotes.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


def as_csv(frame: "pd.DataFrame") -> bytes:
    """The table with every digit. Its index is kept unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        names = ["name" if name is None else name for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(_cell, frame.columns))
    writer.writerows(map(_cell, row) for row in cells.itertuples(index=False, name=None))
    text = stream.getvalue()
    # Without the mark, Excel reads UTF-8 in the machine's own code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, numbers.Real):
        return value if math.isfinite(value) else None
    return None if value is None else _FORMULA.sub(r"\1'", harmless(value))
