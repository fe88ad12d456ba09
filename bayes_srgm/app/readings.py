"""The first step: what was read, and the choices that the file offers."""

import datetime as dt
import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

import bayes_srgm as srgm
from bayes_srgm.app import typed
from bayes_srgm.app.entries import Entries
from bayes_srgm.app.form import Form
from bayes_srgm.app.messages import Message, message, remedy
from bayes_srgm.app.uploads import Upload
from bayes_srgm.data.description import totals
from bayes_srgm.errors import InputError, listed
from bayes_srgm.readers import ship_days, ship_matching
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.outline import Outline, outline
from bayes_srgm.readers.quoting import listing, quote

_MOST_BARS = 120


@dataclass(frozen=True)
class Reading:
    """A history, or None if the reader refused. Either way, `choices` has what the file holds.

    `options` are those that it was read with.
    """

    data: "srgm.FaultData | None"
    messages: list[Message] = field(default_factory=list)
    choices: Outline = field(default_factory=Outline)
    options: dict[str, Any] = field(default_factory=dict)

    def shown(self) -> dict[str, Any]:
        """As JSON for the page."""
        # A page would sort names such as "10" as numbers, if they were keys.
        found = asdict(self.choices) | {"releases": list((self.choices.releases or {}).items())}
        if (data := self.data) is None:
            return {"choices": found}
        verbatim = [message("", "note") | {"text": text} for text in totals(data)]
        history = {
            "sentences": [*verbatim, *(self.worded(note, "note") for note in data.notes)],
            "unit": data.timeline.unit,
            "classes": data.severity.names if data.severity else [],
            "is_dated": bool(data.timeline.start),
            "start": data.timeline.label(0),
        }
        return {"choices": found, "history": history | _bars(data)}

    def worded(self, text: object, kind: str) -> Message:
        return message(text, kind, columns=self.choices.columns)

    @property
    def planned(self) -> list[Message]:
        """The offer of the day that the export itself plans, if that is still ahead."""
        data = self.data
        if data is None or (data.planned or 0) <= data.end or not data.timeline.start:
            return []
        day = data.timeline.label(data.planned or 0)
        said = message("Your files plan a day for this release.", "note", "ship_on")
        return [said | {"remedies": [remedy(f"Use {day}", {"ship_on": day})]}]


def read(
    file: Upload, table: Upload | None, options: dict[str, Any], days: dict[str, dt.date]
) -> Reading:
    """Read a file as `inspect` would, with those of the ship `days` that it has a use for."""
    if not file.is_table:
        if (data := file.fit.data if file.fit else file.bundled) is None:
            text = f"{quote(file.name)} holds known parameters and no data. Give a history."
            return Reading(None, [message(text)])
        return Reading(data, [message(text, "warning", "file") for text in data.warnings])
    choices, said = outline(file.content, days, **options), []
    releases, options = list(choices.releases or ()), dict(options)
    if len(releases) > 1 and "release" not in options:
        text = f"The file holds {len(releases)} releases, which are read as one. Choose one."
        latest = remedy(f"Choose {releases[-1]}", {"release": releases[-1]})
        said.append(message(text, "warning", "release") | {"remedies": [latest]})
    else:
        present = {name: day for name, day in days.items() if name not in choices.absent}
        if shipped := [*filter(None, [table, present, options.get("shipped")])]:
            options["shipped"] = shipped
    streams = [s.stream() if isinstance(s, Upload) else s for s in listed(options.get("shipped"))]
    keywords: dict[str, Any] = options | {"shipped": streams}
    try:
        data = srgm.read(file.stream(), **keywords)
    except InputError as error:
        return Reading(None, [*said, message(error, columns=choices.columns)], choices, options)
    if choices.absent:
        names = listing(map(quote, choices.absent), 6)
        text = f"No bug that counts is of {names}, so its ship day is kept but not used."
        said.append(message(text, "warning", "shipped"))
    said += [message(text, "warning", columns=choices.columns) for text in data.warnings]
    return Reading(data, said, choices, options)


def to_keep(reading: Reading, form: Form) -> dict[str, Any]:
    """The options for a model file, which holds a table's ship days so as to need no other file."""
    entries, data, days = Entries(form.fields), reading.data, {}
    options, table = entries.reading(), form.ship_table
    if data and table in listed(reading.options.get("shipped")) and table:
        rows = ship_days.read(Options(shipped=table.stream(), day_first=options.get("day_first")))
        names = sorted(reading.choices.releases or (), key=len, reverse=True)
        for release in (*data.earlier, data):
            name = next((n for n in names if release.name.endswith(f" {n}")), names[0])
            # A history does not know a ship day that came before it began.
            if release.shipped == 0:
                days[name] = ship_matching.of_file(f"{name}.csv", rows)[0]
            elif release.shipped:
                days[name] = release.timeline.date(release.shipped)
    days |= {n: day for n, day in entries.ship_days().items() if n not in reading.choices.absent}
    days = {name: day for name, day in days.items() if day}
    shipped = [*filter(None, [days, options.pop("shipped", None)])]
    return options | ({"shipped": shipped[0] if len(shipped) == 1 else shipped} if shipped else {})


def _bars(data: "srgm.FaultData") -> dict[str, Any]:
    """Whole periods to a bar, and the same number to each but the last."""
    data = data.grouped(_MOST_BARS // 3) if data.has_failure_times else data
    step, timeline = math.ceil(len(data.time) / _MOST_BARS), data.timeline
    last = np.unique(np.r_[step - 1 : len(data.time) : step, len(data.time) - 1])
    counts, lengths = (np.diff(v[last], prepend=0) for v in (data.detected, data.time))
    each = "period" if step == 1 else f"{step} periods"
    # The first period and the last may be cut short.
    if timeline.unit and len(whole := lengths[1:-1]) and np.allclose(whole, whole[0]):
        each = timeline.stretch(whole[0])
    ends = map(timeline.label, data.time[last])
    return {
        "title": f"Faults found in each {each}. The tallest bar is {typed.shown(counts.max())}.",
        "bars": list(zip(ends, counts.tolist(), (lengths / lengths.max()).tolist(), strict=True)),
    }
