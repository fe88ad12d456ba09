"""A budget split among testing activities, within the range that the data has seen."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.forecast import drivers
from bayes_srgm.forecast.plan import Plan, Schedule, schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.parts import Parts
from bayes_srgm.release.allocation import splitting
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.question import Question
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

# Enough to find the peaks. All the draws then choose among them.
_SEARCH_DRAWS = 1000


def among_activities(
    fit: "Fit",
    budget: float,
    cost: Cost | None,
    prices: Mapping[str, float] | None,
    until: Moment | None,
    plan: Plan | None = None,
) -> pd.DataFrame:
    """See `Fit.allocate`. Of a `plan`, only the effort counts."""
    process = fit.process
    table, spent, doubts = limits(process.parts, process.data, budget, prices)
    if not fit.trusted:
        doubts.append(
            "This mix rests on a fit that failed a check or did not converge: see its warnings."
        )
    price = table["price"].to_numpy()
    least, most = (price * table[end].to_numpy() for end in ("least", "most"))
    pricing = None if cost is None else Pricing.of(process, Question(cost), fit.seed)
    effort = schedule(plan, process.parts, process.data).effort
    if until is None:
        until = min(1.25 * process.now, pricing.life_end if pricing else np.inf)
    time = process.timeline.time(until, "until")
    if not process.now < time < np.inf:
        raise InputError(
            f"until must be a finite time after {process.timeline.label(process.now)}."
        )
    end = np.full((1, 1), pricing.release_at(time) if pricing else time)

    def planned(draws: Process, spend: Array) -> Process:
        levels = dict(zip(table.index, spend / price, strict=True))
        return replace(draws, plan=Schedule(effort, ((draws.now, levels),)))

    def found(draws: Process, spend: Array) -> float:
        draws = planned(draws, spend)
        return float(draws.new_by(end).mean())

    def loss(draws: Process, spend: Array) -> float:
        if pricing is None:
            return -found(draws, spend)
        return float(replace(pricing, process=planned(draws, spend)).expected(end).mean())

    even, few = splitting.evenly(spent, least, most), process.thinned(_SEARCH_DRAWS)
    effects = drivers.effects(process).mean(axis=0) / price
    starts = np.unique([even, *_corners(spent, least, most, np.argsort(-effects))], axis=0)
    peaks = _descents(lambda spend: loss(few, spend), starts, least, most)
    best = min([even, *peaks], key=lambda spend: loss(process, spend))
    level = np.clip(best / price, table["least"], table["most"])
    columns = {"level": level, "allocated": best, "even_level": even / price}
    table = pd.DataFrame(columns, table.index).join(table)
    figures = {"faults_found": found} | ({"expected_cost": loss} if pricing else {})
    table.attrs = {
        "budget": spent,
        "until": time,
        **{name: figure(process, best) for name, figure in figures.items()},
        **{f"even_{name}": figure(process, even) for name, figure in figures.items()},
        "saving": loss(process, even) - loss(process, best),
        "warnings": doubts,
    }
    return table


def limits(
    parts: Parts, data: FaultData | None, budget: float, prices: Mapping[str, float] | None
) -> tuple[pd.DataFrame, float, list[str]]:
    """Each activity's range and price, what can be spent, and a warning if that is not all."""
    table = drivers.ranges(parts, data)
    table["price"] = price = _prices(table, prices)
    ends = (float(price @ table[end]) for end in ("least", "most"))
    return table, *_spendable(number("budget", budget, zero=False), *ends)


def _prices(table: pd.DataFrame, given: Mapping[str, float] | None) -> Array:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f'Give the activities\' prices by name, such as {{"E": 2}}, not {given!r}.'
        )
    for name in (given := given or {}):
        if name not in table.index:
            raise unknown("activity", name, table.index)
    return np.array([number(f"The price of {n}", given.get(n, 1), zero=False) for n in table.index])


def _spendable(budget: float, least: float, most: float) -> tuple[float, list[str]]:
    if budget < least:
        raise InputError(
            "Even the lowest levels of the activities that the data has seen cost "
            f"{rounding.amount(least)} a period, which is above the budget of "
            f"{rounding.amount(budget)}. Give a larger budget."
        )
    if budget <= most:
        return budget, []
    return most, [
        f"Only {rounding.amount(most)} of the activities' budget is allocated. That buys the "
        "highest level of each activity that the data has seen. What a higher level would find is "
        "a guess."
    ]


def _corners(budget: float, least: Array, most: Array, ranked: Array) -> list[Array]:
    """With each activity filled first, and then the others from the most productive down."""
    corners = []
    for first in ranked:
        spend = least.copy()
        for place in (first, *ranked):
            spend[place] += np.clip(budget - spend.sum(), 0, most[place] - spend[place])
        corners.append(spend)
    return corners


def _descents(
    loss: Callable[[Array], float], starts: Array, least: Array, most: Array
) -> list[Array]:
    """The local minimum below each start, at the same total. The link is convex, so they differ."""
    from scipy import optimize

    width, heights = most - least, [loss(start) for start in starts]
    scale, floor = np.ptp(heights), min(heights)
    if scale <= 1e-12 * abs(floor):
        return list(starts)
    weights = width / width.sum()
    total = (starts[0] - least).sum() / width.sum()
    ends = []
    for start in starts:
        shares = optimize.minimize(
            lambda shares: (loss(least + width * shares) - floor) / scale,
            (start - least) / np.where(width > 0, width, 1),
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=optimize.LinearConstraint(weights, total, total),
            options={"ftol": 1e-7, "eps": 1e-6, "maxiter": 40},
        ).x.round(9)
        ends.append(least + width * shares if abs(weights @ shares - total) < 1e-7 else start)
    return ends
