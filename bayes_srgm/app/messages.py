"""Messages in the page's words: each names fields and not flags, and its remedies are buttons."""

import html
import re
import shlex
from collections.abc import Collection
from typing import Any

from bayes_srgm.app.offered import OPTIONS
from bayes_srgm.options import flag
from bayes_srgm.text.flags import as_flags

type Message = dict[str, Any]
"""Its `text`, its `kind`, the `fields` that settle it, and `remedies` with fields to `set`."""

_FLAGS = {flag(name): (name, "") for name in OPTIONS} | {
    flag(value): (name, value)
    for name, option in OPTIONS.items()
    for value in (() if option.metavar else option.choices)
}
_PLACEHOLDER = re.compile(r"(VALUE|DATE)$")
_MOST_NAMED = 3
_MARKUP = re.compile(r"<(style|script|pre|svg)\b.*?</\1>|<[^>]*>|(?P<text>[^<]+)", re.S)


def message(
    text: object, kind: str = "error", field: str = "", columns: Collection[str] = ()
) -> Message:
    """It stands beside `field`, or else the first that it names. `columns` are the file's."""
    fields: list[str] = []
    remedies: list[dict[str, Any]] = []
    # A word after a flag is its value only if it cannot be the sentence going on.
    words = "|".join(map(re.escape, sorted({"none", *columns}, key=len, reverse=True)))
    value = rf"""(?:'[^']*'|"'")+|(?:{words})(?![\w=-])|[^\s,;]*[\d=](?:[^\s,;]*[^\s,;.])?"""
    one = re.compile(rf"(--decimal(?= [.,])|--[a-z][a-z-]*)(?: ({value}|(?<=decimal )[.,]))?")

    def worded(match: re.Match[str]) -> str:
        """Flags that stand together are one remedy."""
        if not match["flags"]:
            return match[0]
        said, settings = [], dict[str, str]()
        for name, given in one.findall(match["flags"]):
            said.append(_worded(name, shlex.split(given)[0] if "'" in given else given, settings))
            fields.extend(_FLAGS.get(name, ())[:1])
        more = f", and {len(said) - _MOST_NAMED} more" * (len(said) > _MOST_NAMED)
        label = ", ".join(said[:_MOST_NAMED]) + more
        if settings:
            remedies.append(remedy(label, settings))
        return f"“{label}”" if name in _FLAGS else label

    # The user's own text is in quotes, and gh's flags are not ours.
    run = rf"(?<!\w)'.*?'(?!\w)|gh issue .*|(?<![\w-])(?P<flags>{one.pattern}(?: {one.pattern})*)"
    text = re.sub(run, worded, as_flags(str(text)))
    text = re.sub(r"\b(?:add|give) (?=“)", "choose ", text) if remedies else text
    named = list(dict.fromkeys(filter(None, [field, *fields])))
    return {"text": text, "kind": kind, "fields": named, "remedies": remedies}


def remedy(text: str, settings: dict[str, str]) -> dict[str, Any]:
    return {"text": text, "set": settings}


def reworded(page: str, columns: Collection[str]) -> str:
    """A report whose text names the page's fields. Its command stays as it is."""

    def worded(match: re.Match[str]) -> str:
        if "--" not in (match["text"] or ""):
            return match[0]
        return html.escape(message(html.unescape(match[0]), columns=columns)["text"])

    return _MARKUP.sub(worded, page)


def _worded(flagged: str, value: str, settings: dict[str, str]) -> str:
    """The words for a flag and its value. What they advise is added to `settings`."""
    if flagged not in _FLAGS:
        return "the command line"
    name, implied = _FLAGS[flagged]
    option, value = OPTIONS[name], implied or value
    label = str(option.label)
    if option.metavar is None and not option.choices:
        settings[name] = "on"
        return f"{label} {value}".strip()
    # A ship day in a message is only an example.
    if not value or _PLACEHOLDER.search(value) or (name == "shipped" and value != "none"):
        return label
    if name == "where":
        column, _, value = value.partition("=")
        is_out, column = column.endswith("!"), column.removesuffix("!")
        settings[f"where:{column}={value}"] = "out" if is_out else "only"
        return f"{'Leave out' if is_out else 'Count only'} {column}: {value or 'empty'}"
    settings[name] = f"{settings[name]},{value}" if name in settings else value
    return option.choices.get(value) or f"{label}: {value}"
