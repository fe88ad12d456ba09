"""From a form to an answer. What is slow to make is kept, so a new price needs no new fit."""

import secrets
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bayes_srgm as srgm
from bayes_srgm.app import readings
from bayes_srgm.app.fit_job import FitJob
from bayes_srgm.app.form import FieldError, Form
from bayes_srgm.app.shelf import Shelf
from bayes_srgm.app.study_text import as_toml
from bayes_srgm.app.uploads import Upload
from bayes_srgm.errors import InputError

# Matplotlib's settings and HDF5 belong to the whole process.
_WRITING = threading.Lock()


@dataclass
class Answer:
    """One question, answered. The page is slow to draw, so that waits until it is asked for."""

    study: "srgm.Study"
    fit: "srgm.Fit"
    decision: "srgm.Decision[srgm.Fit] | None"
    horizon: float | None
    changes: tuple[str, ...]
    command: str
    page: bytes | None = None

    def file(self, name: str, scratch: Path) -> bytes:
        """The content of release.html, fit.nc or release.toml."""
        from bayes_srgm.report.page.writer import write_report

        if name == "release.toml":
            return as_toml(self.study).encode()
        with _WRITING, tempfile.TemporaryDirectory(dir=scratch) as folder:
            if name == "fit.nc":
                return self.fit.save(Path(folder, name)).read_bytes()
            if self.page is None:
                self.page = write_report(
                    self.fit,
                    self.decision,
                    Path(folder, "release.html"),
                    command=self.command,
                    horizon=self.horizon,
                    changes=self.changes,
                ).read_bytes()
            return self.page


class Desk:
    """All that the app holds. Files pass through `scratch` only while they are written or read."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.uploads = Shelf[Upload](20)
        self.answers = Shelf[Answer](20)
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
        from bayes_srgm.report.words import no_prices
        from bayes_srgm.report.words.verdict import verdict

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
        decision = study.decide(fit) if study.question else None
        horizon = None if decision else no_prices.horizon(study.cost, fit.process)
        changes = tuple((decision or fit).since(previous).sentences) if previous else ()
        said, token, command = (
            verdict(fit, decision, horizon, quick=True),
            secrets.token_hex(),
            form.command(),
        )
        self.answers.put(token, Answer(study, fit, decision, horizon, changes, command))
        return {
            "token": token,
            "headline": said.headline,
            "summary": said.summary,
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
    from bayes_srgm.release.pricing.pricing import Pricing
    from bayes_srgm.results.change import check_continues

    if previous:
        try:
            check_continues(previous, data, "The previous fit")
        except InputError as error:
            raise FieldError("previous", error) from None
    if question := study.question:
        Pricing.unfitted(question, study.model.for_data(data), data)
