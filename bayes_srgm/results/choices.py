"""A decision's tables, which set release times side by side."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.data.timeline import Moment
from bayes_srgm.release.pricing.outcome import Outcome

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision


def side_by_side(decision: "Decision", times: Sequence[Moment]) -> pd.DataFrame:
    """See `Decision.choices`."""
    named = [("advice", decision.advised)] if decision.likely_time is not None else []
    named += _dates(decision, "best fixed date", decision.is_priced, times)
    table = _table(decision, named, "choice")
    if decision.is_priced:
        table["cost_limit"] = decision.cost_limit
        table["prob_over"] = [one.prob_over(decision.cost_limit) for _, one in named]
    table["allowed"] = decision.meets(table["time"].to_numpy()) | (table.index == "advice")
    return table


def fixed_dates(decision: "Decision", times: Sequence[Moment]) -> pd.DataFrame:
    """See `Decision.options`."""
    named = _dates(decision, "advised", True, times)
    table = _table(decision, named, "option")
    table["prob_overrun"] = [one.prob_overrun(decision.margin) for _, one in named]
    if budget := decision.budget:
        table["prob_over_budget"] = [one.prob_over(budget) for _, one in named]
    table["feasible"] = decision.meets(table["time"].to_numpy())
    return table


def by_model(decision: "Decision") -> pd.DataFrame:
    """See `Decision.by_model`."""
    fit, question = decision.fit, decision.question
    each = [(n, fit.weights[n], decision.of(member, question)) for n, member in fit.members.items()]
    each.append(("average" if each else fit.model.title, 1.0, decision))
    rows = [
        {"model": name, "weight": weight, **best_date(one), **one.optimal_range()}
        for name, weight, one in each
    ]
    return pd.DataFrame(rows).set_index("model")


def best_date(decision: "Decision") -> dict[str, float]:
    """The best fixed date and its cost, as part of a row."""
    if (time := decision.release_time) is None:
        return {"release_time": math.nan, "expected_cost": math.nan}
    return {"release_time": time, "expected_cost": decision.at(time).expected_cost}


def _dates(
    decision: "Decision", best: str, with_cheapest: bool, times: Sequence[Moment]
) -> list[tuple[str, Outcome]]:
    first = max(decision.now, decision.pricing.tools_from)
    named: list[tuple[str, Moment]] = [("now" if first == decision.now else "earliest", first)]
    named += [(best, decision.answer.time)] if decision.answer else []
    if with_cheapest and decision.cheapest_time != decision.release_time:
        named.append(("cheapest", decision.cheapest_time))
    named += [("asked", time) for time in times]
    return [(name, decision.at(time)) for name, time in named]


def _table(decision: "Decision", named: Sequence[tuple[str, Outcome]], index: str) -> pd.DataFrame:
    names = pd.Index([name for name, _ in named], name=index)
    table = pd.DataFrame([one.to_dict() for _, one in named], names)
    return table if decision.timeline.start else table.drop(columns="date")
