"""What the page shows of a decision."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.pricing.risk import Simulated, tail_mean
from bayes_srgm.release.question.requirement import is_quality
from bayes_srgm.report.page import what_if
from bayes_srgm.report.plots import decision_plots
from bayes_srgm.report.plots.svg import Picture, picture, room_for
from bayes_srgm.report.plots.sweep import Sweep
from bayes_srgm.report.words import decision_tables, first_screen, prices
from bayes_srgm.report.words.times import best_times, featured, ruled, when, within_dates
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer
    from bayes_srgm.results.decision import Decision


def sections(answer: "Answer", decision: "Decision") -> dict[str, Any]:
    """The values that report.html needs for a decision."""
    compare, prior_table = answer.compare, answer.prior_table
    outcome, names = featured(decision), decision_tables.choices(decision, compare)
    sweep = Sweep.of(decision, also=[t for t, name in names.items() if "asked" in name])
    slider = what_if.what_if(sweep, names, outcome)
    uncertain = decision.pricing.rows > 1
    # Where nothing is feasible, a "best time" would be read as advice.
    has_best = uncertain and decision.feasible
    return {
        "options": decision_tables.options(decision, compare) if answer.day else answer.choices,
        "if_free": answer.day and first_screen.answer(decision),
        "slider": slider,
        "stops": what_if.table(slider),
        "best_time": _best_time(decision) if has_best else None,
        "best_time_facts": list(_about_the_best_time(decision)) if has_best else [],
        "by_model": decision_tables.by_model(decision) if decision.fit.members else None,
        "curves": _curves(sweep),
        "priced": decision.is_priced,
        "about_dates": _about_the_dates(decision),
        "outcome": outcome,
        **(_about_money(decision, answer.outcome, uncertain) if decision.is_priced else {}),
        "priors": None
        if prior_table is None
        else decision_tables.prior_sensitivity(decision, prior_table),
    }


def _about_the_dates(decision: "Decision") -> str:
    if decision.action == "too-early":
        return "None of these dates is advised. They rest on what the model assumes of the future."
    if ruled(decision):
        return (
            "Only the first row is for following the rule. The other rows, the slider and the "
            "curves are for fixed dates, which you would commit to today."
        )
    return ""


def _about_money(decision: "Decision", outcome: Outcome, uncertain: bool) -> dict[str, Any]:
    return {
        "cost_pictures": _cost_pictures(outcome, decision.budget),
        "cost_facts": list(_about_the_cost(outcome, uncertain)),
        "price_ranges": prices.table(decision),
        "stands": prices.STANDS,
        "sensitivity": _sensitivity(decision) if decision.feasible else None,
    }


def _curves(sweep: Sweep) -> list[Picture]:
    decision, shading = sweep.decision, ""
    if not decision.feasible:
        shading = " No fixed date is allowed, so none is shaded green."
    elif decision_tables.is_restricted(decision):
        shading = " Green times meet every requirement."
    cost = f"Testing longer costs time, and saves fixes in the field.{shading}"
    risk = "The chance that the actual cost passes the limit."
    if decision.budget is None:
        risk = (
            "The chance of overrunning the expected cost. Each release time has its own expected "
            "cost, so a time with a low risk may still be expensive."
        )
    reliability = f"The {decision.measure.measure(decision.timeline)}, after a release."
    last = picture("Reliability", reliability, decision_plots.reliability, sweep, left=0.75)
    if not decision.is_priced:
        coming = f"The faults that come to light after a release.{shading}"
        return [picture("Faults to come", coming, decision_plots.to_come, sweep), last]
    return [
        picture("Cost", cost, decision_plots.cost, sweep),
        picture("Risk", risk, decision_plots.risk, sweep),
        last,
    ]


def _best_time(decision: "Decision") -> Picture:
    caption = (
        "Each plausible version of your project has its own best release time. The bars show how "
        "likely each time is to be the best."
    )
    return picture("The best time, T*", caption, decision_plots.optimal_time, decision)


def _about_the_best_time(decision: "Decision") -> Iterator[str]:
    pricing, points = decision.pricing, decision.optimal_range()
    median, rated = when(decision, points["q50"]), any(map(is_quality, decision.requirements))
    spread = f" Its median is {median}." if points["q05"] < points["q95"] else ""
    limited = not all(map(is_quality, decision.requirements))
    aside = " These times ignore the limits on risk and budget." if limited else ""
    yield f"The best time{within_dates(decision)} is {best_times(decision)}.{spread}{aside}"
    advice = when(decision, featured(decision).time)
    if not decision.binding and advice != median:
        yield (
            f"The fixed date, {advice}, is the one time that does best on average over all these "
            "versions. It differs from the median, because stopping too early and too late do not "
            "cost the same."
        )
    last = "without end" if math.isinf(pricing.last) else f"to {when(decision, pricing.last)}"
    never = ", or that the requirements are never met," if rated else ""
    yield (
        f"The chance that {when(decision, pricing.first)} is best is "
        f"{rounding.percent(decision.prob_now)}. The chance that testing should go on "
        f"{last}{never} is {rounding.percent(decision.prob_at_end)}."
    )
    if decision.is_priced:
        yield (
            "If you knew the true parameters and prices, you could save "
            f"{_worth_of_knowing(decision)} compared with the best fixed date."
        )


def _worth_of_knowing(decision: "Decision") -> str:
    """The value of information, to two digits."""
    worth, least = decision.value_of_information, decision.at(decision.cheapest_time).expected_cost
    return f"about {rounding.amount(worth, 2)}" if worth > 1e-4 * abs(least) else "next to nothing"


def _cost_pictures(outcome: Outcome, budget: float | None) -> list[Picture]:
    spread = "What the release may really cost. The most expensive 1% of outcomes are not drawn."
    items = "Costs count from the start of testing, so they include what is already spent."
    return [
        picture("The spread of the cost", spread, decision_plots.distribution, outcome, budget),
        picture("Where the money goes", items, decision_plots.parts, outcome, left=1.3),
    ]


def _about_the_cost(outcome: Outcome, uncertain: bool) -> Iterator[str]:
    costs = Simulated(outcome.cost_draws())
    edge = costs.quantile(TAILS[1])
    tail = tail_mean(costs, TAILS[1])
    yield (
        f"The expected cost is {rounding.amount(outcome.expected_cost)}, with a standard deviation "
        f"of {rounding.amount(outcome.cost_sd, 2)}. The chance of costing more than expected is "
        f"{rounding.percent(outcome.prob_overrun())}."
    )
    yield (
        f"One time in twenty, the cost is over {rounding.amount(edge)}. In those cases it "
        f"averages {rounding.amount(tail)}."
    )
    if uncertain and not math.isnan(outcome.reducible_share):
        yield (
            f"More data, or firmer prices, could remove at most {outcome.reducible_share:.0%} of "
            "the variance of the cost. The rest is the luck of which faults turn up."
        )
    if error := outcome.risk_error():
        yield (
            "Risks are simulated, with a standard error, in percentage points, of at most "
            f"{100 * error:.1g}."
        )
    else:
        given = " for this fit" if uncertain else ""
        yield f"These risks are exact{given}. Cost ranges, curves and the slider are simulated."


def _sensitivity(decision: "Decision") -> dict[str, Any]:
    table = decision_tables.in_words(decision, decision.sensitivity())
    caption = "Each price or parameter is changed alone, and the decision is made again."
    left = room_for(table["parameter"])
    return {
        "picture": picture("What matters most", caption, decision_plots.tornado, table, left=left),
        "table": decision_tables.sensitivity(table),
    }
