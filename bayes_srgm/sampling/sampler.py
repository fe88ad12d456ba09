"""NUTS, run again with more care until it converges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.model.specification import Specification
from bayes_srgm.model.unconstrained import Unconstrained
from bayes_srgm.sampling import jumps
from bayes_srgm.sampling.density import Density
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.sampling.nuts import Run, Tuning, nuts
from bayes_srgm.text.progress import Progress

_ATTEMPTS = (Tuning(0.85, 300, 1), Tuning(0.95, 800, 2), Tuning(0.99, 1500, 4))
_ROUGH = Tuning(0.8, 120, 1)

_CLIMBS = 80
_MOST_PILOTS = 6
_PILOT = Tuning(0.7, 150, 1, depth=5)
_THINNING = (4, 12, 40)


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
    target, space = Density(specification, data, progress), Unconstrained(specification)
    rng = np.random.default_rng(seed)
    multimodal = bool({"delay", "change_time"} & specification.free.keys())
    starts = _likely(
        target, space.pack(specification.prior_draws(1000 if multimodal else 200, rng))
    )
    if multimodal:
        attempts = _metropolis_retries(target, starts, chains, draws, rng, progress)
    else:
        attempts = _nuts_retries(target, starts[:, : space.informed], chains, draws, rng, progress)
    progress.say(f"Sampling {chains} chains")
    runs: list[Sample] = []
    for rows, statistics in attempts:
        diagnostics = Diagnostics.of(space.unpack(rows), statistics["diverging"], len(runs) + 1)
        runs.append(Sample(space.unpack(space.completed(rows, rng)), statistics, diagnostics))
        if diagnostics.ok:
            break
    best = min(runs, key=lambda run: (len(run.diagnostics.problems), run.diagnostics.r_hat))
    return replace(best, diagnostics=replace(best.diagnostics, attempts=len(runs)))


def rough_draws(
    specification: Specification, data: FaultData, count: int, rng: np.random.Generator
) -> dict[str, Array]:
    """Flat draws from two short chains that are not checked, where many pasts are wanted."""
    silent, space = Progress(False), Unconstrained(specification)
    target = Density(specification, data, silent)
    starts = _likely(target, space.pack(specification.prior_draws(50, rng)))
    points, _ = nuts(target, starts[:2, : space.informed], count // 2, _ROUGH, rng, silent)
    return space.unpack(space.completed(points.reshape(count, -1), rng))


def _nuts_retries(
    target: Density,
    starts: Array,
    chains: int,
    draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Iterator[Run]:
    """NUTS, with smaller steps and longer chains each time."""
    for tuning in _ATTEMPTS:
        if tuning is not _ATTEMPTS[0]:
            progress.say("Sampling again, with more care")
        yield nuts(target, starts[np.arange(chains) % len(starts)], draws, tuning, rng, progress)


def _metropolis_retries(
    target: Density,
    starts: Array,
    chains: int,
    draws: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Iterator[Run]:
    """NUTS on each peak, and then jumps between them, with longer chains each time."""

    def log_density(points: Array) -> Array:
        return target.at(points)[0]

    peaks = jumps.distinct(log_density, jumps.climb(target, starts[:_CLIMBS]))
    starts = peaks[np.arange(np.clip(len(peaks), 4, _MOST_PILOTS)) % len(peaks)]
    pilot = nuts(target, starts, 150, _PILOT, rng, progress)[0].reshape(-1, starts.shape[1])
    for thin in _THINNING:
        progress.say("Jumping between peaks" + ", with more care" * (thin != _THINNING[0]))
        mixture = jumps.proposal(log_density, pilot, peaks, rng)
        runs = []
        for _ in range(chains):
            runs.append(jumps.chain(log_density, mixture, draws, thin, rng))
            progress.advance(len(runs) / chains)
        rows = np.stack([rows for rows, _ in runs])
        yield rows, {name: np.stack([run[name] for _, run in runs]) for name in runs[0][1]}
        pilot = np.concatenate([pilot, *rows])


def _likely(target: Density, points: Array) -> Array:
    """The possible ones of `points`, the likeliest first."""
    log_density = target.at(points)[0]
    if not np.isfinite(log_density).any():
        raise InputError("The data is impossible under these priors. Check their units.")
    return points[np.argsort(-log_density)[: np.isfinite(log_density).sum()]]
