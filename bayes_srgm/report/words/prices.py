"""Prices in words, and the range of each over which the advice stands."""

import math
from collections.abc import Iterator

from bayes_srgm.release.date.firmness import REGRET
from bayes_srgm.release.question.price_table import PRICES
from bayes_srgm.release.solution import Solution
from bayes_srgm.text import rounding
from bayes_srgm.text.table import Table

STANDS = f"The date stands while it costs at most {REGRET:.0%} more, from now on, than the best."


def name(decision: Solution, price: str) -> str:
    """What one of `Cost`'s prices is the price of, without an article."""
    return PRICES[price].of.format(unit=unit(decision))


def unit(decision: Solution) -> str:
    return decision.cost.unit or decision.timeline.units.removesuffix("s")


def firmness(decision: Solution) -> Iterator[str]:
    """One sentence, on the price that teams know least well."""
    ranges = decision.price_ranges()
    if decision.fit.data and "fix_in_field" in ranges.index:
        extent = _extent(decision, "fix_in_field", *ranges.loc["fix_in_field"])
        advice = "The advice" if decision.release_now else "The date"
        yield f"{advice} stands if a fix in the field costs {extent}."


def table(decision: Solution) -> Table:
    return Table.of(
        (
            {
                "Price of a": name(decision, price),
                "The date stands if it costs": _extent(decision, price, *row),
            }
            for price, row in decision.price_ranges().iterrows()
        ),
        words=(0, 1),
    )


def _extent(decision: Solution, price: str, low: float, high: float) -> str:
    given = getattr(decision.cost, price)
    size, times = (given, "") if isinstance(given, int | float) else (1, " times the price given")
    least, most = (rounding.amount(size * factor, 2) for factor in (low, high))
    if math.isinf(high):
        return f"at least {least}{times}" if low else "anything within reason"
    return f"from {least} to {most}{times}" if low else f"up to {most}{times}"
