"""All that one tab has chosen, and the study and the command that follow from it."""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import bayes_srgm as srgm
from bayes_srgm.app import typed
from bayes_srgm.app.messages import Message, message
from bayes_srgm.app.offered import LIMITS, PRICES, QUESTION
from bayes_srgm.app.uploads import Upload
from bayes_srgm.errors import InputError, listed
from bayes_srgm.options import flag
from bayes_srgm.readers.quoting import quote
from bayes_srgm.text.flags import switched

SEED = 1
"""The same file then gives the same answer in every tab, and from the copied command."""

_SLOTS = ("file", "previous", "shipped")
# Options that make sense only together.
_PARTS = (
    ["ship_on"],
    ["life_cycle", "warranty"],
    [*PRICES, "life_cycle", "warranty"],
    *(
        [*(n for n in QUESTION if n.startswith(limit)), "life_cycle", "warranty"]
        for limit in LIMITS
    ),
)


class Refusal(InputError):
    """Bad input, as the `messages` that the page shows."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(messages[0]["text"])
        self.messages = messages


@dataclass(frozen=True)
class Form:
    """A tab sends all of it each time, so tabs share none."""

    file: Upload
    previous: Upload | None
    ship_table: Upload | None
    fields: dict[str, str]
    tab: str = ""

    @classmethod
    def of(cls, sent: Any, find: Callable[[str], Upload | None]) -> Self:
        """From the JSON that the page sends."""
        try:
            files = {slot: find(token) for slot in _SLOTS if (token := sent.get(slot))}
            fields = {key: text.strip() for key, text in sent.get("fields", {}).items()}
        except (AttributeError, TypeError):
            raise InputError(
                "The app did not understand the request. Load the page again."
            ) from None
        if gone := [slot for slot, file in files.items() if file is None]:
            text = "The app no longer holds this file. Drop it again: your choices are kept."
            raise Refusal(*(message(text, field=slot) for slot in gone))
        if (file := files.get("file")) is None:
            raise InputError("Choose a file or an example first.")
        filled = {key: text for key, text in fields.items() if text}
        return cls(file, files.get("previous"), files.get("shipped"), filled, str(sent.get("tab")))

    @property
    def earlier_fit(self) -> "srgm.Fit | None":
        return self.previous.fit if self.previous else None

    def mistakes(self, question: dict[str, Any], data: "srgm.FaultData") -> list[Message]:
        """What this history cannot answer, found part by part so that one hides no other."""
        from bayes_srgm.results.change import check_continues

        found: dict[str, Message] = {}
        for names in (*_PARTS, list(question)):
            part = {name: question[name] for name in names if name in question}
            try:
                if part and not (found and names not in _PARTS):
                    asked = study(part)
                    asked.check(asked.model.for_data(data), data)
            except InputError as error:
                named = [name for name in message(error)["fields"] if name in names]
                own = [name for name in names if name in part]
                said = message(error, field=[*named, *own][0])
                found[said["text"]] = said | {"fields": said["fields"][:1]}
        try:
            if self.previous:
                name = f"The fit in {quote(self.previous.name)}"
                check_continues(self.previous.fit, data, name)  # type: ignore[arg-type]
        except InputError as error:
            without = {"text": "Go on without it", "set": {}, "files": {"previous": None}}
            found[""] = message(error, field="previous") | {"remedies": [without]}
        return list(found.values())

    def command(self, reading: dict[str, Any], question: dict[str, Any]) -> str:
        """The command that gives the same report, quoted for a POSIX shell."""
        words = ["bayes-srgm", "report", self.file.argument]
        for name, value in (reading | question).items():
            words += (word for one in listed(value) for word in _flags(name, one))
        words += ["--previous", self.previous.argument] if self.previous else []
        words += [] if self.file.fit else ["--seed", str(SEED)]
        return shlex.join(words)


def study(question: dict[str, Any]) -> "srgm.Study":
    from bayes_srgm.results.amending import amended

    return amended(srgm.Study(srgm.Model.named("auto")), question)


def _flags(name: str, value: Any) -> Iterator[str]:
    match value:
        case bool():
            yield switched(name, value)
        case dict():
            for release, day in value.items():
                yield from (flag(name), f"{release}={day}")
        case Upload():
            yield from (flag(name), value.argument)
        case _:
            yield from (
                flag(name),
                typed.written(value) if isinstance(value, float) else str(value),
            )
