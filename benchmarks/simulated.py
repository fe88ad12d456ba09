"""How often `auto`'s 90% range of the faults left holds, on histories that follow a known curve.

    python benchmarks/simulated.py [--count 240] [--jobs 2]

Humps and declines of 100 to 1,000 faults are cut when 90 to 99.9% are found. Steady rates end in a
lull, after which the rate returns for as long again as the history; the range is for that stretch.
"""

import argparse
import multiprocessing
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import bayes_srgm as srgm

FAMILIES = {
    "exponential": stats.expon(),
    "delayed S": stats.gamma(2),
    "gamma": stats.gamma(4),
    "Rayleigh": stats.weibull_min(2),
    "Weibull": stats.weibull_min(3.2),
    "log-normal": stats.lognorm(0.6),
    "log-logistic": stats.fisk(3),
    "logistic": stats.logistic(5),
}
LULL = "steady, with a lull"
AHEAD = 6


class Simulated(NamedTuple):
    """Cumulative counts: `periods` are seen, and `later` faults are still to come."""

    family: str
    detected: np.ndarray
    periods: int
    later: int


def humps(count: int, rng: np.random.Generator) -> Iterator[Simulated]:
    for place in range(count):
        name, law = list(FAMILIES.items())[place % len(FAMILIES)]
        periods, faults = rng.integers(12, 50), 10 ** rng.uniform(2, 3)
        ends = law.isf(10 ** rng.uniform(-3, -1)) * np.arange(AHEAD * periods + 1) / periods
        counts = rng.poisson(faults * np.diff(law.cdf(ends)))
        later = counts[periods:].sum() + rng.poisson(faults * law.sf(ends[-1]))
        yield Simulated(name, counts.cumsum(), periods, later)


def lulls(count: int, rng: np.random.Generator) -> Iterator[Simulated]:
    for _ in range(count):
        periods = rng.integers(16, 50)
        rates = np.full(2 * periods, 10 ** rng.uniform(2, 3) / periods)
        rates[round(periods * rng.uniform(0.8, 0.93)) : periods] *= rng.uniform(0, 0.4)
        counts = rng.poisson(rates)
        yield Simulated(LULL, counts.cumsum(), periods, counts[periods:].sum())


def judged(case: Simulated) -> dict[str, object]:
    warnings.simplefilter("ignore", srgm.TrustWarning)
    seen = case.detected[: case.periods]
    data = srgm.FaultData.from_counts(np.arange(1, case.periods + 1), seen)
    fit = srgm.fit(data, seed=1, progress=False)
    end = data.end * (2 if case.family == LULL else 1e6)
    left = fit.forecast([end])["detected"].to_numpy() - data.total
    low, middle, high = np.quantile(left, [0.05, 0.5, 0.95], method="inverted_cdf")
    return {
        "family": case.family,
        "held": low <= case.later <= high,
        "converged": fit.diagnostics.ok,
        "median over real": (middle + 1) / (case.later + 1),
        "top over found": high / data.total,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=240)
    parser.add_argument("--jobs", type=int, default=1)
    # learn_priors.py learns from histories of another seed.
    options, rng = parser.parse_args(), np.random.default_rng(1)
    cases = [*humps(options.count * 3 // 4, rng), *lulls(options.count // 4, rng)]
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        table = pd.DataFrame(pool.map(judged, cases))
    table = pd.concat([table, table[table["family"] != LULL].assign(family="all but the lulls")])
    shares, ratios = ("held", "converged"), ("median over real", "top over found")
    figures = dict.fromkeys(shares, "mean") | dict.fromkeys(ratios, "median")
    print(table.groupby("family", sort=False).agg(figures).round(2).to_string())


if __name__ == "__main__":
    main()
