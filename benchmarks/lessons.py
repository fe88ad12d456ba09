"""The cuts of real and simulated histories that learn_priors.py learns from."""

import shelve
from collections.abc import Iterator, MutableMapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import histories
import numpy as np
import pandas as pd
import simulated
from histories import Case, History
from scipy import special, stats

import bayes_srgm as srgm
from bayes_srgm.curves.base import NUMPY, Array
from bayes_srgm.forecast import quantiles
from bayes_srgm.model import outlook
from bayes_srgm.model.specification import specify
from bayes_srgm.sampling.sampler import rough_draws

DRAWS = 256
LOG_MEANS = np.arange(-7, 9.1, 0.5)
SIMULATED, SIMULATED_WEIGHT = "simulated", 0.06
SCORES = ("persistence", "rate_score", "level_score", "tail_score")
# The weight of a near horizon, of a further one, and of the one that is scored.
HORIZON_WEIGHTS = (0.1, 0.1, 0.8)
# Too hopeful is the worse error, so the top of the 90% range has a loss of its own.
CAUTION = {"testing": 0.6, "field": 0.3}


def lessons(folder: Path, kept: Path | None = None) -> pd.DataFrame:
    """A row for each cut, with the draws of its past. A large family counts for less per cut."""
    rng = np.random.default_rng(0)
    with shelve.open(kept) if kept else nullcontext({}) as pasts:
        table = pd.DataFrame(lesson(*cut, pasts, rng) for cut in _cuts(folder))
    scored = {
        (question, case.whole.name, case.periods)
        for question in CAUTION
        for case in histories.QUESTIONS[question](folder)
    }
    table["scored"] = [
        (row.question, row.case.whole.name, row.case.periods) in scored
        for row in table.itertuples()
    ]
    weight = table.groupby(["question", "family"])["group"].transform("size") ** -0.3
    weight *= np.where(table["scored"], 1, 0.6)
    # Each folder is one sort of history, and the number of its files is an accident.
    weight /= weight.groupby([table["question"], table["group"]]).transform("sum") ** 0.25
    made_up = table["group"] == SIMULATED
    weight /= weight.groupby([table["question"], made_up]).transform("sum")
    # Releases are decided on where the faults of testing have slowed.
    weight *= np.where(table["slowed"] & ~made_up & (table["question"] == "testing"), 2, 1)
    return table.assign(weight=weight * np.where(made_up, SIMULATED_WEIGHT, 1))


def _cuts(folder: Path) -> Iterator[tuple[str, Case]]:
    """Each question and cut."""
    for case in histories.testing(folder, tuple(np.arange(2, 10) / 10)):
        yield "testing", case
    for release, shipped in histories.dated(folder):
        if 5 <= shipped <= len(release) - 8 and release.detected[shipped - 1] >= 10:
            yield "field", Case(release, shipped)
    for case in histories.field(folder, (0.1, 0.2, 0.3, 0.4, 0.6, 0.8)):
        yield "field", case
    # No real history is smooth, so simulated ones teach what a smooth decline means.
    rng = np.random.default_rng(0)
    for place, made in enumerate([*simulated.humps(160, rng), *simulated.lulls(40, rng)]):
        time = np.arange(1.0, len(made.detected) + 1)
        history = History(SIMULATED, f"{place}", f"simulated {place % 10}", time, made.detected)
        yield "testing", Case(history, made.periods)
        if made.family != simulated.LULL:
            yield "field", Case(history, made.periods)


def lesson(
    question: str,
    case: Case,
    pasts: MutableMapping[str, Any],
    rng: np.random.Generator,
) -> dict[str, Any]:
    past, known = case.past, case.whole
    data = srgm.FaultData.from_counts(past.time, past.detected)
    specification = specify(srgm.Model.named("auto"), data)
    if (key := f"{past.name}@{case.periods}") not in pasts:
        pasts[key] = rough_draws(specification, data, DRAWS, rng)
    sampled, settings = pasts[key], dict(specification.settings)
    origin, span = float(settings["origin"]), float(settings["span"])
    order = rng.permutation(DRAWS)
    values = {name: draws[order] for name, draws in sampled.items()}
    out = 1.0 if known.shipped is None else min((past.time[-1] - known.shipped) / span, 1)
    settings["shipped_share"] = out * (question == "field")
    features = outlook.features(NUMPY, values | settings)
    # The data says nothing of the scores, so evenly spread ones serve better than sampled ones.
    # Neighbours in such a sequence lie far apart, which the loss would take for spread.
    even = stats.qmc.Sobol(len(SCORES) + 2, rng=rng).random(DRAWS)
    *scores, burst, luck = np.vstack([rng.permutation(part) for part in np.split(even, 4)]).T
    values |= dict(zip(SCORES, special.ndtri(scores), strict=True))
    ends = np.searchsorted(known.time, origin + span * np.array([1.2, 1.7, np.inf]))
    ends = ends.clip(case.periods, len(known) - 1)
    by_cut = {
        "horizons": (known.time[ends] - origin) / span,
        "later": known.detected[ends] - past.detected[-1],
        "weights": HORIZON_WEIGHTS,
    }
    return {
        "question": question,
        "case": case,
        "group": past.group,
        "family": past.family,
        "slowed": past.slowed,
        "draws": {
            **values,
            **{f"past_{name}": value * np.ones(DRAWS) for name, value in features.items()},
            **{name: np.tile(value, (DRAWS, 1)) for name, value in by_cut.items()},
            "caution": np.full(DRAWS, CAUTION[question]),
            "log_counts": _log_counts(values["overdispersion"], burst, luck),
        },
    }


def _log_counts(noise: Array, burst: Array, luck: Array) -> Array:
    """Each draw's random count at each of LOG_MEANS, so that the count has a gradient."""
    burst, luck = special.ndtri([burst, luck])
    counts = [
        quantiles.poisson(luck, noise * quantiles.gamma(burst, np.exp(mean) / noise))
        for mean in LOG_MEANS
    ]
    return np.log1p(counts).T
