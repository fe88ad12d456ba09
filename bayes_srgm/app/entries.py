"""From the text in the page's fields to the options' values, with every mistake at once."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from bayes_srgm.app import typed
from bayes_srgm.app.messages import Message, message, remedy
from bayes_srgm.app.offered import LIMITS, PRICES, QUESTION, READING
from bayes_srgm.data.timeline import Timeline
from bayes_srgm.errors import InputError
from bayes_srgm.readers.options import Options

_EMPTY_PRICE = "The other prices need this one too."


@dataclass
class Entries:
    """The filled `fields`. Reading them gathers the `messages`, each with its field's key."""

    fields: dict[str, str]
    messages: list[Message] = field(default_factory=list)

    def reading(self) -> dict[str, Any]:
        """The keywords of `read`, but for the ship days of releases."""
        values = {name: self._value(name, partial(_of_reading, name)) for name in READING}
        marks = {"only": "=", "out": "!="}
        values["where"] = [
            rule.replace("=", marks[self.fields[key]], 1)
            for rule, key in self._parts("where").items()
            if self.fields[key] in marks
        ] or None
        return _filled(values)

    def ship_days(self) -> dict[str, dt.date]:
        parts = self._parts("shipped").items()
        return _filled({release: self._value(key, typed.day) for release, key in parts})

    def question(self, timeline: Timeline | None, classes: tuple[str, ...]) -> dict[str, Any]:
        """The other options, as their flags would give them."""
        parsers: dict[str | None, Callable[[str], Any]] = {
            "TIME": partial(typed.moment, timeline=timeline),
            "LENGTH": partial(typed.length, timeline=timeline),
            "P": typed.share,
        }
        values: dict[str, Any] = {}
        for name, option in QUESTION.items():
            if name in PRICES:
                values[name] = self._prices(name, classes)
            elif (value := self._value(name, parsers.get(option.metavar, typed.amount))) is None:
                continue
            elif name in LIMITS:
                of = self.fields.get(f"{name}_of")
                values[name] = [f"{of}=" * bool(of) + typed.written(value)]
            elif option.metavar == "TIME":
                values[name] = str(value) if isinstance(value, dt.date) else typed.written(value)
                if isinstance(value, float) and timeline and timeline.start:
                    self._echo(name, timeline.label(value))
            else:
                values[name] = value
        return _filled(values)

    def sound(self, question: dict[str, Any]) -> dict[str, Any]:
        """`question` without the options that go with a field in error."""
        wrong = [said["fields"][0] for said in self.messages if said["kind"] == "error"]
        for family in (tuple(PRICES), *((limit,) for limit in LIMITS)):
            if any(key.startswith(family) for key in wrong):
                question = {n: v for n, v in question.items() if not n.startswith(family)}
        return question

    def _prices(self, name: str, classes: tuple[str, ...]) -> str | None:
        """Once any price is given, an empty one is a question and never 0."""
        own = self._parts(name) | self._parts(f"{name}_high")
        by_class = {one: self._price(name, f":{one}") for one in own}
        is_needed = any(key.startswith(tuple(PRICES)) for key in self.fields)
        is_covered = bool(own) and own.keys() >= {*classes}
        if is_needed and not (is_covered or {name, f"{name}_high"} & self.fields.keys()):
            self._say(name, _EMPTY_PRICE, {"It costs nothing": "0"})
        rest = self._price(name, "")
        prices = _filled(by_class | {"other": rest}).items()
        return ",".join(f"{one}={price}" for one, price in prices) if own else rest

    def _price(self, name: str, of: str) -> str | None:
        key, top = f"{name}{of}", f"{name}_high{of}"
        text = self.fields.get(key, "")
        if re.fullmatch(r"\w+\(.*\)", text) and top not in self.fields:
            return text  # A model file's distribution.
        if len(ends := typed.RANGE.split(text)) == 2:
            self._say(key, "Give a range in two fields.", {})
            self.messages[-1]["remedies"] = [remedy("Split it", {key: ends[0], top: ends[1]})]
            return None
        low, high = (self._value(one, typed.amount) for one in (key, top))
        if not text and high is not None:
            self._say(key, "“Up to” needs the price that the range begins at.", {})
        elif low is not None and high is not None and high < low:
            self._say(top, "“Up to” is below the price. Give the lower one first.", {})
        elif low is not None:
            return "..".join(map(typed.written, sorted({low, low if high is None else high})))
        return None

    def _value(self, key: str, parse: Callable[[str], Any]) -> Any:
        if (text := self.fields.get(key)) is None:
            return None
        try:
            value = parse(text)
        except InputError as error:
            self._say(key, error, error.choices if isinstance(error, typed.Unclear) else {})
            return None
        if isinstance(value, dt.date) and text not in (str(value), typed.shown(value)):
            self._echo(key, typed.shown(value))
        return value

    def _echo(self, key: str, meaning: str) -> None:
        self.messages.append(message(f"Read as {meaning}.", "note", key))

    def _say(self, key: str, text: object, choices: dict[str, str]) -> None:
        remedies = [remedy(words, {key: sure}) for words, sure in choices.items()]
        self.messages.append(message(text, "error", key) | {"remedies": remedies})

    def _parts(self, name: str) -> dict[str, str]:
        return {key.partition(":")[2]: key for key in self.fields if key.startswith(f"{name}:")}


def _of_reading(name: str, text: str) -> Any:
    option = READING[name]
    if option.metavar is None:
        return text == next(iter(option.choices), text)
    if name == "holidays":
        # A comma within a date, as in "Dec 24, 2026", separates nothing.
        spans = re.split(r";|,(?! ?\d{4}(?![\d/-]|\.\d))", text.strip(",; "))
        return ["..".join(_sure_day(end) for end in typed.RANGE.split(span)) for span in spans]
    # Text never goes to `read` as ship days, since it would take that for a path.
    if option.metavar == "DATE" or (name == "shipped" and text != "none"):
        return typed.moment(text, None)
    Options.checked(**{name: text})
    return text


def _sure_day(text: str) -> str:
    try:
        return str(typed.day(text.strip()))
    except typed.Unclear as doubt:
        raise InputError(f"{doubt} Write the month's name.") from None


def _filled(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
