"""An answer as JSON types. Every key here is released, and stays."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from bayes_srgm.forecast import ranges, trend
from bayes_srgm.report.words import no_prices, still_open

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer
    from bayes_srgm.results.decision import Decision

_OF_THE_BEST_DATE = (
    *("expected_cost", "cost_sd", "reliability", "faults_left", "prob_tools_pay"),
    *("cost_from_now", "faults_to_come", "by_severity", "horizon"),
)


def of_answer(answer: "Answer") -> dict[str, Any]:
    """What the command `report` prints. Its tables are still DataFrames."""
    found = _of_forecast(answer) | _of_verdict(answer)
    if decision := answer.decision:
        found |= of_decision(answer)
        found["options"] = decision.options(*answer.compare)
        found["choices"] = decision.choices(*answer.compare)
    if answer.day:
        found |= {"rule": None, "ship_on": of_day(answer)}
        found["backlog"] = found["ship_on"]["backlog"]
    return found | {
        "field_record": answer.record and answer.record.to_dict(),
        "rest_of_plan": answer.rest and answer.rest.to_dict(),
        "previous": answer.change and answer.change.to_dict(),
        "prior_sensitivity": answer.prior_table,
    }


def of_day(answer: "Answer") -> dict[str, Any]:
    day = answer.day
    assert day is not None
    slips, timeline = day.futures, day.fit.process.timeline
    return {
        **_of_verdict(answer),
        "time": day.time,
        "date": day.date and day.date.isoformat(),
        "span": slips.span,
        "open": None,
        **{name: ranges.summary(slips.draws(name)) for name in slips.counts},
        "by_severity": {
            name: {key: ranges.summary(draws) for key, draws in counts.items()}
            for name, counts in slips.by_class.items()
        },
        "prob_met": day.prob_met,
        "limits": [
            {"requirement": wanted.describe(timeline), "prob_met": chance, "on_track": is_met}
            for wanted, chance, is_met in slips.limits
        ],
        "usual": slips.usual,
        "prob_worse": day.prob_worse,
        "slips": slips.table.reset_index().to_dict("records"),
        "backlog": still_open.to_dict(slips.pricing, slips.requirements, day.time),
        "converged": day.fit.diagnostics.ok,
        "warnings": list(day.warnings),
    }


def of_decision(answer: "Answer") -> dict[str, Any]:
    decision = answer.decision
    assert decision is not None
    best = decision.at(decision.answer.time) if decision.answer else None
    by = still_open.wanted_by(decision)
    return {
        **_of_verdict(answer),
        "feasible": decision.feasible,
        "release_time": decision.release_time,
        "release_date": decision.release_date and decision.release_date.isoformat(),
        "release_now": decision.release_now,
        **{name: getattr(best, name, None) for name in _OF_THE_BEST_DATE},
        "time_to_failure": best and _finite(best.time_to_failure),
        "next_period": decision.next_period,
        "missing_price": decision.missing_price,
        "rule": _of_rule(decision),
        "backlog": still_open.to_dict(decision.pricing, decision.requirements, by),
        "price_ranges": {
            name: _finite(row) for name, row in decision.price_ranges().to_dict("index").items()
        },
        "optimal_time": {
            **_finite(decision.optimal_range()),
            "prob_now": decision.prob_now,
            "prob_at_end": decision.prob_at_end,
        },
        "binding": [requirement.describe(decision.timeline) for requirement in decision.binding],
        "cheapest_time": decision.cheapest_time,
        "cost_of_requirements": decision.cost_of_requirements,
        "shortfalls": list(decision.shortfalls),
        "converged": decision.fit.diagnostics.ok,
        "warnings": list(answer.warnings),
    }


def _of_verdict(answer: "Answer") -> dict[str, Any]:
    time = answer.likely_time
    date = None if time is None else answer.fit.process.timeline.date(time)
    return {
        "action": answer.action,
        "ready": answer.ready,
        "headline": answer.verdict.headline,
        "summary": answer.verdict.summary,
        "likely_time": time,
        "likely_date": date and date.isoformat(),
    }


def _of_rule(decision: "Decision") -> dict[str, Any] | None:
    if (rule := decision.rule) is None:
        return None
    outcome, budget = rule.outcome, decision.budget
    return rule.to_dict() | {
        "prob_overrun": outcome.prob_overrun(decision.margin) if decision.is_priced else None,
        "prob_over_budget": outcome.prob_over(budget) if budget else None,
    }


def _of_forecast(answer: "Answer") -> dict[str, Any]:
    """The keys of a decision, empty, and the faults expected a quarter to one history ahead."""
    fit, empty = answer.fit, ("release_time", "feasible", "expected_cost", "cost_sd", "rule")
    found: dict[str, Any] = dict.fromkeys((*empty, "direction", "ship_on", "planned_date"))
    found |= {"optimal_time": dict.fromkeys(ranges.POINTS), "forecast": []}
    if data := fit.data:
        detected = fit.forecast([data.end * ahead for ahead in (1.25, 1.5, 2)])["detected"]
        shares = list(ranges.POINTS.values())
        points = detected.quantile(shares, ("chain", "draw"), method="inverted_cdf")
        found["forecast"] = points.to_pandas().T.set_axis(list(ranges.POINTS), axis="columns")
        found["direction"] = trend.direction(fit.process)
        planned = data.planned and data.timeline.date(data.planned)
        found["planned_date"] = planned.isoformat() if planned else None
        found |= no_prices.to_dict(answer.standing)
    return found


def _finite(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in values.items()}
