"""Models, fits and decisions as plain text."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bayes_srgm.report import model_tables
from bayes_srgm.report.plain import harmless
from bayes_srgm.report.table import Table
from bayes_srgm.report.verdict import verdict

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.inference.fit import Fit
    from bayes_srgm.inference.model import Model
    from bayes_srgm.release.decision import Decision


def describe_model(model: "Model") -> str:
    """The formulas, and each prior with its 90% range and meaning."""
    table = model_tables.priors(model)
    return _block(f"Model {model.title}", [*model.formulas(), "", *table.lines()])


def describe_fit(fit: "Fit") -> str:
    """The formulas, each parameter before and after the data, and the fit's health."""
    lines = [*fit.model.formulas(), "", *model_tables.parameters(fit).lines(), ""]
    return _block(fit_title(fit), [*lines, *fit_facts(fit)], fit.warnings)


def describe_decision(decision: "Decision") -> str:
    """The verdict and its key figures."""
    said = verdict(decision.fit, decision)
    key = [f"  {figure.label}: {figure.value} ({figure.note})" for figure in said.key_figures]
    return _block(said.headline, [*said.reasons, f"{said.basis}:", *key], said.warnings)


def describe_summary(
    title: str, lines: Iterable[str], table: "pd.DataFrame", warnings: Iterable[str]
) -> str:
    """Some findings and their table."""
    return _block(title, [*lines, "", *Table.from_frame(table).lines()], warnings)


def fit_title(fit: "Fit") -> str:
    """Which model was fitted to which data."""
    if fit.data is None:
        return f"Known parameters of {fit.model.title}"
    return f"Fit of {fit.model.title}" + (f" to {fit.data.name}" if fit.data.name else "")


def fit_facts(fit: "Fit") -> list[str]:
    """The size of the data and the sampler's health."""
    return [fit.data.describe()[0], str(fit.diagnostics)] if fit.data else []


def _block(title: str, lines: Iterable[str], warnings: Iterable[str] = ()) -> str:
    body = [*lines, *(f"Warning: {warning}" for warning in warnings)]
    indented = (f"  {harmless(line)}".rstrip() for line in body)
    return "\n".join([harmless(title), *indented]).rstrip()
