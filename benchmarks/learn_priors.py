"""Learn the default priors of `auto` from real histories.

    python benchmarks/learn_priors.py FOLDER [--write] [--leave-out]

Each history is cut seven times, and each cut is fitted once under wide priors. Reweighting those
draws gives the forecast under any other priors, so the search for the best needs no more fits.
"""

import argparse
import math
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
from holdout import CUTS, MANY_CUTS, Case, cases, log_crps, print_scores
from scipy import optimize, special

import bayes_srgm as srgm
from bayes_srgm.curves.base import Array, Scales
from bayes_srgm.model import learned
from bayes_srgm.sampling import sampler

# Where each search starts, and how far it may go before the wide priors have too few draws.
SEARCH = {
    "rate": (0.5, 0.2, 1.2),
    "rate_by_size": (0.0, -0.6, 0.6),
    "wander": (1.0, 0.5, 1.3),
    "early_excess": (0.5, 0.0, 1.5),
    "overdispersion": (0.5, 0.25, 1.2),
}
HORIZON_WEIGHTS = np.array([0.25, 0.25, 0.5])
# A few dozen families would pull each lesson as far as chance favours. This holds it back.
SHRINKAGE = 0.5

# Up to a constant, which the weights do not need.
LOG_DENSITIES: dict[str, Callable[..., Array]] = {
    "Normal": lambda x, mu, sigma: -(((x - mu) / sigma) ** 2) / 2,
    "Weibull": lambda x, alpha, beta: (alpha - 1) * np.log(x) - (x / beta) ** alpha,
    "LogNormal": lambda x, mu, sigma: -(((np.log(x) - mu) / sigma) ** 2) / 2 - np.log(x),
    "InverseGamma": lambda x, alpha, beta: -(alpha + 1) * np.log(x) - beta / x,
}


def wide_priors(scales: Scales) -> dict[str, srgm.Prior]:
    noise = 0.25 * (1 + scales.faults / 100)
    return {
        "r": srgm.Prior("LogNormal", mu=math.log(0.6 / scales.exposure), sigma=0.9),
        "wander": srgm.Prior("Weibull", alpha=1.8, beta=1.1),
        "early_excess": srgm.Prior("Normal", mu=1.0, sigma=0.7),
        "late_rise": srgm.Prior("Normal", mu=0.35, sigma=0.55),
        "overdispersion": srgm.Prior("LogNormal", mu=math.log(noise), sigma=1.3),
    }


@dataclass(frozen=True)
class Trial:
    """A case fitted under the wide priors. Each horizon's forecast is sorted by `order`."""

    case: Case
    scales: Scales
    parameters: Mapping[str, Array]
    wide_density: Array
    forecast: Array
    order: Array
    outcome: Array

    @classmethod
    def of(cls, case: Case) -> "Trial":
        end = case.known.end
        scales = Scales(case.known.total + 3.0, end, end, end, case.periods)
        wide = wide_priors(scales)
        # One case's Monte Carlo error washes out among hundreds, so none is sampled again.
        with mock.patch.object(sampler, "_ATTEMPTS", sampler._ATTEMPTS[:1]):
            fit = srgm.fit(case.known, priors=wide, chains=2, seed=1, progress=False)
        parameters = {name: fit.posterior[name].to_numpy().ravel() for name in wide}
        draws = case.forecast(fit)
        density = log_density(wide, parameters)
        return cls(
            case, scales, parameters, density, np.sort(draws), np.argsort(draws), case.found_later
        )

    def weights(self, lessons: Mapping[str, float]) -> Array:
        """The weight of each entry of `forecast` under the priors that `lessons` give."""
        density = log_density(learned.priors("drift", self.scales, lessons), self.parameters)
        return special.softmax(density - self.wide_density)[self.order]

    def error(self, lessons: Mapping[str, float]) -> float:
        return log_crps(self.forecast, self.outcome, self.weights(lessons)) @ HORIZON_WEIGHTS


def log_density(priors: Mapping[str, srgm.Prior], draws: Mapping[str, Array]) -> Array:
    return sum(LOG_DENSITIES[p.family](draws[name], *p.values) for name, p in priors.items())


def learn(trials: Sequence[Trial]) -> dict[str, float]:
    """The lessons with the least log CRPS, where every family counts the same."""
    sizes = Counter(trial.case.family for trial in trials)
    start, low, high = np.array(list(SEARCH.values())).T

    def loss(point: Array) -> float:
        lessons = dict(zip(SEARCH, point, strict=True))
        error = sum(trial.error(lessons) / sizes[trial.case.family] for trial in trials)
        return error + SHRINKAGE * (((point - start) / (high - low)) ** 2).sum()

    best = optimize.minimize(
        loss, start, bounds=optimize.Bounds(low, high), method="SLSQP", tol=1e-4
    )
    return {name: round(float(value), 2) for name, value in zip(SEARCH, best.x, strict=True)}


def leave_families_out(trials: Sequence[Trial]) -> None:
    """Score each family under priors that were learned from the others."""
    lessons = {
        family: learn([trial for trial in trials if trial.case.family != family])
        for family in {trial.case.family for trial in trials}
    }
    print(f"Leaving out each of {len(lessons)} families:")
    for name in SEARCH:
        values = [lesson[name] for lesson in lessons.values()]
        print(f"  {name} from {min(values)} to {max(values)}")
    scored = [trial for trial in trials if trial.case.cut in CUTS]
    print_scores(
        np.array([trial.forecast for trial in scored]),
        np.array([trial.outcome for trial in scored]),
        np.array([trial.weights(lessons[trial.case.family]) for trial in scored]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Learn the default priors of auto.")
    parser.add_argument("folder", type=Path, help="CSV files of time and cumulative faults")
    parser.add_argument("--write", action="store_true", help="replace the package's priors")
    parser.add_argument("--leave-out", action="store_true", help="score families left out")
    args = parser.parse_args()
    warnings.simplefilter("ignore", srgm.TrustWarning)

    trials = [Trial.of(case) for case in cases(args.folder, MANY_CUTS)]
    histories = len({trial.case.name for trial in trials})
    text = f"# From {len(trials)} cuts of {histories} histories, by benchmarks/learn_priors.py.\n"
    text += "".join(f"{name} = {value}\n" for name, value in learn(trials).items())
    print(text, flush=True)
    if args.write:
        Path(learned.__file__).with_suffix(".toml").write_text(text, "utf-8")
    if args.leave_out:
        leave_families_out(trials)


if __name__ == "__main__":
    main()
