"""The time of a change, which users give on the calendar and a curve needs as an exposure."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from bayes_srgm.curves.base import Array, Curve, Ops, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import as_date
from bayes_srgm.errors import InputError, listed, number
from bayes_srgm.model import covariates
from bayes_srgm.model.parts import Parts

NAME = "change_time"
_KEPT = "history_"


def given(points: Sequence[Any]) -> float | str:
    """The one change point: a time, or a date in ISO form, which has to wait for the data."""
    if len(moments := listed(points)) != 1:
        raise InputError(f"This model changes once. Give one change point, not {len(moments)}.")
    if isinstance(moments[0], str | dt.date):
        return as_date("The change point", moments[0]).isoformat()
    return number("A change point", moments[0], zero=False)


def check(priors: Mapping[str, Any], data: FaultData) -> None:
    """Refuse a change after which no testing has been seen, unless that rate is given too."""
    time = priors.get(NAME)
    if isinstance(time, float) and time >= data.end and "r_after" not in priors:
        raise InputError(
            f"The rate changes at {data.timeline.label(time)}, but the history ends at "
            f"{data.timeline.label(data.end)}. Give an earlier time, or a prior for r_after."
        )


def as_exposure(xp: Ops, parts: Parts, values: Values, seen: Values) -> Values:
    """`values`, with the exposure in place of each of the curve's times."""
    if not (parts.effort or parts.covariates):
        return values
    names = parts.detection_row.dated
    return {**values, **{name: _exposure(xp, parts, values, seen, values[name]) for name in names}}


def settings(parts: Parts, seen: Values) -> dict[str, Array]:
    """What a prior on the faults left needs of the history, to place the change."""
    needed = parts.detection_row.dated and (parts.effort == "recorded" or parts.covariates)
    return {_KEPT + name: array for name, array in seen.items() if needed}


def history(values: Values) -> dict[str, Array]:
    """The inverse of `settings`. For NumPy draws, a setting has one axis more than data has."""
    kept = {name: array for name, array in values.items() if name.startswith(_KEPT)}
    return {name.removeprefix(_KEPT): v[0] if v.ndim == 3 else v for name, v in kept.items()}


def _exposure(xp: Ops, parts: Parts, values: Values, seen: Values, time: Array) -> Array:
    def plain(t: Array) -> Array:
        return parts.spent(xp, t, values).found if parts.effort_row else t

    def curve(t: Array) -> Curve:
        if parts.effort_row and not parts.covariates:
            return Curve(plain(t), 0.0, 0.0)
        edges = seen["edges"]
        x = seen["exposure"] if "exposure" in seen else plain(edges)
        if parts.effort_row:
            gone = xp.clip(plain(t) - x[..., :-1], 0.0, xp.diff(x))
        else:
            gone = xp.diff(x) * xp.clip((t - edges[..., :-1]) / xp.diff(edges), 0.0, 1.0)
        if parts.covariates:
            gone = gone * covariates.past_speeds(xp, parts.covariates, values, seen, x)
        return Curve(gone.sum(axis=-1)[..., None], 0.0, 0.0)

    return xp.at_point(curve, time).found
