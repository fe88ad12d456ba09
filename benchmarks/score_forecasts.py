"""Score the forecasts of `auto` on real histories, each with its family left out of the learning.

    python benchmarks/score_forecasts.py FOLDER testing|shipping|promised|distant|field|backlog
        [--earlier] [--model none] [--jobs 2]

docs/validation.md explains each question and each figure. The model "none" is a rule of thumb:
faults go on at 0.6 times the last quarter's rate, as many escape as usually did, and the backlog
stays as it is.
"""

import argparse
import contextlib
import json
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import histories
import numpy as np
import scoring
from histories import FIELD_WEEKS, QUESTIONS, Case
from scoring import Marks

import bayes_srgm as srgm
from bayes_srgm.forecast import trend

ESCAPES = ("shipping", "promised", "distant")


def marked(question: str, case: Case, draws: np.ndarray) -> Marks:
    whole = case.whole
    if question not in ESCAPES:
        came = whole.detected[-1] - whole.corrected[-1] if question == "backlog" else case.later
        return scoring.marks(draws, came, case.past.slowed)
    marks = scoring.marks(draws, whole.escaped, case.past.slowed)
    if case.usual is not None:
        marks["brier_worse"] = (np.mean(draws > case.usual) - (whole.escaped > case.usual)) ** 2
    return marks


def without_a_model(options: argparse.Namespace, case: Case) -> Marks:
    question, past, spread = options.question, case.past, 0.7
    ahead = FIELD_WEEKS if question in ESCAPES else case.whole.time[-1] - past.time[-1]
    mean = 0.6 * past.rate(0.25) * ahead
    if question == "backlog":
        mean, spread = past.detected[-1] - past.corrected[-1] + 0.5, 0.25
    elif question in ESCAPES and options.earlier and case.usual is not None:
        mean = case.usual + 1
    rng = np.random.default_rng(0)
    return marked(question, case, rng.poisson(mean * rng.lognormal(0, spread, 4000)))


def with_a_model(options: argparse.Namespace, case: Case) -> Marks:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    question, past = options.question, case.past
    fixes = question == "backlog"
    earlier = [release.data(fixes) for release in case.earlier if options.earlier]
    with contextlib.nullcontext() if options.seen else histories.leaving_out(past.family):
        fit = srgm.fit(past.data(fixes), options.model, earlier=earlier, seed=1, progress=False)
    if question in ESCAPES:
        draws = fit.field_faults(within=FIELD_WEEKS, release=case.whole.shipped)
    else:
        end = fit.forecast([case.whole.time[-1]])
        draws = end["backlog"] if fixes else end["detected"] - past.detected[-1]
    marks = marked(question, case, draws.to_numpy().ravel())
    marks |= directions(case, fit) if question in ("testing", "field") else {}
    return marks | {"converged": fit.diagnostics.ok}


def directions(case: Case, fit: srgm.Fit) -> Marks:
    """The chances of the JSON's `direction`, which of them came true, and their Brier score."""
    whole, now = case.whole, case.past.time[-1]
    span = now - fit.specification.settings.get("origin", 0.0)
    if now + span / 2 > whole.time[-1]:
        return {}
    edges = [now - span / 4, now, now + span / 2]
    before, after = np.diff(np.interp(edges, np.r_[0, whole.time], np.r_[0, whole.detected]))
    said, came = trend.direction(fit.process), trend.directions(4 * before, 2 * after)
    marks = {f"said_{name}": said[name] for name in said} | {f"was_{n}": came[n] for n in came}
    marks["brier_direction"] = sum((said[name] - came[name]) ** 2 for name in said)
    return marks | {f"slowed_{name}": value for name, value in marks.items() if case.past.slowed}


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("--model", default="auto", help="a model's name, or none")
    parser.add_argument("--earlier", action="store_true", help="give each fit earlier releases")
    parser.add_argument("--seen", action="store_true", help="leave no family out")
    parser.add_argument("--every", type=int, default=1, help="take every nth case; use a prime")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    cases = list(QUESTIONS[options.question](options.folder))[:: options.every]
    if options.model == "none":
        rows = [without_a_model(options, case) for case in cases]
    else:
        with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
            rows = list(pool.map(partial(with_a_model, options), cases))
    for group, figures in scoring.by_group(cases, rows).items():
        print(group, json.dumps(figures))


if __name__ == "__main__":
    main()
