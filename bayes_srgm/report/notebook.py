"""The summaries that a notebook shows."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bayes_srgm.report import decision_tables, model_tables
from bayes_srgm.report.markup import render
from bayes_srgm.report.table import Table
from bayes_srgm.report.text import fit_facts, fit_title
from bayes_srgm.report.verdict import KeyFigure, key_figures, verdict

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.inference.fit import Fit
    from bayes_srgm.inference.model import Model
    from bayes_srgm.release.decision import Decision
    from bayes_srgm.release.outcome import Outcome

_LAST_ROWS = 5


def summary_html(
    title: str,
    lines: Iterable[str],
    table: "pd.DataFrame | None" = None,
    warnings: Iterable[str] = (),
) -> str:
    """A title, a few sentences, a table and the reasons for doubt."""
    return _summary(title, lines, [] if table is None else [Table.from_frame(table)], warnings)


def data_html(data: "FaultData") -> str:
    """What was read, and the last rows of the history."""
    frame, lines = data.to_frame(), data.describe()
    if len(frame) > _LAST_ROWS:
        lines.append(f"The last {_LAST_ROWS} of {len(frame):,} rows; to_frame() has them all.")
    last = frame.tail(_LAST_ROWS) if len(frame) else None
    return summary_html(f"Fault history {data.name}".strip(), lines, last, data.warnings)


def model_html(model: "Model") -> str:
    """The formulas and the priors."""
    return _summary(f"Model {model.title}", model.formulas(), [model_tables.priors(model)])


def fit_html(fit: "Fit") -> str:
    """Each parameter before and after the data, and the fit's health."""
    lines = [*fit_facts(fit), *fit.model.formulas()]
    return _summary(fit_title(fit), lines, [model_tables.parameters(fit)], fit.warnings)


def decision_html(decision: "Decision") -> str:
    """The verdict, its key figures and the options."""
    said = verdict(decision.fit, decision)
    tables = [_key_table(said.basis, said.key_figures), decision_tables.options(decision)]
    return _summary(said.headline, said.reasons, tables, said.warnings)


def outcome_html(outcome: "Outcome") -> str:
    """The key figures of one release, and its cost item by item."""
    tables = [_key_table("Figure", key_figures(outcome)), decision_tables.parts(outcome)]
    return _summary(f"Release at {outcome.label}", [], tables, outcome.warnings)


def _key_table(heading: str, key: Iterable[KeyFigure]) -> Table:
    return Table.of(({heading: f.label, "Value": f.value, "": f.note} for f in key), words=(0, 2))


def _summary(
    title: str, lines: Iterable[str], tables: Iterable[Table], warnings: Iterable[str] = ()
) -> str:
    return render("summary.html", title=title, lines=lines, tables=tables, warnings=warnings)
