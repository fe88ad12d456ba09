"""What the page's fields hold. Each is a flag of `report`, and is parsed by the same code."""

import datetime as dt
import re
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import bayes_srgm as srgm
from bayes_srgm.app.uploads import Upload
from bayes_srgm.errors import InputError
from bayes_srgm.options.parsing import numeral
from bayes_srgm.readers.quoting import quote
from bayes_srgm.results.amending import amended
from bayes_srgm.text.flags import as_flags

SEED = 1
"""The same file then gives the same answer in every tab, and from the copied command."""

_TEXTS = (
    *("sheet", "release", "release_column", "severity", "detected", "corrected", "time"),
    *("effort", "identifier", "since", "until", "period", "unit", "decimal", "encoding"),
    "time_zone",
)
_SWITCHES = ("all_rows", "place_unversioned", "ignore_unversioned", "trust_quiet")
# A keyword of `read` that is true or false, and the flag for each.
_EITHER = {"day_first": ("day-first", "month-first"), "cumulative": ("cumulative", "new")}
_PRICES = ("fix_in_test", "fix_in_field", "per_time", "life_cycle")
_COUNTS = ("faults_left", "open_faults")
_QUESTION = ("ship_on", *_PRICES, *_COUNTS, "faults_left_probability", "faults_left_within")
_FLAG = re.compile(r"(?<!\w)'.*?'(?!\w)|--([a-z-]+)")


class FieldError(InputError):
    """Bad input that is known to be in one `field`."""

    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


def remark(message: str | Exception) -> dict[str, Any]:
    """A message as the command line words it, with the fields that would settle it."""
    text = as_flags(str(message))
    # The pattern passes over the user's own text, which is in quotes.
    named = [flag.replace("-", "_") for flag in _FLAG.findall(text) if flag]
    named = [{"month_first": "day_first", "new": "cumulative"}.get(name, name) for name in named]
    own = [message.field] if isinstance(message, FieldError) else []
    return {"text": text, "fields": list(dict.fromkeys(own or named))}


@dataclass(frozen=True)
class Form:
    """Everything that one tab has chosen. A tab sends all of it each time, so tabs share none."""

    file: Upload
    previous: Upload | None
    ship_table: Upload | None
    ship_days: dict[str, str]
    where: list[str]
    fields: dict[str, str]

    @classmethod
    def of(cls, sent: Any, find: Callable[[str], Upload | None]) -> Self:
        """From the JSON that the page sends."""
        try:
            tokens = {name: sent.get(name) for name in ("file", "previous", "shipped")}
            files = {name: find(token) for name, token in tokens.items() if token}
            fields = {name: text.strip() for name, text in sent.get("fields", {}).items() if text}
            days = {name: day.strip() for name, day in sent.get("ship_days", {}).items() if day}
            where = [str(text) for text in sent.get("where", [])]
        except (AttributeError, TypeError):
            raise InputError(
                "The app did not understand the request. Load the page again."
            ) from None
        for name, file in files.items():
            if file is None:
                raise FieldError(name, "The app no longer holds this file. Choose it again.")
        if (file := files.get("file")) is None:
            raise FieldError("file", "Choose a file or an example first.")
        if (previous := files.get("previous")) and previous.fit is None:
            raise FieldError(
                "previous", f"{quote(previous.name)} is not a saved fit. Choose a fit.nc."
            )
        filled = {name: text for name, text in fields.items() if text}
        return cls(file, previous, files.get("shipped"), days, where, filled)

    def reading(self) -> dict[str, Any]:
        """The keywords of `read`. Ship days go as values, since `read` takes text for a path."""
        keywords: dict[str, Any] = {name: self.fields.get(name) for name in _TEXTS}
        keywords |= {name: name in self.fields for name in _SWITCHES}
        keywords |= {n: self.fields[n] == _EITHER[n][0] for n in _EITHER if n in self.fields}
        shipped: list[Any] = [self.ship_table.stream()] if self.ship_table else []
        try:
            shipped += [{name: dt.date.fromisoformat(day)} for name, day in self.ship_days.items()]
        except ValueError:
            raise FieldError("shipped", "Write each ship day like 2025-11-10.") from None
        return keywords | {"where": self.where, "shipped": shipped or None}

    def reading_flags(self) -> Iterator[str]:
        """The same as flags."""
        yield from self._flags(_TEXTS)
        yield from (_flag(name) for name in _SWITCHES if name in self.fields)
        for name, (yes, no) in _EITHER.items():
            if name in self.fields:
                yield _flag(yes if self.fields[name] == yes else no)
        for condition in self.where:
            yield from ("--where", condition)
        if self.ship_table:
            yield from ("--shipped", self.ship_table.argument)
        for name, day in self.ship_days.items():
            yield from ("--shipped", f"{name}={day}")

    def study(self) -> "srgm.Study":
        """The question. Its fields are added one by one, so that an error knows its own."""
        study = srgm.Study(srgm.Model.named("auto"))
        for name in filter(self.fields.__contains__, _QUESTION):
            text = self.fields[name]
            try:
                given: dict[str, Any] = {name: [text] if name in _COUNTS else text}
                if name not in ("ship_on", *_PRICES, *_COUNTS):
                    given = {name: numeral(_flag(name), text)}
                study = amended(study, given)
            except InputError as error:
                raise FieldError(name, error) from None
        return study

    def command(self) -> str:
        """The command that gives the same report, quoted for a POSIX shell."""
        words = ["bayes-srgm", "report", self.file.argument, *self.reading_flags()]
        words += self._flags(_QUESTION)
        words += ["--previous", self.previous.argument] if self.previous else []
        words += [] if self.file.fit else ["--seed", str(SEED)]
        return shlex.join(words)

    def _flags(self, names: tuple[str, ...]) -> list[str]:
        filled = filter(self.fields.__contains__, names)
        return [word for name in filled for word in (_flag(name), self.fields[name])]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
