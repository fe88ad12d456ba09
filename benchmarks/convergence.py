"""Does each named model converge, with default settings, on the data of its own paper?

python benchmarks/convergence.py [--seeds 2]
"""

import argparse
import warnings
from pathlib import Path

import bayes_srgm as srgm

DATA = Path(__file__).parents[2] / "shared" / "data"

STAPLES = """goel-okumoto delayed-s inflection-s pham-nordmann-zhang pham-zhang weibull gamma
log-logistic log-poisson"""
DELAYED = "constant-delay three-delay variable-delay delayed-log-poisson"
MODELS = {
    "musa_sys1_weekly": "peng-1 peng-2 peng-3 peng-4 huang-lyu",
    "ohba_pl1": "huang-lyu",
    "ntds_26": STAPLES,
    "tohma": f"{STAPLES} {DELAYED}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    seeds = range(1, parser.parse_args().seeds + 1)
    warnings.simplefilter("ignore", srgm.TrustWarning)
    verdicts = []
    for name, models in MODELS.items():
        data = srgm.read(DATA / f"{name}.csv", until=250 if name == "ntds_26" else None)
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
