"""The package's speed beside a plain PyMC script, in one run. Use a quiet machine.

    python benchmarks/speed.py [PART ...] [--repeats 3] [--components 1000] [--jobs 2]

The parts, all of which run by default:

    ratios      the four ratios that have targets, from `commands` and `refit`
    commands    four whole reports, as shares of the plain script
    refit       another fit in one process, against another pm.sample
    first       the first run ever, with an empty home folder
    portfolio   many components with auto, and the peak memory of each process
    quick       the commands that do not sample
    decisions   from draws to a decision
    repricing   the answer at a new price with no new fit, as the app gives it
    scaling     long histories and many draws
    surpyval    against surpyval 0.30, if it is installed

Each time is the median of the repeats, but for `first` and `portfolio`, which run once.
"""

import argparse
import contextlib
import importlib.util
import json
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import psutil

import bayes_srgm as srgm

FILE = Path(__file__).resolve().parents[2] / "shared" / "data" / "xie_wu_17week.csv"
PLAIN = [sys.executable, Path(__file__).resolve().with_name("plain_pymc.py"), FILE]
COMMAND = [sys.executable, "-m", "bayes_srgm"]
PRICES = ["--fix-in-test=100", "--fix-in-field=1500", "--per-time=300", "--life-cycle=104"]
REPORT = [*COMMAND, "report", FILE, *PRICES, "--seed=1"]
PRICED = "report musa-t1 --fix-in-test 300 --fix-in-field 2000 --per-time 5000 --life-cycle 104"
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
README = ["report", EXAMPLES / "jira.csv", "--release=5.4", "--shipped", EXAMPLES / "versions.csv"]
# Each with its target, as a share of the plain script's time.
REPORTS = {
    "report --model goel-okumoto": ([*REPORT, "--model=goel-okumoto"], 0.3),
    "report, with auto": (REPORT, 0.35),
    "report musa-t1, with prices": ([*COMMAND, *PRICED.split(), "--seed=1"], 0.4),
    "The README's command": ([*COMMAND, *README, "--ship-on=2026-09-30", "--seed=1"], 0.4),
}
COST = srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=300, life_cycle=104)
REQUIREMENTS = srgm.Reliability(0.8), srgm.Overrun(0.1, 0.1)

options = argparse.Namespace(repeats=3, components=1000, jobs=2)

warnings.simplefilter("ignore", srgm.TrustWarning)


def seconds(work: Callable[[], object], times: int | None = None) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(times or options.repeats))


def show(name: str, taken: float, baseline: float | None = None, more: str = "") -> None:
    ratio = f"{taken / baseline:.3g} of the baseline" if baseline else ""
    print(f"{name:58}{taken:7.2f} s  {ratio}{more}", flush=True)


def fit(data: srgm.FaultData, model: str = "goel-okumoto", **more: object) -> srgm.Fit:
    return srgm.fit(data, model, seed=1, progress=False, **more)


@contextlib.contextmanager
def runner() -> Iterator[Callable[..., object]]:
    """Runs commands in a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        yield partial(subprocess.run, cwd=folder, check=True, capture_output=True)


def commands() -> None:
    """Each report is timed just after the baseline, so that a slow minute falls on both."""
    pairs = [(PLAIN, words) for words, _ in REPORTS.values()]
    with runner() as run:
        rounds = [
            [[seconds(partial(run, words), 1) for words in pair] for pair in pairs]
            for _ in range(options.repeats + 1)
        ]
    # The first round only warms.
    baselines, times = np.array(rounds[1:]).T
    show("Baseline: the plain script", np.median(baselines))
    for (name, (_, target)), own, plain in zip(REPORTS.items(), times, baselines, strict=True):
        low, middle, high = np.quantile(own / plain, [0, 0.5, 1])
        ratio = f"{middle:.2f} of the baseline, from {low:.2f} to {high:.2f} (target {target})"
        show(name, np.median(own), more=ratio)


def refit() -> None:
    printed = subprocess.run([*PLAIN, "--again"], check=True, capture_output=True).stdout
    baseline = statistics.median(map(float, printed.split()[-3:]))
    show("Baseline: another pm.sample in one process", baseline)
    data, cuts, priors = srgm.read(FILE), iter((16, 15, 14)), {"a": srgm.between(100, 400)}
    fit(data)
    taken = seconds(lambda: fit(data.until(next(cuts)), priors=priors), 3)
    faster = f"{baseline / taken:.1f} times faster (target 10)"
    show("Another fit, other length and priors", taken, more=faster)


def ratios() -> None:
    commands()
    refit()


def first() -> None:
    caches = ("BAYES_SRGM", "PYTENSOR", "NUMBA", "MPL", "XDG")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(caches)}
    for name, (words, _) in REPORTS.items():
        with runner() as run, tempfile.TemporaryDirectory() as home:
            taken = seconds(partial(run, words, env=kept | {"HOME": home}), 1)
        show(f"The first run ever: {name}", taken, more="(target 25 s)")


def write_components(path: Path) -> None:
    """Twenty weeks of counts for each component, with sizes and rates of its own."""
    rng, lines = np.random.default_rng(1), ["component,time,detected"]
    for number in range(options.components):
        faults, rate = rng.lognormal(4.5, 0.7), rng.lognormal(-2.3, 0.4)
        found = rng.poisson(-faults * np.diff(np.exp(-rate * np.arange(21)))).cumsum()
        lines += [f"part-{number},{week},{total}" for week, total in enumerate(found, 1)]
    path.write_text("\n".join(lines))


def watch(process: psutil.Popen) -> dict[int, float]:
    """Wait for a process, and give its own peak memory and its workers', in MB."""
    peaks: dict[int, float] = {}
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            for each in (process, *process.children()):
                peaks[each.pid] = max(peaks.get(each.pid, 0), each.memory_info().rss / 2**20)
        time.sleep(0.1)
    return peaks


def plain_times() -> list[float]:
    with runner() as run:
        return [seconds(partial(run, PLAIN), 1) for _ in range(options.repeats)]


def portfolio() -> None:
    with tempfile.TemporaryDirectory() as name:
        write_components(file := Path(name, "components.csv"))
        words = [*COMMAND, "report", file, "--by=component", *PRICES, "--seed=1", "--json"]
        fit(srgm.read_by(file, "component")["part-0"], "auto")  # So that no worker compiles.
        before = plain_times()
        out, err = Path(name, "out"), Path(name, "err")
        with out.open("w") as stdout, err.open("w") as stderr:
            start = time.perf_counter()
            process = psutil.Popen(
                [*words, f"--jobs={options.jobs}"], cwd=name, stdout=stdout, stderr=stderr
            )
            peaks = watch(process)
            taken = time.perf_counter() - start
        if process.returncode:
            sys.exit(err.read_text())
        rows = json.loads(out.read_text())["components"]
    # The machine drifts during so long a run, so the baseline is timed on both sides of it.
    baseline = statistics.median([*before, *plain_times()])
    own, converged = peaks.pop(process.pid), sum(bool(row["converged"]) for row in rows)
    show(
        f"{len(rows):,} components with auto, {options.jobs} jobs, {converged:,} converged",
        taken,
        baseline,
        f"; {own:.0f} MB, and {max(peaks.values(), default=0):.0f} MB in a worker "
        "(targets for 1,000: 30 times the baseline, 1,000 MB)",
    )


def quick() -> None:
    with runner() as run:
        for model in ("goel-okumoto", "auto"):
            run([*REPORT, f"--model={model}", "--save=fit.nc"])
            taken = seconds(partial(run, [*COMMAND, "report", "fit.nc", *PRICES]))
            show(f"report from a saved {model} fit", taken)
        for words in (["--help"], ["inspect", FILE]):
            show(words[0], seconds(partial(run, [*COMMAND, *words])))


def decisions() -> None:
    data = srgm.read(FILE)
    simple, auto = fit(data), fit(data, "auto")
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


def repricing() -> None:
    examples = Path(__file__).resolve().parents[1] / "examples"
    for name, severity in (("", None), (", with severities", "Priority")):
        data = srgm.read(
            examples / "jira.csv",
            release="5.4",
            severity=severity,
            shipped=examples / "versions.csv",
        )
        result, prices = fit(data, "auto"), iter(np.linspace(1000, 2500, options.repeats))

        def answer(result: srgm.Fit = result, prices: Iterator[float] = prices) -> str:
            return str(result.decide(replace(COST, per_time=next(prices))).rule)

        show(f"The action and the rule at a new price{name}", seconds(answer))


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


def main() -> None:
    usual = (ratios, first, portfolio, quick, decisions, repricing, scaling, surpyval)
    parts = {part.__name__: part for part in (*usual, commands, refit)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    for name, default in vars(options).items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.parse_args(namespace=options)
    if wrong := set(options.parts) - set(parts):
        parser.error(f"There is no part {min(wrong)}. Choose from {', '.join(parts)}.")
    for part in [parts[name] for name in options.parts] or usual:
        part()


if __name__ == "__main__":
    main()
