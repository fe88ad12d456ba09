"""The answer in plain words. The terminal, the page and a notebook all show this one text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.solution import Solution
from bayes_srgm.release.wording.figures import key_figures
from bayes_srgm.report.words import no_prices
from bayes_srgm.report.words.reasons import reasons
from bayes_srgm.report.words.times import featured, ruled, within_dates
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure
from bayes_srgm.text.table import Table

_POOR_FIT = "Poor fit: the model misses the history, so its ranges may be too narrow."
_CAUTIONS = {
    "growth": "No reliability growth yet: faults are not clearly slowing, so this is a guess.",
    "dispersion": _POOR_FIT,
    "runs": _POOR_FIT,
    "total": _POOR_FIT,
    "relapse": "Faults are coming faster again, which the model does not expect.",
    "faults_left": "Your prior on the faults left is at odds with the history.",
    "prior": "The data hardly moved the prior, so this rests on assumptions.",
}


@dataclass(frozen=True)
class Verdict:
    """What to do, why, and how far to trust it.

    `cautions` are the few findings that undermine the answer itself, in short; `warnings` is
    every reason for doubt, in full. `basis` says for which release the `key_figures` hold.
    """

    kind: Literal["release", "test", "infeasible", "forecast"]
    answer: str
    reasons: tuple[str, ...]
    basis: str
    key_figures: tuple[KeyFigure, ...]
    cautions: tuple[str, ...]
    warnings: tuple[str, ...]
    by_severity: Table | None

    @property
    def headline(self) -> str:
        """The answer, marked so that it cannot be quoted without its doubt."""
        if not self.cautions:
            return self.answer
        return f"Low confidence: {self.answer[0].lower()}{self.answer[1:]}"


def verdict(fit: Posterior, decision: Solution | None, horizon: float | None = None) -> Verdict:
    """The verdict of a decision, or without one, the forecast alone, up to the `horizon`."""
    if decision is None:
        return _forecast(fit, no_prices.standing_of(fit, horizon))
    outcome = featured(decision)
    kind: Literal["release", "test", "infeasible"]
    if not decision.feasible:
        kind, answer = "infeasible", "No release time meets the requirements"
    elif decision.release_now:
        kind, answer = "release", "Release now"
    elif rule := ruled(decision):
        kind, answer = (
            "test",
            f"Keep testing, probably until {decision.label(rule.likely_range()['q50'])}",
        )
    else:
        verb = "Keep testing" if fit.data else "Test"
        kind, answer = "test", f"{verb} until {decision.label(outcome.time)}"
    return Verdict(
        kind,
        answer,
        (*reasons(decision, outcome), *fit.notes),
        _basis(decision, outcome),
        key_figures(outcome, decision.margin, decision.budget),
        cautions(fit),
        decision.warnings,
        _by_severity(fit, outcome.by_severity),
    )


def cautions(fit: Posterior) -> tuple[str, ...]:
    """The findings that undermine whatever is concluded from this fit."""
    found = [_CAUTIONS[c.name] for c in fit.checks if not c.passed and c.name in _CAUTIONS]
    if not fit.diagnostics.ok:
        found.insert(0, "The sampler did not converge, so these figures may be wrong.")
    return tuple(dict.fromkeys(found))


def _basis(decision: Solution, outcome: Outcome) -> str:
    basis = "With a release now"
    if outcome.time != decision.now:
        label = f"{'on' if outcome.date else 'at'} {decision.label(outcome.time)}"
        basis = f"With a release {'fixed ' * bool(ruled(decision))}{label}"
    if not decision.feasible:
        best = "cheapest" if decision.is_priced else "earliest"
        basis += f", which is {best}{within_dates(decision)} but fails the requirements"
    return basis


def _forecast(fit: Posterior, standing: Outcome) -> Verdict:
    return Verdict(
        "forecast",
        no_prices.answer(standing),
        (*no_prices.reasons(standing), *fit.notes),
        "Where things stand",
        tuple(no_prices.key_figures(standing)),
        cautions(fit),
        fit.warnings,
        _by_severity(fit, no_prices.by_severity(standing)),
    )


def _by_severity(fit: Posterior, figures: Mapping[str, Mapping[str, Any]]) -> Table | None:
    if fit.data is None or (known := fit.data.severity) is None:
        return None
    records = []
    for place, (name, figure) in enumerate(figures.items()):
        found, coming = known.detected[-1, place], figure["faults_to_come"]
        record = {"Severity": name, "Found": f"{found:,}"}
        if known.corrected is not None:
            record["Open now"] = f"{found - known.corrected[-1, place]:,}"
            if "backlog" in figure:
                record["Open at release"] = rounding.faults(figure["backlog"])
        record["To come"] = f"{coming['q50']:,}"
        records.append(record | {"90% range": f"{coming['q05']:,} to {coming['q95']:,}"})
    return Table.of(records)
