"""What there is to say about some rows of a bug list, worded for any group of them."""

from collections.abc import Iterable
from dataclasses import dataclass

from bayes_srgm.readers.quoting import Log, several, tally
from bayes_srgm.readers.raw_table import Column, Mask, Rows


@dataclass(frozen=True)
class Finding:
    """A sentence about the rows of a mask: a note, or if `alarming` a warning.

    `text` may hold {rows} for their number. With a `column`, {values} lists what they have in
    it, and {first} cites the first of them.
    """

    rows: Mask
    text: str
    column: Column | None = None
    alarming: bool = False

    def report(self, among: Rows, log: Log) -> None:
        """Say the sentence, if it applies to any row `among` those given."""
        rows = among[self.rows[among]]
        if not len(rows):
            return
        details = {"rows": several(len(rows), "row")}
        if column := self.column:
            details |= {"column": str(column), "first": column.cite(rows[0])}
            details["values"] = tally(column.cells[rows]) if "{values}" in self.text else ""
        (log.warnings if self.alarming else log.notes).append(self.text.format(**details))


def without(omissions: Iterable[Finding], rows: Rows, log: Log) -> Rows:
    """The rows that remain. Each row left out is reported once, under its first reason."""
    for omission in omissions:
        omission.report(rows, log)
        rows = rows[~omission.rows[rows]]
    return rows
