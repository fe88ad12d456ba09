"""What a fit shows of itself, in print and in a notebook."""

from typing import TYPE_CHECKING

from bayes_srgm.report.words import driver_tables, fit_tables
from bayes_srgm.text.summary import Summary

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


def of_fit(fit: "Fit") -> Summary:
    """The formulas, each parameter before and after the data, and the fit's health."""
    kind = "Priors alone" if fit.specification.free else "Known parameters"
    title, facts = (
        fit.model.title.capitalize() if fit.members else f"{kind} of {fit.model.title}",
        [],
    )
    if fit.data:
        title = f"Fit of {fit.model.title}" + (f" to {fit.data.name}" if fit.data.name else "")
        facts = [
            fit.data.describe()[0],
            str(fit.diagnostics),
            *fit.notes,
        ]
    lines = [*facts, *fit.model.formulas(), *driver_tables.change(fit.process)]
    return Summary(title, lines, [fit_tables.parameters(fit)], fit.warnings)
