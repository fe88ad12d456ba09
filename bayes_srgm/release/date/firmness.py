"""The prices over which an answer stands. The expected cost is linear in each price."""

import numpy as np
import pandas as pd

from bayes_srgm.release.date.search import Search
from bayes_srgm.release.question.requirements import is_quality

REGRET = 0.05
"""An answer stands while it costs at most this share more, from now on, than the best time."""

ITEMS = {
    "fix_in_test": "fixes in test",
    "fix_in_field": "fixes in the field",
    "per_time": "testing time",
    "per_effort": "testing effort",
    "failure_loss": "loss from failure",
    "late_penalty": "late penalty",
}
"""The item of the cost that each price scales."""

_FACTORS = np.geomspace(0.01, 100, 1001)


def price_ranges(search: Search, time: float) -> pd.DataFrame:
    """See `Decision.price_ranges`."""
    ledger, question = search.ledger, search.question
    allowed = search.meets(list(filter(is_quality, question.requirements)), search.grid.times)
    own = ledger.account(np.full((1, 1), time)).parts
    ahead = {
        item: np.r_[np.mean(own[item]), means[allowed]] - np.mean(ledger.spent.get(item, 0.0))
        for item, means in search.parts.items()
    }
    rows = {}
    for name, item in ITEMS.items():
        if getattr(question.cost, name):
            costs = sum(ahead.values()) + (_FACTORS[:, None] - 1) * ahead[item]
            stands = costs[:, 0] <= (1 + REGRET) * costs.min(axis=1) + 1e-9
            middle = len(_FACTORS) // 2
            below, above = np.flatnonzero(~stands[:middle]), np.flatnonzero(~stands[middle + 1 :])
            rows[name] = {
                "low": _FACTORS[below[-1] + 1] if len(below) else 0.0,
                "high": _FACTORS[middle + above[0]] if len(above) else np.inf,
            }
    return pd.DataFrame.from_dict(rows, "index", columns=["low", "high"]).rename_axis("price")
