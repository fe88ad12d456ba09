"""Ways to split a budget: evenly within bounds, and for the least sum of separate costs."""

from collections.abc import Callable, Sequence

import numpy as np

from bayes_srgm.curves.base import Array

_ZOOM = 4
_WINDOW = np.arange(-2 * _ZOOM, 2 * _ZOOM + 1)


def evenly(budget: float, least: Array, most: Array) -> Array:
    """Equal amounts, except for those that a bound holds. The bounds must allow the `budget`."""
    levels = np.unique(np.clip(np.r_[least, most], None, budget - np.minimum(least, 0).sum()))
    totals = np.clip(levels[:, None], least, most).sum(axis=1)
    return np.clip(np.interp(budget, totals, levels), least, most)


def cheapest(
    costs: Sequence[Callable[[Array], Array]], budget: float, most: Array, precision: float
) -> tuple[Array, Array]:
    """The amounts of least total cost that use up `budget`, and what each would take if free to.

    An S-shaped curve makes a cost concave at first, where equal marginal costs are no optimum. So
    this is dynamic programming on a grid, and again on finer grids around its answer, until the
    step is the share `precision` of the budget.
    """
    count = int(np.clip(4 * len(costs), 60, 200))
    step = budget / count
    amounts = np.tile(step * np.arange(count + 1), (len(costs), 1))

    def tabulated(amounts: Array) -> Array:
        allowed = np.clip(amounts, 0, most[:, None])
        table = np.array([cost(row) for cost, row in zip(costs, allowed, strict=True)])
        table -= table.min(axis=1, keepdims=True)
        # Not infinite, because a coarse grid may have no point within every upper bound.
        penalty = 1e3 * (table.max() or 1.0) * (amounts - allowed) / step
        return np.where(amounts < -step / 2, np.inf, table + np.maximum(penalty, 0))

    table = tabulated(amounts)
    wanted, best = step * table.argmin(axis=1), step * _least_sum(table, count)
    while step > precision * budget:
        step /= _ZOOM
        places = _least_sum(tabulated(best[:, None] + step * _WINDOW), len(costs) * _WINDOW[-1])
        best = best + step * _WINDOW[places]
    return np.clip(np.where(best < step / 2, 0, best), 0, most), wanted


def _least_sum(table: Array, total: int) -> Array:
    """The column of each row, such that the columns add up to `total` and the entries to least."""
    width = table.shape[1]
    least, choices = np.r_[0.0, np.full(total, np.inf)], []
    for row in table:
        padded = np.r_[np.full(width - 1, np.inf), least]
        options = np.lib.stride_tricks.sliding_window_view(padded, width)[:, ::-1] + row
        least = options.min(axis=1)
        choices.append(options.argmin(axis=1))
    places = []
    for choice in reversed(choices):
        places.append(choice[total])
        total -= places[-1]
    return np.array(places[::-1])
