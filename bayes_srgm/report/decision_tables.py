"""A decision's options, cost and sensitivity as tables."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bayes_srgm import figures
from bayes_srgm.data.timeline import Moment
from bayes_srgm.release.outcome import Outcome
from bayes_srgm.report.table import MISSING, Table
from bayes_srgm.report.verdict import when

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.release.decision import Decision


def choices(decision: "Decision", compare: Sequence[Moment] = ()) -> dict[float, str]:
    """The times that a release meeting weighs, in order, each with its names."""
    first = max(decision.now, decision.search.ledger.terms.tools_from)
    named = [(first, "now" if first == decision.now else "earliest")]
    if decision.release_time is not None:
        named.append((decision.release_time, "advised"))
    if decision.cheapest_time != decision.release_time:
        named.append((decision.cheapest_time, "cheapest"))
    named += [(decision.at(moment).time, "asked") for moment in compare]
    return {
        time: ", ".join(dict.fromkeys(name for other, name in named if other == time))
        for time, _ in sorted(named)
    }


def options(decision: "Decision", compare: Sequence[Moment] = ()) -> Table:
    """Now, the answer and the times in `compare`, side by side."""
    named = choices(decision, compare)
    records = []
    for (time, name), met in zip(named.items(), decision.meets(list(named)), strict=True):
        outcome = decision.at(time)
        record = {
            "Option": name,
            "Release": decision.timeline.label(time),
            "Expected cost": figures.amount(outcome.expected_cost),
        }
        if decision.budget is None:
            risk = outcome.prob_overrun(decision.margin)
            record[f"Risk of {figures.stated(decision.margin)} more"] = figures.percent(risk)
        else:
            record["Risk over budget"] = figures.percent(outcome.prob_over(decision.budget))
        record["Reliability"] = figures.percent(outcome.reliability)
        record["Faults left"] = figures.faults(outcome.faults_left)
        if is_restricted(decision):
            record["Allowed"] = "yes" if met else "no"
        records.append(record)
    return Table.of(records, words=(0, 1))


def is_restricted(decision: "Decision") -> bool:
    """Whether a requirement or a date can rule a time out."""
    question = decision.search.question
    return bool(question.requirements) or (question.earliest, question.latest) != (None, None)


def parts(outcome: Outcome) -> Table:
    """The expected cost, item by item."""
    return Table.of(
        {"Item": name, "Expected cost": figures.amount(cost)}
        for name, cost in {**outcome.parts, "total": outcome.expected_cost}.items()
    )


def sensitivity(decision: "Decision", table: "pd.DataFrame") -> Table:
    """From `Decision.sensitivity`."""
    return Table.of(
        {"Change": f"{row['parameter']} {row['change']:+.0%}", **_moves(row)}
        for row in table.to_dict("records")
    )


def prior_sensitivity(decision: "Decision", table: "pd.DataFrame") -> Table:
    """From `Decision.prior_sensitivity`."""
    return Table.of(
        {
            "Prior width": f"× {row['prior_width']:g}",
            "Release": _release(decision, row["release_time"]),
            "Expected cost": MISSING if _is_void(cost) else figures.amount(cost),
            **_moves(row),
            "Converged": "yes" if row["converged"] else "NO",
        }
        for row, cost in zip(table.to_dict("records"), table["expected_cost"], strict=True)
    )


def _release(decision: "Decision", time: float | None) -> str:
    return "none feasible" if time is None or math.isnan(time) else when(decision, time)


def _moves(row: dict[str, float]) -> dict[str, str]:
    return {
        label: MISSING if _is_void(row[name]) else f"{row[name]:+z.1%}"
        for name, label in (("S", "Time (S)"), ("Q", "Cost (Q)"))
    }


def _is_void(value: float | None) -> bool:
    return value is None or not math.isfinite(value)
