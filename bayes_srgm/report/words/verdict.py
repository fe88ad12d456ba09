"""The answer in plain words. The terminal, the page and a notebook all show this one text."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.outcome import Outcome
from bayes_srgm.release.requirements import Reliability
from bayes_srgm.release.solution import Solution
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.summary import KeyFigure

_POOR_FIT = "Poor fit: the model misses the history, so its ranges may be too narrow."
_CAUTIONS = {
    "growth": "No reliability growth yet: faults are not clearly slowing, so this is a guess.",
    "dispersion": _POOR_FIT,
    "runs": _POOR_FIT,
    "total": _POOR_FIT,
    "relapse": "Faults are coming faster again, which the model does not expect.",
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

    @property
    def headline(self) -> str:
        """The answer, marked so that it cannot be quoted without its doubt."""
        if not self.cautions:
            return self.answer
        return f"Low confidence: {self.answer[0].lower()}{self.answer[1:]}"


def verdict(fit: Posterior, decision: Solution | None) -> Verdict:
    """The verdict of a decision, or without one, the forecast alone."""
    if decision is None:
        return _forecast(fit)
    outcome = featured(decision)
    label = decision.timeline.label(outcome.time)
    basis = "With a release now" if outcome.time == decision.now else _with_release(outcome, label)
    kind: Literal["release", "test", "infeasible"]
    if not decision.feasible:
        kind, answer = "infeasible", "No release time meets the requirements"
        reasons = (*decision.shortfalls, _way_out(decision))
        basis += f", which is cheapest{within_dates(decision)} but fails the requirements"
    else:
        kind = "release" if decision.release_now else "test"
        verb = "Keep testing" if fit.data else "Test"
        answer = "Release now" if decision.release_now else f"{verb} until {label}"
        reasons = (*_why(decision, outcome), *_how_sure(decision))
    key = outcome.key_figures(decision.margin, decision.budget)
    return Verdict(kind, answer, reasons, basis, key, cautions(fit), decision.warnings)


def featured(decision: Solution) -> Outcome:
    """The release that is described: the advised one, or the cheapest where none is feasible."""
    time = decision.release_time
    return decision.at(decision.cheapest_time if time is None else time)


def cautions(fit: Posterior) -> tuple[str, ...]:
    """The findings that undermine whatever is concluded from this fit."""
    found = [_CAUTIONS[c.name] for c in fit.checks if not c.passed and c.name in _CAUTIONS]
    if not fit.diagnostics.ok:
        found.insert(0, "The sampler did not converge, so these figures may be wrong.")
    return tuple(dict.fromkeys(found))


def best_times(decision: Solution) -> str:
    """The 90% range of T*, to follow the words "the best time is"."""
    points = decision.optimal_range()
    low, high = (when(decision, points[name]) for name in ("q05", "q95"))
    if math.isinf(points["q05"]):
        return "very likely beyond any date"
    if math.isinf(points["q95"]):
        return f"very likely {low} or later, with no upper limit"
    return f"very likely {low}" if low == high else f"90% likely to be between {low} and {high}"


def when(decision: Solution, time: float) -> str:
    """A release time as people say it."""
    if math.isinf(time):
        return "never"
    return "now" if time == decision.now else decision.timeline.label(time)


def is_dated(decision: Solution) -> bool:
    """Whether an earliest or a latest release was given."""
    question = decision.search.question
    return question.earliest is not None or question.latest is not None


def within_dates(decision: Solution) -> str:
    """The words that limit a claim to the dates given, if there are any."""
    return " within the dates given" if is_dated(decision) else ""


def outlook_end(process: Process) -> float:
    """How far a forecast looks by default: as long again, or until the faults run low."""
    if process.now:
        return 2 * process.now
    times = np.logspace(-6, 12, 361)
    curve = process.at(times)
    with np.errstate(all="ignore"):
        pace = np.nan_to_num(curve.rate * process.clock.pace(times[None]))[0]
    found = np.nan_to_num(curve.found)[0]
    # A curve that never levels off still slows, or else grows without a scale of its own.
    slowed = (pace < 0.03 * np.maximum.accumulate(pace)) & (found >= min(1, found[-1] / 2))
    return float(f"{times[np.argmax(slowed if slowed.any() else found >= 1000)]:.2g}")


def _with_release(outcome: Outcome, label: str) -> str:
    return f"With a release {'on' if outcome.date else 'at'} {label}"


def _way_out(decision: Solution) -> str:
    if is_dated(decision):
        return "Relax a requirement, or the dates allowed."
    return "Relax a requirement, or change how testing is done."


def _why(decision: Solution, outcome: Outcome) -> Iterator[str]:
    timeline, terms = decision.timeline, decision.search.ledger.terms
    aim = {
        "cost": "the lowest expected cost",
        "time": "the earliest release",
        "reliability": "the highest reliability",
    }[decision.search.question.goal]
    if decision.answer and decision.answer.flat:
        aim = f"all but {aim}"
    if decision.requirements:
        aim += " that the requirements allow"
    if step := decision.search.question.step:
        aim += f", in steps of {timeline.span(step)}"
    if terms.first == terms.last:
        yield "The dates given allow no other time."
    elif decision.release_now:
        yield f"Stopping now gives {aim}."
    else:
        more = " a further" if decision.fit.data else ""
        span = timeline.span(float(f"{outcome.time - decision.now:.{2 if more else 3}g}"))
        yield f"Testing for{more} {span} gives {aim}.{_against_now(decision, outcome)}"
        if outcome.time == terms.last < terms.life_end:
            yield "That is the latest time allowed. A later one might be better still."
        elif outcome.time == terms.first:
            yield "That is the earliest time allowed. An earlier one might be better still."
    if decision.binding:
        wanted = " and ".join(requirement.describe(timeline) for requirement in decision.binding)
        yield f"The time is set by requiring {wanted}.{_price_of_requirements(decision)}"
    if (chance := outcome.prob_tools_pay) is not None:
        if decision.search.ledger.rows == 1:
            yield f"The tools {'pay' if chance else 'do not pay'} for themselves."
        else:
            yield f"The chance that the tools pay for themselves is {rounding.percent(chance)}."


def _against_now(decision: Solution, outcome: Outcome) -> str:
    if decision.fit.data is None or decision.search.ledger.terms.tools_from > decision.now:
        return ""
    saving = decision.at(decision.now).expected_cost - outcome.expected_cost
    if abs(saving) <= 0.01 * outcome.expected_cost:
        return " Releasing now would cost within 1% of the same on average."
    side = "more" if saving > 0 else "less"
    return f" Releasing now would cost about {rounding.amount(abs(saving), 2)} {side} on average."


def _price_of_requirements(decision: Solution) -> str:
    if not decision.cost_of_requirements or decision.search.question.goal == "reliability":
        return ""
    return (
        f" That adds about {rounding.amount(decision.cost_of_requirements, 2)} to the expected "
        f"cost of the cheapest time, {when(decision, decision.cheapest_time)}."
    )


def _how_sure(decision: Solution) -> Iterator[str]:
    ledger = decision.search.ledger
    if ledger.rows == 1 or ledger.terms.first == ledger.terms.last:
        return
    # Each draw's best time knows no risks, so it may lie wholly to one side of the answer.
    aside = not all(isinstance(requirement, Reliability) for requirement in decision.binding)
    goal = decision.search.question.goal
    opening = "Risk and budget aside, the" if aside else "The"
    if decision.release_now:
        chance = rounding.percent(1 - decision.prob_now)
        needed = any(isinstance(requirement, Reliability) for requirement in decision.requirements)
        verb = "be needed" if goal == "time" else "pay or be needed" if needed else "pay"
        yield f"{opening} chance that more testing would in fact {verb} is {chance}."
    else:
        best = "cheapest" if goal == "reliability" else "best"
        yield f"{opening} {best} time{within_dates(decision)} is {best_times(decision)}."


def _forecast(fit: Posterior) -> Verdict:
    process, end = fit.process, outlook_end(fit.process)
    ahead = fit.forecast([end])
    mean = float(ahead["expected"].mean()) - process.found
    new = _counted(ahead["detected"].to_numpy() - process.found)
    span = process.timeline.span(float(f"{end - process.now:.2g}"))
    count = f"about {rounding.amount(round(mean), 2)}" if mean >= 1.5 else "hardly any"
    answer = f"Expect {count} more faults in the next {span}"
    if fit.data is None:
        answer = f"Expect {count} faults in the first {span}"
    pace = "goes on as it has"
    if process.clock.runs_out:
        pace = "winds down as the effort curve has it, which stops the count whatever is left"
    reasons = (
        f"That is the mean, with a {new}, if testing {pace}.",
        "This is a forecast, not advice on when to release. For that, give the price of a fix in "
        "test, of a fix in the field and of testing.",
    )
    coming = KeyFigure(
        "Faults to come", rounding.faults(mean), f"by {process.timeline.label(end)}; {new}"
    )
    key = (*_standing(fit), coming)
    return Verdict(
        "forecast", answer, reasons, "Where things stand", key, cautions(fit), fit.warnings
    )


def _standing(fit: Posterior) -> Iterator[KeyFigure]:
    process, data = fit.process, fit.data
    if data:
        yield KeyFigure("Found so far", f"{data.total:,}", f"in {data.timeline.span(data.end)}")
    if data and data.corrected is not None:
        yield KeyFigure("Open now", f"{data.backlog:,}", "found but not yet fixed")
    if process.parts.detection_row.levels_off:
        left = process.curve_now.left
        counts = _counted(process.count_draws(left, np.random.default_rng([fit.seed, 7])))
        yield KeyFigure(
            "Faults left", rounding.faults(float(left.mean())), f"not yet found; {counts}"
        )


def _counted(counts: Array) -> str:
    return rounding.interval(*np.quantile(counts, TAILS, method="inverted_cdf"))
