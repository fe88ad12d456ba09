"""Choose the constants of the ageing time to fix on real backlogs.

    python benchmarks/tune_fix_times.py FOLDER

It prints the best choice, which `fix_times.Tuning` holds, and the score with each family left out
of its own choice. Those choices go to fix_times_left_out.json, for the scripts that score `auto`.
The new faults come from a rule of thumb, so nothing is sampled.
"""

import itertools
import json
from dataclasses import asdict
from unittest import mock

import histories
import numpy as np
import scoring
from histories import BACKLOG_WEEKS, Case

from bayes_srgm.fitting import fix_times
from bayes_srgm.forecast import ageing

CHOICES = [fix_times.Tuning(*pair) for pair in itertools.product((0.25, 0.5, 1), (0.3, 0.5, 0.7))]
DRAWS = 1000


def marks(case: Case, seen: fix_times.Seen, tuning: fix_times.Tuning) -> scoring.Marks:
    rng, wait = np.random.default_rng(0), np.full((1, 1), float(BACKLOG_WEEKS))
    with mock.patch.object(fix_times, "TUNING", tuning):
        drawn = fix_times.posterior(seen, DRAWS, rng)
    cohorts = tuple(zip(drawn[ageing.AGES][0], drawn[ageing.COUNTS][0], strict=True))
    law = ageing.FixLaw(drawn[ageing.PACE], drawn[ageing.SCALE], cohorts * bool(seen.open_now))
    new = (0.6 * case.past.rate(0.25) * BACKLOG_WEEKS + 0.5) * rng.lognormal(0, 0.7, (DRAWS, 1))
    draws = law.follow(wait[0], rng.poisson(new * law.open_share(0 * wait, wait)), rng)
    return scoring.marks(draws[:, 0], case.whole.detected[-1] - case.whole.corrected[-1])


def main() -> None:
    cases = list(histories.backlog(histories.parser(__doc__).parse_args().folder))
    rows = []
    for case in cases:
        seen = fix_times.seen(case.past.data(fixes=True))
        rows.append([marks(case, seen, tuning) for tuning in CHOICES])
    scores = np.array([[one["log_crps"] for one in row] for row in rows])
    families = np.array([case.whole.family for case in cases])
    best = {
        str(name): scores[families != name].mean(axis=0).argmin() for name in sorted({*families})
    }
    print("best on all:", CHOICES[scores.mean(axis=0).argmin()])
    print("left out:", scoring.summary([r[best[f]] for r, f in zip(rows, families, strict=True)]))
    chosen = {family: asdict(CHOICES[place]) for family, place in best.items()}
    histories.FIXES_LEFT_OUT.write_text(json.dumps(chosen, indent=1) + "\n")


if __name__ == "__main__":
    main()
