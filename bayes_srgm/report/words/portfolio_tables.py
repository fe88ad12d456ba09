"""A portfolio's components, a row of text each."""

from collections.abc import Mapping
from typing import Protocol

import pandas as pd

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.action import Action, Advice
from bayes_srgm.release.question.question import Question
from bayes_srgm.text import rounding
from bayes_srgm.text.table import MISSING, Table


class Components(Protocol):
    """What a report reads of a `Portfolio`."""

    @property
    def table(self) -> pd.DataFrame: ...
    @property
    def draws(self) -> pd.DataFrame: ...
    @property
    def fits(self) -> Mapping[str, Posterior]: ...
    @property
    def errors(self) -> Mapping[str, str]: ...
    @property
    def question(self) -> Question | None: ...
    @property
    def release_time(self) -> float | None: ...
    @property
    def totals(self) -> pd.DataFrame: ...
    @property
    def action(self) -> Action | None: ...
    @property
    def ready(self) -> bool: ...
    def decision(self, name: str) -> Advice: ...


def overview(portfolio: Components) -> pd.DataFrame:
    """The components with the most faults to come first, after any that have no fit."""
    table = portfolio.table.sort_values("faults_to_come", ascending=False, na_position="first")
    rows = {name: _row(portfolio, name, row) for name, row in table.iterrows()}
    shown = pd.DataFrame.from_dict(rows, "index").reindex(table.index).fillna(MISSING)
    return shown[[*shown.columns.drop("Fit"), "Fit"]].rename_axis("Component")


def rules(portfolio: Components) -> Table | None:
    """What to check for each component that is to be tested further."""
    if portfolio.question is None:
        return None
    waiting = portfolio.table[portfolio.table["action"] == "test"]
    records = [
        {"Component": name, "Rule": row["rule"], "Today": row["today"] or MISSING}
        for name, row in waiting.iterrows()
    ]
    return Table.of(records, words=(0, 1, 2)) if records else None


def allocated(portfolio: Components, allocation: pd.DataFrame) -> Table:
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


def _row(portfolio: Components, name: str, row: pd.Series) -> dict[str, str]:
    if name in portfolio.errors:
        return {"Fit": "failed"}
    cells = {"Found": f"{row['found']:,.0f}", "To come": f"{row['faults_to_come']:,.0f}"}
    if portfolio.question is None:
        cells["Counted"] = row["horizon"]
    else:
        cells = {"Advice": row["answer"], **cells}
        if portfolio.question.cost.is_priced:
            cells["Expected cost"] = rounding.amount(row["advised_cost"])
    health = (
        "trusted" if row["trusted"] else ("failed a check") if row["converged"] else "not converged"
    )
    return {**cells, "Fit": health}
