"""How far the answer moves when a parameter or a price does: Yang, Hu and Jia 2008, 50 to 53."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayes_srgm.errors import InputError, unknown
from bayes_srgm.forecast.process import Process
from bayes_srgm.prior import Prior
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.date.solver import BestDate, solve
from bayes_srgm.release.question.cost import Cost

# The changes are ratios within the same draws, so a few hundred are enough.
_DRAWS = 400
_SETTINGS = (
    "exponent",
    "life_cycle",
    "warranty",
    "mission",
    "field_usage",
    "test_fix_time",
    "field_fix_time",
)


def sensitivity(
    evaluator: Evaluator,
    advised: BestDate | None,
    subjects: Sequence[str | Mapping[str, float]],
    changes: Sequence[float],
) -> pd.DataFrame:
    """See `Decision.sensitivity`."""
    process, question = evaluator.pricing.process.thinned(_DRAWS), evaluator.question
    prices = [name for name, price in question.cost.prices().items() if price]
    usual = [name for name in ("a", "r", "decay") if name in process.parts.parameters]
    cases: list[Mapping[str, float]] = []
    for subject in subjects or (*usual, *prices):
        cases += [{subject: c} for c in changes] if isinstance(subject, str) else [subject]
    inputs = [_changed(process, question.cost, case) for case in cases]

    def answered(process: Process, cost: Cost) -> tuple[float, float]:
        # A requirement may hold for only a short stretch, which a coarse grid would miss.
        coarse = not question.requirements
        other = Evaluator.of(process, replace(question, cost=cost), evaluator.pricing.seed, coarse)
        answer = solve(other, question.requirements, question.goal)
        if answer is None:
            return math.nan, math.nan
        return answer.time, float(other.expected_cost(np.array([answer.time]))[0])

    time, cost = answered(process, question.cost)
    table = pd.DataFrame(
        [answered(*pair) for pair in inputs], columns=["release_time", "expected_cost"]
    )
    table.insert(0, "parameter", [", ".join(case) for case in cases])
    shares = [tuple(case.values()) for case in cases]
    table.insert(1, "change", [share if len(share) > 1 else share[0] for share in shares])
    if advised is None or math.isnan(time):
        return with_changes(table, time, cost)
    # The fewer draws give how far each row moves. It moves from the advice of all the draws.
    pricing, times = evaluator.pricing, table["release_time"]
    moved = (times + (advised.time - time)).clip(pricing.first, max(pricing.last, times.max()))
    table["release_time"] = moved.mask(
        times.isin([pricing.first, pricing.last]) & (times != time), times
    )
    expected = float(evaluator.expected_cost(np.array([advised.time]))[0])
    table["expected_cost"] *= expected / cost if cost else 1.0
    return with_changes(table, advised.time, expected)


def with_changes(table: pd.DataFrame, release_time: float, expected_cost: float) -> pd.DataFrame:
    """Add S and Q: how far each row's time and cost are from these, as shares of them."""
    times = table["release_time"]
    moved = (times / release_time - 1).mask(np.isclose(times, release_time, 1e-12, 0), 0.0)
    return table.assign(S=moved, Q=table["expected_cost"] / expected_cost - 1)


def _changed(process: Process, cost: Cost, case: Mapping[str, float]) -> tuple[Process, Cost]:
    numeric = [name for name in _SETTINGS if isinstance(getattr(cost, name), numbers.Real | Prior)]
    prices: dict[str, Any] = {}
    if not isinstance(case, Mapping) or not case:
        raise InputError(f'Give a name, or changes such as {{"a": 0.1, "r": -0.1}}, not {case!r}.')
    for name, share in case.items():
        if not (isinstance(share, numbers.Real) and -1 < float(share) < math.inf):
            raise InputError(f"A change must be a share above -1, such as 0.1, not {share!r}.")
        if scaled := process.scaled(name, 1 + share):
            process = scaled
        elif name in cost.prices() or name in numeric:
            prices[name] = _scaled(getattr(cost, name), 1 + share)
        else:
            valid = [*process.parts.parameters, *cost.prices(), *numeric]
            raise unknown("parameter or price", name, valid)
    return process, replace(cost, **prices)


def _scaled(price: Any, factor: float) -> Any:
    if isinstance(price, Mapping):
        return {key: _scaled(one, factor) for key, one in price.items()}
    return price.scaled(factor) if isinstance(price, Prior) else price * factor
