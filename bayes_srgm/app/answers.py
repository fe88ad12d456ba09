"""From a form to an answer. What is slow to make is kept, so a new price needs no new fit."""

import secrets
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bayes_srgm as srgm
from bayes_srgm.app import readings
from bayes_srgm.app.fit_job import FitJob
from bayes_srgm.app.form import FieldError, Form
from bayes_srgm.app.shelf import Shelf
from bayes_srgm.app.study_text import as_toml
from bayes_srgm.app.uploads import Upload
from bayes_srgm.errors import InputError
from bayes_srgm.text.flags import as_flags

if TYPE_CHECKING:
    from bayes_srgm.report.answer import Answer

# Matplotlib's settings and HDF5 belong to the whole process.
_WRITING = threading.Lock()


@dataclass
class Downloads:
    """What one answer can be taken away as. The page is slow, and is drawn when asked for."""

    study: "srgm.Study"
    fit: "srgm.Fit"
    answer: "Answer"
    command: str
    page: bytes | None = None

    def file(self, name: str, scratch: Path) -> bytes:
        """The content of release.html, fit.nc or release.toml."""
        if name == "release.toml":
            return as_toml(self.study).encode()
        with _WRITING, tempfile.TemporaryDirectory(dir=scratch) as folder:
            if name == "fit.nc":
                return self.fit.save(Path(folder, name)).read_bytes()
            if self.page is None:
                self.page = self.answer.write(Path(folder, name), self.command).read_bytes()
            return self.page


class Desk:
    """All that the app holds. Files pass through `scratch` only while they are written or read."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.uploads = Shelf[Upload](20)
        self.answers = Shelf[Downloads](20)
        self._readings = Shelf[readings.Reading](40)
        self._jobs = Shelf[FitJob](20)
        self._starting = threading.Lock()

    def keep(self, upload: Upload) -> dict[str, Any]:
        return self.uploads.put(upload.token, upload).about()

    def reading(self, form: Form) -> readings.Reading:
        key = _key(form)
        return self._readings.get(key) or self._readings.put(key, readings.read(form))

    def answer(self, form: Form) -> dict[str, Any]:
        """The answer's first lines and its token, or while the fit runs, its `step`."""
        if isinstance(data := self.reading(form).data, InputError):
            raise InputError(str(data))
        study, previous = form.study(), form.previous.fit if form.previous else None
        _check_before_sampling(study, previous, data)
        if (fit := form.file.fit) is None:
            with self._starting:
                if (job := self._jobs.get(_key(form))) is None or job.has_failed:
                    job = self._jobs.put(_key(form), FitJob(data, self.scratch))
            if (fit := job.result()) is None:
                return {"step": job.step}
        answer, token, command = study.answer(fit, previous), secrets.token_hex(), form.command()
        self.answers.put(token, Downloads(study, fit, answer, command))
        return {
            "token": token,
            "headline": answer.verdict.headline,
            "summary": list(map(as_flags, answer.verdict.summary)),
            "command": command,
        }

    def close(self) -> None:
        for job in self._jobs.all():
            job.stop()


def _key(form: Form) -> tuple[str | None, ...]:
    """Forms with one key read the same history."""
    table = form.ship_table.token if form.ship_table else None
    return form.file.token, table, *form.reading_flags()


def _check_before_sampling(
    study: "srgm.Study", previous: "srgm.Fit | None", data: "srgm.FaultData"
) -> None:
    from bayes_srgm.results.change import check_continues

    if previous:
        try:
            check_continues(previous, data, "The previous fit")
        except InputError as error:
            raise FieldError("previous", error) from None
    study.check(study.model.for_data(data), data)
