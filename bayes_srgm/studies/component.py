"""One component of a portfolio: its fit, its row, and its draws for the sums."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import specify
from bayes_srgm.release.action import Advice
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.pricing.risk import independent_costs
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.question import Question
from bayes_srgm.report.words import first_screen, no_prices
from bayes_srgm.report.words.field_record import FieldRecord
from bayes_srgm.report.words.portfolio_verdict import CLASS
from bayes_srgm.report.words.times import featured
from bayes_srgm.results.constructors import fit_quietly
from bayes_srgm.results.fit import Fit
from bayes_srgm.streams import Stream

_SUMMED = 4000


@dataclass(frozen=True, eq=False)
class Component:
    fit: Fit
    row: dict[str, Any]
    draws: dict[str, Array]
    warnings: tuple[str, ...]


def component(
    data: FaultData | Fit | Exception,
    model: Model,
    asked: Question | Cost | None,
    draws: int,
    seed: int,
) -> Component:
    """`asked` may be a `Cost` with no prices, whose life cycle ends the forecast."""
    if isinstance(data, Exception):
        raise data
    chosen = data.specification.model if isinstance(data, Fit) else specify(model, data).model
    history = data.data if isinstance(data, Fit) else data
    question, unpriced = (None, asked) if isinstance(asked, Cost) else (asked, None)
    if question:
        Pricing.unfitted(question, chosen, history)
    horizon = no_prices.horizon(unpriced, Process(chosen, {}, history))
    fit = data if isinstance(data, Fit) else fit_quietly(data, model, seed, draws=draws)
    decision = Advice.of(fit, question) if question else None
    outcome = decision.advised if decision else no_prices.standing_of(fit, horizon)
    left = (decision or outcome).pricing.undetected(np.full((1, 1), fit.process.now))
    rng = Stream.PORTFOLIO.rng(seed)
    row, sums = _release(decision, rng) if decision else ({}, {})
    sums = {"faults_left_now": fit.process.count_draws(left, rng), **sums}
    row |= {"faults_to_come": outcome.faults_to_come["q50"], "horizon": outcome.horizon}
    if record := FieldRecord.advised(fit, decision):
        row["field_faults"] = record.rows[-1].escaped
    # Fits that share a seed share the luck of their counts, so each is put in an order of its own.
    order = rng.permutation(len(outcome.to_come_draws))
    sums["faults_to_come"] = outcome.to_come_draws[order]
    classes = {name: counts[order] for name, counts in outcome.severity_draws().items()}
    sums |= {CLASS + name: counts for name, counts in classes.items()}
    row |= {CLASS + name: float(counts.mean()) for name, counts in classes.items()}
    shortfalls = decision.shortfalls if decision and decision.rule is None else ()
    health = {"converged": fit.diagnostics.ok, "trusted": fit.trusted}
    return Component(
        replace(fit),  # A copy drops what the fit has cached, which a worker need not send back.
        {"found": fit.process.found, "faults_left_now": float(left.mean()), **row, **health},
        {name: _resized(values) for name, values in sums.items()},
        (*shortfalls, *(decision or fit).warnings),
    )


def _release(decision: Advice, rng: np.random.Generator) -> tuple[dict[str, Any], dict[str, Array]]:
    """A component's figures for the table, and its draws for the sums."""
    time, outcome = decision.release_time, featured(decision)
    likely, has_rule = decision.likely_time, decision.action in ("release", "test")
    row: dict[str, Any] = {
        "action": decision.action,
        "answer": first_screen.answer(decision),
        "likely_time": math.nan if likely is None else likely,
        "rule": str(decision.rule) if has_rule else None,
        "today": decision.rule.today if decision.rule and has_rule else None,
        "advised_cost": decision.advised.expected_cost,
        "release_time": math.nan if time is None else time,
        "release_date": decision.release_date and decision.release_date.isoformat(),
        "release_now": decision.release_now,
    }
    for name in ("expected_cost", "cost_sd", "reliability", "faults_left"):
        row[name] = getattr(outcome, name)
    sums, pricing = {"faults_left": outcome.faults_left_draws()}, decision.pricing
    if not decision.is_priced:
        return row, sums
    cost = independent_costs(
        pricing.account(np.full((1, 1), outcome.time)), pricing.rows, _SUMMED, rng
    )
    return row, sums | {"cost": cost}


def _resized(values: Array) -> Array:
    return values[np.arange(_SUMMED) * len(values) // _SUMMED].astype(float)
