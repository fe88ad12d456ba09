"""The prices over which an answer stands. The expected cost is linear in each price."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.question.price_table import PRICES

REGRET = 0.05
"""An answer stands while it costs at most this share more, from now on, than the best one."""

type Items = Mapping[str, Array]
"""The expected cost of one choice, or of several, item by item."""

_FACTORS = np.geomspace(0.01, 100, 1001)


def within_regret(costs: Array) -> Array:
    return costs[:, 0] <= (1 + REGRET) * costs.min(axis=1) + 1e-9


def dates(evaluator: Evaluator) -> Items:
    """Of every date on the grid that meets the requirements of quality."""
    allowed = evaluator.meets(evaluator.question.qualities, evaluator.grid.times)
    return {item: means[allowed] for item, means in evaluator.parts.items()}


def price_ranges(
    evaluator: Evaluator, choices: Sequence[Items], stands: Callable[[Array], Array] = within_regret
) -> pd.DataFrame:
    """The multiples of each price, `low` to `high`, at which the first of `choices` stands.

    `stands` judges costs from now on, with a row for each multiple and a column for each choice.
    A price at whose own size it does not stand is left out.
    """
    spent = evaluator.pricing.spent
    ahead = {
        item: np.hstack([choice[item] for choice in choices]) - np.mean(spent.get(item, 0.0))
        for item in choices[0]
    }
    rows, middle = {}, len(_FACTORS) // 2
    for name, row in PRICES.items():
        if row.moves_the_date and getattr(evaluator.question.cost, name):
            total, priced = np.asarray(sum(ahead.values())), ahead[row.item]
            holds = stands(total + (_FACTORS[:, None] - 1) * priced)
            if not holds[middle]:
                continue
            below, above = np.flatnonzero(~holds[:middle]), np.flatnonzero(~holds[middle + 1 :])
            rows[name] = {
                "low": _FACTORS[below[-1] + 1] if len(below) else 0.0,
                "high": _FACTORS[middle + above[0]] if len(above) else np.inf,
            }
    return table(rows)


def table(rows: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(dict(rows), "index", columns=["low", "high"]).rename_axis("price")
