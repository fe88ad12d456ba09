"""What are better forecasts worth in money? Stopping rules, replayed on real histories.

    python benchmarks/decisions.py [--projects DIR] [--jobs 2]

Each history is counted in at most 40 periods. A policy decides after each, from 20% of the history
on, whether to stop. It must stop by 75%. The history's end is the life cycle, and the faults that
really came later are charged at the field price. Regret is the cost beyond that of the best stop
in hindsight.

A fix costs 100 in test and 1,500 in the field. A unit of time is priced so that testing pays
while faults come faster than a share of their rate before the first decision.
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

import bayes_srgm as srgm
from bayes_srgm.cli.model_options import workers

PROJECTS = Path(__file__).parents[2] / "shared" / "backtest" / "projects"
FIRST, LAST, MOST_PERIODS = 0.2, 0.75, 40
IN_TEST, IN_FIELD = 100, 1500
BREAK_EVEN_SHARES = (0.1, 0.25, 0.5, 1.0)

type Advice = Callable[[srgm.Cost, float], float]
"""The time to release, from the prices and the latest time allowed."""


def auto(past: srgm.FaultData) -> Advice:
    fit = srgm.fit(past, seed=1, progress=False)
    return lambda cost, latest: fit.decide(cost, latest=latest).release_time


def maximum_likelihood(past: srgm.FaultData) -> Advice:
    """Goel-Okumoto's optimum. With no finite estimate, it takes the limit: a constant rate."""
    edges, counts = np.r_[0, past.time] / past.end, np.diff(past.detected, prepend=0)

    def surprise(log_rate: float) -> float:
        rate = np.exp(log_rate)
        shares = np.log(np.expm1(-rate * np.diff(edges)) / np.expm1(-rate)) - rate * edges[:-1]
        return -counts @ shares

    r = np.exp(optimize.minimize_scalar(surprise, bounds=(-14, 6)).x) / past.end
    a = max(past.total, 1e-9) / -np.expm1(-r * past.end)
    return lambda cost, latest: np.log(a * r * (IN_FIELD - IN_TEST) / cost.per_time) / r


def two_quiet_periods(past: srgm.FaultData) -> Advice:
    quiet = past.detected[-1] == past.detected[-3]
    return lambda cost, latest: past.end if quiet else latest


POLICIES = {
    "auto": auto,
    "maximum-likelihood Goel-Okumoto": maximum_likelihood,
    "two quiet periods": two_quiet_periods,
    "always stop at the first chance": lambda past: lambda cost, latest: past.end,
    "always test to the last chance": lambda past: lambda cost, latest: latest,
}


def replay(path: Path) -> list[dict[str, object]]:
    """Each policy's regret on one history, at each price of time."""
    warnings.simplefilter("ignore", srgm.TrustWarning)
    data = srgm.read(path).grouped(MOST_PERIODS)
    first = max(np.searchsorted(data.time, FIRST * data.end), np.argmax(data.detected >= 5), 2)
    stops = data.time[first : np.searchsorted(data.time, LAST * data.end, side="right")]
    if len(stops) < 2:
        return []
    found = data.detected[first : first + len(stops)]
    prices = {
        share: srgm.Cost(
            fix_in_test=IN_TEST,
            fix_in_field=IN_FIELD,
            per_time=share * found[0] / stops[0] * (IN_FIELD - IN_TEST),
            life_cycle=data.end,
        )
        for share in BREAK_EVEN_SHARES
    }
    rows = []
    for name, policy in POLICIES.items():
        for share, place in stopping_places(data, stops, policy, prices).items():
            costs = (
                IN_TEST * found + IN_FIELD * (data.total - found) + prices[share].per_time * stops
            )
            regret = costs[place] - costs.min()
            about = {"project": path.stem, "policy": name, "share": share}
            rows.append({**about, "money": regret, "percent": 100 * regret / costs.min()})
    print(f"Replayed {path.stem}", file=sys.stderr, flush=True)
    return rows


def stopping_places(
    data: srgm.FaultData,
    stops: np.ndarray,
    policy: Callable[[srgm.FaultData], Advice],
    prices: dict[float, srgm.Cost],
) -> dict[float, int]:
    """At each price, the first stop that is nearer to the advised time than the next stop is."""
    places: dict[float, int] = {}
    for place, middle in enumerate((stops[:-1] + stops[1:]) / 2):
        advice = policy(data.until(stops[place]))
        going = prices.keys() - places.keys()
        places |= {share: place for share in going if advice(prices[share], stops[-1]) < middle}
        if len(places) == len(prices):
            break
    return {share: places.get(share, len(stops) - 1) for share in prices}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=Path, default=PROJECTS)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with workers(options.jobs) as pool:
        results = (pool.map if pool else map)(replay, sorted(options.projects.glob("*.csv")))
        rows = pd.DataFrame([row for result in results for row in result])
    table = rows.pivot_table("percent", "policy", "share", sort=False)
    projects = rows.pivot_table("percent", "project", "policy", sort=False)
    table["all"] = projects.mean()
    table["se of gap to auto"] = projects.sub(projects["auto"], axis="index").sem()
    table["mean money"] = rows.groupby("policy")["money"].mean().round()
    print(f"Mean regret in % of the best cost, on {len(projects)} histories, by break-even share")
    print(table.round(1).to_string())


if __name__ == "__main__":
    main()
