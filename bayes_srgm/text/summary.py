"""What a result shows of itself: a title, a few sentences, tables and the reasons for doubt."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.table import Table


@dataclass(frozen=True)
class Summary:
    """Printed as plain text, and shown as HTML in a notebook."""

    title: str
    lines: Sequence[str] = ()
    tables: Sequence[Table] = ()
    warnings: Iterable[str] = ()
    notes: Sequence[str] = ()
    """Sentences that follow the tables."""

    def text(self) -> str:
        body = list(self.lines)
        for table in self.tables:
            body += ["", *table.lines()]
        body += ["", *self.notes] if self.notes else []
        body += [f"Warning: {warning}" for warning in self.warnings]
        indented = (f"  {harmless(line)}".rstrip() for line in body)
        return "\n".join([harmless(self.title), *indented]).rstrip()

    def html(self) -> str:
        from bayes_srgm.text.templating import render

        return render(__package__, "summary.html", **vars(self))


@dataclass(frozen=True)
class KeyFigure:
    """One number that a reader should leave with."""

    label: str
    value: str
    note: str


def key_table(heading: str, figures: Iterable[KeyFigure]) -> Table:
    return Table.of(({heading: f.label, "Value": f.value, "": f.note} for f in figures), (0, 2))
