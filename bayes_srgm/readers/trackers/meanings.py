"""What a value of a tracker's type, status or resolution means."""

import re
from enum import IntEnum, auto
from functools import cache, lru_cache

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import classes
from bayes_srgm.readers.quoting import is_blank, squash, unaccented


class Kind(IntEnum):
    """What an issue type says. `words/README.md` describes them; a FAULT has a stem."""

    BLANK = auto()
    BUG = auto()
    FAULT = auto()
    FLAW = auto()
    NEUTRAL = auto()
    WORK = auto()
    DOUBTFUL = auto()
    UNKNOWN = auto()


class State(IntEnum):
    """What a status or a resolution says. MIDWAY is a fault that may or may not be fixed yet."""

    BLANK = auto()
    REJECTED = auto()
    UNFIXED = auto()
    OPEN = auto()
    CLOSED = auto()
    MIDWAY = auto()
    UNKNOWN = auto()


_NOT_FAULTS = ("state.rejected", "state.withdrawn")
_STATES = {
    State.REJECTED: _NOT_FAULTS,
    State.UNFIXED: ("state.unfixed",),
    State.OPEN: ("state.open",),
    State.CLOSED: ("state.closed",),
}
_KINDS = {
    Kind.BUG: ("kind.bug",),
    Kind.WORK: ("kind.work", "state.rejected"),
    Kind.DOUBTFUL: ("kind.doubtful",),
    Kind.FLAW: ("kind.flaw",),
    Kind.NEUTRAL: ("kind.neutral",),
}
_PARTS = re.compile(r"[/:(),;>|（）]|\s-\s|\s(?:as|by)\s|^\d+\W*")


@lru_cache(maxsize=4096)
def exact_kind(cell: str) -> Kind:
    """The meaning of a type that is known word for word."""
    if is_blank(cell):
        return Kind.BLANK
    word = squash(cell)
    return next(
        (kind for kind, keys in _KINDS.items() if word in lexicon.words(*keys)), Kind.UNKNOWN
    )


@lru_cache(maxsize=4096)
def kind(cell: str) -> Kind:
    """The meaning of a type, also of a team's own such as "Production Defect" or "QA Task"."""
    if (known := exact_kind(cell)) != Kind.UNKNOWN:
        return known
    words = _words(cell)
    parts = set(map(exact_kind, words))
    if not words.isdisjoint({"not", "non"}) or re.search("非|不是|ではない", cell[:200]):
        return Kind.UNKNOWN
    if not words.isdisjoint(lexicon.words("kind.plain")):
        return Kind.BUG
    if Kind.BUG in parts or any(map(_has_stem, words)):
        # An "Incident review" or a "Regression test" is about faults, and is none.
        head = exact_kind(_in_order(cell)[-1])
        return head if head in (Kind.WORK, Kind.DOUBTFUL) else Kind.FAULT
    # "Design issue" is a flaw, and "Design task" is not.
    if Kind.NEUTRAL in parts and Kind.WORK not in parts:
        return Kind.FLAW if Kind.FLAW in parts else Kind.UNKNOWN
    return next((k for k in (Kind.WORK, Kind.DOUBTFUL, Kind.FLAW) if k in parts), Kind.UNKNOWN)


@lru_cache(maxsize=4096)
def exact_state(cell: str) -> State:
    """The meaning of a status or resolution that is known word for word."""
    if is_blank(cell):
        return State.BLANK
    word = squash(cell)
    found = (state for state, keys in _STATES.items() if word in lexicon.words(*keys))
    return next(found, State.MIDWAY if word in lexicon.words("state.midway") else State.UNKNOWN)


@lru_cache(maxsize=4096)
def state(cell: str) -> State:
    """The meaning of a status or resolution, also of one such as "Closed - Duplicate"."""
    if (known := exact_state(cell)) != State.UNKNOWN:
        return known
    text = unaccented(cell)
    parts = {exact_state(part) for part in _PARTS.split(text)} - {State.BLANK}
    first, *rest = re.split(r"[\s_-]+", text, maxsplit=1)
    if rest and exact_state(first) == State.CLOSED:
        parts |= {State.CLOSED, exact_state(rest[0])}
    # "Rejected by QA" may be said of the fix, which leaves the bug open.
    if State.REJECTED in parts and parts.isdisjoint({State.MIDWAY, State.OPEN}):
        return State.REJECTED
    words = set(map(exact_state, _words(cell)))
    if State.REJECTED in parts | words or not _words(cell).isdisjoint({"not", "no", "non"}):
        return State.UNKNOWN
    if State.UNFIXED in parts:
        return State.UNFIXED
    if len(parts) == 1 and State.UNKNOWN not in parts:
        return parts.pop()
    # After "Closed" comes the reason, which is what must be understood.
    if State.CLOSED in parts and State.MIDWAY not in words and len(words - {State.CLOSED}) > 0:
        return State.CLOSED if "solved" in _words(cell) else State.UNKNOWN
    return State.MIDWAY if words - {State.UNKNOWN, State.BLANK} else State.UNKNOWN


def label(text: str) -> str:
    """A label without its scope: "type::bug", "kind/bug" and "C-bug" are all "bug"."""
    return re.sub(r"^.*[:/]|^\w-", "", re.sub(r":\w+:", "", text[:200]).strip() or text[:200])


@lru_cache(maxsize=4096)
def label_kind(text: str) -> Kind:
    """BUG or FAULT for a label that marks a fault. A topic like "error-handling" is UNKNOWN."""
    scope = _in_order(text[:200].strip().removesuffix(label(text)))
    if scope and scope[-1] in lexicon.words("word.topic"):
        return Kind.UNKNOWN
    if exact_kind(label(text)) == Kind.BUG:
        return Kind.BUG
    words = _in_order(label(text))
    # "Bug (confirmed)" and "bug-p1" say more of a bug, and "bug bash" of something else.
    while words and (exact_state(words[-1]) != State.UNKNOWN or _is_grade(words[-1])):
        words.pop()
    if words and kind(words[-1]) <= Kind.FAULT and kind(label(text)) <= Kind.FAULT:
        return kind(label(text))
    return Kind.UNKNOWN


def rejection(text: str) -> str:
    """The word by which a label such as "Duplicate Report" marks no fault, or an empty text."""
    words = _in_order(label(text))
    bare = "".join(word for word in words if word not in lexicon.words("word.label_filler"))
    return next(
        (w for w in (squash(label(text)), bare) if w in lexicon.words("state.rejected")), ""
    )


@lru_cache(maxsize=4096)
def hints_at_no_fault(cell: str) -> bool:
    """Whether a value holds a phrase such as "not reproduced" or "turned into a requirement"."""
    if rejection(cell):
        return True
    words, hints = _in_order(cell), lexicon.words("state.suspect")
    # One word, as in "Invalid input", says too little, unless it is written without spaces.
    phrases = {"".join(words[a:b]) for a in range(len(words)) for b in range(a + 2, a + 6)}
    if len(words) > 1 and not (phrases - set(words)).isdisjoint(
        hints | lexicon.words(*_NOT_FAULTS)
    ):
        return True
    unspaced = (w for w in lexicon.words("state.rejected") if len(w) > 2 and w[0] >= "\u3000")
    return any(word in squash(cell) for word in (*unspaced, *hints) if not word.isascii())


def _in_order(cell: str) -> list[str]:
    spaced = unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:200]))
    return re.findall(
        r"[^\W_]+", spaced if spaced.isascii() else _unspaced().sub(r" \g<0> ", spaced)
    )


@cache
def _unspaced() -> re.Pattern[str]:
    """The words that end a Chinese or Japanese compound, as in "接口BUG" and "画面不具合"."""
    known = lexicon.words("kind.bug", "kind.work", "kind.doubtful")
    heads = "|".join(word for word in sorted(known) if len(word) > 1 and word[0] >= "\u3000")
    return re.compile(rf"(?<=[\u3000-\u9fff])[a-z]+|[a-z]+(?=[\u3000-\u9fff])|(?:{heads})\b")


def _words(cell: str) -> set[str]:
    return set(_in_order(cell))


def _is_grade(word: str) -> bool:
    is_class = classes.is_class(word) and kind(word) > Kind.FAULT
    return is_class or bool(re.fullmatch(r"[a-z]{0,3}\d+", word))


def _has_stem(word: str) -> bool:
    """Whether a word begins or ends with a fault, as "crashes" and "Softwarefehler" do."""
    return bool(_stems().search(word)) and word not in lexicon.words("kind.no_stem")


@cache
def _stems() -> re.Pattern[str]:
    stems = "|".join(lexicon.words("kind.stem"))
    return re.compile(f"^(?:{stems})|(?:{stems})s?$")
