"""What the data taught: priors against posteriors."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.errors import InputError
from bayes_srgm.forecast import labelled
from bayes_srgm.model.prior_table import LONGEST_VECTOR
from bayes_srgm.report.plots import style
from bayes_srgm.streams import Stream
from bayes_srgm.text.rounding import TAILS

if TYPE_CHECKING:
    import xarray as xr

    from bayes_srgm.results.fit import Fit


_PRIOR_DRAWS = 20_000
_SCORES = np.linspace(-4, 4, 161)


def parameter(ax: Axes, fit: "Fit", label: str) -> None:
    """One parameter, or one element such as "delay[0]". A whole vector pools its elements."""
    name = label.partition("[")[0]
    after = _draws(fit.posterior, label)
    ax.set(xlabel=f"{label}: {fit.specification.parameter(name).about}", ylabel="Density")
    ax.set_yticks([])
    if name in fit.specification.known or after.min() == after.max():
        for place, value in enumerate(np.unique(after)):
            style.mark(ax, value, "" if place else "known", style.BLUE, "-")
    else:
        spec, rng = fit.specification, Stream.PRIOR_PLOT.rng(fit.seed)
        with np.errstate(all="ignore"):
            prior = labelled.parameters(
                spec, spec.prior_draws(_PRIOR_DRAWS, rng), (1, _PRIOR_DRAWS)
            )
        # The plain rate of an ageing time to fix has no prior of its own.
        lacking = spec.outside and name in (*spec.outside, *spec.derived)
        _densities(ax, after[:0] if lacking or name not in prior else _draws(prior, label), after)
    style.legend(ax)


def learning(ax: Axes, fit: "Fit") -> None:
    """Every posterior on the scale of its own prior, which puts them all on one axis."""
    if fit.members:
        raise InputError("An average has no priors of its own. Plot each of the fit's members.")
    scores = {}
    for name in estimated(fit):
        bounds = fit.specification.parameter(name).bounds
        points = fit.specification.free[name].quantile(special.ndtr(_SCORES), bounds)
        for label, draws in labelled.columns(fit.posterior[[name]]).items():
            ends = np.quantile(draws, [TAILS[0], 0.5, TAILS[1]])
            scores[label] = np.interp(ends, points, _SCORES)
    if not scores:
        raise InputError("Nothing was estimated, so there is no prior to plot.")
    low, middle, high = np.transpose(list(scores.values()))
    places = np.arange(len(scores))
    ax.axvspan(*special.ndtri(TAILS), color=style.GREY, alpha=0.2, linewidth=0, label="prior")
    ax.hlines(places, low, high, color=style.BLUE, linewidth=2.5, label="posterior")
    ax.plot(middle, places, "o", color=style.BLUE, markersize=5, clip_on=False)
    marks = [0.001, *TAILS, 0.5, 0.999]
    ax.set_xticks(special.ndtri(marks), [f"{100 * mark:g}%" for mark in marks], fontsize=9)
    ax.set(xlim=(_SCORES[0], _SCORES[-1]), xlabel="Percentile of the prior")
    style.rows(ax, list(scores))
    style.legend(ax)


def estimated(fit: "Fit") -> list[str]:
    """The parameters that `learning` shows: all that were sampled, but for long vectors."""
    spec = fit.specification
    short = (name for name in spec.free if (spec.parameter(name).length or 1) <= LONGEST_VECTOR)
    return [name for name in short if name not in spec.outside]


def _draws(dataset: "xr.Dataset", label: str) -> Array:
    if label in dataset:
        return dataset[label].to_numpy().ravel()
    return labelled.columns(dataset)[label]


def _densities(ax: Axes, before: Array, after: Array) -> None:
    before = before[np.isfinite(before)]
    ranges = (
        np.quantile(before if len(before) else after, [0.01, 0.99]),
        np.quantile(after, [0.001, 0.999]),
    )
    low, high = np.min(ranges), np.max(ranges)
    wide = low > 0 and high > 30 * low
    spaced = np.geomspace if wide else np.linspace
    for draws, ends, colour, label in (
        (before, (low, high), style.GREY, "prior"),
        (after, ranges[1], style.BLUE, "posterior"),
    ):
        if not len(draws):
            continue
        edges = spaced(ends[0], ends[1], 41)
        widths = np.diff(np.log(edges) if wide else edges)
        density = np.histogram(draws, edges)[0] / widths / len(draws)
        ax.stairs(density, edges, fill=True, color=colour, alpha=0.55, linewidth=0, label=label)
    if wide:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: style.short(value)))
