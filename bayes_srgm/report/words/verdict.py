"""The answer in plain words. The terminal, the page and a notebook all show this one text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from bayes_srgm.release.action import Action
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.release.wording import figures
from bayes_srgm.report.words import cautions, first_screen, no_prices, promise, still_open
from bayes_srgm.report.words.reasons import reasons
from bayes_srgm.report.words.times import on, within_dates
from bayes_srgm.text import rounding
from bayes_srgm.text.summary import KeyFigure
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.promised_day import PromisedDay

_SHUT = " The gate stays shut."


@dataclass(frozen=True)
class Verdict:
    """What to do, why, and how far to trust it.

    The first screen is the `headline`, a few `lines` and one `caution`. The `reasons` go further
    down, and the `notes` say what else the fit rests on. `basis` says for which release the
    `key_figures` hold.
    """

    kind: Action | Literal["forecast"]
    answer: str
    lines: tuple[str, ...]
    caution: str | None
    is_doubtful: bool
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    basis: str
    key_figures: tuple[KeyFigure, ...]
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


def of_decision(decision: "Decision") -> Verdict:
    fit, outcome, lines = decision.fit, decision.advised, first_screen.lines(decision)
    # Whoever is told to release, or that no time will do, must hear first of the open faults.
    open_now, remedies = [*still_open.open_today(fit.data)], [*still_open.remedies(decision)]
    urgent = {"release": open_now, "infeasible": remedies}.get(decision.action, [])
    lines += urgent[: 3 - len(lines)]
    doubts = cautions.doubts(fit, decision.agreed)
    first, *others = _cautions(
        doubts, *cautions.of_release(fit, decision.question), *cautions.of_advice(decision)
    )
    is_shut = decision.action == "release" and not decision.ready
    main = figures.key_figures(outcome, decision.cost_limit, decision.budget is not None)
    main = main[-3:] if decision.missing_price else main
    return Verdict(
        decision.action,
        first_screen.answer(decision),
        tuple(lines),
        first + _SHUT * is_shut or None,
        bool(doubts) or is_shut,
        tuple(line for line in (*reasons(decision), *remedies) if line not in lines),
        (*others, *still_open.lasting(decision.pricing), *fit.notes),
        _basis(decision, outcome),
        (*main, *still_open.key_figure(fit.data)),
        _by_severity(fit, outcome.by_severity),
    )


def of_day(day: "PromisedDay") -> Verdict:
    fit, outcome = day.fit, day.outcome
    doubts = cautions.doubts(fit)
    first, *others = _cautions(
        doubts, *cautions.of_release(fit, day.question), *promise.cautions(day)
    )
    is_shut = day.action == "release" and not day.ready
    kind = day.action if day.prob_met is not None else "forecast"
    return Verdict(
        "infeasible" if promise.is_off_track(day) else kind,
        promise.answer(day),
        tuple(promise.lines(day)),
        first + _SHUT * is_shut or None,
        bool(doubts) or is_shut,
        (),
        (*others, *still_open.lasting(outcome.pricing), *fit.notes),
        f"With a release {promise.when(day)}",
        (*promise.key_figures(day), *([figures.cost(outcome)] if outcome.is_priced else [])),
        promise.by_severity(day),
    )


def of_forecast(fit: "Fit", standing: Outcome) -> Verdict:
    doubts = cautions.doubts(fit)
    return Verdict(
        "forecast",
        no_prices.answer(standing),
        tuple(no_prices.lines(standing)),
        " ".join(doubts) or None,
        bool(doubts),
        (),
        (*still_open.lasting(standing.pricing), *fit.notes),
        "Where things stand",
        tuple(no_prices.key_figures(standing)),
        _by_severity(fit, no_prices.by_severity(standing)),
    )


def _cautions(doubts: Sequence[str], *milder: str) -> list[str]:
    """The first screen has every doubt, or else the first of the milder cautions."""
    return [*filter(None, [" ".join(doubts)]), *milder] or [""]


def _basis(decision: "Decision", outcome: Outcome) -> str:
    """Which release these figures are for."""
    if isinstance(outcome, Followed):
        return "If you follow the rule"
    if decision.action == "test" and not decision.can_name(outcome.time):
        return "If you test for as long as it takes"
    text = "With a release now"
    if outcome.time != decision.now:
        text = f"With a release {on(decision.timeline, decision.rounded(outcome.time))}"
    if decision.action == "infeasible":
        best = "cheapest" if decision.is_priced else "earliest"
        text += f", which is {best}{within_dates(decision)} but fails the requirements"
    return text + ", which is not advised" * (decision.action == "too-early")


def _by_severity(fit: "Fit", figures: Mapping[str, Mapping[str, Any]]) -> Table | None:
    if fit.data is None or (known := fit.data.severity) is None:
        return None
    records = []
    for place, (name, figure) in enumerate(figures.items()):
        found, coming = known.detected[-1, place], figure["faults_to_come"]
        record = {"Severity": name, "Found": f"{found:,}"}
        if (open_now := fit.data.open_now) is not None:
            record["Open now"] = f"{open_now[place]:,}"
            if "backlog" in figure and fit.process.backlog == open_now.sum():
                record["Open at release"] = rounding.faults(figure["backlog"])
        record["To come"] = f"{coming['q50']:,}"
        records.append(record | {"90% range": f"{coming['q05']:,} to {coming['q95']:,}"})
    return Table.of(records)
