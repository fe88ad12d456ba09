"""In words: why an answer is what it is, and what should lower trust in it."""

from collections.abc import Iterator

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.date.search import Search
from bayes_srgm.release.date.solver import Answer
from bayes_srgm.release.pricing.account import Account
from bayes_srgm.release.pricing.ledger import Ledger
from bayes_srgm.release.question.requirements import Reliability, Requirement
from bayes_srgm.text import rounding

# One draw that supplies more than this share of the expected cost makes it a matter of luck.
_DOMINANT = 0.05


def binding(search: Search, answer: Answer) -> tuple[Requirement, ...]:
    """The requirements that rule out the nearest better time."""
    if answer.refused is None:
        return ()
    refused = np.array([answer.refused])
    return tuple(r for r in search.question.requirements if search.figures(r, refused)[0] > r.limit)


def shortfalls(search: Search) -> tuple[str, ...]:
    """For a question with no answer: each requirement that fails, and the best that can be had."""
    times, requirements = search.grid.times, search.question.requirements
    timeline = search.ledger.process.timeline
    met = {requirement: search.meets([requirement], times) for requirement in requirements}

    def best(requirement: Requirement, among: Array) -> str:
        promising = among[np.argsort(search.glance(requirement, among), kind="stable")[:12]]
        values = search.figures(requirement, promising)
        time = promising[values.argmin()]
        endless = time == times[-1] and np.isinf(search.ledger.terms.last)
        when = "however long testing goes on" if endless else f"at {timeline.label(time)}"
        return f"{requirement.show(values.min())}, {when}"

    if hopeless := [requirement for requirement in requirements if not met[requirement].any()]:
        return tuple(
            f"No release time gives {r.describe(timeline)}. The best is {best(r, times)}."
            for r in hopeless
        )
    lines = []
    for requirement in requirements:
        others = np.all([met[other] for other in requirements if other != requirement], axis=0)
        if others.any():
            lines.append(
                f"Where the other requirements hold, no time gives "
                f"{requirement.describe(timeline)}. "
                f"The best there is {best(requirement, times[others])}."
            )
    return tuple(lines) or ("Each requirement can be met, but not with the others. Relax two.",)


def caveats(search: Search, answer: Answer) -> tuple[str, ...]:
    """The warnings that belong to this question, beyond those of the fit."""
    ledger, times = search.ledger, np.full((1, 1), answer.time)
    account = ledger.account(times)
    return (
        *_about_the_end(search, answer),
        *_about_effort(search, times, account),
        *ledger.process.plan.doubts(ledger.process.data),
        *_about_reliability(search, answer.time),
        *_about_quiet_periods(ledger.process),
        *_about_the_prices(search, account),
        *_about_the_draws(ledger, answer.time, account),
    )


def _about_the_end(search: Search, answer: Answer) -> Iterator[str]:
    ledger = search.ledger
    if answer.flat and _testing_has_a_price(ledger):
        yield (
            "The cost hardly changes towards the last time allowed: there, testing costs about "
            "what it saves. The answer is the earliest time within "
            f"{rounding.stated(search.question.tolerance)} of the least cost. Check the life cycle "
            "and the price of testing."
        )
    elif answer.flat:
        cause, remedy = "testing has no price", "Give a price per unit of time."
        if ledger.process.clock.runs_out:
            cause = "the planned effort runs out first"
            remedy = "Give a price per unit of time, or a plan for further effort."
        yield (
            f"The cost goes flat and never turns up again, because {cause}. The answer is the "
            f"earliest time within {rounding.stated(search.question.tolerance)} of the least cost. "
            f"{remedy}"
        )
    elif search.question.goal != "cost":
        if answer.time >= 0.98 * ledger.terms.life_end:
            yield (
                "The answer is all but the end of the life cycle, where few faults are left only "
                "because little time is. Relax the requirement, or count over a stated length."
            )
    elif answer.time == ledger.terms.life_end:
        yield (
            "The answer is the very end of the life cycle: at these prices testing pays for as "
            "long as faults cost anything. Check the life cycle and the price of testing."
        )


def _testing_has_a_price(ledger: Ledger) -> bool:
    """Also in the long run, when the effort may have run out."""
    cost = ledger.cost
    by_effort = cost.per_effort and not ledger.process.clock.runs_out
    return bool(cost.per_time or cost.late_penalty or by_effort)


def _about_effort(search: Search, times: Array, account: Account) -> Iterator[str]:
    ledger = search.ledger
    process, cost = ledger.process, ledger.cost
    if process.unplanned.clock.runs_out and cost.field_usage is None:
        unreached = float(np.mean(ledger.unreached(times)))
        if unreached > max(0.5, 0.25 * float(account.later.mean())):
            rated = any(isinstance(r, Reliability) for r in search.question.requirements)
            yield (
                f"The answer rests on the effort running out. About {rounding.faults(unreached)} "
                "faults are never reached and cost nothing here, and reliability rises only "
                f"because testing stops{', which may be all that meets the requirement' * rated}. "
                "Give field_usage, the rate of use after release, or a plan for further effort."
            )
    no_effort = process.data and process.data.effort is None
    if cost.per_effort and no_effort:
        unit = "the curve's whole effort" if process.clock.runs_out else "a unit of time"
        yield f"The data has no effort, so per_effort is charged for {unit}. Use per_time instead."


def _about_reliability(search: Search, time: float) -> Iterator[str]:
    """Say where the rule that reliability must stay met surprises, or does not reach."""
    ledger, terms = search.ledger, search.ledger.terms
    label = ledger.process.timeline.label
    for wanted in search.question.requirements:
        if not isinstance(wanted, Reliability):
            continue
        first = np.array([terms.first])
        dip = search.figures(wanted, first)[0]
        if ledger.process.data and search.momentary(wanted, first)[0] <= wanted.limit < dip:
            yield (
                f"Reliability meets its target at {label(terms.first)}, but is expected to dip to "
                f"{wanted.show(dip)} later. A release counts as reliable only once it stays so."
            )
        if (
            terms.last < terms.life_end
            and search.figures(wanted, np.array([time]))[0] <= wanted.limit
        ):
            span = min(terms.life_end - terms.last, 1000 * (terms.last or 1.0))
            worst = search.momentary(wanted, terms.last + span * np.geomspace(1e-4, 1, 40)).max()
            if worst > wanted.limit:
                yield (
                    f"Reliability holds only up to the latest time allowed, and then falls to "
                    f"{wanted.show(worst)}. It may be high because the faults have yet to surface."
                )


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
        yield (
            f"Do not rely on the reliability. The model expects {expected.sum():.0f} of the last "
            f"{len(expected)} periods to have no fault, but {quiet} had none. Start the history "
            "where its present pattern begins."
        )


def _about_the_prices(search: Search, account: Account) -> Iterator[str]:
    ledger, data = search.ledger, search.ledger.process.data
    if ledger.cost.is_priced and data and data.backlog and not ledger.process.parts.correction:
        yield (
            f"This model has no corrections, so the faults still open ({data.backlog:,}) are "
            'charged at the test price. Use auto, a peng model or correction="exponential".'
        )
    if np.any(account.by_tools > account.later * (1 + 1e-9)):
        yield (
            "As published, the tools find more faults than are left: (1 + P)·m(T) exceeds m(T_LC). "
            "The expected cost is too low. The risks count only the faults that exist."
        )
    dearer = np.mean(account.saving_per_fault) > 0
    if search.question.ignores_the_field:
        yield "Faults in the field cost nothing here, so testing never pays. Give fix_in_field."
    elif ledger.cost.fix_in_test and not dearer:
        yield "A fix costs no more in the field than in test, so testing saves nothing on fixes."


def _about_the_draws(ledger: Ledger, time: float, account: Account) -> Iterator[str]:
    process, costs = ledger.process, abs(account.mean)
    share = costs.max() / (costs.sum() or 1.0)
    if share > max(_DOMINANT, 20 / costs.size):
        yield (
            f"One draw in {costs.size:,} supplies {rounding.percent(share)} of the expected cost, "
            "so that and the release time are unsteady. Trust the quantiles more, and give tighter "
            "priors or a shorter life cycle."
        )
    if process.data is None or process.size == 1:
        return
    seen = float(process.rise(process.curve_now, process.at(2 * process.now)).mean())
    ahead = float(np.mean(account.new + account.later))
    if time > 2 * process.now or ahead - seen > max(seen, 1.0):
        yield (
            f"The answer looks further ahead than the {process.timeline.span(process.now)} "
            "observed, where it rests on the prior and the model's shape. Ask again as data comes."
        )
