"""The key figures of a release, in words."""

import math
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import POINTS
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.summary import KeyFigure, Summary, key_table
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.release.pricing.outcome import Outcome

TIME_TO_FAILURE = "Time to failure"
# A history says nothing of a time to failure that is many times as long as itself.
_LONGEST = 10


def key_figures(
    release: "Outcome", limit: float | None = None, is_a_budget: bool = False
) -> tuple[KeyFigure, ...]:
    """The cost, the risk of a total over `limit`, the faults to come and the reliability."""
    coming = release.faults_to_come
    note = f"after release, {release.horizon}; {rounding.interval(coming['q05'], coming['q95'])}"
    if release.backlog >= 0.5:
        note += f"; plus {rounding.faults(release.backlog)} still open"
    return (
        *((cost(release), _risk(release, limit, is_a_budget)) if release.is_priced else ()),
        KeyFigure("Faults to come", f"{coming['q50']:,}", note),
        KeyFigure("Reliability", rounding.percent(release.reliability), release.measure),
        failure_figure(release),
    )


def failure_figure(release: "Outcome") -> KeyFigure:
    """The ends of the range move by a tenth from one run to the next, so they get one digit."""
    points, process = release.time_to_failure, release.process
    longest = _LONGEST * process.now or math.inf
    unit, count = rounding.fitting_unit(min(points["q50"], longest), process.timeline.unit)
    low, middle, high = (
        "over " * (points[name] > longest)
        + rounding.amount(min(points[name], longest) * count, 2 if name == "q50" else 1)
        for name in POINTS
    )
    note = f"{unit or 'time unit'}s on average" + f"; 90% range {low} to {high}" * (low != high)
    return KeyFigure(TIME_TO_FAILURE, middle, note)


def cost_label(process: Process) -> str:
    return "Cost from now on" if process.data else "Expected cost"


def horizon(time: float, warranty: float, life_end: float, timeline: Timeline) -> str:
    """For how long after a release at `time` its faults are counted."""
    if time + warranty < life_end:
        return f"within {timeline.span(warranty)}"
    return "ever" if math.isinf(life_end) else f"by {timeline.label(life_end)}"


def line(release: "Outcome") -> str:
    text = (
        f"Release at {release.label}: expected cost "
        f"{rounding.amount(release.expected_cost)} (sd {rounding.amount(release.cost_sd, 2)}), "
        f"reliability {rounding.percent(release.reliability)}, "
        f"{rounding.faults(release.faults_left)} faults left"
    )
    return "\n  Warning: ".join([text, *release.warnings])


def summary(release: "Outcome") -> Summary:
    items = {**release.parts, "total": release.expected_cost}.items()
    parts = Table.of({"Item": name, "Expected cost": rounding.amount(v)} for name, v in items)
    tables = key_table("Figure", key_figures(release)), parts
    return Summary(f"Release at {release.label}", (), tables, release.warnings)


def cost(release: "Outcome") -> KeyFigure:
    ends = np.quantile(release.cost_draws(), TAILS, method="inverted_cdf")
    note = rounding.interval(*np.maximum(ends - release.spent, 0))
    if release.spent:
        note += f"; {rounding.amount(release.expected_cost)} in all, with the cost so far"
    # What is left of a total may be only its rounding.
    ahead = release.cost_from_now * (abs(release.cost_from_now) > 1e-9 * abs(release.spent))
    return KeyFigure(cost_label(release.process), rounding.amount(ahead or 0.0), note)


def _risk(release: "Outcome", limit: float | None, is_a_budget: bool) -> KeyFigure:
    limit = limit or float(f"{Overrun().threshold(release.expected_cost):.3g}")
    over = f"the budget of {limit:,.10g}" if is_a_budget else f"{limit:,.10g} in all"
    chance = rounding.percent(release.prob_over(limit))
    return KeyFigure("Chance of going over", chance, f"of costing over {over}")
