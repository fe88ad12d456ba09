"""nutpie's NUTS on a compiled density. Each chain has a thread, outside the interpreter."""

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
    done, steps = [0] * len(starts), tuning.warmup + draws * tuning.thin
    running, traces = [], []
    try:
        for chain, start in enumerate(starts):

            def count(state: list[Any], chain: int = chain) -> None:
                done[chain] = state[0].finished_draws

            seed, watcher = int(rng.integers(2**63)), count if progress.is_live() else None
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

    def kept(part: int, name: str) -> Array:
        columns = (pyarrow.record_batch(trace[part][0]).column(name) for trace in traces)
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
        assert spec is not None and spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]
