"""Do effort, corrections and failure times help the forecasts of `auto`?

    python benchmarks/score_columns.py FOLDER

Each history that has one of them is cut three times, and fitted with it and without it. The
figures are the log CRPS of the forecast, averaged over the cuts: lower is better.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from holdout import CUTS, Case, cut_short, log_crps

import bayes_srgm as srgm
from bayes_srgm.curves.base import Array
from bayes_srgm.forecast.plan import Plan

type Scores = Iterator[tuple[str, float]]


def fitted(data: srgm.FaultData) -> srgm.Fit:
    fit = srgm.fit(data, seed=1, progress=False)
    if not fit.diagnostics.ok:
        print(f"  {data.name} up to {data.end:g}: {fit.diagnostics}")
    return fit


def error(draws: Array, outcome: Array) -> float:
    return float(log_crps(np.sort(np.ravel(draws)), np.asarray(outcome)))


def new_faults(fit: srgm.Fit, whole: srgm.FaultData, plan: Plan | None = None) -> float:
    assert fit.data is not None
    draws = fit.forecast([whole.end], plan=plan)["detected"].to_numpy()
    return error(draws - fit.data.total, whole.total - fit.data.total)


def columns(case: Case) -> Scores:
    """Counts alone, and then with each other column. The plan is the effort that really came."""
    known, whole, later = case.known, case.whole, slice(case.periods - 1, None)
    yield "counts alone", new_faults(fitted(replace(known, effort=None, corrected=None)), whole)
    if whole.effort is not None:
        fit = fitted(replace(known, corrected=None))
        rates = np.diff(whole.effort[later]) / np.diff(whole.time[later])
        plan = dict(zip(whole.time[later][:-1], rates, strict=True))
        yield "with effort", new_faults(fit, whole)
        yield "and its plan", new_faults(fit, whole, plan)
    if whole.corrected is not None:
        fit = fitted(replace(known, effort=None))
        yield "with corrections", new_faults(fit, whole)
        times, real = whole.time[case.periods :], (whole.detected - whole.corrected)[case.periods :]
        draws = fit.forecast(list(times))["backlog"].to_numpy().reshape(-1, len(times)).T
        yield "backlog in each later period", log_crps(np.sort(draws), real).mean()
        yield "backlog held as it is", np.abs(np.log1p(real) - np.log1p(known.backlog)).mean()


def failure_times(whole: srgm.FaultData, cut: float) -> Scores:
    """The times themselves, against a report of counts in five periods."""
    known = whole.until(cut * whole.end)
    yield "five counts", new_faults(fitted(known.grouped(5)), whole)
    yield "failure times", new_faults(fitted(known), whole)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score auto with and without each column.")
    parser.add_argument("folder", type=Path, help="CSV files of fault histories")
    args = parser.parse_args()
    warnings.simplefilter("ignore", srgm.TrustWarning)

    for path in sorted(args.folder.glob("*.csv")):
        whole = srgm.read(path)
        if whole.has_failure_times:
            rows = [dict(failure_times(whole, cut)) for cut in CUTS]
        elif whole.effort is not None or whole.corrected is not None:
            rows = [dict(columns(case)) for case in cut_short(path.stem, whole, CUTS)]
        else:
            continue
        means = (f"{name} {np.mean([row[name] for row in rows]):.2f}" for name in rows[0])
        print(f"{path.stem}: {', '.join(means)}", flush=True)


if __name__ == "__main__":
    main()
