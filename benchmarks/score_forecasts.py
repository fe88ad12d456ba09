"""The backtest's own scores, with each history's family left out of what `auto` has learned.

    python benchmarks/score_forecasts.py releases|projects|logs [--earlier] [--advice] [--jobs 2]

See ../shared/backtest/README.md for the figures. "no model" is a forecast of 0.6 times the last
quarter's rate, times a log-normal with a spread of 0.7.
"""

import argparse
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from histories import BACKTEST, KINDS, family, leaving_out, score


def attempt(options: argparse.Namespace, case: score.Case) -> dict[str, float]:
    with leaving_out(family(case.name.partition("@")[0])):
        return score.attempt(options, case)


def without_a_model(case: score.Case) -> dict[str, float]:
    rng = np.random.default_rng(0)
    mean = 0.6 * case.past.rate(0.25) * (case.whole.time[-1] - case.past.time[-1])
    return score.judge(case, rng.poisson(mean * rng.lognormal(0, 0.7, 4000)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("--model", default="auto")
    parser.add_argument("--earlier", action="store_true", help="give each fit earlier releases")
    parser.add_argument("--advice", action="store_true", help="score the decisions too")
    parser.add_argument("--every", type=int, default=1, help="take every nth case; use an odd n")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    cases = list(score.cases(BACKTEST / options.kind))[:: options.every]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        rows = list(pool.map(partial(attempt, options), cases))
    print(options.model, json.dumps(score.summary(rows)))
    print("no model", json.dumps(score.summary([without_a_model(case) for case in cases])))


if __name__ == "__main__":
    main()
