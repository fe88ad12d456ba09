"""Compare the user's text, and quote it back safely."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

NO_VALUE = "(none)"
"""The name of the group or class of rows that have no value."""

_ESCAPES = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)")
_TYPOGRAPHY = str.maketrans("‘’‐–—−", "''----")
_KEYWORD = 200
_BLANKS = frozenset(
    ("", "-", "--", "---", "?", "??", "???", "n/a", "#n/a", "na", "<na>", "nan", "nat")
) | {"none", NO_VALUE, "null", "\\n"}


@dataclass
class Log:
    """How a file was read, and what about it should lower trust.

    `false_quiet` holds the warnings that the history's quiet end may be false.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    false_quiet: list[str] = field(default_factory=list)

    def copy(self) -> "Log":
        return Log([*self.notes], [*self.warnings], [*self.false_quiet])


def clean(text: str) -> str:
    """The text on one line, without terminal codes or invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _ESCAPES.sub("", text))
        text = "".join(char for char in text if char.isprintable() or char.isspace())
    return " ".join(text.split())


def fold(text: str) -> str:
    """The form in which two values count as the same, whatever their case and typography."""
    return unicodedata.normalize("NFKC", clean(text)).translate(_TYPOGRAPHY).casefold().rstrip(".")


def unaccented(text: str) -> str:
    """The folded text without its accents, as far as a keyword could reach."""
    if (folded := fold(text[:_KEYWORD])).isascii():
        return folded
    letters = unicodedata.normalize("NFD", folded)
    return "".join(char for char in letters if not unicodedata.combining(char))


def squash(text: str) -> str:
    """Letters and digits alone, so that "Won't Fix" and "WONTFIX" are one keyword."""
    return "".join(filter(str.isalnum, unaccented(text)))


def vocabulary(words: str) -> frozenset[str]:
    """The set of the words in a text."""
    return frozenset(words.split())


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds one of the usual ways to write that."""
    return fold(text.strip()[:_KEYWORD]) in _BLANKS


def quote(text: object, most: int = 60) -> str:
    """A value for a message: short, on one line and harmless in a terminal."""
    shown = clean(str(text)[: 10 * most])
    return f"'{shown[: most - 3]}...'" if len(shown) > most else f"'{shown}'"


def setting(option: str, *values: object) -> str:
    """An option with one value or a list, as it can be pasted into a call of `read`.

    In its backticks, `as_flags` finds it and respells it for a shell.
    """
    texts = [clean(str(value)) for value in values]
    return f"`{option}={json.dumps(texts[0] if len(texts) == 1 else texts, ensure_ascii=False)}`"


def listing(items: Iterable[str], most: int = 12) -> str:
    """The first few items, and how many more there are."""
    items = list(items)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def tally(cells: Iterable[str], most: int = 8) -> str:
    """The commonest values with their counts."""
    counts: Counter[str] = Counter()
    for cell, count in Counter(cells).items():
        counts[quote(cell) if clean(cell) else "empty"] += count
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return listing((f"{value} ({count:,})" for value, count in ranked), most)
