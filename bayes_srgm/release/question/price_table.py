"""Each price of a `Cost`: what it is called, and how much of it a release uses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_srgm.curves.base import Array


@dataclass(frozen=True)
class PriceRow:
    """One price.

    Attributes:
        item: The item of the cost that the price scales.
        of: What it is the price of, without an article.
        quantity: From a `Pricing` and release times, how many times the price is paid. The fixes
            have none, because their counts are random: an `Account` prices them.
        after_release: Whether it is paid only at or after the release, and so is never yet spent.
        moves_the_date: Whether its size can change the best time.
    """

    item: str
    of: str
    quantity: Callable[[Any, Array], Array] | None = None
    after_release: bool = False
    moves_the_date: bool = True


PRICES = {
    "fix_in_test": PriceRow("fixes in test", "fix in test"),
    "fix_in_field": PriceRow("fixes in the field", "fix in the field"),
    "per_time": PriceRow(
        "testing time", "{unit} of testing", lambda p, t: (t / p.unit) ** p.cost.exponent
    ),
    "per_effort": PriceRow(
        "testing effort",
        "unit of effort",
        lambda p, t: p.process.clock.effort(t) ** p.cost.exponent,
    ),
    "setup": PriceRow("set-up", "set-up", lambda p, t: 1.0, moves_the_date=False),
    "failure_loss": PriceRow(
        "loss from failure",
        "failure in the field",
        lambda p, t: p.unreliability(t, p.cost.mission * p.unit, "operational"),
        after_release=True,
    ),
    "late_penalty": PriceRow(
        "late penalty", "{unit} late", lambda p, t: np.maximum(t - p.deadline, 0) / p.unit
    ),
}
"""By the name in `Cost`. Uncertain prices are drawn in this order, so a new row goes last."""

FIXES = ("fix_in_test", "fix_in_field")
TEST_FIXES, FIELD_FIXES = (PRICES[name].item for name in FIXES)
AFTER_RELEASE = (FIELD_FIXES, *(row.item for row in PRICES.values() if row.after_release))
"""The items that testing lowers."""
TOOLS = "tools"
"""The item of `Tooling`, which has a formula in place of a price."""
