"""Score a model's forecasts of real histories, and count the fits that converge.

    python benchmarks/score_forecasts.py FOLDER [--model NAME]

Each history is cut after 40%, 60% and 80% of its periods.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from holdout import CUTS, cases, print_scores

import bayes_srgm as srgm


def main() -> None:
    parser = argparse.ArgumentParser(description="Score a model's forecasts of real histories.")
    parser.add_argument("folder", type=Path, help="CSV files of time and cumulative faults")
    parser.add_argument("--model", default="auto")
    args = parser.parse_args()
    warnings.simplefilter("ignore", srgm.TrustWarning)

    scored = cases(args.folder, CUTS)
    forecasts, diagnostics, seconds = [], [], []
    for case in scored:
        start = time.process_time()
        fit = srgm.fit(case.known, args.model, seed=1, progress=False)
        seconds.append(time.process_time() - start)
        forecasts.append(case.forecast(fit))
        diagnostics.append(fit.diagnostics)

    print_scores(np.sort(forecasts), np.array([case.found_later for case in scored]))
    attempts = [each.attempts for each in diagnostics if each.ok]
    print(f"{len(attempts)} converged, {attempts.count(1)} of them at the first attempt.")
    print(f"The median fit took {np.median(seconds):.1f} s of processor time.")


if __name__ == "__main__":
    main()
