"""A user's loss of the actual costs, as a function of the release time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.errors import InputError
from bayes_srgm.release.date.evaluator import Evaluator
from bayes_srgm.release.pricing.cost_paths import cost_paths

_MOST_TIMES, _NEARBY, _FINER = 160, 3, 49


def objective(evaluator: Evaluator) -> Callable[[Array], Array]:
    """The loss over the whole range, and closely around its least. It is straight in between.

    It gets all its times at once, so that it can compare them, as a regret does.
    """
    grid = evaluator.grid
    every = -(-len(grid.times) // _MOST_TIMES)
    times = np.union1d(grid.times[::every], grid.times[-1])
    allowed = evaluator.plain_excess(evaluator.question.requirements, times) <= 0
    best = int(np.where(allowed, _values(evaluator, times), np.inf).argmin())
    near = times[max(best - _NEARBY, 0) : best + _NEARBY + 1]
    times = np.union1d(times, grid.snapped(np.linspace(near[0], near[-1], _FINER)))
    return partial(np.interp, xp=times, fp=_values(evaluator, times))


def _values(evaluator: Evaluator, times: Array) -> Array:
    loss = evaluator.question.loss
    assert loss is not None
    with np.errstate(over="ignore"):
        given = loss(cost_paths(evaluator.pricing, times, evaluator.chains))
    values = np.asarray(given).squeeze() if len(times) > 1 else np.ravel(given)
    if values.shape != times.shape or values.dtype.kind not in "fiub":
        raise InputError(
            f"loss must give one number for each of the {len(times)} times, but its result has "
            f'the shape {np.shape(given)}. Sum up over ("chain", "draw") alone, as in '
            'costs.mean(("chain", "draw")).'
        )
    if np.isnan(values).any() or not np.isfinite(values.min()):
        time = times[np.argmin(np.where(np.isnan(values), -np.inf, values))]
        raise InputError(
            f"loss is not a finite number for a release at "
            f"{evaluator.pricing.process.timeline.label(time)}. Scale the costs down before an "
            "exponential, and take no logarithm of a number that is not positive."
        )
    return np.minimum(values.astype(float), 1e300)
