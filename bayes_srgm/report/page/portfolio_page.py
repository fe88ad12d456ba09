"""The report of a portfolio."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayes_srgm.curves.base import Array
from bayes_srgm.files import PathLike
from bayes_srgm.report.page import driver_sections
from bayes_srgm.report.page.writer import write_page
from bayes_srgm.report.plots import style
from bayes_srgm.report.plots.svg import picture
from bayes_srgm.report.words import decision_tables, driver_tables
from bayes_srgm.report.words.portfolio_tables import (
    about_allocation,
    allocated,
    overview,
    rules,
)
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    from bayes_srgm.studies.portfolio import Portfolio

_MOST_BARS = 10
_LONGEST_NAME = 16


def write_portfolio(
    portfolio: "Portfolio",
    path: PathLike,
    command: str | None = None,
    *,
    allocation: pd.DataFrame | None = None,
    mixes: Mapping[str, pd.DataFrame] | None = None,
) -> Path:
    """See `Portfolio.report`."""
    caption = f"The median number of faults to come, for up to {_MOST_BARS} components."
    pictures = [picture("Where the faults are", caption, _bars, portfolio, left=1.3)]
    sums = {"faults_to_come": "Faults to come", "cost": "Cost at the best fixed dates"}
    for name in portfolio.draws.columns.intersection(list(sums)):
        caption = (
            "The sum over all components, which are assumed to be independent. The most extreme "
            "1% of outcomes are not drawn."
        )
        draws = portfolio.draws[name].to_numpy()
        pictures.append(
            picture(f"{sums[name]}, whole product", caption, _histogram, draws, sums[name])
        )
    first, asked = next(iter(portfolio.fits)), portfolio.promise or portfolio.question
    return write_page(
        "portfolio.html",
        path,
        portfolio=portfolio,
        kind=_kind(portfolio),
        components=Table.from_frame(overview(portfolio)),
        rules=rules(portfolio),
        question=asked and decision_tables.question(asked, portfolio.fits[first].process.timeline),
        pictures=pictures,
        allocation=None if allocation is None else _allocation(portfolio, allocation),
        drivers={
            name: driver_sections.sentences_and_tables(fit.process, (mixes or {}).get(name))
            for name, fit in portfolio.fits.items()
        },
        mix_limits=driver_tables.MIX_LIMITS if mixes else None,
        first=portfolio.fits[first],
        command=command,
    )


def _allocation(portfolio: "Portfolio", allocation: pd.DataFrame) -> dict[str, Any]:
    return {
        "about": about_allocation(allocation),
        "table": allocated(portfolio, allocation),
        "warnings": allocation.attrs["warnings"],
    }


def _kind(portfolio: "Portfolio") -> str:
    if portfolio.errors or not portfolio.table["trusted"].all():
        return "doubtful"
    return portfolio.action or "forecast"


def _bars(ax: Axes, portfolio: "Portfolio") -> None:
    left = portfolio.table["faults_to_come"].dropna().nlargest(_MOST_BARS)
    ax.barh(range(len(left)), left, color=style.BLUE)
    style.rows(
        ax, [n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in left.index]
    )
    style.amounts(ax.xaxis, "Faults to come")


def _histogram(ax: Axes, draws: Array, label: str) -> None:
    low, high = np.floor(draws.min()), np.ceil(np.quantile(draws, 0.99))
    # Bars of a whole width hold equally many possible counts.
    width = max(np.ceil((high - low) / 30), 1)
    edges = np.arange(low - 0.5, high + width, width)
    ax.stairs(
        np.histogram(draws, edges)[0] / len(draws), edges, fill=True, color=style.BLUE, alpha=0.6
    )
    style.mark(ax, draws.mean(), "Mean")
    style.amounts(ax.xaxis, label)
    style.shares(ax.yaxis, "Chance")
    style.legend(ax)
