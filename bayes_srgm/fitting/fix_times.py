"""The posterior of the ageing time to fix, on a grid.

Given the faults that were found, their fixes say nothing of the detection curve, so no sampler is
needed. Each class has a pace and a scale of its own, which lean on those of the other classes and
of the earlier releases.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.fitting.fix_likelihood import Evidence, by_class
from bayes_srgm.forecast import labelled, severity
from bayes_srgm.forecast.ageing import AGES, COUNTS, PACE, SCALE
from bayes_srgm.forecast.checks import Check
from bayes_srgm.streams import Stream

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

_STEP = 0.2
_LOG_PACES = np.arange(-4.6, 4.3, _STEP)
# As a share of the history's length, so that the unit of time does not matter.
_LOG_SCALES = np.arange(-9, 2.1, 0.5)
_PRIOR = -(((_LOG_PACES[:, None] + 0.5) / 1.2) ** 2 + ((_LOG_SCALES + 3.5) / 2) ** 2) / 2
# How far the logarithms of a class or a release lie from the others', and the odds that it is
# nothing like them.
_APART, _UNLIKE = 0.6, 1e-3
_RELEASES, _COHORTS = 6, 6
# With fewer fixes than this, the forecast of them is mostly the prior's.
_FEW_FIXES = 10


@dataclass(frozen=True)
class Tuning:
    """What benchmarks/tune_fix_times.py chooses on real histories."""

    memory: float = 1.0
    """A stretch's weight fades by e over this share of the history."""
    spread: float = 0.5
    """The standard deviation of the logarithm of the pace to come, about the pace so far."""


TUNING = Tuning()


class Seen(NamedTuple):
    """The evidence of each class in this history, and its log likelihood in the earlier ones."""

    own: list[Evidence]
    earlier: list[Array]
    end: float
    open_now: Array


def added_to(fit: "Fit") -> "Fit":
    """The fit with its draws of the time to fix, and with a note where they rest on little."""
    assert fit.data is not None
    shape = fit.posterior.sizes["chain"], fit.posterior.sizes["draw"]
    drawn = posterior(seen(fit.data), shape[0] * shape[1], Stream.AGEING.rng(fit.seed))
    fixing = labelled.dataset({name: drawn[name] for name in (PACE, SCALE)}, shape, "severity")
    fixing = fixing.assign({n: (("severity", "cohort"), drawn[n]) for n in (AGES, COUNTS)})
    draws = fit.posterior
    if "correction_rate" in fit.specification.model.prior_table:
        draws = draws.assign(correction_rate=_plain_rate(fit, fixing))
    return replace(fit, _posterior=draws, fixing=fixing, checks=(*fit.checks, *_notes(fit.data)))


def seen(data: FaultData) -> Seen:
    paces, scales = np.exp(_LOG_PACES), np.exp(_LOG_SCALES) * data.end
    own, names = by_class(data, paces, scales), severity.names(data)
    earlier = [np.zeros_like(_PRIOR) for _ in range(len(own) or 1)]
    for release in data.earlier[-_RELEASES:]:
        unit = release.timeline.length(data.timeline.unit) if release.timeline.unit else 1.0
        tables = [one.terms.sum(axis=0) for one in by_class(release, paces, scales * unit)]
        known = severity.names(release)
        if len(own) == len(names) and len(tables) == len(known) > 0:
            for name in set(names) & set(known):
                earlier[names.index(name)] += tables[known.index(name)]
        else:
            earlier = [table + sum(tables) for table in earlier]
    return Seen(own, earlier, data.end, severity.open_by_class(data))


def posterior(evidence: Seen, size: int, rng: np.random.Generator) -> dict[str, Array]:
    """The pace to come and the scale by (draw, class), and the open faults by (class, cohort)."""
    tables = [
        np.tensordot(np.exp(-one.ago / TUNING.memory), one.terms, 1) for one in evidence.own
    ] or [np.zeros_like(_PRIOR)]
    # One team fixes every class, so they speed up and slow down together.
    change = rng.normal(0, TUNING.spread, size)
    # On the grid, many draws are alike, and a forecast works each kind out once.
    change = _STEP * np.rint(change / _STEP)
    columns: dict[str, list[Array]] = {PACE: [], SCALE: [], AGES: [], COUNTS: []}
    for place, count in enumerate(evidence.open_now):
        own = min(place, len(tables) - 1)
        others = _loosely(sum(tables) - tables[own]) + _loosely(evidence.earlier[own])
        chances = special.softmax(_PRIOR + tables[own] + others)
        pace, scale = np.divmod(rng.choice(chances.size, size, p=chances.ravel()), len(_LOG_SCALES))
        columns[PACE].append(np.exp(np.round(_LOG_PACES[pace] + change, 6)))
        columns[SCALE].append(np.exp(_LOG_SCALES[scale]) * evidence.end)
        ages, counts = np.zeros((2, _COHORTS))
        if count:
            ages, counts = _cohorts(evidence.own[own], chances.sum(axis=0), count)
        columns[AGES].append(ages)
        columns[COUNTS].append(counts)
    return {name: np.stack(rows, axis=int(name in (PACE, SCALE))) for name, rows in columns.items()}


def _plain_rate(fit: "Fit", fixing: xr.Dataset) -> xr.DataArray:
    """The steady rate per unit of exposure that would give new faults their median time to fix."""
    data = fit.data
    assert data is not None
    found = data.severity.detected.max(axis=0, initial=0) + 1 if data.severity else np.ones(1)
    needed = np.log(2) / fixing[PACE]
    log_medians = np.log(fixing[SCALE] * -np.expm1(-needed)) + needed
    log_median = (log_medians * (found / found.sum())).sum("severity").clip(max=200)
    return np.log(2) * np.exp(-log_median) * data.end / float(np.mean(fit.process.exposure_now))


def _notes(data: FaultData) -> list[Check]:
    if data.corrected is None and data.open_now is not None:
        message = (
            "The file says which faults are open, but not when the others were fixed. So the past "
            "backlog and the team's recent pace are unknown, and the time to fix rests on the "
            "ages of the open faults and on the prior. Export the date of each fix too."
        )
        return [Check("fixing", 0.0, True, message)]
    fixes = sum(one.corrected[-1] for one in (data, *data.earlier) if one.corrected is not None)
    if data.corrected is None or fixes >= _FEW_FIXES:
        return []
    message = f"The data has few fixes ({fixes}), so the time to fix rests mostly on the prior."
    return [Check("fixing", float(fixes), True, message)]


def _loosely(table: Array) -> Array:
    """What the log likelihood of some faults says about others that are only similar."""
    pace, scale = (
        np.exp(-(((grid[:, None] - grid) / _APART) ** 2) / 2) for grid in (_LOG_PACES, _LOG_SCALES)
    )
    blurred = pace @ np.exp(table - table.max()) @ scale / np.outer(pace.sum(1), scale.sum(1))
    return np.log(blurred / blurred.max() + _UNLIKE)


def _cohorts(evidence: Evidence, scale_chances: Array, count: int) -> tuple[Array, Array]:
    """The ages and sizes of a few groups of the open faults. So few faults keep their own ages."""
    weights = scale_chances @ evidence.open if len(evidence.open) > 1 else evidence.open[0]
    order = np.argsort(evidence.ages)
    so_far = weights[order].cumsum() / weights.sum()
    logs = np.log(evidence.ages[order])[np.searchsorted(so_far, (np.arange(count) + 0.5) / count)]
    if count <= _COHORTS:
        group = np.arange(count)
    else:
        group = np.searchsorted(np.linspace(logs[0], logs[-1], _COHORTS + 1)[1:-1], logs)
    sizes = np.bincount(group, minlength=_COHORTS)
    return np.exp(np.bincount(group, logs, _COHORTS) / np.maximum(sizes, 1)) * (sizes > 0), sizes
