"""The first step: what was read, and the choices that the file offers."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

import bayes_srgm as srgm
from bayes_srgm.app.form import FieldError, Form, remark
from bayes_srgm.errors import InputError
from bayes_srgm.readers.outline import Outline, outline
from bayes_srgm.readers.quoting import quote
from bayes_srgm.readers.read import read_with_releases

_MOST_BARS = 160


@dataclass(frozen=True)
class Reading:
    """A history, or the reader's refusal. Either way, `choices` has what the file holds."""

    data: "srgm.FaultData | InputError"
    choices: Outline = field(default_factory=Outline)
    releases: dict[str, Any] | None = None

    def shown(self) -> dict[str, Any]:
        """As JSON for the page."""
        found = asdict(self.choices) | {"releases": None}
        if isinstance(data := self.data, InputError):
            return found | {"error": remark(data)}
        few = data.grouped(_MOST_BARS // 4 if data.has_failure_times else _MOST_BARS)
        counts, lengths = (np.diff(v, prepend=0).tolist() for v in (few.detected, few.time))
        is_ahead = data.planned is not None and data.planned > data.end
        return found | {
            "planned": str(data.timeline.date(data.planned or 0)) if is_ahead else None,
            "releases": [[name, about["faults"]] for name, about in (self.releases or {}).items()],
            "name": data.name,
            "sentences": [remark(sentence)["text"] for sentence in data.describe()],
            "warnings": [remark(warning) for warning in data.warnings],
            "unit": data.timeline.unit,
            "classes": data.severity.names if data.severity else [],
            "start": data.timeline.label(0),
            "bars": list(zip(map(data.timeline.label, few.time), counts, lengths, strict=True)),
        }


def read(form: Form) -> Reading:
    """Read the form's file as `inspect` would."""
    file = form.file
    if file.fit or file.bundled:
        if any(form.reading_flags()):
            raise FieldError("file", f"{quote(file.name)} has been read already. Choose it again.")
        if (data := file.fit.data if file.fit else file.bundled) is None:
            raise FieldError(
                "file", f"{quote(file.name)} holds known parameters and no data. Give a history."
            )
        return Reading(data)
    choices = outline(file.content, **form.reading())
    try:
        data, releases = read_with_releases(file.stream(), **form.reading())
    except InputError as error:
        return Reading(InputError(str(error)), choices)
    return Reading(data, choices, releases)
