"""What the page shows of a change of rate and of the testing activities."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayes_srgm.forecast import drivers
from bayes_srgm.forecast.process import Process
from bayes_srgm.model import change_time
from bayes_srgm.report.plots import style
from bayes_srgm.report.plots.svg import picture
from bayes_srgm.report.words import driver_tables

_MOST_BARS = 60


def sections(process: Process, mix: pd.DataFrame | None) -> dict[str, Any]:
    """The values that drivers.html needs. `mix` comes from `Fit.allocate`."""
    values = {**sentences_and_tables(process, mix), "change_picture": None}
    if values["change"] and np.ptp(process.values[change_time.NAME]):
        caption = (
            "The chance that the rate changed at each time. If there are several peaks, the data "
            "cannot tell which of those times is right."
        )
        values["change_picture"] = picture("Time of the change", caption, _change_times, process)
    return values


def sentences_and_tables(process: Process, mix: pd.DataFrame | None) -> dict[str, Any]:
    """Those of the values that a portfolio's page shows for each component."""
    values: dict[str, Any] = {"change": driver_tables.change(process), "yields": None, "mix": None}
    if drivers.has_activities(process):
        values["yields"] = driver_tables.yields(process)
        values["about_yields"] = driver_tables.about_yields(process)
    if mix is not None:
        values["mix"], values["mix_limits"] = driver_tables.mix(mix), driver_tables.MIX_LIMITS
        values["about_mix"] = driver_tables.about_mix(mix, process)
    return values


def _change_times(ax: Axes, process: Process) -> None:
    assert process.data is not None
    times = process.values[change_time.NAME].ravel()
    end = max(process.now, float(np.quantile(times, 0.99)))
    edges = np.linspace(0, end, np.clip(len(process.data.time), 20, _MOST_BARS) + 1)
    chances = np.histogram(times, edges)[0] / len(times)
    ax.stairs(chances, edges, fill=True, color=style.BLUE, alpha=0.6)
    style.mark(ax, float(np.median(times)), "median")
    style.time_axis(ax, process.timeline, 0, end)
    style.shares(ax.yaxis, "Chance")
    style.legend(ax)
