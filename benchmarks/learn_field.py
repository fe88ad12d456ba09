"""Fit the hierarchical model of the field to real ship days, in PyMC.

    python benchmarks/learn_field.py FOLDER [--write]

Each release's faults in the field are scored given its own testing and its product's record on its
ship day, and again as if it had no record. The posterior is taken to be normal around its peak
(Laplace's method). It is fitted again without each of ten sets of families. With --write, draws of
it go to bayes_srgm/model/field_model.toml and benchmarks/left_out/field_model.json.
"""

import contextlib
import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import histories
import numpy as np
import pymc as pm
from histories import FIELD_WEEKS
from scipy import optimize, special

import bayes_srgm as srgm
from bayes_srgm import FaultData
from bayes_srgm.curves.base import Array, Values
from bayes_srgm.forecast.record import escapes, found_by
from bayes_srgm.model import field_model
from bayes_srgm.model.catalogue import AUTO
from bayes_srgm.model.likelihood import idle_time
from bayes_srgm.model.tensors import TENSOR
from bayes_srgm.studies.each_release import shipped_releases

DRAWS, FEW = 32, 15
# The middle of each prior. Each has the spread 0.5, on the scale where it has no bounds.
ANY = {
    **{"base": 0.0, "later_half": 0.8, "late": 0.6, "last": 0.5, "start": 0.0, "decline": 0.0},
    **{"log_rate": -0.7, "half_time": 0.0, "scarce": 0.5, "scarce_rate": 0.0},
}
POSITIVE = {
    **{"shrinking": 2.7, "few_faults": 7.0, "own_weight": 0.5, "part_seen": 0.03},
    **{"release_spread": 0.3, "product_spread": 0.5, "size_spread": 0.2, "spread_weight": 4.5},
    **{"rate_spread": 0.35, "pace_weight": 1.0, "scarce_spread": 0.7},
}
SHARES = {"slope": 0.5, "recency": 0.6, "late_fall": 0.35}
# The count up to the third of these weeks gives a field's level, and the others give its shape.
WEEKS, LEVEL = np.array([4, 13, FIELD_WEEKS, 52, 104]), 2
# Few releases ship after a clear decline. Campaigns that had slowed stand in for those that do,
# with the rest of their testing for a field.
CAMPAIGN_WEIGHT = 0.3
# So many faults say as much about the shape of a field as one would if they came independently.
BURST = 10


class Row(NamedTuple):
    family: str
    weight: float
    seen: Values
    within: Array
    came: Array
    is_field: bool


def row(family: str, past: FaultData, whole: FaultData, weight: float) -> Row:
    """`whole` goes on after its ship day. A campaign has none, and goes on after `past`."""
    day, within = whole.shipped, WEEKS
    if day is None:
        day, within = past.end, past.end * WEEKS / FIELD_WEEKS
    within = np.minimum(within, whole.end - day)
    came = np.round([found_by(whole, day + time) - found_by(whole, day) for time in within])
    out = [one.release for one in escapes(past, past.end)]
    seen = field_model.evidence(past, past.end, idle_time(past, AUTO), out)
    return Row(family, weight, seen, within, came, whole.shipped is not None)


def ship_days(folder: Path) -> Iterator[tuple[str, FaultData, FaultData, float]]:
    """The family, the history and its record then, the whole history, and the weight."""
    for release, k in histories.dated(folder):
        if 4 <= k <= len(release) - 4 and release.detected[k - 1] >= FEW:
            case = histories.release_case(folder, release, k, k)
            earlier = tuple(one.data() for one in case.earlier)
            yield release.family, replace(case.past.data(), earlier=earlier), release.data(), 1.0
    for family, past, whole in with_few_faults(folder):
        yield family, past, whole, 0.5


def with_few_faults(folder: Path) -> Iterator[tuple[str, FaultData, FaultData]]:
    """Many teams name a release on its bugs only once it is out. Only whole exports show that."""
    families = {one.product: one.family for one in histories.histories(folder, "releases")}
    paths = sorted((folder / "exports").glob("*.csv"))
    for path in (path for path in paths if path.stem in families):
        about = {"shipped": path.with_suffix(".shipped.csv"), "period": "week"}
        for name, day, whole in shipped_releases(str(path), about)[0]:
            for notice in (0, 4) if whole.end >= whole.shipped + 4 else ():
                until = day - timedelta(weeks=notice)
                with contextlib.suppress(srgm.DataError):
                    past = srgm.read(path, release=name, until=until, **about)
                    if past.total < FEW:
                        yield families[path.stem], past, whole


def rows(folder: Path) -> Iterator[Row]:
    """A large family counts for less per release."""
    days = list(ship_days(folder))
    sizes = Counter(family for family, *_ in days)
    weights = np.array([(sizes[family] + 1) ** -0.3 for family, *_ in days])
    for (family, past, whole, own), weight in zip(days, weights / weights.mean(), strict=True):
        for history in (past, replace(past, earlier=())):
            yield row(family, history, whole, own * weight / 2)
    for case in histories.testing(folder, (0.5, 0.65, 0.8)):
        past = case.past
        if past.group in histories.CAMPAIGNS and past.slowed and past.detected[-1] >= 30:
            yield row(past.family, past.data(), case.whole.data(), CAMPAIGN_WEIGHT)


def coefficients(xp: Any, scores: Array) -> dict[str, Array]:
    """From standard normal scores, along the first axis."""
    steps = (0.5 * scores[place] for place in itertools.count())
    found = {name: middle + next(steps) for name, middle in ANY.items()}
    found |= {name: middle * xp.exp(next(steps)) for name, middle in POSITIVE.items()}
    found |= {n: 1 / (1 + (1 / m - 1) * xp.exp(-next(steps))) for n, m in SHARES.items()}
    found["late_rise"] = -found.pop("late_fall")
    return found


def model(table: list[Row]) -> pm.Model:
    """The level's gamma part is in the negative binomial, and quadrature sums its normal parts."""
    seen = {name: np.array([one.seen[name] for one in table]) for name in table[0].seen}
    within, came = np.array([(one.within, one.came) for one in table]).transpose(1, 2, 0)
    nodes, masses = special.roots_hermitenorm(3)
    apart, rate = (part.reshape(-1, 1, 1) for part in np.meshgrid(nodes, nodes))
    log_masses = np.log(np.outer(masses, masses) / masses.sum() ** 2).reshape(-1, 1, 1)
    with pm.Model() as made:
        scores = pm.Normal("scores", shape=len(ANY) + len(POSITIVE) + len(SHARES))
        tensors = {name: TENSOR.constant(value) for name, value in seen.items()}
        law = field_model.law(TENSOR, coefficients(TENSOR, scores), tensors)
        drawn = law._replace(
            log_level=law.log_level + law.spread * apart,
            log_rate=law.log_rate + law.rate_spread * rate,
        )
        mean = TENSOR.exp(drawn.log_faults(TENSOR, within))
        level = mean[:, LEVEL]
        bursts = field_model.noise(seen["found"][:, 0]) - 1
        counts = pm.NegativeBinomial.dist(mu=level, alpha=1 / (law.variance + bursts / level))
        terms = pm.math.logsumexp(pm.logp(counts, came[LEVEL]) + log_masses[:, 0], axis=0)
        # A count's own doubt hides the shape of its field, which its shares by stretch show.
        average = (mean * np.exp(log_masses)).sum(axis=0)
        shares = TENSOR.diff(TENSOR.concatenate([0 * average[:1], average]), axis=0) / average[-1]
        split = (np.diff(came, axis=0, prepend=0) * TENSOR.log(shares + 1e-9)).sum(axis=0)
        each = terms + split * np.array([one.is_field for one in table]) / BURST
        pm.Potential("field", each @ pm.Data("weights", np.ones(len(table))))
    return made


def learner(table: list[Row]) -> Callable[[list[str]], dict[str, list[float]]]:
    """From the families to leave out to draws of each coefficient."""
    made = model(table)
    density = made.compile_fn([made.logp(), made.dlogp()])
    start = made.initial_point()["scores"]

    def loss(scores: Array) -> tuple[float, Array]:
        value, slopes = density({"scores": scores})
        return -float(value), -slopes

    def learn(out: list[str]) -> dict[str, list[float]]:
        made["weights"].set_value(np.array([one.weight * (one.family not in out) for one in table]))
        peak = optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x
        curvature = optimize.approx_fprime(peak, lambda scores: loss(scores)[1], 1e-5)
        root = np.linalg.cholesky(np.linalg.inv((curvature + curvature.T) / 2))
        # Whitened, so few draws have the posterior's mean and covariance exactly.
        steps = np.random.default_rng(0).normal(size=(DRAWS, len(peak)))
        steps = np.linalg.qr(steps - steps.mean(axis=0))[0] * DRAWS**0.5
        draws = coefficients(np, (peak + steps @ root.T).T)
        return {name: values.round(3).tolist() for name, values in draws.items()}

    return learn


def main() -> None:
    parser = histories.parser(__doc__)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    table = list(rows(options.folder))
    learn = learner(table)
    whole = learn([])
    for name, draws in whole.items():
        print(f"{name:15} {np.mean(draws):6.2f} ± {np.std(draws):.2f}")
    if options.write:
        folds = histories.folds(options.folder)
        parts = [{"families": out, "learned": learn(out)} for out in folds]
        about = "Draws of the posterior of the field's model, by benchmarks/learn_field.py."
        histories.write("field_model", about, whole, parts)


if __name__ == "__main__":
    main()
