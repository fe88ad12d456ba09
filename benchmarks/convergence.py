"""Does each named model converge, with default settings, on the data of its own paper?

python benchmarks/convergence.py [--seeds 2] [--peers]
"""

import argparse
import warnings
from pathlib import Path

import bayes_srgm as srgm

SHARED = Path(__file__).parents[2] / "shared"

STAPLES = """goel-okumoto delayed-s inflection-s pham-nordmann-zhang pham-zhang weibull gamma
log-logistic log-poisson"""
DELAYED = "constant-delay three-delay variable-delay delayed-log-poisson"
MODELS = {
    "musa_sys1_weekly": "peng-1 peng-2 peng-3 peng-4 huang-lyu",
    "ohba_pl1": "huang-lyu",
    "ntds_26": STAPLES,
    "tohma": f"{STAPLES} {DELAYED}",
}

ADDED = "pareto log-normal frechet gompertz gompertz-min truncated-normal power-law change-point"
PEERS = {
    "tohma": ADDED,
    "musa_sys1_weekly": ADDED,
    "musa_sys1": ADDED,
    "csfrat_ds1": "goel-okumoto weibull change-point auto",
}


def history(name: str) -> srgm.FaultData:
    if name == "csfrat_ds1":
        return srgm.read(SHARED / "inputs" / f"{name}.csv", covariates=["E", "F", "C"])
    until = {"ntds_26": 250, "musa_sys1": 91_208}.get(name)
    return srgm.read(SHARED / "data" / f"{name}.csv", until=until)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--peers", action="store_true", help="the curves of other tools instead")
    arguments = parser.parse_args()
    seeds = range(1, arguments.seeds + 1)
    warnings.simplefilter("ignore", srgm.TrustWarning)
    verdicts = []
    for name, models in (PEERS if arguments.peers else MODELS).items():
        data = history(name)
        for model in models.split():
            for seed in seeds:
                found = srgm.fit(data, model, seed=seed, progress=False).diagnostics
                print(f"{name:17}{model:21}{found} Attempts: {found.attempts}.", flush=True)
                verdicts.append(found)
    print(
        f"{sum(found.ok for found in verdicts)} of {len(verdicts)} converged, "
        f"{sum(found.attempts == 1 for found in verdicts)} at the first attempt."
    )


if __name__ == "__main__":
    main()
