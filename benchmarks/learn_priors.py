"""Learn the coefficients of `auto`'s outlook from the histories in ../shared/backtest.

    python benchmarks/learn_priors.py [--write] [--weights RELEASES PROJECTS LOGS]

It needs JAX, for gradients: pip install ".[learn]". Each history is cut at several points, and the
past of each cut is sampled once, since no coefficient bears on it. The coefficients then minimize
the log CRPS of the faults that came later. They are learned again without each of ten sets of
families, and the scores printed are those of the families left out. With --write, all this goes to
bayes_srgm/model/learned.toml and benchmarks/left_out.json.
"""

import argparse
import json
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import simulated
from histories import BACKTEST, KINDS, LEFT_OUT, History, family, histories, score
from scipy import optimize, special

import bayes_srgm as srgm
from bayes_srgm.curves.base import NUMPY, Array
from bayes_srgm.model import learned, outlook
from bayes_srgm.model.specification import specify
from bayes_srgm.release.pricing import quantiles
from bayes_srgm.sampling.sampler import rough_draws

DRAWS, DRAWS_IN_LEARNING, FOLDS = 256, 64, 10
# The horizons, in histories from the start, and the weight of each. The last is the history's end.
HORIZONS, HORIZON_WEIGHTS = np.array([1.2, 1.7, np.inf]), np.array([0.1, 0.1, 0.8])
WEIGHTS = (1.0, 0.3, 0.12)
SMOOTH, SMOOTH_WEIGHT = "smooth", 0.02
# Penalties: on straying from START, on promising faults beyond any horizon, and on means that run
# high after a slowdown. The CRPS hardly sees the last two, but every expected cost does.
SHRINKAGE, SHIFT_SHRINKAGE, STOCK, HIGH_MEANS = 5e-4, 5e-3, 4e-3, 0.08
NO_SHIFTS = np.zeros(len(outlook.SHIFTS))
HINTS = {"releases": "auto-release", "projects": "auto-campaign", "logs": "auto-campaign"}
START = {
    "ongoing": {"base": -0.5},
    "ending_rate": {"base": 0.5},
    "ongoing_level": {"base": -0.5, "recent": 0.5},
    "ending": {"rate_spread": 0.6, "level_spread": 0.3, "late_rise": -0.3},
    "going_on": {"rate": -1.5, "rate_spread": 0.5, "level_spread": 0.35, "late_rise": 0.3},
}
LOG_MEANS = np.arange(-7, 9.1, 0.5)

type Learned = dict[str, dict[str, float]]


class Jax:
    """JAX's twin of `bayes_srgm.curves.base.NUMPY`, for values of the shape (draw, 1)."""

    softplus, sigmoid = staticmethod(jax.nn.softplus), staticmethod(jax.nn.sigmoid)
    product, constant = staticmethod(jnp.matmul), staticmethod(jnp.asarray)

    def __getattr__(self, name: str) -> Any:
        return getattr(jnp, name)

    @staticmethod
    def pick(table: Array, index: Array) -> Array:
        return jnp.take_along_axis(table[:, 0], index, axis=1)


def cuts() -> pd.DataFrame:
    """A row for each cut, with the draws of its past."""
    rng, rows = np.random.default_rng(0), []
    for history in histories():
        length = len(history.time)
        shares = (1, 2, 3, 4, 6, 8) if history.kind == "releases" else range(2, 10)
        for share in shares:
            periods = round(share / 10 * length)
            if 5 <= periods < length and history.detected[periods - 1] >= 10:
                rows.append(cut(history, periods, rng) | {"case": f"{history.name}@{share / 10}"})
    table = pd.DataFrame([*rows, *smooth_cuts(rng)])
    scored = {case.name for kind in KINDS for case in score.cases(BACKTEST / kind)}
    return table.assign(scored=table["case"].isin(scored))


def smooth_cuts(rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """No real history is smooth, so simulated ones teach what a smooth decline means."""
    for place, case in enumerate(simulated.humps(160, rng)):
        time = np.arange(1.0, len(case.detected) + 1)
        history = History(SMOOTH, f"smooth {place % FOLDS}", time, case.detected)
        yield cut(history, case.periods, rng) | {"case": ""}


def cut(history: History, periods: int, rng: np.random.Generator) -> dict[str, Any]:
    time, found = history.time / history.time[periods - 1], history.detected
    data = srgm.FaultData.from_counts(time[:periods], found[:periods])
    values = rough_draws(specify(srgm.Model.named("auto"), data), data, DRAWS, rng)
    past = outlook.features(NUMPY, {**values, "faults_seen": data.total + 3})
    # The data says nothing of the scores, so evenly spread ones serve better than sampled ones.
    even = special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    for name in ("persistence", "rate_score", "level_score", "tail_score"):
        values[name] = rng.permutation(even)
    noise, (burst, luck) = values["overdispersion"], rng.permuted([even, even], axis=1)
    counts = [
        quantiles.poisson(luck, noise * quantiles.gamma(burst, np.exp(mean) / noise))
        for mean in LOG_MEANS
    ]
    ends = np.searchsorted(time, HORIZONS).clip(periods, len(time) - 1)
    so_far = score.History(time, found).head(periods)
    return {
        "kind": history.kind,
        "family": family(history.name),
        "slowed": so_far.rate(0.25) < so_far.rate(1) / 2,
        "whole": score.History(time, found),
        "periods": periods,
        "draws": {
            **values,
            **{f"past_{name}": value * np.ones(DRAWS) for name, value in past.items()},
            "horizons": np.tile(time[ends], (DRAWS, 1)),
            "later": np.tile(found[ends] - data.total, (DRAWS, 1)),
            # Each draw's random count at each of LOG_MEANS, so that the count has a gradient.
            "log_counts": np.log1p(counts).T,
        },
    }


def means(coefficients: Array, shifts: Array, draws: dict[str, Array]) -> tuple[Array, Array]:
    """The mean faults to each horizon, and all those left per fault found, by (cut, draw)."""
    size = draws["slope"].shape
    values = {name: v.reshape(-1, 1, *v.shape[2:]) for name, v in draws.items()}
    values |= {"learned": coefficients, "shifts": shifts, "span": jnp.ones((1, 1))}
    past = {name[5:]: v for name, v in values.items() if name.startswith("past_")}
    later, left = outlook.ahead(Jax(), values, past, values["horizons"][:, 0])
    return (values["found_so_far"] * later).reshape(*size, -1), left.reshape(size)


def loss(point: Array, draws: dict[str, Array], weights: Array, slowed: Array) -> Array:
    """`point` holds the coefficients and then the shifts."""
    coefficients, shifts = point[: -len(NO_SHIFTS)], point[-len(NO_SHIFTS) :]
    mean, left = means(coefficients, shifts, draws)
    place = jnp.clip((jnp.log(mean + 1e-9) - LOG_MEANS[0]) * 2, 0, len(LOG_MEANS) - 1.001)
    below, above = (
        jnp.take_along_axis(draws["log_counts"], place.astype(int) + i, axis=-1) for i in (0, 1)
    )
    x = below + (above - below) * (place % 1)

    def distance(other: Array) -> Array:
        return jnp.sqrt((x - other) ** 2 + 1e-3).mean(axis=1)

    spread = sum(distance(jnp.roll(x, shift, axis=1)) for shift in (1, 2, 3, 5)) / 4
    crps = (distance(jnp.log1p(draws["later"])) - spread / 2) @ HORIZON_WEIGHTS
    expected, real = slowed @ mean[..., -1].mean(axis=1), slowed @ draws["later"][:, 0, -1]
    excess = jnp.log((expected + 1) / (real + 1))
    return (
        weights @ (crps + STOCK * left.mean(axis=1)) / weights.sum()
        + SHRINKAGE * ((coefficients - start()) ** 2).sum()
        + SHIFT_SHRINKAGE * (shifts**2).sum()
        + HIGH_MEANS * jnp.maximum(excess - 0.3, 0) ** 2
    )


def start() -> Array:
    groups = outlook.COEFFICIENTS
    return outlook.flattened({g: dict.fromkeys(groups[g], 0.0) | START[g] for g in groups})


def learner(table: pd.DataFrame, by_kind: tuple[float, ...]) -> Callable[[Array], Learned]:
    """From the cuts to learn on to learned.toml. A large family counts for less per cut."""
    draws, gradient = stacked(table, DRAWS_IN_LEARNING), jax.jit(jax.value_and_grad(loss))
    weights = table.groupby("family")["kind"].transform("size") ** -0.3
    weights *= np.where(table["scored"], 1, 0.6)
    weights *= table["kind"].map(
        dict(zip((*KINDS, SMOOTH), (*by_kind, SMOOTH_WEIGHT), strict=True))
    ) / weights.groupby(table["kind"]).transform("sum")
    slowed = (table["slowed"] & table["scored"] & (table["kind"] == "releases")).to_numpy(float)

    def best(first: Array, moved: slice, used: Array) -> Array:
        def objective(part: Array) -> tuple[float, Array]:
            point = first.copy()
            point[moved] = part
            value, slopes = gradient(point, draws, weights.to_numpy() * used, slowed * used)
            return float(value), np.asarray(slopes, float)[moved]

        settings = {"jac": True, "method": "L-BFGS-B", "options": {"maxiter": 80}}
        return optimize.minimize(objective, first[moved], **settings).x.round(2)

    def learn(used: Array) -> Learned:
        count, hints = len(start()), table["kind"].map(HINTS).to_numpy()
        coefficients = best(np.r_[start(), NO_SHIFTS], slice(count), used)
        found = outlook.named(coefficients)
        for hint in dict.fromkeys(HINTS.values()):
            shifts = best(
                np.r_[coefficients, NO_SHIFTS], slice(count, None), used & (hints == hint)
            )
            found[hint] = dict(zip(outlook.SHIFTS, shifts, strict=True))
        return {group: {name: float(v) for name, v in found[group].items()} for group in found}

    return learn


def stacked(table: pd.DataFrame, count: int) -> dict[str, Array]:
    return {
        name: jnp.asarray(np.stack([draws[name][:: DRAWS // count] for draws in table["draws"]]))
        for name in table["draws"].iloc[0]
    }


def folds(table: pd.DataFrame, count: int) -> list[list[str]]:
    """Families, dealt out by kind and size."""
    sizes = Counter(zip(table["kind"], table["family"], strict=True))
    order = [name for _, name in sorted(sizes, key=lambda key: (key[0], -sizes[key], key))]
    return [order[place::count] for place in range(count)]


def judged(table: pd.DataFrame, found: Learned, model: str) -> list[dict[str, Any]]:
    """The scoring script's figures for these cuts, from the draws at hand."""
    if table.empty:
        return []
    rng, draws, rows = np.random.default_rng(0), stacked(table, DRAWS), []
    shifts = np.array([*found[model].values()]) if model in found else NO_SHIFTS
    ends = np.asarray(means(outlook.flattened(found), shifts, draws)[0][..., -1], float)
    for row, mean in zip(table.itertuples(), ends, strict=True):
        noise = np.tile(row.draws["overdispersion"], 4)
        later = rng.poisson(rng.gamma(np.tile(mean, 4) / noise, noise))
        rows.append(score.judge(score.Case("", row.whole, row.periods, []), later))
    return rows


def write(whole: Learned, parts: list[dict[str, Any]], table: pd.DataFrame) -> None:
    lines = [
        f"# From {len(table)} cuts of real and simulated histories, by benchmarks/learn_priors.py."
    ]
    for group, values in whole.items():
        lines += ["", f"[{group}]", *(f"{name} = {value}" for name, value in values.items())]
    Path(learned.__file__).with_suffix(".toml").write_text("\n".join(lines) + "\n")
    LEFT_OUT.write_text("[\n" + ",\n".join(map(json.dumps, parts)) + "\n]\n")


def study(table: pd.DataFrame, weights: tuple[float, ...]) -> tuple[Learned, list]:
    learn, parts = learner(table, weights), []
    rows = {(kind, model): [] for kind in KINDS for model in ("auto", HINTS[kind])}
    for families in folds(table, FOLDS):
        out = table["family"].isin(families)
        found = learn(~out.to_numpy())
        for kind, model in rows:
            cases = table[out & table["scored"] & (table["kind"] == kind)]
            rows[kind, model] += judged(cases, found, model)
        parts.append({"families": families, "learned": found})
    for key, scored in rows.items():
        print(*key, score.summary(scored), flush=True)
    return learn(np.ones(len(table), bool)), parts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--weights", type=float, nargs=3, default=WEIGHTS)
    parser.add_argument("--write", action="store_true")
    options, table = parser.parse_args(), cuts()
    whole, parts = study(table, options.weights)
    print(whole)
    if options.write:
        write(whole, parts, table)


if __name__ == "__main__":
    main()
