"""A decision's options, cost and sensitivity as tables."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import listed
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.price_table import PRICES
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.question.requirements import Overrun
from bayes_srgm.release.wording.figures import cost_label
from bayes_srgm.report.words import prices
from bayes_srgm.report.words.times import is_dated, ruled, when
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS
from bayes_srgm.text.table import MISSING, Table

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.results.decision import Decision

_FIGURES = {"S": "Time", "Q": "Cost"}
_SETTINGS = {
    "life_cycle": "End of the life cycle, as a date or in {unit}s from the start",
    "warranty": "Warranty in {unit}s",
    "mission": "Length of use that reliability is measured over, in {unit}s",
    "exponent": "Exponent of testing time and effort in the cost",
    "test_fix_time": "Time to fix in test",
    "field_fix_time": "Time to fix in the field",
    "field_usage": "Rate of use after release",
    "unit": "Unit of time of the prices",
    "earliest": "Earliest release",
    "latest": "Latest release",
    "day": "Promised day",
    "step": "Time between possible releases",
    "plan": "Planned effort",
}
_PARAMETERS = {"a": "number of faults", "r": "detection rate"}


def choices(decision: "Decision", compare: Sequence[Moment] = ()) -> dict[float, str]:
    """The times that a release meeting weighs, in order, each with its names."""
    first = max(decision.now, decision.pricing.tools_from)
    named = [(first, "now" if first == decision.now else "earliest")]
    is_a_date = decision.likely_time is not None and not ruled(decision)
    if is_a_date:
        named.append((decision.advised.time, "advised"))
    if decision.release_time is not None and not (
        is_a_date and decision.release_time == decision.likely_time
    ):
        named.append((decision.release_time, "best fixed date"))
    if decision.cheapest_time != decision.release_time and (
        decision.is_priced or decision.cheapest_time != first
    ):
        named.append((decision.cheapest_time, "cheapest" if decision.is_priced else "earliest"))
    if len({time for time, _ in named}) == 1 and (later := _a_little_later(decision, first)):
        named.append((later, "later"))
    named += [(decision.at(moment).time, "asked") for moment in listed(compare)]
    return {
        time: ", ".join(dict.fromkeys(name for other, name in named if other == time))
        for time, _ in sorted(named)
    }


def options(decision: "Decision", compare: Sequence[Moment] = ()) -> Table:
    """Now, the answer, the rule and the times in `compare`, side by side."""
    named, records = choices(decision, compare), []
    if rule := ruled(decision):
        label = f"about {decision.label(rule.outcome.time)}"
        records.append(_option(decision, "advised rule", label, rule.outcome, True))
    for (time, name), met in zip(named.items(), decision.meets(list(named)), strict=True):
        label = decision.timeline.label(time) if "asked" in name else decision.label(time)
        records.append(_option(decision, name, label, decision.at(time), met))
    return Table.of(records, words=(0, 1))


def _option(
    decision: "Decision", name: str, label: str, outcome: Outcome, met: bool
) -> dict[str, str]:
    record = {"Option": name, "Release": label, **_costs(decision, outcome)}
    record["Reliability"] = rounding.percent(outcome.reliability)
    record["Faults to come"] = f"{outcome.faults_to_come['q50']:,}"
    if any(wanted.open_limit for wanted in decision.question.qualities):
        record["Open faults"] = rounding.faults(outcome.backlog)
    if is_restricted(decision) and not decision.agreed:
        record["Allowed"] = "yes" if met else "no"
    return record


def _costs(decision: "Decision", outcome: Outcome) -> dict[str, str]:
    if not decision.is_priced:
        return {}
    cells = {cost_label(outcome.process): rounding.amount(outcome.cost_from_now)}
    if decision.budget is not None and decision.fit.data:
        cells["Total cost"] = rounding.amount(outcome.expected_cost)
    if any(isinstance(r, Overrun) for r in decision.requirements):
        risk = outcome.prob_overrun(decision.margin)
        cells[f"Risk of {rounding.stated(decision.margin)} overrun"] = rounding.percent(risk)
    over = "over budget" if decision.budget else f"of a total over {decision.cost_limit:,.10g}"
    cells[f"Risk {over}"] = rounding.percent(outcome.prob_over(decision.cost_limit))
    return cells


def is_restricted(decision: "Decision") -> bool:
    """Whether a requirement or a date can rule a time out."""
    return bool(decision.requirements) or is_dated(decision)


def question(asked: Question, timeline: Timeline) -> Table:
    """The prices, requirements and limits that were given."""
    limits = {name: getattr(asked, name) for name in ("earliest", "latest", "step", "plan")}
    if asked.earliest == asked.latest:
        limits |= {"earliest": None, "latest": None, "day": asked.latest}
    given = {**asked.cost.given(), **{n: v for n, v in limits.items() if v is not None}}
    unit = prices.unit(asked.cost, timeline)
    pairs = [(_about(name).format(unit=unit), _setting(value)) for name, value in given.items()]
    pairs += [("Required", wanted.describe(timeline)) for wanted in asked.requirements]
    return Table.of(({"Setting": name, "Value": value} for name, value in pairs), words=(0, 1))


def in_words(decision: "Decision", table: "pd.DataFrame") -> "pd.DataFrame":
    """`Decision.sensitivity`, with words for the names of parameters and prices."""
    words = {name: prices.name(decision, name) for name in decision.cost.prices()} | _PARAMETERS
    return table.assign(parameter=[words.get(name, name) for name in table["parameter"]])


def sensitivity(table: "pd.DataFrame") -> Table:
    """From `Decision.sensitivity`, with one row for each parameter or price."""
    records = []
    for name, rows in table.groupby("parameter", sort=False):
        moves = {
            f"{label} at {change:+.0%}": _share(move)
            for figure, label in _FIGURES.items()
            for change, move in zip(rows["change"], rows[figure], strict=True)
        }
        records.append({"Changed": name, **moves})
    return Table.of(records)


def _about(name: str) -> str:
    if name in PRICES:
        return f"Price of a {PRICES[name].of}"
    return _SETTINGS.get(name, name.capitalize())


def prior_sensitivity(decision: "Decision", table: "pd.DataFrame") -> Table:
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


def by_model(decision: "Decision") -> Table:
    """From `Decision.by_model`."""
    return Table.of(
        (
            {
                "Model": str(name),
                "Weight": f"{row['weight']:.0%}",
                "Best fixed date": _release(decision, row["release_time"]),
                "T*": when(decision, row["q50"]),
                "90% range of T*": " to ".join(when(decision, row[q]) for q in ("q05", "q95")),
            }
            for name, row in decision.by_model().to_dict("index").items()
        ),
        words=(0,),
    )


def _release(decision: "Decision", time: float | None) -> str:
    return "no time allowed" if time is None or math.isnan(time) else when(decision, time)


def _a_little_later(decision: "Decision", first: float) -> float | None:
    """A round time to set against a release at once, if the life cycle has room for one."""
    step = decision.question.step or float(f"{first / 10:.1g}")
    return first + step if 0 < step < decision.pricing.life_end - first else None


def _setting(value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_setting(one)}" for key, one in value.items())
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
