"""A history as JSON types, and back. Whatever an earlier version stored still loads."""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bayes_srgm.data.bugs import Bugs
from bayes_srgm.data.severities import Severities

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData

COLUMNS = ("time", "detected", "corrected", "effort")
_SENTENCES = ("notes", "warnings", "false_quiet")


def to_dict(data: "FaultData") -> dict[str, Any]:
    columns = {key: getattr(data, key) for key in COLUMNS}
    start = data.timeline.start
    return {
        **{key: None if column is None else column.tolist() for key, column in columns.items()},
        "end": data.end,
        "kind": "failure times" if data.has_failure_times else "counts",
        "unit": data.timeline.unit,
        "start": start.isoformat() if start else None,
        "name": data.name,
        **{key: list(getattr(data, key)) for key in _SENTENCES},
        "earlier": [to_dict(release) for release in data.earlier],
        "severity": data.severity.to_dict() if data.severity else None,
        "covariates": {name: values.tolist() for name, values in data.covariates.items()},
        "shipped": data.shipped,
        "bugs": data.bugs.to_dict() if data.bugs else None,
    }


def from_dict[Data: FaultData](kind: type[Data], values: dict[str, Any]) -> Data:
    start = values["start"] and dt.datetime.fromisoformat(values["start"])
    about: dict[str, Any] = {key: values.get(key) for key in ("unit", "name", "shipped")}
    if values["kind"] == "failure times":
        data = kind.from_failure_times(values["time"], values["end"], start=start, **about)
    else:
        columns = (values[key] for key in COLUMNS)
        data = kind.from_counts(*columns, covariates=values.get("covariates"), start=start, **about)
    split, bugs = values.get("severity"), values.get("bugs")
    sentences: dict[str, Any] = {key: tuple(values.get(key, ())) for key in _SENTENCES}
    return replace(
        data,
        severity=Severities.from_dict(split, data.detected, data.corrected) if split else None,
        bugs=Bugs.from_dict(bugs) if bugs else None,
        earlier=tuple(from_dict(kind, release) for release in values.get("earlier") or ()),
        **sentences,
    )
