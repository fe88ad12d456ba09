"""What there is to say about some rows of a bug list, worded for any group of them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bayes_srgm.readers.quoting import Log, tally
from bayes_srgm.readers.raw_table import Column, Mask, Rows
from bayes_srgm.text import rounding


@dataclass(frozen=True)
class Finding:
    """A sentence about the rows of a mask: a note, or if `alarming` a warning.

    `text` may hold {rows} for their number. With a `column`, {values} lists what they have in
    it, and {first} cites the first of them. {keep} is the option that keeps only their commonest
    value and those in `kept`, {drop} leaves that value out, and {drop_second} the next commonest.
    A note about more than the share `most` of the rows, and about ten or more, is a warning too.
    """

    rows: Mask
    text: str
    column: Column | None = None
    alarming: bool = False
    most: float = 1.0
    kept: Sequence[str] = ()

    def report(self, among: Rows, log: Log) -> None:
        """Say the sentence, if it applies to any row `among` those given."""
        rows = among[self.rows[among]]
        if not len(rows):
            return
        details = {"rows": rounding.count(len(rows), "row")}
        if column := self.column:
            details |= {"column": str(column), "first": column.cite(rows[0])}
        if column and "{values}" in self.text:
            counts = Counter(column.cells[rows])
            commonest, count = counts.most_common(1)[0]
            second = counts.most_common(2)[1][0] if len(counts) > 1 else "VALUE"
            if "{drop}" in self.text and count == len(among):
                return  # One value for all tells no rows apart, and leaving it out leaves none.
            details |= {
                "values": tally(counts),
                "keep": column.where(*self.kept, commonest),
                "drop": column.where(commonest, sign="!="),
                "drop_second": column.where(second, sign="!="),
            }
        alarming = self.alarming or (len(rows) >= 10 and len(rows) > self.most * len(among))
        (log.warnings if alarming else log.notes).append(self.text.format(**details))


def without(omissions: Iterable[Finding], rows: Rows, log: Log | None = None) -> Rows:
    """The rows that remain. Each row left out is reported once, under its first reason."""
    for omission in omissions:
        if log:
            omission.report(rows, log)
        rows = rows[~omission.rows[rows]]
    return rows


def literal(text: str) -> str:
    """The user's text, safe within a finding's sentence."""
    return text.replace("{", "{{").replace("}", "}}")
