"""The package's speed beside a plain PyMC script, in one run. Use a quiet machine.

    python benchmarks/speed.py [commands] [library] [scaling] [surpyval]

Each time is the median of three. The last part needs surpyval 0.30 to be installed.
"""

import importlib.util
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import bayes_srgm as srgm

FILE = Path(__file__).resolve().parents[2] / "shared" / "data" / "xie_wu_17week.csv"
PLAIN = [sys.executable, Path(__file__).resolve().with_name("plain_pymc.py"), FILE]
COMMAND = [sys.executable, "-m", "bayes_srgm"]
PRICES = ["--fix-in-test=100", "--fix-in-field=1500", "--per-time=300", "--life-cycle=104"]
COST = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=300, life_cycle=104)
REQUIREMENTS = srgm.Reliability(0.8), srgm.Overrun(0.1, 0.1)

warnings.simplefilter("ignore", srgm.TrustWarning)


def seconds(work: Callable[[], object], times: int = 3) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(times))


def show(name: str, taken: float, baseline: float | None = None, more: str = "") -> None:
    ratio = f"{taken / baseline:.3g} of the baseline" if baseline else ""
    print(f"{name:58}{taken:7.2f} s  {ratio}{more}", flush=True)


def fit(data: srgm.FaultData, model: str = "goel-okumoto", **options: object) -> srgm.Fit:
    return srgm.fit(data, model, seed=1, progress=False, **options)


def commands() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        report = [*COMMAND, "report", FILE, *PRICES, "--seed=1"]
        simple = [*report, "--model=goel-okumoto"]
        for warming in (PLAIN, [*simple, "--save=simple.nc"], [*report, "--save=auto.nc"]):
            run(warming)
        show("Baseline: the plain script", baseline := seconds(partial(run, PLAIN)))
        for name, words in {
            "report --model goel-okumoto": simple,
            "report, with auto": report,
            "report from a saved goel-okumoto fit": [*COMMAND, "report", "simple.nc", *PRICES],
            "report from a saved auto fit": [*COMMAND, "report", "auto.nc", *PRICES],
            "--help": [*COMMAND, "--help"],
            "inspect": [*COMMAND, "inspect", FILE],
        }.items():
            show(name, seconds(partial(run, words)), baseline)
        for name, words in {"goel-okumoto": simple, "auto": report}.items():
            empty = os.environ | {"HOME": tempfile.mkdtemp(dir=folder)}
            show(
                f"The first run ever, {name}", seconds(partial(run, words, env=empty), 1), baseline
            )


def library() -> None:
    printed = subprocess.run([*PLAIN, "--again"], check=True, capture_output=True).stdout
    baseline = statistics.median(map(float, printed.split()[-3:]))
    show("Baseline: another pm.sample in one process", baseline)
    data = srgm.read(FILE)
    simple, auto, cuts = fit(data), fit(data, "auto"), iter((16, 15, 14))
    priors = {"a": srgm.between(100, 400)}
    show(
        "Another fit, other length and priors",
        seconds(lambda: fit(data.until(next(cuts)), priors=priors)),
        baseline,
    )
    show(
        "Draws to the T* interval and the release time",
        seconds(lambda: simple.decide(COST).optimal_range()),
    )
    timed = replace(COST, test_fix_time=1, field_fix_time=srgm.FixTime(2, 4))
    for name, result, cost in (
        ("exact", simple, COST),
        ("simulated", simple, timed),
        ("auto", auto, COST),
    ):
        show(
            f"Decision with reliability and risk, {name}",
            seconds(partial(result.decide, cost, *REQUIREMENTS)),
        )


def fit_and_decide(faults: int, periods: int | None, draws: int) -> tuple[float, float]:
    """Seconds, and this process's peak memory in MB."""
    known = srgm.fixed("goel-okumoto", a=faults / -np.expm1(-2), r=2 / 17)
    ends = periods and np.linspace(0, 17, periods + 1)[1:]
    data = known.simulate(ends, seed=1) if periods else known.simulate(end=17, seed=1)
    fit(data, draws=100)
    taken = seconds(lambda: fit(data, draws=draws).decide(COST, *REQUIREMENTS).optimal_range())
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scaling() -> None:
    cases = [(150, periods, 1000) for periods in (17, 170, 1700)]
    cases += [(faults, None, 1000) for faults in (150, 1500, 10_000, 100_000)]
    cases += [(100_000, 17, 1000), (150, 17, 10_000)]
    for faults, periods, draws in cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            taken, memory = fresh.submit(fit_and_decide, faults, periods, draws).result()
        form = f"in {periods:,} periods" if periods else "as failure times"
        show(f"{faults:,} faults {form}, {4 * draws:,} draws", taken, more=f"{memory:.0f} MB")


def surpyval() -> None:
    if not importlib.util.find_spec("surpyval"):
        print("surpyval is not installed.")
        return
    from surpyval.recurrent import GoelOkumoto

    data = srgm.read(FILE)
    # It takes failure times, so each week's faults are spread evenly over that week.
    times = np.interp(np.arange(data.total) + 0.5, np.r_[0, data.detected], np.r_[0, data.time])
    theirs = GoelOkumoto.fit_bayes(np.r_[times, data.end], c=np.r_[np.zeros(data.total, int), 1])

    def release(model: GoelOkumoto) -> float:
        return model.release_time(300, 100, 1500, life=104)["time"]

    show(
        "Baseline: surpyval's function_cri",
        baseline := seconds(lambda: theirs.function_cri(release, 0.1), 1),
    )
    ours = fit(data)
    show(
        "Draws to the T* interval and the release time",
        seconds(lambda: ours.decide(COST).optimal_range()),
        baseline,
    )


if __name__ == "__main__":
    for part in (commands, library, scaling, surpyval):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
