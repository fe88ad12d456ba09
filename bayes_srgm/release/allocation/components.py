"""Further testing, split among components: Huang, Lo, Kuo and Lyu 2002, for any posterior."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.errors import InputError, number, unknown
from bayes_srgm.forecast.clock import recent_effort_rate
from bayes_srgm.forecast.process import Process
from bayes_srgm.release.allocation import splitting
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.date.grid import make_grid, tabulate
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.question.question import Question
from bayes_srgm.text import rounding

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

type Measure = Literal["time", "effort"]

MEASURES = ("time", "effort")
# Stands in for an endless life cycle, as a multiple of the testing so far.
_FAR = 1e9


@dataclass(frozen=True, eq=False)
class _Recipient:
    """A component, by the amount of further testing that it gets.

    `unit` is the length of the budget's unit of time on the component's own axis.
    """

    fit: "Fit"
    question: Question | None
    measure: str
    unit: float

    @cached_property
    def pricing(self) -> Pricing | None:
        if self.question is None:
            return None
        pricing = Pricing.of(self.fit.process, self.question, self.fit.seed)
        return replace(pricing, process=self._spending(pricing.process))

    @cached_property
    def process(self) -> Process:
        return self.pricing.process if self.pricing else self._spending(self.fit.process)

    @cached_property
    def knots(self) -> tuple[Array, Array]:
        """Amounts, and the times by which they are spent. It is straight between them."""
        process, now = self.process, self.process.now
        end = self.pricing.life_end if self.pricing else math.inf
        end = end if math.isfinite(end) else _FAR * max(now, 1.0, *process.plan.times)
        times = np.unique(np.clip([now, *process.plan.times, end], now, end))
        if self.measure == "time":
            return (times - now) / self.unit, times
        spent = process.clock.effort(times[None]).mean(axis=0)
        # A pause at the very end spends nothing more.
        kept = np.argmax(spent) + 1
        return spent[:kept] - spent[0], times[:kept]

    def times(self, amounts: Array) -> Array:
        return np.where(amounts > 0, np.interp(amounts, *self.knots), self.process.now)

    def amount(self, time: float) -> float:
        return float(np.interp(time, *self.knots[::-1]))

    def loss(self, amounts: Array) -> Array:
        """The expected cost, or without prices, the faults found with a minus."""
        pricing = self.pricing

        def mean(times: Array) -> Array:
            if pricing and pricing.cost.is_priced:
                return pricing.expected(times).mean(axis=0)
            return -self._found(times).mean(axis=0)

        return tabulate(mean, self.times(amounts), pricing.rows if pricing else self.process.size)

    def row(self, amount: float, even: float) -> dict[str, Any]:
        """The figures for the best amount, and then for the even one."""
        amounts, pricing, question = np.array([amount, even]), self.pricing, self.question
        times, loss = self.times(amounts)[None], self.loss(amounts)
        left = pricing.faults_left(times) if pricing else self.process.at(times).left
        pairs = {"faults_found": self._found(times).mean(axis=0), "faults_left": left.mean(axis=0)}
        if question and question.cost.is_priced:
            pairs["expected_cost"] = loss
        date = self.process.timeline.date(time := float(times[0, 0]))
        row = {"allocated": amount, "until": time, "until_date": date and date.isoformat()}
        row |= {name: pair[0] for name, pair in pairs.items()}
        row |= {"even": even, **{f"even_{name}": pair[1] for name, pair in pairs.items()}}
        row["saving"] = loss[1] - loss[0]
        if pricing and question:
            row["feasible"] = pricing.first <= time <= pricing.last
            if row["feasible"] and question.requirements:
                evaluator = Evaluator(pricing, question, make_grid(pricing, question))
                row["feasible"] = bool(evaluator.meets(question.requirements, times[0, :1])[0])
        return row

    def _found(self, times: Array) -> Array:
        return self.process.rise(self.process.curve_now, self.process.at(times))

    def _spending(self, process: Process) -> Process:
        """An effort curve would run out before the effort is spent, so keep its recent rate."""
        if self.measure == "time" or not process.parts.effort_row:
            return process
        assert process.data is not None
        rates = {process.now: recent_effort_rate(process.data), **dict(process.plan.effort)}
        return replace(process, plan=replace(process.plan, effort=tuple(rates.items())))


def among_components(
    fits: Mapping[str, "Fit"],
    question: Question | None,
    budget: float | None,
    measure: str | None,
    advised: Mapping[str, float],
) -> pd.DataFrame | None:
    """See `Portfolio.allocate`. `advised` holds each component's own release time, if any.

    It is None where no budget is given and there is no usual one.
    """
    measure, axis = _measure(fits, measure), next(iter(fits.values())).process.timeline
    recipients = {}
    for name, fit in fits.items():
        own = fit.process.timeline
        recipients[name] = _Recipient(fit, question, measure, own.length(own.unit and axis.unit))
    unit = axis.units if measure == "time" else "units of effort"
    parts = list(recipients.values())
    most = np.array([part.knots[0][-1] for part in parts])
    if budget is None and not (budget := min(_usual_budget(recipients, advised), most.sum())):
        return None
    if (budget := number("budget", budget, zero=False)) > most.sum():
        raise InputError(
            f"The components can use only {rounding.amount(most.sum())} {unit} before their life "
            f"cycles or plans end, not {rounding.amount(budget)}. Give a smaller budget."
        )
    exact = all(fit.process.size == 1 for fit in fits.values())
    losses = [part.loss for part in parts]
    best, wanted = splitting.cheapest(losses, budget, most, 1e-8 if exact else 2e-4)
    even = splitting.evenly(budget, np.zeros(len(parts)), most)

    def tabled(amounts: Array) -> pd.DataFrame:
        rows = [part.row(*pair) for part, *pair in zip(parts, amounts, even, strict=True)]
        return pd.DataFrame(rows, pd.Index(list(fits), name="component"))

    table = tabled(best)
    if table["saving"].sum() < 0:
        # The even split lies between the points of the grid, and can be the optimum itself.
        table = tabled(even)
    table.insert(1, "share", table["allocated"] / budget)
    table.attrs = {
        "budget": budget,
        "unit": unit,
        "saving": float(table["saving"].sum()),
        "warnings": _doubts(fits, table, wanted.sum(), budget, unit),
    }
    return table


def _measure(fits: Mapping[str, "Fit"], given: str | None) -> str:
    lacking = [
        name
        for name, fit in fits.items()
        if not (fit.process.parts.effort and fit.data and fit.data.effort is not None)
    ]
    if given is None:
        return "time" if lacking else "effort"
    if given not in MEASURES:
        raise unknown("measure", given, MEASURES)
    if given == "effort" and lacking:
        raise InputError(
            f"{lacking[0]} has no effort in its data or its model. Allocate time, or give each "
            "component an effort column and use auto."
        )
    return given


def _usual_budget(recipients: Mapping[str, _Recipient], advised: Mapping[str, float]) -> float:
    """All the testing that is advised, or where that is none, a quarter of that so far."""
    return sum(recipients[name].amount(time) for name, time in advised.items()) or sum(
        part.amount(1.25 * part.process.now) for part in recipients.values()
    )


def _doubts(
    fits: Mapping[str, "Fit"], table: pd.DataFrame, wanted: float, budget: float, unit: str
) -> list[str]:
    doubts = []
    if count := sum(not fit.trusted for fit in fits.values()):
        doubts.append(
            f"The allocation rests on fits that failed a check or did not converge: {count} of "
            f"{len(fits)}. See the portfolio's warnings."
        )
    if "expected_cost" in table and wanted < 0.8 * budget:
        pays = f"only about {rounding.amount(wanted, 2)} {unit}" if wanted else "next to none"
        doubts.append(
            f"The whole budget is allocated, but {pays} of it would pay at these prices. A "
            "smaller budget costs less."
        )
    if "feasible" in table and (count := int((~table["feasible"]).sum())):
        doubts.append(
            f"With this allocation, {count} of {len(table)} components miss the requirements or "
            "the dates, because the allocation does not take those into account. To meet them, "
            "follow each component's own advice."
        )
    return doubts
