"""A portfolio's components, a row of text each."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.text import rounding
from bayes_srgm.text.table import MISSING, Table

if TYPE_CHECKING:
    from bayes_srgm.studies.portfolio import Portfolio

ON_THE_DAY = "ship_on_"
"""Begins the name of a count for a promised day."""
COUNTS = {"found": "Still to find", "open": "Open on the day", "escaped": "Escape"}


def overview(portfolio: "Portfolio") -> pd.DataFrame:
    """The components with the most faults to come first, after any that have no fit."""
    table = portfolio.table.sort_values("faults_to_come", ascending=False, na_position="first")
    rows = {name: _row(portfolio, name, row) for name, row in table.iterrows()}
    shown = pd.DataFrame.from_dict(rows, "index").reindex(table.index).fillna(MISSING)
    return shown[[*shown.columns.drop("Fit"), "Fit"]].rename_axis("Component")


def rules(portfolio: "Portfolio") -> Table | None:
    """What to check for each component that is to be tested further."""
    if portfolio.question is None or portfolio.promise:
        return None
    waiting = portfolio.table[portfolio.table["action"] == "test"]
    records = [
        {"Component": name, "Rule": row["rule"], "Today": row["today"] or MISSING}
        for name, row in waiting.iterrows()
    ]
    return Table.of(records, words=(0, 1, 2)) if records else None


def allocated(portfolio: "Portfolio", allocation: pd.DataFrame) -> Table:
    """From `Portfolio.allocate`, with the component that gets most first."""
    records = []
    for name, row in allocation.sort_values("allocated", ascending=False).iterrows():
        until = portfolio.fits[name].process.timeline.label(row["until"])
        record = {
            "Component": name,
            "Gets": rounding.amount(row["allocated"]),
            "Share": f"{row['share']:.0%}",
            "Tested until": until if row["allocated"] else "now",
            "Finds": rounding.faults(row["faults_found"]),
            "Finds (even split)": rounding.faults(row["even_faults_found"]),
        }
        if "expected_cost" in row:
            record["Expected cost"] = rounding.amount(row["expected_cost"])
            record["Cost (even split)"] = rounding.amount(row["even_expected_cost"])
        if "feasible" in row and not allocation["feasible"].all():
            record["Allowed"] = "yes" if row["feasible"] else "no"
        records.append(record)
    return Table.of(records)


def about_allocation(allocation: pd.DataFrame) -> str:
    """What the best split saves."""
    about = allocation.attrs
    gain = f"finds {rounding.amount(about['saving'], 2)} more faults than"
    if "expected_cost" in allocation:
        gain = f"saves {rounding.amount(about['saving'])} over"
    gain = gain if about["saving"] > 0 else "is no better than"
    budget = f"{rounding.amount(about['budget'])} more {about['unit']}"
    return f"With {budget} of testing over all components, the best split {gain} an even one."


def _row(portfolio: "Portfolio", name: str, row: pd.Series) -> dict[str, str]:
    if name in portfolio.errors:
        return {"Fit": "failed"}
    cells = {"Found": f"{row['found']:,.0f}", "To come": f"{row['faults_to_come']:,.0f}"}
    if portfolio.promise:
        counts = {label: row.get(ON_THE_DAY + key, math.nan) for key, label in COUNTS.items()}
        cells = {"Found": cells["Found"]} | {k: f"{n:,.0f}" for k, n in counts.items() if n == n}
        if portfolio.promise.requirements:
            cells["Limits met"] = rounding.percent(row["prob_met"])
    elif portfolio.question is None:
        cells["Counted"] = row["horizon"]
    else:
        cells = {"Advice": row["answer"], **cells}
        if portfolio.question.cost.is_priced:
            cells["Expected cost"] = rounding.amount(row["advised_cost"])
    health = (
        "trusted" if row["trusted"] else ("failed a check") if row["converged"] else "not converged"
    )
    return {**cells, "Fit": health}
