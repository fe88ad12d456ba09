"""nutpie's NUTS on a compiled density. Each chain has a thread, outside the interpreter."""

import contextlib
import functools
import importlib.machinery
import importlib.util
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow

from bayes_srgm.curves.base import Array
from bayes_srgm.sampling import interrupts
from bayes_srgm.sampling.density import Density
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

_TESTED = "0.16."
# What a call into nutpie's core raises where a release has rearranged it.
_CHANGED = (AttributeError, ImportError, LookupError, TypeError, ValueError)

type Run = tuple[Array, dict[str, Array]]
"""The points and the sampler's statistics, each of the shape (chain, draw, …)."""


@dataclass(frozen=True)
class Tuning:
    """How carefully to sample. Every `thin`th draw is kept."""

    target_accept: float
    warmup: int
    thin: int
    depth: int = 10


def nuts(
    target: Density,
    starts: Array,
    draws: int,
    tuning: Tuning,
    rng: np.random.Generator,
    progress: Progress,
) -> Run:
    """A chain from each of `starts`."""
    seeds = [int(rng.integers(2**63)) for _ in starts]
    try:
        return _through_core(target, starts, draws, tuning, seeds, progress)
    except _CHANGED:
        return _through_public(target, starts, draws, tuning, seeds, progress)


def _through_public(
    target: Density, starts: Array, draws: int, tuning: Tuning, seeds: list[int], progress: Progress
) -> Run:
    """The same chains by nutpie's documented functions, which call Python at every step."""
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    size, traces = starts.shape[1], list[Any]()
    for chain, (start, seed) in enumerate(zip(starts, seeds, strict=True)):
        model = from_pyfunc(
            size,
            lambda: target,
            lambda *_: lambda point: {"point": point.copy()},
            [np.dtype(float)],
            [(size,)],
            ["point"],
            make_initial_point_fn=lambda _, start=start: start.copy(),
        )
        settings = {"target_accept": tuning.target_accept, "maxdepth": tuning.depth}
        with interrupts.held():
            sampler = nutpie.sample(
                model,
                draws=draws * tuning.thin,
                tune=tuning.warmup,
                chains=1,
                seed=seed,
                adaptation="low_rank",
                progress_bar=False,
                blocking=False,
                **settings,
            )
        try:
            while len(traces) == chain:
                with contextlib.suppress(TimeoutError):
                    traces.append(sampler.wait(timeout=0.1))
        except BaseException:
            sampler.cancel()
            raise
        progress.advance(len(traces) / len(starts))

    def kept(group: str, name: str) -> Array:
        return np.concatenate([t[group][name].to_numpy()[:, :: tuning.thin] for t in traces])

    statistics = {new: kept("sample_stats", old) for old, new in _STATISTICS.items()}
    return kept("posterior", "point"), statistics


def _through_core(
    target: Density, starts: Array, draws: int, tuning: Tuning, seeds: list[int], progress: Progress
) -> Run:
    done, steps = [0] * len(starts), tuning.warmup + draws * tuning.thin
    running, traces = [], []
    try:
        for chain, (start, seed) in enumerate(zip(starts, seeds, strict=True)):

            def count(state: list[Any], chain: int = chain) -> None:
                done[chain] = state[0].finished_draws

            watcher = count if progress.is_live() else None
            # A sampler that nobody stops would go on calling code that Python has freed.
            with interrupts.held():
                running.append(_start(target, start, draws, tuning, seed, watcher))
        for sampler in running:
            while not _finishes(sampler):
                progress.advance(sum(done) / (len(done) * steps))
            traces.append(sampler.take_results().get_arrow_trace())
    finally:
        with interrupts.held():
            for sampler in running[len(traces) :]:
                sampler.abort()

    batches = [[pyarrow.record_batch(trace[part][0]) for trace in traces] for part in range(2)]

    def kept(part: int, name: str) -> Array:
        columns = (batch.column(name) for batch in batches[part])
        arrays = [
            column.flatten().to_numpy().reshape(steps, -1)
            if name == "point"
            else column.to_numpy(zero_copy_only=False)
            for column in columns
        ]
        return np.stack([array[tuning.warmup :: tuning.thin] for array in arrays])

    return kept(0, "point"), {new: kept(1, old) for old, new in _STATISTICS.items()}


def _start(
    target: Density, start: Array, draws: int, tuning: Tuning, seed: int, watcher: Any
) -> Any:
    """One chain to a sampler, since threads would take their starting points in any order."""
    core, size, inputs = _core(), len(start), target.inputs.ctypes.data
    settings = core.PyNutsSettings.LowRank(seed)
    settings.update(
        {
            "num_chains": 1,
            "num_tune": tuning.warmup,
            "num_draws": draws * tuning.thin,
            "target_accept": tuning.target_accept,
            "maxdepth": tuning.depth,
        }
    )
    sizes = {"place": size}
    model = core.PyMcModel(
        core.LogpFunc(target.code.log_density, inputs, target),
        core.ExpandFunc(size, size, target.code.copy_point, inputs, target),
        core.PyVariable.new_variables(
            ["point"], ["float64"], [(size,)], sizes, {"point": ["place"]}
        ),
        size,
        sizes,
        {},
        lambda _: start.copy(),
        None,
    )
    return core.PySampler.from_pymc(
        settings, 1, model, core.ProgressType.none(), watcher, 100, core.PyStorage.arrow()
    )


def _finishes(sampler: Any) -> bool:
    try:
        sampler.wait(0.1)
    except TimeoutError:
        return False
    return True


@functools.cache
def _core() -> Any:
    """nutpie's compiled module alone. The package imports ArviZ, which takes longer than a fit."""
    name = "nutpie._lib"
    if name not in sys.modules:
        package = importlib.util.find_spec("nutpie")
        assert package is not None
        spec = importlib.machinery.PathFinder.find_spec(name, package.submodule_search_locations)
        if spec is None or spec.loader is None:
            raise ImportError(name)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    # The core is given bare addresses, so a change in what it does with them would raise nothing.
    if not sys.modules[name].__version__.startswith(_TESTED):
        raise ImportError(name)
    return sys.modules[name]
