"""Prices in words, and the range of each over which the advice stands."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from bayes_srgm.data.timeline import Timeline
from bayes_srgm.release.question.cost import Cost
from bayes_srgm.release.question.price_table import PRICES
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.results.decision import Decision

STANDS = (
    "Each price is changed alone. Within its range, the advice is sure to be the same: to release, "
    "or to keep testing. The date and the rule move with the price, and the advice may stand "
    "outside the range too."
)


def name(decision: "Decision", price: str) -> str:
    """What one of `Cost`'s prices is the price of, without an article."""
    return PRICES[price].of.format(unit=unit(decision.cost, decision.timeline))


def unit(cost: Cost, timeline: Timeline) -> str:
    return cost.unit or timeline.units.removesuffix("s")


def firmness(decision: "Decision") -> Iterator[str]:
    """One sentence, on the price that teams know least well."""
    if decision.fit.data and "fix_in_field" in decision.firmness.index:
        what = "release" if decision.action == "release" else "keep testing"
        extent = _extent(decision, "fix_in_field", *decision.firmness.loc["fix_in_field"])
        yield f"The advice to {what} stands if a fix in the field costs {extent}."


def table(decision: "Decision") -> Table:
    return Table.of(
        (
            {
                "Price of a": name(decision, price),
                "The advice stands if it costs": _extent(decision, price, *row),
            }
            for price, row in decision.firmness.iterrows()
        ),
        words=(0, 1),
    )


def _extent(decision: "Decision", price: str, low: float, high: float) -> str:
    given = getattr(decision.cost, price)
    size, times = (given, "") if isinstance(given, int | float) else (1, " times the price given")
    least = _inwards(size * low, size, math.ceil)
    most = _inwards(size * high, size, math.floor)
    if math.isinf(high):
        return (
            f"at least {least}{times}"
            if low
            else "anything from a hundredth to a hundred times as much"
        )
    return f"from {least} to {most}{times}" if low else f"up to {most}{times}"


def _inwards(end: float, given: float, whole: Callable[[float], int]) -> str:
    """An end of a range, rounded towards the price given, so that it claims no more than holds."""
    if not 0 < end < math.inf:
        return ""
    unit = 10.0 ** (math.floor(math.log10(end)) - 1)
    unit /= 10 if abs(end - given) < unit else 1
    ends = sorted([end, given])
    return f"{min(max(unit * whole(end / unit), ends[0]), ends[1]):,.10g}"
