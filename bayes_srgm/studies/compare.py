"""Models ranked by how well they forecast the later part of a history."""

import math
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import pandas as pd

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError, listed, warn
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import specify
from bayes_srgm.results.constructors import ModelLike, as_model, chosen_seed, fit_quietly
from bayes_srgm.studies import tasks
from bayes_srgm.studies.backtest import Cuts, assemble, cut_tasks, cut_times

USUAL = ("auto", "goel-okumoto", "delayed-s", "log-logistic", "log-poisson")

# LOO scores are comparable only on the same periods, so each model gets those that auto uses.
_LOO_PERIODS = 20


def compare(
    data: FaultData,
    models: Sequence[ModelLike] = USUAL,
    *,
    cuts: Cuts = 6,
    draws: int = 1000,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Backtest each model at the same cuts, and list them with the lowest `log_crps` first.

    `behind` is the gap to the best model, and `behind_se` is that gap's standard error. The cuts
    share data, so take a gap as real only if it is several standard errors wide. `elpd_loo` (higher
    is better) scores the detections in periods left out of the middle, which is easier than
    forecasting; `loo_reliable` is False where a Pareto k exceeds 0.7.

    Args:
        data: The history.
        models: Models, their names, or the paths of model files.
        cuts: How many cuts to make, over the last 60% of the history, or their times or dates.
        draws: The draws in each chain.
        seed: Fixes every fit.
        executor: Runs the fits side by side.
        progress: Whether to show progress.

    Examples:
        ```python
        print(srgm.compare(data, ["goel-okumoto", "delayed-s"], cuts=2, seed=1))
        ```
    """
    chosen = by_title([as_model(m) for m in listed(models)])
    for model in chosen.values():
        specify(model, data)
    seed, times = chosen_seed(seed), cut_times(data, cuts)
    work: list[Any] = []
    for model in chosen.values():
        work += cut_tasks(data, model, times, None, draws, seed)
        work.append(partial(_loo, data.grouped(_LOO_PERIODS), model, draws, seed))
    results = iter(tasks.raising(tasks.run(work, executor, "Comparing", progress)))
    by_cut, rows = {}, {}
    for title, model in chosen.items():
        forecasts = assemble(data, model, [next(results) for _ in times], seed).forecasts
        by_cut[title] = forecasts.groupby("cut")["log_crps"].mean()
        rows[title] = {"held_90": forecasts["held_90"].mean(), **next(results)}
        rows[title]["converged"] &= bool(forecasts["converged"].all())
    scores = pd.DataFrame(by_cut)
    gaps = scores.sub(scores[scores.mean().idxmin()], axis="index")
    ranks = {
        "log_crps": scores.mean(),
        "se": scores.sem(),
        "behind": gaps.mean(),
        "behind_se": gaps.sem(),
    }
    table = pd.DataFrame(ranks).join(pd.DataFrame.from_dict(rows, "index"))
    warn(unconverged(table))
    return table.rename_axis("model").sort_values("log_crps", kind="stable")


def unconverged(table: pd.DataFrame) -> list[str]:
    """The warnings that go with a comparison."""
    titles = table.index[~table["converged"]]
    return [f"A fit of {title} did not converge, so its rank may be wrong." for title in titles]


def by_title(models: list[Model]) -> dict[str, Model]:
    if not models:
        raise InputError("Give at least one model to compare.")
    titles = [model.title for model in models]
    return {
        f"{title} #{place + 1}" if titles.count(title) > 1 else title: model
        for place, (title, model) in enumerate(zip(titles, models, strict=True))
    }


def _loo(data: FaultData, model: Model, draws: int, seed: int) -> dict[str, Any]:
    fit = fit_quietly(data, model, seed, draws=draws)
    row = {"elpd_loo": math.nan, "loo_se": math.nan, "loo_reliable": False}
    if fit.specification.free:
        from arviz_stats import loo

        with warnings.catch_warnings(action="ignore"):
            score = loo(fit.idata, var_name="detected", pointwise=True)
        reliable = bool(score.pareto_k.max() <= 0.7)
        row = {"elpd_loo": float(score.elpd), "loo_se": float(score.se), "loo_reliable": reliable}
    return {
        **row,
        "converged": fit.diagnostics.ok,
        "checks_passed": all(c.passed for c in fit.checks),
    }
