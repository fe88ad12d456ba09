"""A decision's options, cost and sensitivity as tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bayes_srgm.data.timeline import Moment
from bayes_srgm.errors import listed
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.requirements import Overrun
from bayes_srgm.report.words.verdict import is_dated, when
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.table import MISSING, Table

if TYPE_CHECKING:
    import pandas as pd

from bayes_srgm.release.solution import Solution

_FIGURES = {"S": "Time", "Q": "Cost"}
_ABOUT = {
    "fix_in_test": "Price of fixing in test",
    "fix_in_field": "Price of fixing in the field",
    "per_time": "Price of testing per {unit}",
    "per_effort": "Price per unit of effort",
    "life_cycle": "End of the life cycle",
    "warranty": "Warranty in {unit}s",
    "failure_loss": "Loss from a failure in the field",
    "earliest": "Earliest release",
    "latest": "Latest release",
}


def choices(decision: Solution, compare: Sequence[Moment] = ()) -> dict[float, str]:
    """The times that a release meeting weighs, in order, each with its names."""
    first = max(decision.now, decision.search.ledger.terms.tools_from)
    named = [(first, "now" if first == decision.now else "earliest")]
    if decision.release_time is not None:
        named.append((decision.release_time, "advised"))
    if decision.cheapest_time != decision.release_time:
        named.append((decision.cheapest_time, "cheapest"))
    if len({time for time, _ in named}) == 1 and (later := _a_little_later(decision, first)):
        named.append((later, "later"))
    named += [(decision.at(moment).time, "asked") for moment in listed(compare)]
    return {
        time: ", ".join(dict.fromkeys(name for other, name in named if other == time))
        for time, _ in sorted(named)
    }


def options(decision: Solution, compare: Sequence[Moment] = ()) -> Table:
    """Now, the answer and the times in `compare`, side by side."""
    named = choices(decision, compare)
    records = []
    for (time, name), met in zip(named.items(), decision.meets(list(named)), strict=True):
        outcome = decision.at(time)
        record = {
            "Option": name,
            "Release": decision.timeline.label(time),
            "Expected cost": rounding.amount(outcome.expected_cost),
        }
        if decision.budget is None or any(isinstance(r, Overrun) for r in decision.requirements):
            risk = outcome.prob_overrun(decision.margin)
            record[f"Risk of {rounding.stated(decision.margin)} more"] = rounding.percent(risk)
        if decision.budget is not None:
            record["Risk over budget"] = rounding.percent(outcome.prob_over(decision.budget))
        record["Reliability"] = rounding.percent(outcome.reliability)
        record["Faults left"] = rounding.faults(outcome.faults_left)
        if is_restricted(decision):
            record["Allowed"] = "yes" if met else "no"
        records.append(record)
    return Table.of(records, words=(0, 1))


def is_restricted(decision: Solution) -> bool:
    """Whether a requirement or a date can rule a time out."""
    return bool(decision.requirements) or is_dated(decision)


def question(decision: Solution) -> Table:
    """The prices, requirements and limits that were given."""
    asked, timeline = decision.search.question, decision.timeline
    limits = {name: getattr(asked, name) for name in ("earliest", "latest", "step", "plan")}
    given = {**decision.cost.given(), **{n: v for n, v in limits.items() if v is not None}}
    unit = decision.cost.unit or timeline.units.removesuffix("s")
    pairs = [
        (f"{_ABOUT[name].format(unit=unit)} ({name})" if name in _ABOUT else name, _setting(value))
        for name, value in given.items()
    ]
    pairs += [("Required", wanted.describe(timeline)) for wanted in decision.requirements]
    return Table.of(({"Setting": name, "Value": value} for name, value in pairs), words=(0, 1))


def sensitivity(decision: Solution, table: "pd.DataFrame") -> Table:
    """From `Decision.sensitivity`, with one row for each parameter or price."""
    parameters, records = decision.fit.model.parameters, []
    for name, rows in table.groupby("parameter", sort=False):
        about = f"{name} ({parameters[name].about})" if name in parameters else name
        moves = {
            f"{label} at {change:+.0%}": _share(move)
            for figure, label in _FIGURES.items()
            for change, move in zip(rows["change"], rows[figure], strict=True)
        }
        records.append({"Changed": about, **moves})
    return Table.of(records)


def prior_sensitivity(decision: Solution, table: "pd.DataFrame") -> Table:
    """From `Decision.prior_sensitivity`."""
    return Table.of(
        {
            "Prior width": f"× {row['prior_width']:g}",
            "Release": _release(decision, row["release_time"]),
            "Expected cost": MISSING if _is_void(cost) else rounding.amount(cost),
            **{f"{label} change": _share(row[figure]) for figure, label in _FIGURES.items()},
            "Converged": "yes" if row["converged"] else "NO",
        }
        for row, cost in zip(table.to_dict("records"), table["expected_cost"], strict=True)
    )


def _release(decision: Solution, time: float | None) -> str:
    return "none feasible" if time is None or math.isnan(time) else when(decision, time)


def _a_little_later(decision: Solution, first: float) -> float | None:
    """A round time to set against a release at once, if the life cycle has room for one."""
    step = decision.search.question.step or float(f"{first / 10:.1g}")
    return first + step if 0 < step < decision.search.ledger.terms.life_end - first else None


def _setting(value: object) -> str:
    if isinstance(value, Prior):
        low, high = map(rounding.amount, value.quantile(TAILS, POSITIVE))
        return f"uncertain, 90% between {low} and {high}"
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    return "a function" if callable(value) else str(value)


def _share(move: float) -> str:
    if _is_void(move):
        return MISSING
    return f"{move:+.1%}" if abs(move) >= 0.0005 else "0%"


def _is_void(value: float | None) -> bool:
    return value is None or not math.isfinite(value)
