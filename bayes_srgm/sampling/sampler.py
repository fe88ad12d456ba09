"""NUTS, run again with more care until it converges."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.toolchain import from_pyfunc, nutpie
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling import jumps
from bayes_srgm.sampling.density import Density, density
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.text.progress import Progress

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
class _Tuning:
    target_accept: float
    tune: int
    thin: int
    depth: int = 10


_ATTEMPTS = (_Tuning(0.85, 300, 1), _Tuning(0.95, 800, 2), _Tuning(0.99, 1500, 4))

_CLIMBS = 40
_MOST_PEAKS = 8
_PILOT = _Tuning(0.7, 150, 1, depth=5)
_THINNING = (4, 12, 40)

type _Run = tuple[Array, dict[str, Array]]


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
    target, space = density(specification, data, progress), Unconstrained(specification)
    rng = np.random.default_rng(seed)
    multimodal = "delay" in specification.free
    starts = _likely(
        target, space.pack(specification.prior_draws(1000 if multimodal else 200, rng))
    )
    attempts = partial(
        _metropolis_retries if multimodal else _nuts_retries, target, starts, chains, draws
    )
    progress.say(f"Sampling {chains} chains")
    runs: list[Sample] = []
    for rows, statistics in attempts(rng, progress):
        values = space.unpack(rows)
        diagnostics = Diagnostics.of(values, statistics["diverging"], len(runs) + 1)
        runs.append(Sample(values, statistics, diagnostics))
        if diagnostics.ok:
            break
    best = min(runs, key=lambda run: (len(run.diagnostics.problems), run.diagnostics.r_hat))
    return replace(best, diagnostics=replace(best.diagnostics, attempts=len(runs)))


def _nuts_retries(
    target: Density,
    starts: Array,
    chains: int,
    draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Iterator[_Run]:
    """NUTS, with smaller steps and longer chains each time."""
    for tuning in _ATTEMPTS:
        if tuning is not _ATTEMPTS[0]:
            progress.say("Sampling again, with more care")
        yield _nuts(target, starts[np.arange(chains) % len(starts)], draws, tuning, rng, progress)


def _metropolis_retries(
    target: Density,
    starts: Array,
    chains: int,
    draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Iterator[_Run]:
    """NUTS on each peak, and then jumps between them, with longer chains each time."""
    modes = _modes(target, starts[:_CLIMBS])
    starts = modes[np.arange(max(len(modes), 4)) % len(modes)]
    pilot = _nuts(target, starts, 150, _PILOT, rng, progress)[0].reshape(-1, starts.shape[1])
    log_density = partial(_log_densities, target)
    for thin in _THINNING:
        progress.say("Jumping between peaks" + ", with more care" * (thin != _THINNING[0]))
        mixture = jumps.proposal(log_density, pilot, rng)
        runs = []
        for _ in range(chains):
            runs.append(jumps.chain(log_density, mixture, draws, thin, rng))
            progress.advance(len(runs) / chains)
        rows = np.stack([rows for rows, _ in runs])
        yield rows, {name: np.stack([run[name] for _, run in runs]) for name in runs[0][1]}
        pilot = np.concatenate([pilot, *rows])


def _likely(target: Density, points: Array) -> Array:
    """The possible ones of `points`, the likeliest first."""
    log_density = _log_densities(target, points)
    if not np.isfinite(log_density).any():
        raise InputError("The data is impossible under these priors. Check their units.")
    return points[np.argsort(-log_density)[: np.isfinite(log_density).sum()]]


def _log_densities(target: Density, points: Array) -> Array:
    log_density, gradients = zip(*map(target, np.ascontiguousarray(points)), strict=True)
    return np.where(
        np.isfinite(log_density) & np.isfinite(gradients).all(axis=1), log_density, -np.inf
    )


def _modes(target: Density, points: Array) -> Array:
    """The distinct peaks above `points` that could hold a real share of the posterior."""
    from scipy.optimize import minimize

    def depth(point: Array) -> tuple[float, Array]:
        logp, gradient = target(point)
        return -float(logp), -gradient

    tops = np.array([minimize(depth, point, jac=True, method="L-BFGS-B").x for point in points])
    log_density = _log_densities(target, tops)
    order = np.argsort(-log_density)
    distinct = np.r_[True, -np.diff(log_density[order]) > 0.2]
    return tops[order[distinct & (log_density[order] > log_density.max() - 8)]][:_MOST_PEAKS]


def _nuts(
    target: Density,
    starts: Array,
    draws: int,
    tuning: _Tuning,
    rng: np.random.Generator,
    progress: Progress,
) -> _Run:
    chains, size = starts.shape
    following = itertools.cycle(starts)
    model = from_pyfunc(
        size,
        lambda: target,
        lambda *_: lambda point: {"point": point},
        [np.dtype(float)],
        [(size,)],
        ["point"],
        make_initial_point_fn=lambda _: next(following).copy(),
    )
    steps = chains * (tuning.tune + draws * tuning.thin)
    # The density holds the interpreter's lock, so more cores would only queue for it.
    running = nutpie.sample(
        model,
        chains=chains,
        cores=1,
        draws=draws * tuning.thin,
        tune=tuning.tune,
        target_accept=tuning.target_accept,
        adaptation="low_rank",
        seed=int(rng.integers(2**63)),
        maxdepth=tuning.depth,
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
        columns = [pyarrow.record_batch(batch).column(name)[tuning.tune :] for batch in batches]
        if name == "point":
            return np.stack(
                [c.flatten().to_numpy().reshape(-1, size)[:: tuning.thin] for c in columns]
            )
        table = np.stack([column.to_numpy(zero_copy_only=False) for column in columns])
        return table[:, :: tuning.thin]

    return kept(points, "point"), {new: kept(statistics, old) for old, new in _STATISTICS.items()}
