"""One component of a portfolio: its fit, its row, and its draws for the sums."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model.specification import specify
from bayes_srgm.release.pricing.risk import independent_costs
from bayes_srgm.report.words import first_screen, promise
from bayes_srgm.report.words.portfolio_tables import ON_THE_DAY
from bayes_srgm.report.words.portfolio_verdict import CLASS
from bayes_srgm.report.words.times import featured
from bayes_srgm.results.constructors import fit_quietly
from bayes_srgm.results.decision import Decision
from bayes_srgm.results.fit import Fit
from bayes_srgm.results.model_file import Study
from bayes_srgm.streams import Stream

_SUMMED = 4000


@dataclass(frozen=True, eq=False)
class Component:
    fit: Fit
    row: dict[str, Any]
    draws: dict[str, Array]
    warnings: tuple[str, ...]


def component(data: FaultData | Fit | Exception, study: Study, draws: int, seed: int) -> Component:
    if isinstance(data, Exception):
        raise data
    if not isinstance(fit := data, Fit):
        study.check(specify(study.model, fit).model, fit)
        fit = fit_quietly(fit, study.model, seed, draws=draws)
    answer = study.answer(fit)
    decision, outcome = answer.decision, answer.outcome
    if answer.day:
        # Unless a life cycle is given, a promised day's own outcome would count faults for ever.
        outcome = outcome if study.question else answer.standing
    left = (decision or outcome).pricing.undetected(np.full((1, 1), fit.process.now))
    rng = Stream.PORTFOLIO.rng(seed)
    row, sums = _release(decision, rng) if decision else ({}, {})
    if answer.action:
        likely = math.nan if answer.likely_time is None else answer.likely_time
        row = {"action": answer.action, "ready": answer.ready, "likely_time": likely, **row}
        row["answer"] = promise.answer(answer.day) if answer.day else row["answer"]
    if day := answer.day:
        row |= {"rule": None, "today": None, "advised_cost": day.outcome.expected_cost}
        row |= {"prob_met": day.prob_met, "prob_worse": day.prob_worse}
        shuffled = rng.permutation(fit.process.futures)
        for name in day.futures.counts:
            row[ON_THE_DAY + name] = day.futures.on_the_day(name)
            sums[ON_THE_DAY + name] = day.futures.draws(name)[shuffled]
    sums = {"faults_left_now": fit.process.count_draws(left, rng), **sums}
    row |= {"faults_to_come": outcome.faults_to_come["q50"], "horizon": outcome.horizon}
    if record := answer.record:
        row["field_faults"] = record.own.escaped
    # Fits that share a seed share the luck of their counts, so each is put in an order of its own.
    order = rng.permutation(len(outcome.to_come_draws))
    sums["faults_to_come"] = outcome.to_come_draws[order]
    classes = {name: counts[order] for name, counts in outcome.severity_draws().items()}
    sums |= {CLASS + name: counts for name, counts in classes.items()}
    row |= {CLASS + name: float(counts.mean()) for name, counts in classes.items()}
    shortfalls = decision.shortfalls if decision and answer.action == "infeasible" else ()
    health = {"converged": fit.diagnostics.ok, "trusted": fit.trusted}
    return Component(
        replace(fit),  # A copy drops what the fit has cached, which a worker need not send back.
        {"found": fit.process.found, "faults_left_now": float(left.mean()), **row, **health},
        {name: _resized(values) for name, values in sums.items()},
        (*shortfalls, *answer.warnings),
    )


def _release(
    decision: Decision, rng: np.random.Generator
) -> tuple[dict[str, Any], dict[str, Array]]:
    """A component's figures for the table, and its draws for the sums."""
    time, outcome = decision.release_time, featured(decision)
    has_rule = decision.action in ("release", "test")
    row: dict[str, Any] = {
        "answer": first_screen.answer(decision),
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
