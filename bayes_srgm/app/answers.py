"""From a form to an answer. What is slow to make is kept, so a new price needs no new fit."""

import tempfile
import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bayes_srgm as srgm
from bayes_srgm.app import readings
from bayes_srgm.app.entries import Entries
from bayes_srgm.app.fit_job import FitJob
from bayes_srgm.app.form import Form, Refusal, study
from bayes_srgm.app.messages import Message, reworded
from bayes_srgm.app.readings import Reading
from bayes_srgm.app.study_text import as_toml
from bayes_srgm.app.uploads import Upload

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer

# Matplotlib's settings and HDF5 belong to the whole process.
_WRITING = threading.Lock()


@dataclass(frozen=True)
class Asked:
    """A form as it was understood. Forms with one `key` read the same history."""

    key: str
    reading: Reading
    question: dict[str, Any]
    messages: list[Message]

    @property
    def errors(self) -> list[Message]:
        return [said for said in self.messages if said["kind"] == "error"]

    def shown(self) -> dict[str, Any]:
        return self.reading.shown() | {"messages": self.messages}


@dataclass
class Downloads:
    """What one answer can be taken away as. The page is slow, and is drawn when asked for."""

    form: Form
    asked: Asked
    fit: "srgm.Fit"
    answer: "Answer"
    page: str | None = None

    @property
    def command(self) -> str:
        return self.form.command(self.asked.reading.options, self.asked.question)

    def file(self, name: str, scratch: Path) -> bytes:
        """The content of release.html, fit.nc or release.toml, or the report as it is shown."""
        reading = self.asked.reading
        if name == "release.toml":
            choices = readings.to_keep(reading, self.form)
            return as_toml(study(self.asked.question), choices, self.form.file.digest).encode()
        with _WRITING, tempfile.TemporaryDirectory(dir=scratch) as folder:
            if name == "fit.nc":
                return self.fit.save(Path(folder, name)).read_bytes()
            if self.page is None:
                self.page = (
                    self.answer.write(Path(folder, name), self.command).read_bytes().decode()
                )
        is_shown = name == "shown.html"
        return (reworded(self.page, reading.choices.columns) if is_shown else self.page).encode()


class Shelf[T]:
    """The `room` things that were used last, shared by the threads of all requests."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._things: OrderedDict[Hashable, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> T | None:
        with self._lock:
            if key in self._things:
                self._things.move_to_end(key)
            return self._things.get(key)

    def put(self, key: Hashable, thing: T) -> T:
        with self._lock:
            self._things[key] = thing
            while len(self._things) > self._room:
                self._things.popitem(last=False)
        return thing

    def all(self) -> list[T]:
        with self._lock:
            return list(self._things.values())


class Desk:
    """All that the app holds. Files pass through `scratch` only while they are written or read.

    Each tab has one answer, so the changes in one tab push out no other tab's.
    """

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.uploads = Shelf[Upload](40)
        self.answers = Shelf[Downloads](20)
        self._readings = Shelf[Reading](40)
        self._jobs = Shelf[FitJob](20)
        self._starting = threading.Lock()

    def keep(self, upload: Upload) -> dict[str, Any]:
        return self.uploads.put(upload.token, upload).about()

    def asked(self, form: Form) -> Asked:
        entries = Entries(form.fields)
        options, days = (entries.reading(), entries.ship_days()) if form.file.is_table else ({}, {})
        table = form.ship_table
        key = repr((form.file.name, form.file.digest, table and table.token, options, days))
        reading = self._readings.get(key) or self._readings.put(
            key, readings.read(form.file, table, options, days)
        )
        data = reading.data
        classes = tuple(data.severity.names) if data and data.severity else ()
        question = entries.question(data.timeline if data else None, classes)
        said = [*entries.messages, *reading.messages]
        said += [] if "ship_on" in form.fields else reading.planned
        if data:
            said += form.mistakes(entries.sound(question), data)
        return Asked(key, reading, question, said)

    def answer(self, form: Form) -> dict[str, Any]:
        """The answer's first lines, or while the fit runs, its `step`."""
        asked = self.asked(form)
        if asked.errors or (data := asked.reading.data) is None:
            raise Refusal(*asked.errors)
        if (fit := form.file.fit) is None:
            with self._starting:
                if (job := self._jobs.get(asked.key)) is None or job.has_failed:
                    job = self._jobs.put(asked.key, FitJob(data, self.scratch))
            if (fit := job.result()) is None:
                return {"step": job.step}
        answer = study(asked.question).answer(fit, form.earlier_fit)
        downloads = self.answers.put(form.tab, Downloads(form, asked, fit, answer))
        lines = [*(answer.change.sentences if answer.change else ()), *answer.verdict.summary]
        summary = [asked.reading.worded(line, "warning") for line in lines]
        return {
            "headline": answer.verdict.headline,
            "summary": [line["text"] for line in summary],
            "messages": [line for line in summary if line["remedies"]],
            "command": downloads.command,
        }

    def close(self) -> None:
        for job in self._jobs.all():
            job.stop()
