"""Choose how much `auto` learns from earlier releases, and how a shipped release leaves its law.

    python benchmarks/tune_earlier.py FOLDER [--write] [--jobs 2]

Each candidate forecasts real cuts, with the cut's family left out of all else that is learned. The
one with the least log CRPS is chosen, and chosen again without each of ten sets of families. With
--write, the choices go to bayes_srgm/model/tuned.toml and benchmarks/left_out/tuned.json.
"""

import itertools
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import histories
import numpy as np
import scoring
from histories import Case

import bayes_srgm as srgm
from bayes_srgm.fitting import earlier, escaped
from bayes_srgm.forecast.process import Process
from bayes_srgm.model import learned
from bayes_srgm.model.specification import specify
from bayes_srgm.sampling.sampler import rough_draws

DRAWS = 400
POOLING = {
    "spread": (0.5, 1.0),
    "temperature": (0.15, 0.3, 0.6),
    "recency": (0.6, 0.9),
    "unlike": (0.15, 0.5),
}
HANDOVER = {"handover": (0.5, 1.0, 2.0, 4.0, 8.0), "unsteady": (0.005, 0.015, 0.04, 0.1)}
GRIDS = {"field": HANDOVER, "testing": POOLING, "shipped": POOLING}
# Neighbouring cuts of one release say much the same, so only every so many is used.
EVERY = {"field": 3, "testing": 1, "shipped": 7}
# While one stage is tuned, the others keep what the package has.
TUNED = learned.table("tuned")


def candidates(stage: str) -> list[dict[str, float]]:
    grid = GRIDS[stage]
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]


def cases(folder: Path, stage: str) -> Iterator[Case]:
    if stage == "testing":
        yield from (case for case in histories.testing(folder) if case.earlier)
    elif stage == "shipped":
        yield from (case for case in histories.field(folder) if case.earlier)
    else:
        for case, weeks in itertools.product(histories.shipping(folder), (2, 8)):
            yield histories.release_case(folder, case.whole, case.periods + weeks, len(case.whole))


def errors(case: Case, stage: str) -> list[float]:
    """Of each candidate. They share the sampled pasts and the luck."""
    alone, model = case.past.data(), srgm.Model.named("auto")
    data = replace(alone, earlier=tuple(one.data() for one in case.earlier))
    draws = rough_draws(specify(model, alone), alone, DRAWS, np.random.default_rng(0))
    table, kept = learned.table, dict[Any, Any]()

    def remembered(name: str, key: Any) -> Any:
        function = getattr(earlier, name)

        def again(*arguments: Any) -> Any:
            if (place := (name, key(*arguments))) not in kept:
                kept[place] = function(*arguments)
            return kept[place]

        return mock.patch.object(earlier, name, again)

    def error(candidate: dict[str, float]) -> float:
        tuned = {**TUNED, stage: candidate}
        with mock.patch.object(learned, "table", lambda n: tuned if n == "tuned" else table(n)):
            if stage == "field" or not kept.get("start"):
                kept["start"] = escaped.informed(specify(model, data), data)
            chosen = kept["start"]
            if stage != "field":
                chosen = earlier.pooled(chosen, data, np.random.default_rng(0))
        process = Process(chosen.model, chosen.complete(draws), data)
        mean = process.rise(process.curve_now, process.at(case.whole.time[-1]))
        return scoring.log_crps(process.count_draws(mean, np.random.default_rng(0)), case.later)

    with (
        remembered("roughly", lambda past, _: past.detected.tobytes()),
        remembered("_errors", lambda one, _, grid, __: (one.whole.detected.tobytes(), grid.max())),
    ):
        return [error(candidate) for candidate in candidates(stage)]


def left_out_errors(case: Case, stage: str) -> list[float]:
    with histories.leaving_out(case.whole.family):
        return errors(case, stage)


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    folds = histories.folds(options.folder)
    whole: dict[str, Any] = {}
    parts: list[dict[str, Any]] = [{"families": out, "learned": {}} for out in folds]
    for stage in GRIDS:
        cuts = list(cases(options.folder, stage))[:: EVERY[stage]]
        with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
            table = np.array(list(pool.map(partial(left_out_errors, stage=stage), cuts)))
        left_out = np.zeros(len(cuts))
        whole[stage] = candidates(stage)[table.mean(axis=0).argmin()]
        for part in parts:
            out = np.isin([case.whole.family for case in cuts], part["families"])
            best = table[~out].mean(axis=0).argmin()
            part["learned"][stage], left_out[out] = candidates(stage)[best], table[out, best]
        means = table.mean(axis=0)
        print(f"{stage}: {whole[stage]} on {len(cuts)} cuts. Errors from {means.min():.3f}", end="")
        print(f" to {means.max():.3f}, and {left_out.mean():.3f} when left out.", flush=True)
    if options.write:
        histories.write("tuned", "By benchmarks/tune_earlier.py.", whole, parts)


if __name__ == "__main__":
    main()
