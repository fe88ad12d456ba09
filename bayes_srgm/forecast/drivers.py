"""What moves the detection rate: the yield of each activity, and a change at one time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import InputError
from bayes_srgm.forecast.plan import Schedule, recent_levels
from bayes_srgm.forecast.process import Process
from bayes_srgm.forecast.ranges import POINTS, points
from bayes_srgm.model import change_time
from bayes_srgm.model.covariates import effect_name
from bayes_srgm.model.likelihood import as_fitted
from bayes_srgm.model.parts import Parts


def has_activities(process: Process) -> bool:
    return bool(process.parts.covariates and process.data)


def ranges(parts: Parts, data: FaultData | None) -> pd.DataFrame:
    """Each activity's recent level, and its lowest and highest in the periods that were fitted."""
    if data is None or not parts.covariates:
        raise InputError(
            "This needs a fit to data with covariates. Name their columns when you read the file, "
            "with `covariates`."
        )
    seen, recent = as_fitted(data, parts).covariates, recent_levels(data)
    rows = {n: (recent[n], seen[n].min(), seen[n].max()) for n in parts.covariates}
    table = pd.DataFrame.from_dict(rows, "index", columns=["recent", "least", "most"])
    return table.rename_axis("activity")


def effects(process: Process) -> Array:
    """β, with the shape (draw, activity)."""
    columns = (process.values[effect_name(name)] for name in process.parts.covariates)
    return np.hstack(np.broadcast_arrays(*columns))


def yields(process: Process) -> pd.DataFrame:
    """See `Fit.yields`."""
    table, rows = ranges(process.parts, process.data), []

    def next_period(name: str, level: float) -> Array:
        planned = replace(process, plan=Schedule(activities=((process.now, {name: level}),)))
        return planned.new_by(process.now + process.look_period)

    for (name, seen), effect in zip(table.iterrows(), effects(process).T, strict=True):
        extra = next_period(name, seen["most"]) - next_period(name, seen["least"])
        with np.errstate(over="ignore"):
            figures = {"factor": np.exp(effect), "faults": extra}
        row = {f"{key}_{q}": v for key, draws in figures.items() for q, v in points(draws).items()}
        rows.append({**row, "prob_helps": float((effect > 0).mean())})
    return table.join(pd.DataFrame(rows, table.index))


def change(process: Process) -> dict[str, Any] | None:
    """When the rate changed and by what factor, as JSON types. None for a model with no change."""
    if change_time.NAME not in process.parts.parameters:
        return None
    times, values = points(process.values[change_time.NAME]), process.values
    dates = {name: process.timeline.date(times[name]) for name in POINTS}
    factor = values["r_after"] / values["r"]
    return {
        "time": times,
        "date": {name: date and date.isoformat() for name, date in dates.items()},
        "factor": points(factor),
        "prob_faster": float((factor > 1).mean()),
    }
