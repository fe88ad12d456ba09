"""A portfolio's components, a row of text each."""

import math
from collections.abc import Mapping
from typing import Protocol

import pandas as pd

from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.question import Question
from bayes_srgm.release.solution import Solution
from bayes_srgm.text import rounding
from bayes_srgm.text.table import MISSING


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
    def ready(self) -> bool: ...
    def decision(self, name: str) -> Solution: ...


def overview(portfolio: Components) -> pd.DataFrame:
    """The components with the most faults left first, after any that have no fit."""
    table = portfolio.table.sort_values("faults_left_now", ascending=False, na_position="first")
    rows = {name: _row(portfolio, name, row) for name, row in table.iterrows()}
    shown = pd.DataFrame.from_dict(rows, "index").reindex(table.index).fillna(MISSING)
    return shown[[*shown.columns.drop("Fit"), "Fit"]].rename_axis("Component")


def _row(portfolio: Components, name: str, row: pd.Series) -> dict[str, str]:
    if name in portfolio.errors:
        return {"Fit": "failed"}
    cells = {"Found": f"{row['found']:,.0f}", "Left now": rounding.faults(row["faults_left_now"])}
    if portfolio.question:
        time = row["release_time"]
        later = (
            "none feasible"
            if math.isnan(time)
            else portfolio.fits[name].process.timeline.label(time)
        )
        cells |= {
            "Release": "now" if row["release_now"] else later,
            "Left then": rounding.faults(row["faults_left"]),
            "Expected cost": rounding.amount(row["expected_cost"]),
        }
    health = "sound" if row["trusted"] else "doubtful" if row["converged"] else "not converged"
    return {**cells, "Fit": health}
