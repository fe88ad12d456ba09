"""A portfolio's components, a row of text each."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm import figures
from bayes_srgm.report.table import MISSING

if TYPE_CHECKING:
    from bayes_srgm.studies.portfolio import Portfolio


def overview(portfolio: "Portfolio") -> pd.DataFrame:
    """The components with the most faults left first, after any that have no fit."""
    table = portfolio.table.sort_values("faults_left_now", ascending=False, na_position="first")
    rows = {name: _row(portfolio, name, row) for name, row in table.iterrows()}
    shown = pd.DataFrame.from_dict(rows, "index").reindex(table.index).fillna(MISSING)
    return shown[[*shown.columns.drop("Fit"), "Fit"]].rename_axis("Component")


def _row(portfolio: "Portfolio", name: str, row: pd.Series) -> dict[str, str]:
    if name in portfolio.errors:
        return {"Fit": "failed"}
    cells = {"Found": f"{row['found']:,.0f}", "Left now": figures.faults(row["faults_left_now"])}
    if portfolio.question:
        time = row["release_time"]
        later = (
            "none feasible"
            if math.isnan(time)
            else portfolio.fits[name].process.timeline.label(time)
        )
        cells |= {
            "Release": "now" if row["release_now"] else later,
            "Left then": figures.faults(row["faults_left"]),
            "Expected cost": figures.amount(row["expected_cost"]),
        }
    health = "sound" if row["trusted"] else "doubtful" if row["converged"] else "not converged"
    return {**cells, "Fit": health}
