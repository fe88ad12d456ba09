"""A change of rate, the activities' yields and their best mix, as sentences and tables."""

import math

import pandas as pd

from bayes_srgm.forecast import drivers
from bayes_srgm.forecast.process import Process
from bayes_srgm.text import rounding
from bayes_srgm.text.table import Table, number

MIX_LIMITS = (
    "Each activity stays within the range that the data has seen. The model favours spending on "
    "few activities, so the best mix tends to lie at the ends of those ranges. Your team may "
    "never have tried that mix."
)


def change(process: Process) -> list[str]:
    """When the rate changed, and by how much. There is no sentence for a model with no change."""
    if (found := drivers.change(process)) is None:
        return []
    early, middle, late = map(process.timeline.label, found["time"].values())
    low, factor, high = found["factor"].values()
    when = f"at {middle}" if early == late else f"around {middle} (90% range {early} to {late})"
    if process.timeline.start:
        when = when.replace("at ", "on ", 1)
    spread = "" if low == high else f" ({rounding.interval(low, high)})"
    lines = [f"The detection rate changes {when}, by a factor of {number(factor)}{spread}."]
    if low < 1 < high:
        lines.append(
            "That range includes 1, so the data does not show that the rate changes at all."
        )
    return lines


def yields(process: Process) -> Table:
    return Table.of(
        {
            "Activity": name,
            "Range seen": _seen(row),
            "Recent level": number(row["recent"]),
            "Effect of one unit more": _ranged(100 * (row.filter(like="factor_") - 1), "%"),
            "Extra faults": _ranged(row.filter(like="faults_")),
            "Chance it helps": rounding.percent(row["prob_helps"]),
        }
        for name, row in drivers.yields(process).iterrows()
    )


def about_yields(process: Process) -> str:
    period = process.timeline.stretch(process.look_period)
    return (
        "The figures are medians, with 90% ranges. The effect is the change in the detection "
        f"rate. The extra faults are how many more the next {period} would find with the activity "
        "at its highest level than at its lowest, if the other activities stay at their recent "
        "levels. None of this proves a cause: work that is done because faults were found will "
        "also seem to find them."
    )


def mix(table: pd.DataFrame) -> Table:
    """From `Fit.allocate`."""
    return Table.of(
        {
            "Activity": name,
            "Best level": number(row["level"]),
            "Part of the budget": number(row["allocated"]),
            "Level with an even split": number(row["even_level"]),
            "Recent level": number(row["recent"]),
            "Range seen": _seen(row),
        }
        for name, row in table.iterrows()
    )


def about_mix(table: pd.DataFrame, process: Process) -> list[str]:
    about = table.attrs
    best, even = (rounding.amount(about[name]) for name in ("faults_found", "even_faults_found"))
    saving = f", and saves {rounding.amount(about['saving'])}" * ("expected_cost" in about)
    return [
        f"With {rounding.amount(about['budget'])} to spend on the activities in each period up to "
        f"{process.timeline.label(about['until'])}, the best mix should find {best} faults where "
        f"an even split finds {even}{saving}.",
        *about["warnings"],
    ]


def _seen(row: pd.Series) -> str:
    return f"{number(row['least'])} to {number(row['most'])}"


def _ranged(points: pd.Series, unit: str = "") -> str:
    """To the second digit of the largest, so that an end near 0 shows no false precision."""
    largest = points.abs().max()
    if 1e-6 < largest < 1e6:
        points = points.round(1 - math.floor(math.log10(largest))) + 0.0
    low, middle, high = ("+" * (v > 0) + rounding.amount(v, 2) + unit for v in points)
    return f"{middle} ({low} to {high})"
