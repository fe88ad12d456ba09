"""The baseline: Goel-Okumoto written straight in PyMC and sampled.

    python benchmarks/plain_pymc.py FILE [--again]

With --again, it prints the seconds of further fits in the same process.
"""

import sys
import time

import numpy as np
import pymc as pm


def fit(ends: np.ndarray, found: np.ndarray) -> None:
    with pm.Model():
        a, r = pm.LogNormal("a", 5, 1), pm.LogNormal("r", -2, 1)
        means = a * (pm.math.exp(-r * np.r_[0, ends[:-1]]) - pm.math.exp(-r * ends))
        pm.Poisson("detected", means, observed=np.diff(found, prepend=0))
        pm.sample(chains=4, random_seed=1, progressbar=False)


if __name__ == "__main__":
    table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
    fit(table["time"], table["detected"])
    for rows in (-1, -2, -3) if "--again" in sys.argv else ():
        start = time.perf_counter()
        fit(table["time"][:rows], table["detected"][:rows])
        print(time.perf_counter() - start)
