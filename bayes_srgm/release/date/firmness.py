"""The prices over which an answer stands. The expected cost is linear in each price."""

import numpy as np
import pandas as pd

from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.question.price_table import PRICES

REGRET = 0.05
"""An answer stands while it costs at most this share more, from now on, than the best time."""

_FACTORS = np.geomspace(0.01, 100, 1001)


def price_ranges(evaluator: Evaluator, time: float) -> pd.DataFrame:
    """See `Decision.price_ranges`."""
    pricing, question = evaluator.pricing, evaluator.question
    allowed = evaluator.meets(question.qualities, evaluator.grid.times)
    own = pricing.account(np.full((1, 1), time)).parts
    ahead = {
        item: np.r_[np.mean(own[item]), means[allowed]] - np.mean(pricing.spent.get(item, 0.0))
        for item, means in evaluator.parts.items()
    }
    rows = {}
    for name, row in PRICES.items():
        if row.moves_the_date and getattr(question.cost, name):
            costs = sum(ahead.values()) + (_FACTORS[:, None] - 1) * ahead[row.item]
            stands = costs[:, 0] <= (1 + REGRET) * costs.min(axis=1) + 1e-9
            middle = len(_FACTORS) // 2
            below, above = np.flatnonzero(~stands[:middle]), np.flatnonzero(~stands[middle + 1 :])
            rows[name] = {
                "low": _FACTORS[below[-1] + 1] if len(below) else 0.0,
                "high": _FACTORS[middle + above[0]] if len(above) else np.inf,
            }
    return pd.DataFrame.from_dict(rows, "index", columns=["low", "high"]).rename_axis("price")
