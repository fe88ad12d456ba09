"""Prices in words, and the range of each over which the advice stands."""

import math
from collections.abc import Callable, Iterator

from bayes_srgm.release.action import Advice
from bayes_srgm.release.date.firmness import REGRET
from bayes_srgm.release.question.price_table import PRICES
from bayes_srgm.text.table import Table

STANDS = (
    "Each price is changed alone. Advice to keep testing stands at another price if following it "
    f"is still cheaper than releasing now, and costs at most about {REGRET:.0%} more than the "
    "best advice for that price. Advice to release stands if waiting would still save next to "
    "nothing."
)


def name(decision: Advice, price: str) -> str:
    """What one of `Cost`'s prices is the price of, without an article."""
    return PRICES[price].of.format(unit=unit(decision))


def unit(decision: Advice) -> str:
    return decision.cost.unit or decision.timeline.units.removesuffix("s")


def firmness(decision: Advice) -> Iterator[str]:
    """One sentence, on the price that teams know least well."""
    if decision.fit.data and "fix_in_field" in decision.firmness.index:
        extent = _extent(decision, "fix_in_field", *decision.firmness.loc["fix_in_field"])
        yield f"This advice stands if a fix in the field costs {extent}."


def table(decision: Advice) -> Table:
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


def _extent(decision: Advice, price: str, low: float, high: float) -> str:
    given = getattr(decision.cost, price)
    size, times = (given, "") if isinstance(given, int | float) else (1, " times the price given")
    least = _inwards(size * low, size, math.ceil)
    most = _inwards(size * high, size, math.floor)
    if least == most and low:
        return f"almost exactly {least}{times}"
    if math.isinf(high):
        return f"at least {least}{times}" if low else "anything within reason"
    return f"from {least} to {most}{times}" if low else f"up to {most}{times}"


def _inwards(end: float, given: float, whole: Callable[[float], int]) -> str:
    """An end of a range, rounded towards the price given, so that it claims no more than holds."""
    if not 0 < end < math.inf:
        return ""
    unit = 10.0 ** (math.floor(math.log10(end)) - 1)
    unit /= 10 if abs(end - given) < unit else 1
    ends = sorted([end, given])
    return f"{min(max(unit * whole(end / unit), ends[0]), ends[1]):,.10g}"
