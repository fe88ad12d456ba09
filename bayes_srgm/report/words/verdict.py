"""The answer in plain words. The terminal, the page and a notebook all show this one text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.action import Action, Advice
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.wording.figures import key_figures
from bayes_srgm.report.words import cautions, first_screen, no_prices, still_open
from bayes_srgm.report.words.reasons import reasons
from bayes_srgm.report.words.times import within_dates
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure
from bayes_srgm.text.table import Table


@dataclass(frozen=True)
class Verdict:
    """What to do, why, and how far to trust it.

    The first screen is the `headline`, at most three `lines` and one `caution`. The `reasons` go
    further down, and `warnings` is every cause for doubt, in full. `basis` says for which release
    the `key_figures` hold.
    """

    kind: Action | Literal["forecast"]
    answer: str
    lines: tuple[str, ...]
    caution: str | None
    is_doubtful: bool
    reasons: tuple[str, ...]
    basis: str
    key_figures: tuple[KeyFigure, ...]
    warnings: tuple[str, ...]
    by_severity: Table | None

    @property
    def headline(self) -> str:
        """The answer, marked so that it cannot be quoted without its doubt."""
        if not self.is_doubtful or self.kind == "too-early":
            return self.answer
        return f"Low confidence: {self.answer[0].lower()}{self.answer[1:]}"

    @property
    def summary(self) -> list[str]:
        """The first screen below the headline."""
        return [*self.lines, *filter(None, [self.caution])]


def verdict(
    fit: Posterior, decision: Advice | None, horizon: float | None = None, *, quick: bool = False
) -> Verdict:
    """The verdict of a decision, or without one, the forecast alone, up to the `horizon`.

    A `quick` one leaves out the prices over which the advice stands.
    """
    if decision is None:
        return _forecast(fit, no_prices.standing_of(fit, horizon))
    outcome, lines = decision.advised, first_screen.lines(decision)
    # Whoever is told to release, or that no time will do, must hear first of the open faults.
    open_now, remedies = [*still_open.open_today(fit.data)], [*still_open.remedies(decision)]
    urgent = {"release": open_now, "infeasible": remedies}.get(decision.action, [])
    lines += urgent[: 3 - len(lines)]
    further = [*reasons(decision), *open_now, *still_open.lasting(decision.pricing), *remedies]
    doubts = cautions.doubts(fit, decision)
    firmness = () if quick else cautions.firmness(decision)
    first, *others = [*doubts, *cautions.of_advice(decision), *firmness] or [""]
    if decision.action == "release" and not decision.ready:
        first += " The gate stays shut."
    return Verdict(
        decision.action,
        first_screen.answer(decision),
        tuple(lines),
        first or None,
        bool(doubts),
        (*others, *(line for line in further if line not in lines), *fit.notes),
        basis(decision, outcome),
        key_figures(outcome, decision.margin, decision.budget),
        decision.warnings,
        _by_severity(fit, outcome.by_severity),
    )


def basis(decision: Advice, outcome: Outcome) -> str:
    """Which release these figures are for."""
    if isinstance(outcome, Followed):
        return "If you follow the rule"
    text = "With a release now"
    if outcome.time != decision.now:
        label = f"{'on' if outcome.date else 'at'} {decision.label(outcome.time)}"
        text = f"With a release {label}"
    if decision.action == "infeasible":
        best = "cheapest" if decision.is_priced else "earliest"
        text += f", which is {best}{within_dates(decision)} but fails the requirements"
    return text + ", which is not advised" * (decision.action == "too-early")


def _forecast(fit: Posterior, standing: Outcome) -> Verdict:
    doubts = cautions.doubts(fit)
    return Verdict(
        "forecast",
        no_prices.answer(standing),
        tuple(no_prices.lines(standing)),
        doubts[0] if doubts else None,
        bool(doubts),
        (*doubts[1:], *still_open.lasting(standing.pricing), *fit.notes),
        "Where things stand",
        tuple(no_prices.key_figures(standing)),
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
        if (open_now := fit.data.open_now) is not None:
            record["Open now"] = f"{open_now[place]:,}"
            if "backlog" in figure and (known.corrected is not None or fit.process.parts.ages):
                record["Open at release"] = rounding.faults(figure["backlog"])
        record["To come"] = f"{coming['q50']:,}"
        records.append(record | {"90% range": f"{coming['q05']:,} to {coming['q95']:,}"})
    return Table.of(records)
