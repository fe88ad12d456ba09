"""The figures behind the page's slider, worked out beforehand."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.wording.figures import cost_label
from bayes_srgm.report.plots.sweep import Sweep
from bayes_srgm.report.words.decision_tables import is_restricted
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision

# The page counts how many of these equally likely costs exceed a budget: half a point each.
_SHARES = (np.arange(200) + 0.5) / 200
_TABLE_ROWS = 12


def what_if(sweep: Sweep, names: Mapping[float, str], outcome: Outcome) -> dict[str, Any]:
    """The slider's stops as JSON types, with the place and the budget at which it starts."""
    decision = sweep.decision
    budget = decision.cost_limit
    labels = [_label(decision, time, names.get(time, "")) for time in sweep.times.tolist()]
    taken = {_label(decision, time, name) for time, name in names.items()}
    stops = []
    for place, (time, label) in enumerate(zip(sweep.times.tolist(), labels, strict=True)):
        # Two stops that read the same would look like a slider that is stuck.
        if time in names or label not in taken:
            taken.add(label)
            stops.append({"time": time, "label": label, "name": names.get(time, "")})
            stops[-1] |= _figures(sweep, place, budget)
    start = next(place for place, stop in enumerate(stops) if stop["time"] == outcome.time)
    if decision.budget:
        # The first screen has this same figure, which may be exact there.
        stops[start]["risk"] = rounding.percent(outcome.prob_over(budget))
    cost = cost_label(outcome.process) if decision.is_priced else None
    return {"stops": stops, "start": start, "budget": budget, "cost_label": cost}


def table(slider: Mapping[str, Any]) -> Table:
    """Some of the stops, for print and for a browser without scripts."""
    stops = slider["stops"]
    every = -(-len(stops) // _TABLE_ROWS)
    columns = {"label": "Release"}
    if slider["cost_label"]:
        columns |= {
            "cost": slider["cost_label"],
            "risk": f"Risk of a total over {slider['budget']:,.10g}",
        }
    columns |= {"reliability": "Reliability", "faults": "Faults to come"}
    return Table.of(
        {column: stop[key] for key, column in columns.items()}
        for place, stop in enumerate(stops)
        if stop["name"] or place % every == 0
    )


def _label(decision: "Decision", time: float, name: str) -> str:
    is_worked_out = name and "asked" not in name
    return decision.label(time) if is_worked_out else decision.timeline.label(time)


def _figures(sweep: Sweep, place: int, budget: float) -> dict[str, Any]:
    costs, spent = sweep.costs[place], sweep.decision.pricing.mean_spent
    low, high = (rounding.amount(max(costs.quantile(p) - spent, 0)) for p in TAILS)
    status = ""
    if is_restricted(sweep.decision):
        status = "meets the requirements" if sweep.allowed[place] else "fails the requirements"
    return {
        "status": status,
        "cost": rounding.amount(sweep.expected_cost[place] - spent),
        "range": f"90% range {low} to {high}",
        "risk": _whole_percent(costs.prob_over(budget)),
        "reliability": rounding.percent(sweep.reliability[:, place].mean()),
        "faults": f"{points(sweep.faults_to_come[:, place])['q50']:,}",
        "costs": [float(f"{costs.quantile(p):.8g}") for p in _SHARES],
    }


def _whole_percent(share: float) -> str:
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"
