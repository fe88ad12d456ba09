"""Plots of a fit against time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.curves.base import NUMPY, Array
from bayes_srgm.curves.delay import interpolated
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.forecast import labelled, paths
from bayes_srgm.forecast.plan import Plan, schedule
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.record import on_the_axis
from bayes_srgm.forecast.residuals import Residuals
from bayes_srgm.report.plots import prior_plots, style
from bayes_srgm.report.words.times import outlook_end
from bayes_srgm.streams import Stream
from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.rounding import TAILS

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

# More draws or points than these would not change a pixel.
_DRAWS = 1000
_POINTS = 25
_PERIODS = 300


@dataclass(frozen=True, eq=False)
class ForecastView:
    """A history and its future up to `end`, with the time of a `release` to mark."""

    process: Process
    end: float
    seed: int
    release: float | None = None

    @classmethod
    def of(
        cls,
        fit: "Fit",
        until: Moment | None = None,
        plan: Plan | None = None,
        release: Moment | None = None,
    ) -> Self:
        process = fit.process.resized(_DRAWS)
        process = replace(process, plan=schedule(plan, process.parts, fit.data))
        timeline = process.timeline
        end = outlook_end(process) if until is None else timeline.time(until, "until")
        if not process.now < end < math.inf:
            raise InputError(f"until must be a finite time after {timeline.label(process.now)}.")
        return cls(process, end, fit.seed, None if release is None else timeline.time(release))

    @property
    def times(self) -> Array:
        # Most happens early, so the points are closer there.
        steps = np.linspace(0, 1, _POINTS if self.process.size > 1 else 4 * _POINTS) ** 1.4
        return self.process.now + (self.end - self.process.now) * steps

    @cached_property
    def future(self) -> dict[str, Array]:
        return paths.future(self.process, self.times, _DRAWS, Stream.FORECAST.rng(self.seed))

    @cached_property
    def past(self) -> FaultData | None:
        return self.process.data.grouped(_PERIODS) if self.process.data else None

    def kinds(self) -> list[str]:
        """The plots against time for which there is something to draw."""
        parts, data = self.process.parts, self.process.data
        possible = {
            "forecast": True,
            "earlier": data and data.earlier,
            "backlog": parts.correction or (data and data.corrected is not None),
            "effort": parts.effort or (data and data.effort is not None),
            "delay": "delay" in parts.parameters,
            "residuals": data,
        }
        return [kind for kind, drawable in possible.items() if drawable]


def plot(fit: "Fit", kind: str = "forecast", ax: Axes | None = None, **options: Any) -> Axes:
    """See `Fit.plot`. The options are `until`, `plan` and `release`, a time to mark."""
    names = [*map(str, fit.posterior), *labelled.columns(fit.posterior)]
    if kind not in [*PLOTS, "priors", *names]:
        raise unknown("plot", kind, [*PLOTS, "priors", *map(str, fit.posterior)])
    if strange := options.keys() - {"until", "plan", "release"}:
        raise unknown("plot option", min(strange), ["until", "plan", "release"])
    if kind in PLOTS:
        view = ForecastView.of(fit, **options)
        if kind not in view.kinds():
            raise InputError(
                f"This fit has no {kind} to plot. It can plot {', '.join(view.kinds())}."
            )
        PLOTS[kind](ax := style.axes(ax), view)
    elif kind == "priors":
        prior_plots.learning(ax := style.axes(ax), fit)
    else:
        prior_plots.parameter(ax := style.axes(ax), fit, kind)
    if fit.data and fit.data.name:
        style.title(ax, fit.data.name)
    return ax


def forecast(ax: Axes, view: ForecastView) -> None:
    """Faults found and fixed so far, and the fan of those to come."""
    past, future = view.past, view.future
    if past:
        _history(ax, past, past.detected, style.INK, "found")
    style.fan(ax, view.times, future["detected"], style.BLUE, "forecast")
    if past and past.corrected is not None:
        _history(ax, past, past.corrected, style.ORANGE, "fixed", linestyle=":")
    if "corrected" in future:
        # A second band would muddy the first. The backlog's plot has the range of the gap.
        fixes = np.median(future["corrected"], axis=0)
        ax.plot(view.times, fixes, "--", color=style.ORANGE)
    _finish(ax, view, "Faults, cumulative", view.end)


def earlier(ax: Axes, view: ForecastView) -> None:
    """Each earlier release is scaled to this one's faults so far, and the latest is darkest."""
    data, past = view.process.data, view.past
    assert data is not None and past is not None
    releases, ends = on_the_axis(data), []
    for place, release in enumerate(releases):
        times, found = np.r_[0, release.time], np.r_[0, release.detected]
        scale = max(data.total, 1) / max(np.interp(data.end, times, found), 1)
        ages = np.linspace(0, min(release.end, view.end), 80)
        counts = scale * np.interp(ages, times, found)
        last = place == len(releases) - 1
        shade = 0.35 + 0.65 * (place + 1) / len(releases)
        ax.plot(ages, counts, color=style.GREY, linewidth=1, alpha=shade, label="earlier" * last)
        ends.append((counts[-1], ages[-1], harmless(release.name.rpartition(" ")[2][-8:])))
    ax.plot(np.r_[0, past.time], np.r_[0, past.detected], color=style.INK, label="this one")
    style.fan(ax, view.times, view.future["detected"], style.BLUE, "forecast")
    style.time_axis(ax, Timeline(data.timeline.unit), 0, 1.08 * view.end)
    style.amounts(ax.yaxis, "Faults, cumulative", whole=True)
    ax.set_ylim(0, None)
    style.legend(ax, columns=4)
    _name_the_ends(ax, ends)


def _name_the_ends(ax: Axes, ends: list[tuple[float, float, str]]) -> None:
    """Name each line at its end, or as near as the other names allow."""
    right, top = ax.get_xlim()[1], ax.get_ylim()[1]
    # A name's height and a letter's width are these shares of the axes.
    height, letter = 0.06 * top, 0.02 * right
    # Names make way in the order of their lines, towards the side that has more room.
    side = 1 if sum(count for count, *_ in ends) < len(ends) * top / 2 else -1
    taken: list[tuple[float, float, float]] = []
    for level, age, name in sorted(ends)[::side]:
        left = min(age + letter / 2, right + 2 * letter - len(name) * letter)
        end = left + len(name) * letter
        near = [
            side * other + height for start, stop, other in taken if start < end and left < stop
        ]
        taken.append((left, end, level := side * max([side * level, *near])))
        ax.text(left, level, name, fontsize=7, color=style.GREY, va="center", parse_math=False)


def backlog(ax: Axes, view: ForecastView) -> None:
    """Faults that are found but not yet fixed."""
    past = view.past
    if past and past.corrected is not None:
        _history(ax, past, past.detected - past.corrected, style.INK, "open")
    ahead = view.process.parts.correction
    if ahead:
        style.fan(ax, view.times, view.future["backlog"], style.BLUE, "forecast")
    _finish(ax, view, "Open faults", view.end if ahead else view.process.now)


def effort(ax: Axes, view: ForecastView) -> None:
    """The rate of effort: as recorded, and as the model has it."""
    process, past = view.process, view.past
    if past and past.effort is not None:
        edges = np.r_[0, past.time]
        rates = np.diff(past.effort, prepend=0) / np.diff(edges)
        ax.stairs(rates, edges, fill=True, color=style.GREY, alpha=0.45, label="recorded")
    if process.parts.effort_row:
        times = np.linspace(0, view.end, 121)[1:]
        style.fan(ax, times, process.clock.pace(times[None]), style.BLUE, "effort curve")
    else:
        edges = np.linspace(process.now, view.end, 121)
        rates = np.diff(process.clock.effort(edges[None]).mean(axis=0)) / np.diff(edges)
        ax.stairs(rates, edges, baseline=None, color=style.BLUE, linewidth=1.5, label="assumed")
    label = f"Effort per {process.timeline.units.removesuffix('s')}"
    _finish(ax, view, label, view.end, whole=False)


def delay(ax: Axes, view: ForecastView) -> None:
    """Roy and Bagchi's Δ over the history."""
    process = view.process
    end = process.now or view.end
    times = np.linspace(0, end, 241)
    style.fan(ax, times, _delays(process, times), style.BLUE, "delay")
    unit = "effort" if process.parts.effort else process.timeline.units
    _finish(ax, view, f"Delay ({unit})", end, whole=False)


def residuals(ax: Axes, view: ForecastView) -> None:
    """Each period's new faults, within the range that the model gives them."""
    seen = Residuals.of(view.process, Stream.RESIDUALS.rng(view.seed))
    low, high = np.quantile(seen.replicated, TAILS, axis=0, method="inverted_cdf")
    wash: dict[str, Any] = {"color": style.BLUE, "alpha": 0.18, "linewidth": 0}
    ax.stairs(high, seen.edges, baseline=low, fill=True, label="90% range", **wash)
    ax.stairs(seen.mean.mean(axis=0), seen.edges, baseline=None, color=style.BLUE, label="model")
    middles = (seen.edges[:-1] + seen.edges[1:]) / 2
    outside = (seen.observed < low) | (seen.observed > high)
    for shown, marker, colour, label in (
        (~outside, "o", style.INK, "found"),
        (outside, "D", style.RED, "outside the range"),
    ):
        if shown.any():
            points = middles[shown], seen.observed[shown]
            ax.plot(*points, marker, color=colour, markersize=3.5, label=label, clip_on=False)
    _finish(ax, view, "New faults per period", view.process.now)


PLOTS = {draw.__name__: draw for draw in (forecast, earlier, backlog, effort, delay, residuals)}


def _delays(process: Process, times: Array) -> Array:
    """Each draw's Δ at these times."""
    values = process.values
    x = process.clock.exposure(times[None])
    if values["delay"].ndim == 2:
        return values["delay"] * np.ones_like(x)
    if "grid" in values:
        return interpolated(NUMPY, x[:, None], values["delay"], values["change_points"])[:, 0]
    return NUMPY.pick(values["delay"], (x[..., None] > values["change_points"]).sum(axis=-1))


def _history(
    ax: Axes, past: FaultData, counts: Array, colour: str, label: str, linestyle: str = "-"
) -> None:
    ax.plot(np.r_[0, past.time], np.r_[0, counts], color=colour, linestyle=linestyle, label=label)


def _finish(ax: Axes, view: ForecastView, label: str, end: float, whole: bool = True) -> None:
    now = view.process.now
    if 0 < now < end:
        style.mark(ax, now, "now", style.GREY, ":")
    if view.release is not None and now < view.release <= end:
        style.mark(ax, view.release, "release")
    style.time_axis(ax, view.process.timeline, 0, end)
    style.amounts(ax.yaxis, label, whole)
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * ax.dataLim.y1, whole))
    style.legend(ax)
