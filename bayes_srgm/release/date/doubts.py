"""Finds what sets an answer, why there is none, and what should lower trust in it."""

from collections.abc import Iterator

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.by_member import members_of
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.severity import open_by_class
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.date.solver import BestDate
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.requirement import Requirement
from bayes_srgm.release.question.requirements import FaultsLeft, Reliability
from bayes_srgm.release.wording.caveats import say
from bayes_srgm.text import rounding

# One draw that supplies more than this share of the expected cost makes it a matter of luck.
_DOMINANT = 0.05
# Faults beyond the reach of testing help to explain a missed limit if they are this likely.
_OFTEN = 0.05


def binding(evaluator: Evaluator, answer: BestDate) -> tuple[Requirement, ...]:
    """The requirements that rule out the nearest better time."""
    if answer.refused is None:
        return ()
    refused = np.array([answer.refused])
    return tuple(
        r for r in evaluator.question.requirements if evaluator.figures(r, refused)[0] > r.limit
    )


def shortfalls(evaluator: Evaluator) -> tuple[str, ...]:
    """For a question with no answer: each requirement that fails, and the best that can be had."""
    times, requirements = evaluator.grid.times, evaluator.question.requirements
    timeline = evaluator.pricing.process.timeline
    met = {requirement: evaluator.meets([requirement], times) for requirement in requirements}

    def best(finding: str, requirement: Requirement, among: Array) -> str:
        promising = among[np.argsort(evaluator.glance(requirement, among), kind="stable")[:12]]
        values = evaluator.figures(requirement, promising)
        time = promising[values.argmin()]
        endless = time == times[-1] and np.isinf(evaluator.pricing.last)
        when = say("endless") if endless else f"at {timeline.label(time)}"
        wanted = requirement.describe(timeline)
        return say(finding, wanted=wanted, best=requirement.show(values.min()), when=when)

    if hopeless := [requirement for requirement in requirements if not met[requirement].any()]:
        found = tuple(best("hopeless", requirement, times) for requirement in hopeless)
        of_the_field = any(isinstance(one, FaultsLeft | Reliability) for one in hopeless)
        beyond = np.mean(evaluator.pricing.field(times[None, :1]).beyond >= 1)
        is_why = of_the_field and beyond >= _OFTEN
        return found + (say("beyond reach", chance=f"{beyond:.0%}"),) * bool(is_why)
    lines = []
    for requirement in requirements:
        others = np.all([met[other] for other in requirements if other != requirement], axis=0)
        if others.any():
            lines.append(best("hopeless with the others", requirement, times[others]))
    return tuple(lines) or (say("only apart"),)


def caveats(evaluator: Evaluator, answer: BestDate) -> tuple[str, ...]:
    """The warnings that belong to this question, beyond those of the fit."""
    pricing, times = evaluator.pricing, np.full((1, 1), answer.time)
    account = pricing.account(times)
    return (
        *_about_the_end(evaluator, answer),
        *_about_effort(evaluator, times, account),
        *pricing.process.plan.doubts(pricing.process.data),
        *_about_reliability(evaluator, answer.time),
        *_about_quiet_periods(pricing.process),
        *_about_the_prices(evaluator, account),
        *_about_the_draws(account),
    )


def _about_the_end(evaluator: Evaluator, answer: BestDate) -> Iterator[str]:
    pricing, tolerance = evaluator.pricing, rounding.stated(evaluator.question.tolerance)
    if answer.flat and _testing_has_a_price(pricing):
        yield say("flat at the end", tolerance=tolerance)
    elif answer.flat:
        lacking = "effort" if pricing.process.clock.runs_out else "a price"
        yield say(f"flat without {lacking}", tolerance=tolerance)
    elif evaluator.question.goal not in ("cost", "loss"):
        if answer.time >= 0.98 * pricing.life_end:
            yield say("met as time runs out")
    elif answer.time == pricing.life_end:
        yield say("pays to the end")


def _testing_has_a_price(pricing: Pricing) -> bool:
    """Also in the long run, when the effort may have run out."""
    cost = pricing.cost
    by_effort = cost.per_effort and not pricing.process.clock.runs_out
    return bool(cost.per_time or cost.late_penalty or by_effort)


def _about_effort(evaluator: Evaluator, times: Array, account: Account) -> Iterator[str]:
    pricing = evaluator.pricing
    process, cost = pricing.process, pricing.cost
    if process.unplanned.clock.runs_out and cost.field_usage is None:
        unreached = float(np.mean(pricing.unreached(times)))
        if unreached > max(0.5, 0.25 * float(account.later.mean())):
            rated = any(isinstance(r, Reliability) for r in evaluator.question.requirements)
            also = say("and meets the requirement") * rated
            yield say("effort runs out", faults=rounding.faults(unreached), also=also)
    no_effort = process.data and process.data.effort is None
    if cost.per_effort and no_effort:
        yield say("effort is the curve's" if process.clock.runs_out else "effort is time")


def _about_reliability(evaluator: Evaluator, time: float) -> Iterator[str]:
    """Say where the rule that reliability must stay met surprises, or does not reach."""
    pricing = evaluator.pricing
    label = pricing.process.timeline.label
    for wanted in evaluator.question.requirements:
        if not isinstance(wanted, Reliability):
            continue
        first = np.array([pricing.first])
        dip = evaluator.figures(wanted, first)[0]
        if pricing.process.data and evaluator.momentary(wanted, first)[0] <= wanted.limit < dip:
            yield say("reliability dips", time=label(pricing.first), dip=wanted.show(dip))
        if (
            pricing.last < pricing.life_end
            and evaluator.figures(wanted, np.array([time]))[0] <= wanted.limit
        ):
            span = min(pricing.life_end - pricing.last, 1000 * (pricing.last or 1.0))
            worst = evaluator.momentary(
                wanted, pricing.last + span * np.geomspace(1e-4, 1, 40)
            ).max()
            if worst > wanted.limit:
                yield say("reliability falls", worst=wanted.show(worst))


def _about_quiet_periods(process: Process) -> Iterator[str]:
    """Bursts that are learned on long periods can promise too many quiet short ones."""
    data = process.data
    if data is None or data.has_failure_times or not process.parts.bursty:
        return
    recent = max(len(data.time) // 8, 8)
    few = process.thinned(200)
    curve = few.at(np.r_[0, data.time][-recent - 1 :])
    expected = np.exp(few.no_failure(few.rise(*curve.periods()))).mean(axis=0)
    quiet = int((np.diff(data.detected, prepend=0)[-recent:] == 0).sum())
    if expected.sum() - quiet > 1 + 2.5 * np.sqrt(expected @ (1 - expected)):
        yield say(
            "too few quiet periods", expected=expected.sum(), periods=len(expected), quiet=quiet
        )


def _about_the_prices(evaluator: Evaluator, account: Account) -> Iterator[str]:
    pricing, data = evaluator.pricing, evaluator.pricing.process.data
    still_open = int(open_by_class(data).sum()) if data else 0
    if pricing.cost.is_priced and still_open and not pricing.process.backlog:
        in_part = any(one.backlog for _, one in members_of(pricing.process))
        yield say("backlog at the test price" + " in part" * in_part, count=still_open)
    if np.any(account.by_tools > account.later * (1 + 1e-9)):
        yield say("tools find too many")
    dearer = np.mean(account.saving_per_fault) > 0
    if evaluator.question.ignores_the_field:
        yield say("the field is free")
    elif pricing.cost.fix_in_test and not dearer:
        yield say("the field is no dearer")


def _about_the_draws(account: Account) -> Iterator[str]:
    costs = abs(account.mean)
    share = costs.max() / (costs.sum() or 1.0)
    if share > max(_DOMINANT, 20 / costs.size):
        yield say("one draw dominates", draws=costs.size, share=rounding.percent(share))
