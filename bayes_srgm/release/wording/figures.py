"""The key figures of a release, in words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bayes_srgm.data.timeline import Timeline
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import POINTS
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.summary import KeyFigure, Summary, key_table
from bayes_srgm.text.table import Table

type Release = Any
"""An `Outcome`, which cannot be named here because it prints itself with these words."""


def key_figures(
    release: Release, margin: float = 0.1, budget: float | None = None
) -> tuple[KeyFigure, ...]:
    """The cost, risk, faults to come and reliability of one release."""
    coming = release.faults_to_come
    note = f"after release, {release.horizon}; {rounding.interval(coming['q05'], coming['q95'])}"
    if release.backlog >= 0.5:
        note += f"; plus {rounding.faults(release.backlog)} still open"
    return (
        *(_about_the_cost(release, margin, budget) if release.is_priced else ()),
        KeyFigure("Faults to come", f"{coming['q50']:,}", note),
        KeyFigure("Reliability", rounding.percent(release.reliability), release.measure),
        failure_figure(release.time_to_failure, release.process.timeline),
    )


def failure_figure(points: Mapping[str, float], timeline: Timeline) -> KeyFigure:
    unit, count = rounding.fitting_unit(points["q50"], timeline.unit)
    low, middle, high = (rounding.amount(points[name] * count, 2) for name in POINTS)
    return KeyFigure(
        "Time to failure", middle, f"{unit or 'time unit'}s on average; 90% range {low} to {high}"
    )


def cost_label(process: Process) -> str:
    return "Cost from now on" if process.data else "Expected cost"


def horizon(time: float, warranty: float, life_end: float, timeline: Timeline) -> str:
    """For how long after a release at `time` its faults are counted."""
    if time + warranty < life_end:
        return f"within {timeline.span(warranty)}"
    return "ever" if math.isinf(life_end) else f"by {timeline.label(life_end)}"


def line(release: Release) -> str:
    text = (
        f"Release at {release.label}: expected cost "
        f"{rounding.amount(release.expected_cost)} (sd {rounding.amount(release.cost_sd, 2)}), "
        f"reliability {rounding.percent(release.reliability)}, "
        f"{rounding.faults(release.faults_left)} faults left"
    )
    return "\n  Warning: ".join([text, *release.warnings])


def summary(release: Release) -> Summary:
    items = {**release.parts, "total": release.expected_cost}.items()
    parts = Table.of({"Item": name, "Expected cost": rounding.amount(v)} for name, v in items)
    tables = key_table("Figure", key_figures(release)), parts
    return Summary(f"Release at {release.label}", (), tables, release.warnings)


def _about_the_cost(release: Release, margin: float, budget: float | None) -> list[KeyFigure]:
    ends = np.quantile(release.cost_draws(), TAILS, method="inverted_cdf")
    note = rounding.interval(*np.maximum(ends - release.spent, 0))
    if release.spent:
        note += f"; {rounding.amount(release.expected_cost)} in all, with the cost so far"
    if budget is None:
        limit = rounding.amount(Overrun(margin).threshold(release.expected_cost))
        chance = release.prob_overrun(margin)
        over = f"of costing over {limit} in all, {rounding.stated(margin)} more than expected"
    else:
        chance, over = release.prob_over(budget), f"of costing over the budget of {budget:,.10g}"
    return [
        KeyFigure(cost_label(release.process), rounding.amount(release.cost_from_now), note),
        KeyFigure("Chance of going over", rounding.percent(chance), over),
    ]
