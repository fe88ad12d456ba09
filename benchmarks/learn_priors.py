"""Learn the coefficients of `auto`'s outlook from real histories.

    python benchmarks/learn_priors.py FOLDER [--write] [--pasts FILE]

It needs JAX, for gradients: pip install ".[learn]". Each history is cut at several points, and the
past of each cut is sampled once, since no coefficient bears on it. The coefficients then minimize
the log CRPS of the faults that came later: those of testing, and those of a release that is out.
They are learned again without each of ten sets of families, and the scores printed are those of the
families left out. With --write, all this goes to bayes_srgm/model/learned.toml and
benchmarks/left_out/learned.json.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import histories
import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import scoring
from lessons import DRAWS, LOG_MEANS, SIMULATED, lessons
from scipy import optimize

from bayes_srgm.curves import shaped
from bayes_srgm.curves.base import Array
from bayes_srgm.model import learned, outlook

DRAWS_IN_LEARNING = 64
# Penalties: on promising faults beyond any horizon, and on means that are far from what came, where
# faults had slowed and on the classic campaigns. The CRPS hardly sees these, but every cost does.
STOCK, WRONG_MEANS = 4e-3, 0.15
HINTS = {"auto-release": ("unshipped",), "auto-campaign": histories.CAMPAIGNS}
START = {
    "lasting": {"base": 0.5},
    "rising": {"base": -1.0},
    "ending_rate": {"base": 0.5},
    "lasting_level": {"base": -0.5, "last": 0.5, "recent": 0.2},
    "ending": {"rate_spread": 0.6, "level_spread": 0.3, "late_rise": -0.3},
    "going_on": {"rate": -1.5, "rate_spread": 0.4, "level_spread": 0.35, "late_rise": 0.3},
    "rise": {"rate": -1.5, "level": 0.3, "late_rise": 1.2},
}
NAMES = [
    *((group, name) for group, names in outlook.COEFFICIENTS.items() for name in names),
    *(("shifts", name) for name in outlook.SHIFTS),
]
FIRST = np.array([START.get(group, {}).get(name, 0.0) for group, name in NAMES])
SHIFTS = np.array([group == "shifts" for group, _ in NAMES])
# The penalty on straying from START. It is firmer on what makes each kind what its name says.
FIRM = ("ending", "going_on", "rise", "shifts")
SHRINKAGE = np.array([5e-3 if group in FIRM else 1e-3 for group, _ in NAMES])

type Learned = dict[str, Any]


class Jax:
    """JAX's twin of `bayes_srgm.curves.base.NUMPY`, for values of the shape (draw, 1)."""

    softplus, sigmoid = staticmethod(jax.nn.softplus), staticmethod(jax.nn.sigmoid)
    product, constant = staticmethod(jnp.matmul), staticmethod(jnp.asarray)

    def __getattr__(self, name: str) -> Any:
        return getattr(jnp, name)

    @staticmethod
    def pick(table: Array, index: Array) -> Array:
        return jnp.take_along_axis(table[:, 0], index, axis=1)

    @staticmethod
    def surely(condition: Array) -> bool:
        return False


def means(point: Array, draws: dict[str, Array]) -> tuple[Array, Array]:
    """The mean faults to each horizon, and all those left per fault found, by (cut, draw)."""
    size = draws["slope"].shape
    values = {name: v.reshape(-1, 1, *v.shape[2:]) for name, v in draws.items()}
    values |= {"learned": point[~SHIFTS], "shifts": point[SHIFTS], "span": jnp.ones((1, 1))}
    values |= learned.without_a_law(1.0) | {"calm": jnp.full((1, 1), shaped.CALM)}
    values["plain"] = jnp.zeros((1, 1))
    past = {name[5:]: v for name, v in values.items() if name.startswith("past_")}
    later, left = outlook.ahead(Jax(), values, past, values["horizons"][:, 0])
    later *= values["found_so_far"]
    return later.reshape(*size, -1), left.reshape(size)


def loss(point: Array, draws: dict[str, Array], weights: Array, sets: Array) -> Array:
    mean, left = means(point, draws)
    place = jnp.clip((jnp.log(mean + 1e-9) - LOG_MEANS[0]) * 2, 0, len(LOG_MEANS) - 1.001)
    below, above = (
        jnp.take_along_axis(draws["log_counts"], place.astype(int) + i, axis=-1) for i in (0, 1)
    )
    x, real = below + (above - below) * (place % 1), jnp.log1p(draws["later"])

    def distance(other: Array) -> Array:
        return jnp.sqrt((x - other) ** 2 + 1e-3).mean(axis=1)

    spread = sum(distance(jnp.roll(x, shift, axis=1)) for shift in (1, 2, 3, 5)) / 4
    short = real[:, 0] - (x.mean(axis=1) + 1.5 * jnp.sqrt(x.var(axis=1) + 1e-3))
    top = jax.nn.softplus(10 * short) / 10 - 0.05 * short
    errors = (
        (distance(real) - spread / 2 + draws["caution"][:, :1] * top) * draws["weights"][:, 0]
    ).sum(axis=-1)
    expected, came = sets @ mean[..., -1].mean(axis=1), sets @ draws["later"][:, 0, -1]
    excess = jnp.log((expected + 1) / (came + 1))
    return (
        weights @ (errors + STOCK * left.mean(axis=1)) / weights.sum()
        + (SHRINKAGE * (point - FIRST) ** 2).sum()
        + WRONG_MEANS * (jnp.maximum(abs(excess - 0.1) - 0.1, 0) ** 2).sum()
    )


GRADIENT = jax.jit(jax.value_and_grad(loss))


def stacked(table: pd.DataFrame, count: int) -> dict[str, Array]:
    return {
        name: jnp.asarray(np.stack([draws[name][:count] for draws in table["draws"]]))
        for name in table["draws"].iloc[0]
    }


def improver(table: pd.DataFrame) -> Callable[..., Array]:
    """From a point, the parts of it to move and the cuts to leave out, to the best point."""
    draws = stacked(table, DRAWS_IN_LEARNING)
    slowed = table["slowed"] & (table["group"] != SIMULATED)
    sets = np.array([slowed, (table["group"] == "projects") & table["scored"]], float)

    def best(first: Array, moved: Array, out: list[str], groups: tuple[str, ...] = ()) -> Array:
        used = ~table["family"].isin(out) & table["group"].isin(groups or table["group"])
        weights, point = (table["weight"] * used).to_numpy(), first.copy()

        def objective(part: Array) -> tuple[float, Array]:
            point[moved] = part
            value, slopes = GRADIENT(point, draws, weights, sets * used.to_numpy())
            return float(value), np.asarray(slopes, float)[moved]

        settings = {"jac": True, "method": "L-BFGS-B", "options": {"maxiter": 60}}
        point[moved] = optimize.minimize(objective, first[moved], **settings).x.round(2)
        return point

    return best


def learner(table: pd.DataFrame) -> Callable[[list[str]], Learned]:
    """From the families to leave out to the contents of learned.toml."""
    best = {question: improver(cuts) for question, cuts in table.groupby("question")}

    def learn(out: list[str]) -> Learned:
        testing, shipped = (best[name](FIRST, ~SHIFTS, out) for name in ("testing", "field"))
        found: Learned = {"testing": by_name(testing), "shipped": by_name(shipped)}
        for hint, groups in HINTS.items():
            found[hint] = by_name(best["testing"](testing, SHIFTS, out, groups))["shifts"]
        return found

    return learn


def by_name(point: Array) -> Learned:
    found: Learned = {}
    for (group, name), value in zip(NAMES, point, strict=True):
        if value:
            found.setdefault(group, {})[name] = float(value)
    return found


def judged(table: pd.DataFrame, stage: Learned) -> list[scoring.Marks]:
    """The marks of these cuts, from the draws at hand."""
    rng, rows = np.random.default_rng(0), []
    point = np.r_[outlook.flattened(stage), np.zeros(len(outlook.SHIFTS))]
    ends = np.asarray(means(point, stacked(table, DRAWS))[0][..., -1], float)
    for row, mean in zip(table.itertuples(), ends, strict=True):
        noise = np.tile(row.draws["overdispersion"], 4)
        later = rng.poisson(rng.gamma(np.tile(mean, 4) / noise, noise))
        rows.append(scoring.marks(later, row.case.later, row.slowed))
    return rows


def show(table: pd.DataFrame, parts: list[Learned]) -> None:
    for question, cuts in table[table["scored"]].groupby("question"):
        cases, rows = [], []
        for part in parts:
            if len(out := cuts[cuts["family"].isin(part["families"])]):
                stage = "shipped" if question == "field" else "testing"
                cases, rows = [*cases, *out["case"]], rows + judged(out, part["learned"][stage])
        for group, figures in scoring.by_group(cases, rows).items():
            print(question, group, json.dumps(figures))


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--pasts", type=Path, help="keep the sampled pasts here for the next run")
    options = parser.parse_args()
    table = lessons(options.folder, options.pasts)
    learn = learner(table)
    folds = histories.folds(options.folder)
    parts = [{"families": families, "learned": learn(families)} for families in folds]
    show(table, parts)
    if options.write:
        about = f"From {len(table)} cuts of histories, by benchmarks/learn_priors.py."
        histories.write("learned", about, learn([]), parts)


if __name__ == "__main__":
    main()
