"""Score the average of the papers' models on real histories, beside each of them alone.

    python benchmarks/score_average.py FOLDER [--noise negative-binomial] [--every 3] [--jobs 2]

The question is how many more faults testing will find. The default weights have one constant, which
says how sharply they follow each model's past errors. The row "left out" chooses that sharpness
for each history on the other families alone.
"""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import histories
import numpy as np
import pandas as pd
import scoring
from histories import Case
from score_forecasts import without_a_model
from scoring import Marks

import bayes_srgm as srgm

MODELS = ("goel-okumoto", "huang-lyu", "peng-1", "constant-delay", "log-poisson")
POWERS = {"equal weights": 0, "half as sharp": 0.5, "average": 1, "twice": 2, "four times": 4}


def attempt(noise: str | None, case: Case) -> dict[str, Marks]:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    data = case.past.data()
    fits = {name: srgm.fit(data, name, noise=noise, seed=1, progress=False) for name in MODELS}
    weights = np.array(list(srgm.average(fits).weights.values()))
    averages = {name: srgm.average(fits, weights**power) for name, power in POWERS.items()}
    marks = {"no model": without_a_model("testing", case)}
    for name, fit in (fits | averages).items():
        new = fit.forecast([case.whole.time[-1]])["detected"].to_numpy().ravel() - data.total
        marks[name] = scoring.marks(new, case.later, case.past.slowed)
    return marks


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--noise", help="in place of the papers' Poisson counts")
    parser.add_argument("--every", type=int, default=1, help="take every nth case")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    cases = list(histories.testing(options.folder))[:: options.every]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        rows = list(pool.map(partial(attempt, options.noise), cases))
    families = np.array([case.whole.family for case in cases])
    errors = pd.DataFrame([{name: row[name]["log_crps"] for name in POWERS} for row in rows])
    for row, family in zip(rows, families, strict=True):
        row["left out"] = row[errors[families != family].mean().idxmin()]
    table = {name: scoring.summary([row[name] for row in rows]) for name in rows[0]}
    print(pd.DataFrame.from_dict(table, "index").to_string())


if __name__ == "__main__":
    main()
