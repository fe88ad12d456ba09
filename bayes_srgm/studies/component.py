"""One component of a portfolio: its fit, its row, and its draws for the sums."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import severity
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import specify
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.pricing.risk import independent_costs
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.solution import Solution
from bayes_srgm.report.words.times import featured
from bayes_srgm.results.constructors import fit_quietly
from bayes_srgm.results.fit import Fit
from bayes_srgm.streams import Stream

CLASS = "to_come:"
"""Begins the name of a severity class's faults to come."""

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
    question: Question | None,
    draws: int,
    seed: int,
) -> Component:
    if isinstance(data, Exception):
        raise data
    chosen = data.specification.model if isinstance(data, Fit) else specify(model, data).model
    if question:
        Pricing.unfitted(question, chosen, data.data if isinstance(data, Fit) else data)
    elif not chosen.detection_row.levels_off:
        raise InputError(f"{chosen.title} never levels off, so give a cost with a life_cycle.")
    fit = data if isinstance(data, Fit) else fit_quietly(data, model, seed, draws=draws)
    decision = Solution.of(fit, question) if question else None
    now = np.full((1, 1), fit.process.now)
    left = decision.pricing.undetected(now) if decision else fit.process.curve_now.left
    rng = Stream.PORTFOLIO.rng(seed)
    row, sums = _release(decision, rng) if decision else ({}, {})
    sums = {"faults_left_now": fit.process.count_draws(left, rng), **sums}
    if decision:
        classes = featured(decision).severity_draws()
    else:
        classes = severity.split(fit.process, sums["faults_left_now"], fit.seed)
    sums |= {CLASS + name: counts for name, counts in classes.items()}
    row |= {CLASS + name: float(counts.mean()) for name, counts in classes.items()}
    health = {"converged": fit.diagnostics.ok, "trusted": fit.trusted}
    return Component(
        replace(fit),  # A copy drops what the fit has cached, which a worker need not send back.
        {"found": fit.process.found, "faults_left_now": float(left.mean()), **row, **health},
        {name: _resized(values) for name, values in sums.items()},
        (*decision.shortfalls, *decision.warnings) if decision else fit.warnings,
    )


def _release(
    decision: Solution, rng: np.random.Generator
) -> tuple[dict[str, Any], dict[str, Array]]:
    """A component's figures for the table, and its draws for the sums."""
    time, outcome = decision.release_time, featured(decision)
    row: dict[str, Any] = {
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
