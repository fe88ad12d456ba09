"""Faults per period, against the threshold of the release rule."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.release.rule.trigger import Trigger
from bayes_srgm.report.plots import style
from bayes_srgm.report.words.pace import Pace
from bayes_srgm.report.words.times import ruled
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer

_MOST_BARS = 130


def per_period(ax: Axes, answer: "Answer") -> None:
    pace, timeline = Pace.of(answer, _MOST_BARS), answer.fit.process.timeline
    edges, count = pace.edges, len(pace.past)
    ax.stairs(pace.past, edges[: count + 1], fill=True, color=style.GREY, alpha=0.6, label="found")
    low, high = np.quantile(pace.future, TAILS, axis=0, method="inverted_cdf")
    ax.stairs(
        high,
        edges[count:],
        baseline=low,
        fill=True,
        color=style.BLUE,
        alpha=0.18,
        lw=0,
        label="90% range",
    )
    middle = np.median(pace.future, axis=0)
    ax.stairs(middle, edges[count:], baseline=None, color=style.BLUE, lw=1.5, label="forecast")
    if rule := (ruled(answer.decision) if answer.decision and not answer.day else None):
        _threshold(ax, pace, rule.trigger)
    if answer.named_time:
        label = "promised day" if answer.day else "likely release" if rule else "release"
        style.mark(ax, answer.named_time, label)
    style.time_axis(ax, timeline, 0, edges[-1])
    style.amounts(
        ax.yaxis, f"Faults per {rounding.exact_stretch(pace.period, timeline.unit)}", True
    )
    ax.set_ylim(0, 1.08 * max(pace.past.max(), high.max(), 1))
    style.legend(ax)


def _threshold(ax: Axes, pace: Pace, trigger: Trigger) -> None:
    """As a rate per period, with the running mean that is held to it."""
    if trigger.most is None:
        return
    times = np.linspace(0, pace.edges[-1], 200)
    rates = np.full(len(times), trigger.allowance / trigger.period)
    if trigger.window:
        rates = trigger.limit(times) / trigger.window
    ax.plot(times, rates * pace.period, ":", color=style.RED, linewidth=1.6, label="threshold")
    if 1 < (width := round((trigger.window or 0) / pace.period)) <= len(pace.past):
        means = np.convolve(pace.past, np.ones(width) / width, "valid")
        ends = pace.edges[width : len(pace.past) + 1]
        ax.plot(ends, means, color=style.INK, linewidth=1.2, label=f"mean of last {width}")
