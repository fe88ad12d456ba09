"""Plots of a backtest and of the check for a delay."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.report.plots import style

if TYPE_CHECKING:
    from bayes_srgm.studies.backtest import Backtest


def plot_backtest(backtest: "Backtest", kind: str, ax: Axes | None) -> Axes:
    """See `Backtest.plot`."""
    plots = {"forecasts": _forecasts, "u": _u_plot, "advice": _advice}
    if kind not in plots:
        raise unknown("plot", kind, plots)
    if kind == "advice" and backtest.advice is None:
        raise InputError("This backtest has no advice. Give it a cost.")
    ax = style.axes(ax)
    plots[kind](ax, backtest)
    style.legend(ax)
    return ax


def _forecasts(ax: Axes, backtest: "Backtest") -> None:
    rows = backtest.forecasts[backtest.forecasts["horizon"] == "end"]
    ax.vlines(
        rows["cut"], rows["q05"], rows["q95"], style.BLUE, linewidth=6, alpha=0.3, label="90% range"
    )
    ax.plot(rows["cut"], rows["q50"], "_", color=style.BLUE, markersize=10, label="Median")
    ax.plot(rows["cut"], rows["observed"], "o", color=style.INK, label="What happened")
    style.amounts(ax.yaxis, "Faults from the cut to the end", whole=True)
    _cuts(ax, backtest)


def _u_plot(ax: Axes, backtest: "Backtest") -> None:
    ax.plot([0, 1], [0, 1], "--", color=style.GREY, label="Honest forecasts")
    shares = np.r_[np.linspace(0, 1, len(backtest.u) + 1), 1]
    ax.step(np.r_[0, backtest.u, 1], shares, where="post", color=style.BLUE, label="These")
    style.shares(ax.xaxis, "u: the forecast's chance of fewer faults than came")
    style.shares(ax.yaxis, "Share of forecasts")


def _advice(ax: Axes, backtest: "Backtest") -> None:
    rows = backtest.advice
    assert rows is not None
    ax.fill_between(
        rows["cut"], rows["q05"], rows["q95"], color=style.BLUE, alpha=0.18, label="90% of T*"
    )
    ax.plot(rows["cut"], rows["likely_time"], "o-", color=style.BLUE, label="Advised")
    ax.plot(rows["cut"], rows["cut"], "--", color=style.GREY, label="Release at once")
    style.amounts(ax.yaxis, f"Release time ({backtest.data.timeline.units} of testing)")
    _cuts(ax, backtest)


def _cuts(ax: Axes, backtest: "Backtest") -> None:
    data = backtest.data
    style.time_axis(ax, data.timeline, 0.9 * backtest.forecasts["cut"].min(), data.end, "Cut-off")


def plot_delay_check(
    data: FaultData, q: Array, line: Array, r_squared: float, ax: Axes | None
) -> Axes:
    """See `DelayCheck.plot`."""
    ax = style.axes(ax)
    ax.plot(data.time, q, ".", color=style.INK, label="Observed")
    label = f"Straight line, R² = {r_squared:.3f}"
    ax.plot(data.time, line, color=style.BLUE, label=label)
    style.time_axis(ax, data.timeline, 0, data.end)
    style.amounts(ax.yaxis, "q(t), as a multiple of q(0)")
    style.legend(ax)
    return ax
