"""What does it cost a team to fit again at every look, and stop when the gate first opens?

    python benchmarks/score_gate.py FOLDER [--every N] [--jobs 2]

Each campaign and log is followed from 40% of its length, in up to ten looks, with its family left
out of what `auto` has learned. The rest of the history stands in for the field, and only the cost
from the first look on is counted.
"""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import histories
import numpy as np
import pandas as pd
from histories import Case
from scoring import IN_FIELD, IN_TEST, rule_of_thumb

import bayes_srgm as srgm

# Testing pays while faults come faster than this share of their mean rate at the first look.
PAYS_ABOVE = (0.15, 0.5)


def followed(case: Case) -> list[dict[str, object]]:
    """At each price of testing, the look at which each policy stops, and what that costs."""
    warnings.simplefilter("ignore", srgm.TrustWarning)
    whole, rows = case.whole, []
    looks = np.unique(np.rint(np.linspace(case.periods, len(whole), 11)).astype(int))
    times, found = whole.time[looks - 1], whole.detected[looks - 1]

    @cache
    def fit(periods: int) -> srgm.Fit:
        return srgm.fit(whole.first(periods).data(), seed=1, progress=False)

    def look_at(time: float | None) -> int:
        return len(looks) - 1 if time is None else int(np.searchsorted(times[:-1], time - 1e-9))

    with histories.leaving_out(whole.family):
        for share in PAYS_ABOVE:
            per_time = share * (IN_FIELD - IN_TEST) * whole.first(case.periods).rate(1)
            prices = {"fix_in_test": IN_TEST, "fix_in_field": IN_FIELD, "per_time": per_time}
            cost = srgm.Cost(**prices, life_cycle=times[-1], field_usage=1)
            first = fit(looks[0]).decide(cost)
            opened = (
                fit(k).data.end for k in looks[:-1] if fit(k).decide(cost).action == "release"
            )
            stops = {
                "gate": look_at(next(opened, None)),
                "first rule": look_at(first.rule.first_met(whole.data())),
                "first date": look_at(first.release_time),
                "thumb": look_at(rule_of_thumb(case, per_time)),
                "never": look_at(None),
            }
            bill = per_time * (times - times[0]) + IN_TEST * (found - found[0])
            bill += IN_FIELD * (found[-1] - found)
            # Each history counts alike, whatever its size.
            costs = {policy: bill[stop] / bill[-1] for policy, stop in stops.items()}
            late = stops["gate"] - stops["first rule"]
            about = {"group": whole.group, "later": late > 1, "sooner": late < -1}
            rows.append(about | costs | {"best": bill.min() / bill[-1]})
    return rows


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every nth history")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    cases = [c for c in histories.testing(options.folder, (0.4,)) if c.whole.group != "unshipped"]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        parts = pool.map(followed, cases[:: options.every])
        table = pd.DataFrame([row for rows in parts for row in rows])
    groups = pd.concat([table.assign(group="all"), table]).groupby("group", sort=False)
    means = groups.mean()
    regret = means.drop(columns=["later", "sooner", "best"]).div(means["best"], axis="index") - 1
    print(
        regret.join(means[["later", "sooner"]]).assign(replays=groups.size()).round(3).to_string()
    )


if __name__ == "__main__":
    main()
