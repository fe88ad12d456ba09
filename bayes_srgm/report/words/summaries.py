"""What a fit and a decision show of themselves, in print and in a notebook."""

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.action import Advice
from bayes_srgm.report.words import decision_tables, direction, driver_tables, fit_tables
from bayes_srgm.report.words.verdict import verdict
from bayes_srgm.text.summary import Summary, key_table


def of_fit(fit: Posterior) -> Summary:
    """The formulas, each parameter before and after the data, and the fit's health."""
    title, facts = f"Known parameters of {fit.model.title}", []
    if fit.data:
        title = f"Fit of {fit.model.title}" + (f" to {fit.data.name}" if fit.data.name else "")
        facts = [
            fit.data.describe()[0],
            str(fit.diagnostics),
            direction.sentence(fit.process),
            *fit.notes,
        ]
    lines = [*facts, *fit.model.formulas(), *driver_tables.change(fit.process)]
    return Summary(title, lines, [fit_tables.parameters(fit)], fit.warnings)


def of_decision(decision: Advice) -> Summary:
    """The verdict, its key figures and the options."""
    said = verdict(decision.fit, decision)
    tables = [key_table(said.basis, said.key_figures)]
    tables += [] if decision.action == "too-early" else [decision_tables.options(decision)]
    tables += [said.by_severity] if said.by_severity else []
    return Summary(said.headline, said.summary, tables, said.warnings, said.reasons)
