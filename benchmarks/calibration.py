"""Simulation-based calibration: do 90% intervals hold for the parameters and for T*?

    python benchmarks/calibration.py [MODEL ...] [--runs 200] [--jobs 2]

Each run draws the parameters from their priors, simulates every fault's detection and fix on its
own, without the package's formulas, and ranks the truth among the posterior draws.
"""

import argparse
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import bayes_srgm as srgm

type Truth = dict[str, float]

WEEKS = np.arange(1.0, 21)
COST = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=1000, life_cycle=104)

EFFORT = {
    "effort_total": srgm.between(30, 60),
    "effort_offset": srgm.between(10, 60),
    "effort_rate": srgm.between(0.15, 0.35),
    "effort_noise": srgm.between(0.05, 0.5),
}
FAULTS = {"a": srgm.between(80, 400), "r": srgm.between(0.03, 0.12)}
PRIORS = {
    "goel-okumoto": FAULTS,
    "huang-lyu": {**FAULTS, **EFFORT, "kappa": srgm.between(0.6, 2)},
    "peng-1": {
        **FAULTS,
        **EFFORT,
        "introduction": srgm.between(0.002, 0.015),
        "correction_rate": srgm.between(0.08, 0.8),
    },
    "constant-delay": {
        **FAULTS,
        "delay": srgm.between(1, 5),
        "undelayed": srgm.Prior("LogitNormal", mu=-0.4, sigma=0.8),
    },
}


def exposure(truth: Truth) -> np.ndarray:
    """At the end of each week: the effort on the curve, or else the time."""
    if "effort_total" not in truth:
        return WEEKS
    kappa = truth.get("kappa", 1.0)
    odds = truth["effort_offset"] * np.exp(-truth["effort_rate"] * kappa * np.r_[0, WEEKS])
    level = truth["effort_total"] / (1 + odds) ** (1 / kappa)
    return level[1:] - level[0]


def recorded_effort(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """Each week is idle or gamma distributed, around the curve."""
    size = np.diff(exposure(truth), prepend=0) / truth["effort_noise"]
    busy = -np.expm1(-size)
    return np.cumsum((rng.random(len(size)) < busy) * rng.gamma(size / busy, truth["effort_noise"]))


def delayed(truth: Truth, count: int, rng: np.random.Generator) -> np.ndarray:
    """Times from n′(t) = −r n(t − Δ), by small steps."""
    lag = 400
    step, left = truth["delay"] / lag, [1.0] * (lag + 1)
    while len(left) * step < WEEKS[-1] + 1 and left[-1] > 0:
        left.append(left[-1] - truth["r"] * step * (left[-lag - 1] + left[-lag]) / 2)
    times = step * np.arange(lag, len(left))
    return np.interp(-rng.random(count), -np.array(left[lag:]), times, right=np.inf)


def simulate(truth: Truth, rng: np.random.Generator) -> srgm.FaultData:
    ends = exposure(truth)
    born = np.zeros(rng.poisson(truth["a"]))
    if growth := truth.get("introduction"):
        added = np.expm1(growth * ends[-1])
        born = np.r_[born, np.log1p(added * rng.random(rng.poisson(truth["a"] * added))) / growth]
    found = born + rng.exponential(1 / truth["r"], len(born))
    if "delay" in truth:
        late = rng.random(len(found)) > truth["undelayed"]
        found[late] = delayed(truth, late.sum(), rng)
    corrected = None
    if rate := truth.get("correction_rate"):
        corrected = np.searchsorted(np.sort(found + rng.exponential(1 / rate, len(found))), ends)
    effort = recorded_effort(truth, rng) if "effort_noise" in truth else None
    return srgm.FaultData.from_counts(
        WEEKS, np.searchsorted(np.sort(found), ends), corrected, effort
    )


def ranks(model: str, seed: int) -> dict[str, float]:
    """The share of the posterior below each true value, with ties split at random."""
    warnings.simplefilter("ignore", srgm.TrustWarning)
    rng = np.random.default_rng([seed, 2026])
    truth = {name: float(prior.quantile(rng.random())) for name, prior in PRIORS[model].items()}
    data = simulate(truth, rng)
    fit = srgm.fit(data, model, priors=PRIORS[model], seed=seed, progress=False)
    draws = {name: fit.posterior[name] for name in truth} | {"T*": fit.decide(COST).optimal_times}
    truth["T*"] = srgm.fit(data, model, priors=truth).decide(COST).optimal_times.item()
    below = {
        name: float((draws[name] < value).mean() + rng.random() * (draws[name] == value).mean())
        for name, value in truth.items()
    }
    return {**below, "converged": fit.diagnostics.ok}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(PRIORS))
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for model in options.models:
        with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
            runs = pd.DataFrame(pool.map(partial(ranks, model), range(options.runs)))
        print(f"\n{model}: {runs.pop('converged').sum()} of {len(runs)} fits converged")
        table = {
            "90% held": (abs(runs - 0.5) < 0.45).mean(),
            "50% held": (abs(runs - 0.5) < 0.25).mean(),
            "p of uniform ranks": runs.apply(lambda column: stats.kstest(column, "uniform").pvalue),
        }
        print(pd.DataFrame(table).round(3), flush=True)


if __name__ == "__main__":
    main()
