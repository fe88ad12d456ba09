"""The rows of a list of failures that mark the end of observation, and are no failure."""

import numpy as np

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.columns.classes import is_class
from bayes_srgm.readers.quoting import is_blank, squash
from bayes_srgm.readers.raw_table import Column, Mask, Table

_YES, _NO = lexicon.words("value.yes"), lexicon.words("value.no")
_ELSEWHERE = lexicon.words("word.elsewhere")
_FAILED, _ENDED = lexicon.words("value.failure"), lexicon.words("value.censored")


def is_surpyval(table: Table) -> bool:
    """Whether the columns are surpyval's: time, item, censoring and number of failures."""
    fields = {names.field(column.name) for column in table.columns}
    known = fields & {"x", "i", "c", "n"}
    return {"x", "c"} <= known and (known == fields or len(known) > 2)


def find(table: Table, time: Column, rows: Mask) -> tuple[Column, Mask] | None:
    """The column that marks censoring, and those of the `rows` of data that have no failure."""
    for column in table.columns:
        if column is time or not rows.any():
            continue
        words = column.map(lambda cell: "" if is_blank(cell) else _word(cell), object)
        seen = set(words[rows])
        is_surpyvals = names.field(column.name) == "c" and is_surpyval(table)
        if is_surpyvals or names.is_field(column.name, "censored"):
            return _marked(column, words, rows, _YES | _ENDED, _NO | _FAILED | {""})
        # R's survival package has a status of 1 for an event, but other programs have 0.
        is_status = names.is_field(column.name, "status") and (words[rows] == "1").mean() > 0.5
        is_event = is_status or names.is_field(column.name, "failed")
        if is_event and seen <= _YES | _NO and seen & _YES:
            return _marked(column, words, rows, _NO, _YES)
        # A lone "C" or "S" is more often a grade, unless the other rows are failures by name.
        ends = seen & _ENDED if seen & _FAILED else {w for w in seen & _ENDED if len(w) > 1}
        if ends:
            return column, rows & np.isin(words, list(ends))
    return None


def suspect(table: Table, time: Column, rows: Mask, last: int) -> Column | None:
    """A column in which only the `last` row differs, as if it were censored."""
    others = rows & (np.arange(len(rows)) != last)
    for column in table.columns:
        if column is not time and others.sum() > 3 and len(column.values) < 6:
            usual, own = {_word(cell) for cell in column.cells[others]}, _word(column.cells[last])
            is_other = names.has(column.name, _ELSEWHERE) or names.is_field(column.name, "severity")
            is_mark = not (is_other or is_class(own) or own.isdigit())
            is_mark |= usual | {own} <= _YES | _NO | {""}
            if len(usual) == 1 and own not in usual and is_mark:
                return column
    return None


def _word(cell: str) -> str:
    return squash(cell.strip().removesuffix(".0"))


def _marked(
    column: Column, words: np.ndarray, rows: Mask, ended: frozenset[str], failed: frozenset[str]
) -> tuple[Column, Mask]:
    # In surpyval, -1 and 2 are other kinds of censoring.
    is_odd = ~np.isin(words, list(ended | failed)) | column.map(lambda cell: "-1" in cell)
    column.refuse(np.flatnonzero(rows & is_odd), ". Give 1 or 0.")
    return column, rows & np.isin(words, list(ended))
