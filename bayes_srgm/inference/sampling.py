"""NUTS, run again with more care until it converges."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.inference.density import Density, density
from bayes_srgm.inference.diagnostics import Diagnostics
from bayes_srgm.inference.progress import Progress
from bayes_srgm.inference.specification import Specification
from bayes_srgm.inference.toolchain import from_pyfunc, nutpie

# The sampler's statistics, and ArviZ's names for them.
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "depth": "tree_depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "mean_tree_accept": "acceptance_rate",
}


@dataclass(frozen=True)
class _Care:
    target_accept: float
    tune: int
    thin: int


_ATTEMPTS = (_Care(0.85, 300, 1), _Care(0.95, 800, 2), _Care(0.99, 1500, 4))


@dataclass(frozen=True)
class Sample:
    """The free variables and the sampler's statistics, each of the shape (chain, draw, …)."""

    draws: dict[str, Array]
    statistics: dict[str, Array]
    diagnostics: Diagnostics


def sample(
    specification: Specification,
    data: FaultData,
    chains: int,
    draws: int,
    seed: int,
    progress: Progress,
) -> Sample:
    """The first run that converges, or else the best."""
    target = density(specification, data, progress)
    rng = np.random.default_rng(seed)
    starts = _starts(target, chains, rng)
    runs: list[Sample] = []
    for attempt, care in enumerate(_ATTEMPTS, 1):
        progress.say(f"Sampling {chains} chains" if attempt == 1 else "Sampling with more care")
        rows, statistics = _nuts(target, starts, draws, care, int(rng.integers(2**63)), progress)
        values = target.unpack(rows)
        runs.append(
            Sample(values, statistics, Diagnostics.of(values, statistics["diverging"], attempt))
        )
        if runs[-1].diagnostics.ok:
            break
    return min(runs, key=lambda run: (len(run.diagnostics.problems), run.diagnostics.r_hat))


def _starts(target: Density, chains: int, rng: np.random.Generator) -> Array:
    """Likely draws of the prior; for a curve with local modes, the highest peaks."""
    rugged = target.specification.model.detection_row.counts_only
    points = target.pack(
        target.specification.prior_draws(max(2000 if rugged else 200, chains), rng)
    )
    heights = np.array([_height(target, point) for point in points])
    if not np.isfinite(heights).any():
        raise InputError("The data is impossible under these priors. Check their units.")
    points = points[np.argsort(-heights)[: np.isfinite(heights).sum()]]
    if rugged:
        points = _peaks(target, points[:60])
    return points[np.arange(chains) % len(points)]


def _height(target: Density, point: Array) -> float:
    height, slope = target.evaluate(np.ascontiguousarray(point))
    return float(height) if np.isfinite(height) and np.isfinite(slope).all() else -np.inf


def _peaks(target: Density, points: Array) -> Array:
    """Every peak of a real share of the mass. If chains stay apart on them, R-hat will tell."""
    from scipy.optimize import minimize

    def depth(point: Array) -> tuple[float, Array]:
        height, slope = target.evaluate(point)
        return -float(height), -slope

    tops = np.array([minimize(depth, point, jac=True, method="L-BFGS-B").x for point in points])
    heights = np.array([_height(target, top) for top in tops])
    order = np.argsort(-heights)
    distinct = np.r_[True, -np.diff(heights[order]) > 0.05]
    return tops[order[distinct & (heights[order] > heights.max() - 3)]]


def _nuts(
    target: Density, starts: Array, draws: int, care: _Care, seed: int, progress: Progress
) -> tuple[Array, dict[str, Array]]:
    chains, size = starts.shape
    following = itertools.cycle(starts)
    model = from_pyfunc(
        size,
        lambda: target.evaluate,
        lambda *_: lambda point: {"point": point},
        [np.dtype(float)],
        [(size,)],
        ["point"],
        make_initial_point_fn=lambda _: next(following).copy(),
    )
    steps = chains * (care.tune + draws * care.thin)
    # The density holds the interpreter's lock, so more cores would only queue for it.
    running = nutpie.sample(
        model,
        chains=chains,
        cores=1,
        draws=draws * care.thin,
        tune=care.tune,
        target_accept=care.target_accept,
        adaptation="low_rank",
        seed=seed,
        progress_bar=False,
        progress_callback=lambda state: progress.advance(
            sum(c.finished_draws for c in state) / steps
        ),
        blocking=False,
        return_raw_trace=True,
    )
    try:
        points, statistics = running.wait().get_arrow_trace()
    except KeyboardInterrupt:
        running.cancel()
        raise

    def kept(batches: list[Any], name: str) -> Array:
        columns = [pyarrow.record_batch(batch).column(name)[care.tune :] for batch in batches]
        if name == "point":
            return np.stack(
                [c.flatten().to_numpy().reshape(-1, size)[:: care.thin] for c in columns]
            )
        table = np.stack([column.to_numpy(zero_copy_only=False) for column in columns])
        return table[:, :: care.thin]

    return kept(points, "point"), {new: kept(statistics, old) for old, new in _STATISTICS.items()}
