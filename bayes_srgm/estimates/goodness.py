"""How close a curve lies to a history, by the papers' criteria."""

import math

import numpy as np

from bayes_srgm.curves.base import NUMPY, Array, Values
from bayes_srgm.curves.correction import still_open
from bayes_srgm.data.faults import FaultData
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.model import Model


def counts(model: Model, data: FaultData, values: Values) -> dict[str, tuple[Array, Array]]:
    """Observed and fitted cumulative counts."""
    process = Process(model, values, data)
    x = process.clock.exposure(data.time[None])
    found = process.curve(x).found
    series = {"detected": (data.detected, found)}
    if model.correction and data.corrected is not None:
        series["corrected"] = (
            data.corrected,
            found - still_open(NUMPY, process.curve, 0 * x, x, values),
        )
    return series


def effort(model: Model, data: FaultData, target: str, values: Values) -> tuple[Array, Array]:
    """Observed and fitted effort, in the form that `target` names."""
    assert data.effort is not None
    curve = model.spent(NUMPY, data.time[None], values)
    if target == "rate":
        return np.diff(data.effort, prepend=0) / np.diff(data.time, prepend=0), curve.rate
    if target == "level" and "effort_offset" in values:
        start = values["effort_total"] * (1 + values["effort_offset"]) ** (
            -1 / values.get("kappa", 1)
        )
        return data.effort, start + curve.found
    return data.effort, curve.found


def criteria(observed: Array, fitted: Array) -> dict[str, float]:
    """With errors taken as observed minus fitted."""
    errors = observed - fitted[0]
    bias, variation = errors.mean(), errors.std(ddof=1) if len(errors) > 1 else math.nan
    return {
        "sse": errors @ errors,
        "mse": np.mean(errors**2),
        "rmse": np.mean(errors**2) ** 0.5,
        "bias": bias,
        "variation": variation,
        "rmspe": math.hypot(bias, variation),
        "mre": abs(errors[-1] / observed[-1]) if observed[-1] else math.nan,
        "final_error": errors[-1],
    }
