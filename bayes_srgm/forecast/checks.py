"""The checks that every fit gets, each with its finding in words."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast import record
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.residuals import Residuals
from bayes_srgm.forecast.trend import burstiness, laplace_of_periods
from bayes_srgm.text import rounding

_DRAWS = 500
_SURPRISE = 0.02
_GROWTH, _TURNED, _RISE = -1.645, -1.0, 1.96
# A history past its peak slows only in its last part.
_RECENT = (1, 1 / 2, 1 / 3, 1 / 4)
# Short stretches must slow more clearly, or bursts would pass for growth in one history of four.
_SLOWING = np.array([_GROWTH, _GROWTH, -2.75, -2.75])
# The share of its prior's width that the outlook may keep and still be said to come from the data.
_HARDLY_MOVED = 0.7
# Forecasts have not been scored on a history of fewer days, periods or faults than these.
_FEW_DAYS, _FEW_PERIODS, _FEW_FAULTS = 14, 3, 3


@dataclass(frozen=True)
class Check:
    """One check of a fit: its figure, whether it passed, and what that means."""

    name: str
    value: float
    passed: bool
    message: str


def review(process: Process, prior: Values, rng: np.random.Generator) -> tuple[Check, ...]:
    """Check the trend of the data, the scatter about the curve, and what the data taught."""
    process = process.thinned(_DRAWS)
    assert process.data is not None
    residuals = Residuals.of(process, rng)
    trends = _trends(process.parts.as_worked(process.data))
    checks = [_growth(process.data, trends, _expects_any_trend(process))]
    if checks[0].passed and trends[:, 2:].min() >= _TURNED:
        checks.append(_relapse(trends, _expects_any_trend(process)))
    if process.parts.has_outlook and (lack := _too_short(process.data)):
        message = f"The history has {lack}, which says little about the weeks to come."
        checks.append(
            Check("length", process.now, False, f"{message} Ask again when it is longer.")
        )
    checks += [_dispersion(process, residuals), _runs(process, residuals), _total(residuals)]
    if process.size > 1 and not (process.parts.has_outlook and "faults_left" in process.values):
        checks.append(_learning(process, Process(process.parts, prior, process.data)))
    if process.parts.correction and not process.knows_backlog:
        message = (
            "The data does not say when faults were fixed, so the time that a fix takes rests on "
            "the prior, and no fault counts as open now. Add a column of the faults fixed, or of "
            "each fault's fix date."
        )
        checks.append(Check("corrections", 0.0, False, message))
    checks += [Check("quiet", 0.0, False, doubt) for doubt in process.data.false_quiet]
    return tuple(checks)


def is_a_finding(check: Check, process: Process) -> bool:
    """Whether a failed check only says how testing is going, and casts no doubt on a forecast."""
    return not check.passed and check.name in ("growth", "relapse") and _expects_any_trend(process)


def _expects_any_trend(process: Process) -> bool:
    """A growth curve assumes that faults slow down. An outlook was scored where they had not."""
    return process.data is not None and process.parts.has_outlook and not _too_short(process.data)


def _too_short(data: FaultData) -> str:
    """What a history lacks, if anything. Earlier releases that are out make up for few faults."""
    timeline = data.timeline
    if timeline.is_of_days and data.end < _FEW_DAYS * timeline.length("day") * (1 - 1e-9):
        return "only a few days"
    if data.total < (1 if record.escapes(data, data.end) else _FEW_FAULTS):
        return "hardly any faults"
    return "hardly any periods" * (not data.has_failure_times and len(data.time) < _FEW_PERIODS)


def _trends(data: FaultData) -> Array:
    """The Laplace trend of each of the `_RECENT` shares: a row by time, and one by any effort.

    Bursts would pass for a trend, so each is scaled down by their size.
    """
    periods = data.grouped(20 if data.has_failure_times else 200)
    counts = np.diff(periods.detected, prepend=0)
    clocks = [np.r_[0, clock] for clock in (periods.time, periods.effort) if clock is not None]

    def trend(edges: Array, share: float) -> float:
        first = int(len(counts) * (1 - share))
        recent = edges[first:], counts[first:]
        return laplace_of_periods(*recent) / burstiness(*recent) ** 0.5

    return np.array([[trend(edges, share) for share in _RECENT] for edges in clocks])


def _relapse(trends: Array, is_expected: bool) -> Check:
    figure = float(trends[:, 1].min())
    if figure <= _RISE:
        return Check("relapse", figure, True, "Faults are not speeding up in the later half.")
    message = (
        f"Faults are coming faster again (Laplace trend {figure:.1f} in the later half)"
        + ("" if is_expected else ", which no growth model expects")
        + ". If new features or new tests arrived, start the history on that day."
    )
    return Check("relapse", figure, False, message)


def _growth(data: FaultData, trends: Array, is_expected: bool) -> Check:
    figure = float(np.min(trends))
    if (trends < _SLOWING).any():
        return Check("growth", figure, True, f"Faults are slowing (Laplace trend {figure:.1f}).")
    if ((trends[:, 0] > _RISE) & (trends[:, 2:].min(axis=1) < _TURNED)).any():
        message = f"Faults rose, and seem past their peak (Laplace trend {figure:.1f} recently)."
        return Check("growth", figure, True, message)
    if data.total == 0:
        cause = "No fault has been found yet"
    elif len(data.time) == 1 and not data.has_failure_times:
        cause = "One period cannot show whether faults are slowing"
    else:
        cause = f"Faults are not clearly slowing (Laplace trend {trends[:, :2].min():.1f})"
    if is_expected:
        message = f"No reliability growth yet. {cause}, so no end of testing can be named."
        return Check("growth", figure, False, message)
    message = (
        f"No reliability growth yet. {cause}, so the faults left and the release time rest on the "
        "model's assumptions. A longer history would help"
        + ("." if data.earlier else ", and so would earlier releases.")
    )
    return Check("growth", figure, False, message)


def _remedy(process: Process) -> str:
    if process.parts.bursty:
        return "Look for a change in how testing was done, and compare other models."
    return 'Use the model auto, or noise="negative-binomial".'


def _dispersion(process: Process, residuals: Residuals) -> Check:
    chance = residuals.dispersion()
    if chance >= _SURPRISE:
        return Check("dispersion", chance, True, "Counts scatter no more than the model expects.")
    message = "Poor fit: counts scatter more than the model allows, so its ranges are too narrow."
    return Check("dispersion", chance, False, f"{message} {_remedy(process)}")


def _runs(process: Process, residuals: Residuals) -> Check:
    chance = residuals.runs()
    if chance >= _SURPRISE:
        return Check("runs", chance, True, "Counts do not stay on one side of the curve for long.")
    message = (
        "Poor fit: counts stay above or below the curve for several periods in a row, so its "
        "ranges may be too narrow."
    )
    remedy = _remedy(process) if process.parts.bursty else "Use the model auto."
    return Check("runs", chance, False, f"{message} {remedy}")


def _total(residuals: Residuals) -> Check:
    chance = residuals.total()
    if chance >= _SURPRISE:
        return Check("total", chance, True, "The curve accounts for the faults found.")
    expected, found = rounding.faults(residuals.mean.sum(axis=1).mean()), residuals.observed.sum()
    message = (
        f"Poor fit: the model expects {expected} faults by now, but the data has {found:,}. Check "
        "the priors and any values held fixed."
    )
    return Check("total", chance, False, message)


def _learning(posterior: Process, prior: Process) -> Check:
    """Compare what each expects of a stretch as long as the history. That is what decides."""

    def outlook(process: Process) -> list[float]:
        with np.errstate(all="ignore"):
            ahead = process.new_by(2 * process.now)
        return np.nanquantile(np.log1p(ahead), [0.05, 0.95]).tolist()

    (floor, ceiling), (low, high) = outlook(prior), outlook(posterior)
    kept = max(min(high, ceiling) - max(low, floor), 0.0) / max(ceiling - floor, 1e-12)
    if kept < _HARDLY_MOVED:
        return Check("prior", kept, True, "The data has moved or narrowed the model's forecast.")
    message = (
        f"The history says too little: the forecast still covers {kept:.0%} of the range that the "
        "model's priors give it without a fit of the curve, so the answer rests on those "
        "assumptions. A longer history would help, and so would priors of your own."
    )
    return Check("prior", kept, False, message)
