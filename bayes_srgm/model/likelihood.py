"""What the model expects of each observation, for the PyMC graph and for NumPy draws."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bayes_srgm.curves import correction
from bayes_srgm.curves.base import NUMPY, TINY, Array, Ops, Values, steps
from bayes_srgm.data.cutting import merge_periods
from bayes_srgm.data.faults import FaultData
from bayes_srgm.model import change_time, covariates
from bayes_srgm.model.parts import Parts

MOST_FAILURE_TIMES = 2000
"""Beyond this many, failure times are counted into periods, at no real loss of information."""

# Faults do turn up in periods with no effort on record. Those get this share of the mean effort.
_LEAST_WORKLOAD = 0.02


def as_fitted(data: FaultData, parts: Parts) -> FaultData:
    """The history in the form that the likelihood reads, with any idle days cut out."""
    data = parts.as_worked(data)
    if most := parts.detection_row.most_periods:
        start = idle_time(data, parts)
        return _from(start, data, most) if start else data.grouped(most)
    if not data.has_failure_times:
        return data
    if parts.bursty or parts.detection_row.counts_only:
        return data.grouped(40)
    if data.total <= MOST_FAILURE_TIMES:
        return data
    # Periods of equal counts keep the detail where the failures are.
    ends = np.unique(np.r_[data.time[:: data.total // 400], data.end])
    ends = ends[ends > 0]
    return FaultData.from_counts(ends, np.searchsorted(data.time, ends, side="right"))


def idle_time(data: FaultData, parts: Parts) -> float:
    """The time before the first fault, which `auto` takes to be before testing began.

    Where effort or covariates are on record, they say when it began.
    """
    if not parts.has_outlook or parts.effort or parts.covariates or not data.total:
        return 0.0
    first = int(np.argmax(data.detected > 0))
    if data.has_failure_times:
        # The first failure has a wait before it, as the others have.
        wait = (data.end - data.time[first]) / data.total or data.end
        return max(float(data.time[first] - wait), 0.0)
    return float(data.time[first - 1]) if first else 0.0


def _from(start: float, data: FaultData, most: int) -> FaultData:
    """One empty period up to `start`, and then at most `most` periods."""
    ends = np.linspace(start, data.end, most + 1)
    if data.has_failure_times:
        return FaultData.from_counts(ends, np.searchsorted(data.time, ends, side="right"))
    kept = np.flatnonzero(data.time >= start)
    if len(kept) > most + 1:
        kept = np.unique(np.searchsorted((data.time[:-1] + data.time[1:]) / 2, ends))
    return merge_periods(data, kept)


def observations(data: FaultData, parts: Parts) -> dict[str, Array]:
    """The arrays that the likelihood reads. Counts and effort are per period."""
    data = as_fitted(data, parts)
    if data.has_failure_times:
        # Some curves have no finite intensity at 0, so a failure there moves just after it.
        first = np.r_[data.time[data.time > 0], data.end][0]
        return {"edges": np.r_[0, np.maximum(data.time, first / 2), data.end]}
    arrays = {"edges": np.r_[0, data.time], "detected": np.diff(data.detected, prepend=0)}
    arrays |= covariates.observed(data, parts.covariates)
    if parts.effort == "recorded":
        arrays["exposure"] = np.r_[0, data.effort]
    elif parts.effort and data.effort is not None:
        arrays["effort"] = np.diff(data.effort, prepend=0)
    if parts.correction and not parts.ages and data.corrected is not None:
        arrays["corrected"] = np.diff(data.corrected, prepend=0)
        arrays["open"] = np.r_[0, data.detected - data.corrected][:-1]
    return arrays


def elastic_exposure(xp: Ops, seen: Values, elasticity: Array) -> tuple[Array, Array]:
    """The exposure at each edge of the periods, and its pace at the mean rate of effort.

    Its pace goes as a power of the rate of effort. It is scaled to end at the effort spent.
    """
    edges, effort = seen["edges"], seen["exposure"]
    widths, total = xp.diff(edges), effort[..., -1, None]
    workload = xp.maximum(xp.diff(effort) / total * edges[..., -1, None] / widths, _LEAST_WORKLOAD)
    exposure = xp.cumsum(widths * workload**elasticity, axis=-1)
    pace = total / exposure[..., -1, None]
    return xp.concatenate([0 * pace, exposure * pace], axis=-1), pace


class Expectations(NamedTuple):
    """Per period, or per gap between failures and then for the quiet time after the last."""

    detected: Array
    intensity: Array | None
    effort: Array | None
    fix_chance: Array | None


def expectations(xp: Ops, parts: Parts, values: Values, seen: Values) -> Expectations:
    """The model's means for the `observations` in `seen`."""
    x, pace, effort = seen.get("exposure", seen["edges"]), 1.0, None
    if parts.elastic:
        x = elastic_exposure(xp, seen, values["elasticity"])[0]
    elif parts.effort_row:
        spent = parts.spent(xp, seen["edges"], values)
        x, pace, effort = spent.found, spent.rate, xp.maximum(steps(xp, spent), TINY)
    if parts.covariates:
        x = covariates.exposure(xp, parts.covariates, values, seen, x)
    values = change_time.as_exposure(xp, parts, values, seen)
    curve = parts.faults_so_far(xp, values)(x)
    detected = xp.maximum(steps(xp, curve), TINY)
    return Expectations(
        detected,
        None if "detected" in seen else xp.maximum(curve.rate * pace, TINY)[..., 1:-1],
        effort if "effort" in seen else None,
        _fix_chance(xp, parts, values, seen, x, detected) if "corrected" in seen else None,
    )


def _fix_chance(
    xp: Ops, parts: Parts, values: Values, seen: Values, x: Array, found: Array
) -> Array:
    """The share of the faults open at a period's start, or found in it, that it fixes.

    Old and new faults have different chances. Weighing them by their observed numbers keeps
    the mean right when the real backlog strays from the curve's.
    """
    curve = parts.faults_so_far(xp, values)
    start, end = x[..., :-1], x[..., 1:]
    if parts.correction == "exponential":
        if parts.bursty:
            # Bursts swamp the curve's shape within a period, so spread its faults evenly.
            reach = xp.maximum(values["correction_rate"] * (end - start), 1e-12)
            new_open = found * -xp.expm1(-reach) / reach
        else:
            new_open = correction.still_open_quickly(xp, curve, start, end, values)
        old_stay = correction.survival(xp, end - start, values)
    else:
        new_open = correction.still_open(xp, curve, start, end, values)
        backlog = correction.still_open(xp, curve, 0 * x, x, values)
        old_stay = xp.clip((backlog[..., 1:] - new_open) / (backlog[..., :-1] + 1e-12), 0.0, 1.0)
    staying = seen["open"] * old_stay + seen["detected"] * new_open / (found + 1e-30)
    chance = 1 - staying / xp.maximum(seen["open"] + seen["detected"], 1)
    return xp.clip(chance, 1e-9, 1 - 1e-9)


def effort_log_density(xp: Ops, effort: Array, mean: Array, noise: Array) -> Array:
    """Effort in a period: zero with probability e^(−mean/noise), else gamma, with this mean."""
    shape, busy = _effort_shape(xp, mean, noise)
    z = xp.where(effort > 0, effort, 1.0) / noise
    positive = xp.log(busy / noise) + (shape - 1) * xp.log(z) - z - xp.gammaln(shape)
    return xp.where(effort > 0, positive, -mean / noise)


def random_effort(mean: Array, noise: Array, rng: np.random.Generator) -> Array:
    """Draws from `effort_log_density`."""
    shape, busy = _effort_shape(NUMPY, np.maximum(mean, TINY), noise)
    return np.where(rng.random(shape.shape) < busy, rng.gamma(shape, noise), 0.0)


def _effort_shape(xp: Ops, mean: Array, noise: Array) -> tuple[Array, Array]:
    busy = -xp.expm1(-mean / noise)
    return mean / noise / busy, busy


@dataclass(frozen=True)
class Pointwise:
    """The likelihood of a history, observation by observation, for NumPy draws."""

    values: Values
    seen: Values
    means: Expectations

    @classmethod
    def of(cls, parts: Parts, values: Values, data: FaultData) -> "Pointwise":
        seen = {name: array[None] for name, array in observations(data, parts).items()}
        return cls(values, seen, expectations(NUMPY, parts, values, seen))

    def observed(self) -> dict[str, Array]:
        """What was seen of each variable of `log_likelihood`."""
        if "detected" not in self.seen:
            return {"gap": np.diff(self.seen["edges"][0])}
        return {n: self.seen[n][0] for n in ("detected", "effort", "corrected") if n in self.seen}

    def log_likelihood(self) -> dict[str, Array]:
        """By observed variable, each with the shape (draw, observation)."""
        mean, intensity, effort, chance = self.means
        if intensity is not None:
            return {"gap": np.pad(np.log(intensity), ((0, 0), (0, 1))) - mean}
        terms = {"detected": self._counts(self.seen["detected"], mean)}
        if effort is not None:
            terms["effort"] = effort_log_density(
                NUMPY, self.seen["effort"], effort, self.values["effort_noise"]
            )
        if chance is not None:
            terms["corrected"] = self._fixes(self.seen["corrected"], chance)
        return terms

    def _counts(self, count: Array, mean: Array) -> Array:
        if "overdispersion" not in self.values:
            return special.xlogy(count, mean) - mean - special.gammaln(count + 1)
        excess = self.values["overdispersion"]
        size = mean / excess
        ways = special.gammaln(count + size) - special.gammaln(size) - special.gammaln(count + 1)
        return ways + count * np.log(excess) - (count + size) * np.log1p(excess)

    def _fixes(self, fixed: Array, chance: Array) -> Array:
        trials = self.seen["open"] + self.seen["detected"]
        ways = -np.log1p(trials) - special.betaln(fixed + 1, trials - fixed + 1)
        if "correction_noise" not in self.values:
            return ways + fixed * np.log(chance) + (trials - fixed) * np.log1p(-chance)
        alpha, beta = beta_shapes(chance, self.values["correction_noise"])
        return (
            ways
            + special.betaln(fixed + alpha, trials - fixed + beta)
            - special.betaln(alpha, beta)
        )


def beta_shapes(chance: Array, noise: Array) -> tuple[Array, Array]:
    """With bursty noise, a period's fix chance is beta distributed around the model's."""
    return chance / noise, (1 - chance) / noise
