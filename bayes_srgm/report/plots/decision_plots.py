"""Plots of a decision."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from bayes_srgm.curves.base import Array
from bayes_srgm.errors import InputError, unknown
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.requirement import CostLimit
from bayes_srgm.release.question.requirements import Overrun, Reliability
from bayes_srgm.report.plots import style
from bayes_srgm.report.plots.rule_plot import per_period
from bayes_srgm.report.plots.sweep import Sweep
from bayes_srgm.report.words.decision_tables import in_words, is_restricted
from bayes_srgm.report.words.times import featured, when
from bayes_srgm.text import rounding
from bayes_srgm.text.rounding import TAILS

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.report.answer import Answer
    from bayes_srgm.results.decision import Decision


_BINS = 24
_LINES = ((style.BLUE, "-"), (style.RED, "-."), (style.ORANGE, "--"))


def plot(answer: "Answer", kind: str = "cost", ax: Axes | None = None) -> Axes:
    """See `Decision.plot`."""
    decision = answer.decision
    assert decision is not None
    plots: dict[str, Callable[[Axes], None]] = {
        "cost": lambda ax: cost(ax, Sweep.of(decision)),
        "risk": lambda ax: risk(ax, Sweep.of(decision)),
        "reliability": lambda ax: reliability(ax, Sweep.of(decision)),
        "optimal-time": lambda ax: optimal_time(ax, decision),
        "distribution": lambda ax: distribution(ax, decision.advised, decision.budget),
        "parts": lambda ax: parts(ax, decision.advised),
        "tornado": lambda ax: tornado(ax, in_words(decision, decision.sensitivity())),
        "rule": lambda ax: per_period(ax, answer),
    }
    if kind not in list(plots):
        raise unknown("plot", kind, plots)
    if kind == "rule" and decision.fit.data is None:
        raise InputError("Known parameters have no history to draw a rule on. Use srgm.fit.")
    if kind in ("cost", "risk", "distribution", "parts") and not decision.is_priced:
        raise InputError(
            f'This decision has no prices, so it has no {kind} plot. Plot "rule" instead.'
        )
    if kind == "tornado" and not decision.feasible:
        raise InputError(
            "No fixed date meets the requirements, so there is no answer to vary. See shortfalls."
        )
    plots[kind](ax := style.axes(ax))
    if decision.fit.data and decision.fit.data.name:
        style.title(ax, decision.fit.data.name)
    return ax


def cost(ax: Axes, sweep: Sweep) -> None:
    """The expected cost against the release time, within the range of the actual cost."""
    mean, (low, high) = sweep.expected_cost, map(sweep.cost_quantile, TAILS)
    ax.plot(sweep.times, mean, color=style.BLUE, label="expected")
    ax.fill_between(sweep.times, low, high, color=style.BLUE, alpha=0.18, lw=0, label="90% range")
    # A very wide range at one end would flatten the curve whose lowest point is the answer.
    top = min(max(high.max(), mean.max()), max(2.5 * mean.max(), 1.1 * high.min()))
    bottom = min(low.min(), mean.min())
    if budget := sweep.decision.budget:
        _limit(ax, budget, style.RED, "budget")
        bottom, top = min(bottom, budget), max(top, min(budget, 1.5 * top))
    pad = 0.06 * (top - bottom or top or 1.0)
    ax.set_ylim(max(bottom - pad, min(bottom, 0)), top + pad)
    style.amounts(ax.yaxis, "Total cost")
    _against_release_time(ax, sweep)


def risk(ax: Axes, sweep: Sweep) -> None:
    """The chance of going over each margin and budget, with its limit where one is required."""
    decision = sweep.decision
    required = [r for r in decision.requirements if isinstance(r, CostLimit)]
    for place, limit in enumerate(required or [Overrun(decision.margin)]):
        colour, linestyle = _LINES[place % len(_LINES)]
        if isinstance(limit, Overrun):
            label = f"{rounding.stated(limit.margin)} over expected"
        else:
            label = f"over {style.short(limit.threshold(featured(decision).expected_cost))}"
        ax.plot(sweep.times, sweep.risk(limit), color=colour, linestyle=linestyle, label=label)
        if required and limit.risk:
            _limit(ax, limit.risk, colour, "" if place else "limit")
    ax.set_ylim(0, min(max(1.15 * ax.dataLim.y1, 0.05), 1.02))
    style.shares(ax.yaxis, "Chance of going over")
    _against_release_time(ax, sweep)


def reliability(ax: Axes, sweep: Sweep) -> None:
    """Reliability against the release time, with the target."""
    decision = sweep.decision
    ax.plot(sweep.times, sweep.reliability.mean(axis=0), color=style.BLUE, label="expected")
    if len(sweep.reliability) > 1:
        style.band(ax, sweep.times, sweep.reliability, style.BLUE)
    if wanted := next((r for r in decision.requirements if isinstance(r, Reliability)), None):
        _limit(ax, wanted.target, style.RED, "target")
    ax.set_ylim(max(ax.get_ylim()[0], 0), 1 + 0.02 * (1 - ax.dataLim.y0) + 1e-9)
    measure = decision.measure.measure(decision.timeline)
    style.shares(ax.yaxis, measure.removeprefix("chance of ").capitalize())
    _against_release_time(ax, sweep)


def to_come(ax: Axes, sweep: Sweep) -> None:
    """The faults to come after each release time."""
    style.fan(ax, sweep.times, sweep.faults_to_come, style.BLUE, "median")
    ax.set_ylim(0, None)
    style.amounts(ax.yaxis, "Faults to come", whole=True)
    _against_release_time(ax, sweep)


def optimal_time(ax: Axes, decision: "Decision") -> None:
    """The distribution of T*. The chances of its very ends are bars of their own."""
    pricing, times = decision.pricing, decision.optimal_times.to_numpy().ravel()
    edges = _bins(decision, times)
    width, early = edges[1] - edges[0], times == pricing.first
    late = ~early & ((times > edges[-1]) | (times == pricing.last))
    chances = np.histogram(times[~early & ~late], edges)[0] / len(times)
    ax.stairs(chances, edges, fill=True, color=style.BLUE, alpha=0.6, linewidth=0)
    start = "now" if pricing.first == decision.now else "earliest"
    end = when(decision, pricing.last)
    # The late bars stand apart, past the end of the axis, since their place on it is not theirs.
    for among, left, name, colour, hatch in (
        (early, edges[0] - width, start, style.GREEN, "////"),
        (late & (times < pricing.last), edges[-1] + width, "later", style.GREY, ""),
        (late & (times == pricing.last), edges[-1] + 2.5 * width, end, style.ORANGE, "xxxx"),
    ):
        if chance := among.mean():
            name = f"{name}: {rounding.percent(chance)}"
            ax.bar(left, chance, width, align="edge", label=name, fc=colour, ec="w", hatch=hatch)
    _mark_answer(ax, decision)
    right = edges[-1] + 3.5 * width * late.any()
    style.time_axis(ax, decision.timeline, edges[0] - width, right, "best release")
    ax.set_xticks([tick for tick in ax.get_xticks() if edges[0] - width <= tick <= edges[-1]])
    ax.spines["bottom"].set_bounds(ax.get_xlim()[0], edges[-1])
    style.shares(ax.yaxis, "Chance")
    style.legend(ax, columns=2)


def distribution(ax: Axes, outcome: Outcome, budget: float | None = None) -> None:
    """The actual cost of one release, with its worst 5% set off."""
    costs, mean = outcome.cost_draws(), outcome.expected_cost
    low, tail, high = np.quantile(costs, [0.001, TAILS[1], 0.99], method="inverted_cdf")
    width = (high - low) / _BINS or 0.01 * abs(high) or 1.0
    # Whole faults at one price give costs on a lattice, which other widths would comb into gaps.
    gaps = np.diff(np.unique(costs.round(6)))
    if len(gaps) and (gap := gaps.min()) > width / 8:
        width = gap * np.ceil(width / gap)
    # One edge lies just above the 95% point, so that no bar is partly in the tail.
    below, above = (int(gap / width + 1e-6) + 1 for gap in (tail - low, high - tail))
    edges = tail + width * (np.arange(-below, above + 1) + 1e-7)
    chances = np.histogram(costs, edges)[0] / len(costs)
    ax.stairs(chances[:below], edges[: below + 1], fill=True, color=style.BLUE, alpha=0.6, lw=0)
    ax.stairs(chances[below:], edges[below:], fill=True, color=style.ORANGE, label="worst 5%")
    style.mark(ax, mean, "expected")
    if budget and budget < 2 * edges[-1] - edges[0]:
        style.mark(ax, budget, "budget", style.RED, ":")
    style.amounts(ax.xaxis, "Total cost")
    style.shares(ax.yaxis, "Chance")
    style.legend(ax)


def parts(ax: Axes, outcome: Outcome) -> None:
    """The expected cost of one release, item by item."""
    items = sorted(outcome.parts.items(), key=lambda item: -item[1])
    bars = ax.barh(range(len(items)), [cost for _, cost in items], 0.6, color=style.BLUE)
    ax.bar_label(bars, [rounding.amount(cost) for _, cost in items], padding=3, fontsize=9)
    ax.margins(x=0.35)
    style.amounts(ax.xaxis, "Expected cost")
    ax.locator_params(axis="x", nbins=4)
    style.rows(ax, [name for name, _ in items])


def tornado(ax: Axes, table: "pd.DataFrame") -> None:
    """From `Decision.sensitivity`: how the release time moves, or the cost if the time does not."""
    figure, label = ("S", "testing time") if table["S"].abs().max() > 0 else ("Q", "expected cost")
    moves = table.pivot(index="parameter", columns="change", values=figure)
    moves = moves.loc[moves.abs().max(axis=1).sort_values(ascending=False, kind="stable").index]
    looks = (-0.19, style.ORANGE, "////"), (0.19, style.BLUE, "")
    for (change, bars), (shift, colour, hatch) in zip(moves.items(), looks, strict=True):
        places, name = np.arange(len(bars)) + shift, f"{change:+.0%}"
        ax.barh(places, bars, 0.38, color=colour, hatch=hatch, edgecolor="white", lw=0, label=name)
        for place in places[bars.isna()]:
            ax.text(0, place, " no time allowed", va="center", fontsize=8)
    ax.axvline(0, color=style.INK, linewidth=0.8)
    style.shares(ax.xaxis, f"Change in {label}")
    ax.locator_params(axis="x", nbins=4)
    style.rows(ax, list(moves.index))
    style.legend(ax)


def _bins(decision: "Decision", times: Array) -> Array:
    """From the first time allowed to where a long tail starts, in whole steps if there are any."""
    pricing, step = decision.pricing, decision.question.step
    inside = times[(times > pricing.first) & (times < pricing.last)] - pricing.first
    reach = decision.focus
    if len(inside):
        middle, most = np.quantile(inside, [0.5, 0.99], method="inverted_cdf")
        reach = 1.05 * min(most, 5 * middle)
    reach = max(reach, 1.1 * (featured(decision).time - pricing.first))
    width = (min(reach, pricing.last - pricing.first) or 1.0) / _BINS
    if not step:
        return pricing.first + width * np.arange(_BINS + 1)
    whole = step * np.ceil(width / step)
    return pricing.first + step / 2 + whole * np.arange(np.ceil(_BINS * width / whole) + 1)


def _limit(ax: Axes, level: float, colour: str, label: str) -> None:
    ax.axhline(level, color=colour, linestyle=":", linewidth=1.4, label=label)


def _mark_answer(ax: Axes, decision: "Decision") -> None:
    if decision.feasible or decision.is_priced:
        style.mark(ax, featured(decision).time, "best date" if decision.feasible else "cheapest")


def _against_release_time(ax: Axes, sweep: Sweep) -> None:
    decision, times = sweep.decision, sweep.times
    if is_restricted(decision):
        stretches = np.flatnonzero(np.diff(np.r_[False, sweep.allowed, False])).reshape(-1, 2)
        for place, (start, stop) in enumerate(stretches):
            ends, label = (times[start], times[stop - 1]), "" if place else "allowed"
            # An outline shows a stretch that is a single time.
            outline = 0 if stop - start > 1 else 6
            ax.axvspan(*ends, color=style.GREEN, alpha=0.15, lw=outline, zorder=0, label=label)
    _mark_answer(ax, decision)
    style.time_axis(ax, decision.timeline, times[0], times[-1], "release")
    style.legend(ax)
