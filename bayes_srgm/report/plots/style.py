"""The look that every plot shares. Nothing here touches Matplotlib's global settings."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from bayes_srgm.curves.base import Array
from bayes_srgm.data.timeline import UNIT_DAYS, Timeline
from bayes_srgm.report.plots import fonts
from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.rounding import TAILS

# Okabe and Ito's palette, which holds up under each kind of colour blindness. Series that share
# a plot also differ in their line, marker or hatching, for the sake of print.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
INK = "#1f2933"
GREY = "#7b8794"

_FAINT = "#e4e7eb"


def axes(ax: Axes | None = None) -> Axes:
    """`ax` in the shared style, or new axes from pyplot, which a notebook then shows."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(6.4, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.grid(axis="y", color=_FAINT, linewidth=0.7)
    ax.set_axisbelow(True)
    return ax


def time_axis(ax: Axes, timeline: Timeline, start: float, end: float, label: str = "") -> None:
    """Put time along x. It stays in the data's unit, and is marked with dates if there are any."""
    pad = 0.015 * (end - start or end or 1.0)
    ax.set_xlim(start - pad, end + pad)
    if timeline.date(2 * end):
        ax.xaxis.set_major_locator(_DateTicks(timeline))
        ax.xaxis.set_major_formatter(_DateLabels(timeline))
        ax.set_xlabel(f"{label} date".strip().capitalize())
    else:
        amounts(ax.xaxis)
        unit = f"{timeline.units} of testing" if timeline.unit else "from the start of testing"
        ax.set_xlabel(f"{label} time".strip().capitalize() + f" ({unit})")


def amounts(axis: Any, label: str = "", whole: bool = False) -> None:
    """Mark an axis with a few short numbers, such as 50k."""
    axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: short(value)))
    axis.set_label_text(label)


def shares(axis: Any, label: str) -> None:
    """Mark an axis of shares with percentages."""
    amounts(axis, label)
    axis.set_major_formatter(ticker.FuncFormatter(lambda share, _: f"{100 * share:z.6g}%"))


def short(value: float) -> str:
    """A tick's number in few characters."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.5g}{suffix}"
    return f"{value:z.5g}"


def band(ax: Axes, x: Array, draws: Array, colour: str) -> None:
    """Shade the 90% range of `draws`, which have the shape (draw, x)."""
    low, high = np.quantile(draws, TAILS, axis=0)
    ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0, label="90% range")


def fan(ax: Axes, x: Array, draws: Array, colour: str, label: str) -> None:
    """The median of `draws` as a line, within their 90% range."""
    ax.plot(x, np.median(draws, axis=0), color=colour, label=label)
    band(ax, x, draws, colour)


def mark(ax: Axes, x: float, label: str, colour: str = INK, linestyle: str = "--") -> None:
    """An upright line that the legend names."""
    ax.axvline(x, color=colour, linestyle=linestyle, linewidth=1.1, label=label)


def rows(ax: Axes, names: Sequence[str]) -> None:
    """Name the rows 0, 1, … of a plot of level bars, from the top."""
    ax.set_yticks(range(len(names)), map(harmless, names), parse_math=False)
    if not all(map(str.isascii, names)):
        for label in ax.get_yticklabels():
            fonts.complete(label)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    ax.grid(axis="x", color=_FAINT, linewidth=0.7)


def legend(ax: Axes, columns: int = 3) -> None:
    """A legend above the axes, where it hides nothing. Its labels are shown as they are."""
    box = ax.legend(
        loc="lower left",
        bbox_to_anchor=(-0.1, 1),
        ncols=columns,
        frameon=False,
        fontsize=9,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1,
        labelspacing=0.25,
        borderaxespad=0.1,
    )
    for text in box.get_texts():
        text.set(text=harmless(text.get_text()), parse_math=False, usetex=False)
        fonts.complete(text)


def title(ax: Axes, text: str) -> None:
    """A title above the legend. It may be a user's name for something, so it is never a formula."""
    entries = len(box.get_texts()) if (box := ax.get_legend()) else 0
    pad = 8 if not entries else 22 if entries <= 2 else 34
    plain: dict[str, Any] = {"parse_math": False, "usetex": False, "fontsize": 11}
    fonts.complete(ax.set_title(harmless(text), loc="left", pad=pad, **plain))


def _moment(timeline: Timeline, time: float) -> dt.datetime:
    assert timeline.start and timeline.unit
    seconds = round(time * UNIT_DAYS[timeline.unit] * 86400)
    return timeline.start + dt.timedelta(seconds=seconds)


class _DateTicks(ticker.Locator):
    """Ticks on round dates, along an axis in the data's unit."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    def __call__(self) -> list[float]:
        assert self.axis is not None
        timeline = self._timeline
        low, high = (_moment(timeline, time) for time in sorted(self.axis.get_view_interval()))
        locator = dates.AutoDateLocator(dt.UTC, minticks=2, maxticks=6)
        ticks = locator.tick_values(low.replace(tzinfo=dt.UTC), high.replace(tzinfo=dt.UTC))
        days = np.asarray(ticks) - dates.date2num(timeline.start)
        return (days * timeline.length("day")).tolist()


class _DateLabels(ticker.Formatter):
    """Dates that say only what differs between ticks, and the year where it changes."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._timeline.label(x)

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        moments = [_moment(self._timeline, value) for value in values]
        if any(moment.time() != dt.time() for moment in moments):
            pairs = [(f"{m:%H:%M}", f"{m.day} {m:%b}") for m in moments]
        elif any(moment.day > 1 for moment in moments):
            pairs = [(f"{m.day} {m:%b}", f"{m:%Y}") for m in moments]
        elif any(moment.month > 1 for moment in moments):
            pairs = [(f"{m:%b}", f"{m:%Y}") for m in moments]
        else:
            return [f"{m:%Y}" for m in moments]
        assert self.axis is not None
        # A tick outside the view is not drawn, so it cannot be the one that names the year.
        low, named, labels = min(self.axis.get_view_interval()), "", []
        for value, (fine, coarse) in zip(values, pairs, strict=True):
            labels.append(fine if coarse == named else f"{fine}\n{coarse}")
            named = coarse if value >= low else ""
        return labels
