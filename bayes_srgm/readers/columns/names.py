"""What the name of a column says about it."""

import re
from functools import lru_cache

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.quoting import clean, squash, unaccented
from bayes_srgm.readers.raw_table import Column, Table


def _words(*keys: str) -> frozenset[str]:
    return lexicon.words(*(f"word.{key}" for key in keys))


# Words of which names are made.
ONE_FAULT = _words("one_fault")
FAULTS = _words("one_fault", "faults")
FOUND, FIXED, CLOSED, CHANGED = map(_words, ("found", "fixed", "closed", "changed"))
COUNT, NEW, CUMULATIVE, TOTAL = map(_words, ("count", "new", "cumulative", "total"))
EFFORT, DATE, CLOCK, GAP = map(_words, ("effort", "date", "clock", "gap"))
STARTS, ENDS, LENGTH = map(_words, ("starts", "ends", "length"))
PERIOD = _words("period") | lexicon.words("unit.day", "unit.week", "unit.month")
_FILLER = _words("filler")
# A column of faults with one of these words does not count the faults found.
STILL_OPEN = _words("still_open")
_OTHER_MEASURES = _words("other_measure") | STILL_OPEN
_KNOWN = frozenset().union(
    *(FAULTS, FOUND, FIXED, CLOSED, CHANGED, COUNT, NEW, CUMULATIVE, TOTAL, EFFORT, DATE),
    *(PERIOD, STARTS, ENDS, CLOCK, GAP, LENGTH, _FILLER, _OTHER_MEASURES),
)
_FAMILIAR = _KNOWN - _FILLER | CLOCK
_OFTEN_MISSPELT = sorted(w for w in FAULTS | FOUND | FIXED | CUMULATIVE if len(w) > 4)
_UNITS = {word: unit for unit in lexicon.keys("unit") for word in lexicon.words(f"unit.{unit}")}
_EVENTS = {FOUND: "found", FIXED: "fixed", CLOSED: "closed", CHANGED: "changed"}
_TRACKER_FIELDS = (
    *("kind", "loose_kind", "category", "severity", "labels", "status", "resolution", "reason"),
    *("identifier", "prose"),
)
_ADDED = re.compile(r"(?i)^fields\.|\.name$|^custom field (?=\()")
# The last words of names such as "Defect status" and "Close reason", and the fields they make.
_LAST_WORDS = {
    **dict.fromkeys(("status", "state"), "status"),
    **dict.fromkeys(("category", "class", "classification"), "loose_kind"),
    **dict.fromkeys(("resolution", "disposition", "reason"), "resolution"),
    **dict.fromkeys(("id", "key", "number", "no", "ref", "#"), "identifier"),
}


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The words of a name, however it is written: "Created at", "createdAt" or "CREATEDAT"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", clean(name[:200]))
    joined = re.sub(r"\b(?:(w)/([ce])|(to)[ _-](date))\b", r"\1\2\3\4", unaccented(spaced))
    tokens = re.findall(r"[^\W_]+|[#%]", joined)
    return tuple(word for token in tokens for word in _split(token) or [_respelt(token)])


@lru_cache(maxsize=4096)
def _split(token: str) -> tuple[str, ...]:
    if token in _KNOWN:
        return (token,)
    shortest = 2 if token.isascii() else 1
    for cut in range(len(token) - shortest, shortest - 1, -1):
        if token[:cut] in _KNOWN and (rest := _split(token[cut:])):
            return (token[:cut], *rest)
    return ()


def _respelt(token: str) -> str:
    """The known word that a token misses by one letter, as "falts" does, or else the token."""
    # A reporter or a fixer is a person, and "failed" a word of its own.
    if len(token) < 5 or token.endswith(("er", "or", "t")) or token == "failed":
        return token
    for word in _OFTEN_MISSPELT:
        if word[0] == token[0] and _shortened(word) & _shortened(token):
            return word
    return token


def _shortened(word: str) -> set[str]:
    return {word[:place] + word[place + 1 :] for place in range(len(word) + 1)}


def has(name: str, kind: frozenset[str]) -> bool:
    """Whether a name has a word of a kind."""
    return not kind.isdisjoint(words(name))


def only(name: str, kind: frozenset[str]) -> bool:
    """Whether a name has a word of a kind, and nothing else but fillers."""
    return has(name, kind) and set(words(name)) <= kind | _FILLER


@lru_cache(maxsize=4096)
def field(name: str) -> str:
    """A tracker's field as a keyword, without what an export or flattening its JSON adds."""
    return lexicon.keyword(_ADDED.sub("", name[:200]))


def is_field(name: str, *meanings: str) -> bool:
    """Whether a name is that of a tracker's field, such as "status" or "identifier"."""
    if field(name) in lexicon.words(*(f"column.{meaning}" for meaning in meanings)):
        return True
    *first, last = words(_ADDED.sub("", name[:200])) or ("",)
    if not first or _LAST_WORDS.get(last) not in meanings:
        return False
    own = ONE_FAULT | _words("item")
    if last == "reason":
        ending = FIXED | CLOSED | {"status", "state", "rejection", "reject"}
        return set(first) <= own | ending and not ending.isdisjoint(first)
    # A "Defect category" sorts faults, while a "Ticket category" may tell them from the rest.
    is_class = _LAST_WORDS[last] == "loose_kind" and has(name, ONE_FAULT - {"issue", "ticket"})
    return set(first) <= own and not is_class


def filled(table: Table, *meanings: str) -> list[Column]:
    """The columns named as one of some fields, unless they are empty."""
    return [c for c in table.columns if is_field(c.name, *meanings) and c.sample]


def is_tracker_field(name: str) -> bool:
    """Whether a name is one that lists of bugs have."""
    return is_field(name, *_TRACKER_FIELDS) or field(name) == "priority"


def is_familiar(name: str) -> bool:
    """Whether a cell could be the name of a column that is read."""
    if len(name) > 60:
        return False
    dated = is_field(name, "failure_time", *_EVENTS.values())
    return dated or is_tracker_field(name) or has(name, _FAMILIAR)


def dates_event(name: str, event: frozenset[str]) -> bool:
    """Whether a name could be that of the date of an event, such as "Date found"."""
    if is_field(name, _EVENTS[event]):
        return True
    if has(name, DATE) and event is FOUND:
        event |= {"open", "report", "create", "submit", "entry", "submission", "discovery"}
    return has(name, event) and only(name, event | DATE | ONE_FAULT)


def names_gaps(name: str) -> bool:
    """Whether a name is that of the times between failures."""
    return has(name, GAP) or (has(name, ONE_FAULT) and words(name)[-1] in ("interval", "intervals"))


def counts_found(name: str) -> int:
    """How surely a name is that of a count of faults found: 2, 1 or 0."""
    if has(
        name, FIXED | CLOSED | CHANGED | EFFORT | DATE | GAP | _OTHER_MEASURES | {"time", "times"}
    ):
        return 0
    if has(name, ONE_FAULT) and words(name)[-1] in {"#", "no", "number", "num", "nr"}:
        return 0
    # "Week found" and "Failure day" say when, unlike "Found this week" and "Bugs in week".
    if has(name, PERIOD | CLOCK | {"intervals"}) and not has(name, NEW | FAULTS - ONE_FAULT):
        return 0
    subject = FAULTS | FOUND
    if has(name, subject):
        return 2 if only(name, subject | COUNT | NEW | CUMULATIVE | TOTAL | PERIOD) else 1
    bare = NEW | CUMULATIVE | TOTAL | COUNT - {"number", "num", "no", "#"}
    return int(only(name, bare))


def may_count_fixed(name: str) -> bool:
    """Whether a name speaks of corrections, and of nothing that rules out a count of them."""
    return has(name, FIXED) and not has(name, EFFORT | DATE | CLOCK | PERIOD | _OTHER_MEASURES)


def counts_fixed(name: str) -> int:
    """How surely a name is that of a count of faults corrected: 3, 2, 1 or 0."""
    if not has(name, FIXED | CLOSED) or has(name, EFFORT | DATE | _OTHER_MEASURES | {"time"}):
        return 0
    if not only(name, FIXED | CLOSED | FAULTS | COUNT | NEW | CUMULATIVE | TOTAL | PERIOD):
        return int(has(name, FAULTS))
    return 3 if has(name, FIXED) else 2


def measures(name: str) -> bool:
    """Whether a name is that of an amount, which rows cannot share."""
    return bool(counts_found(name) or counts_fixed(name) or measures_effort(name))


def measures_effort(name: str) -> int:
    """How surely a name is that of testing effort: 2, 1 or 0."""
    if has(name, FAULTS | FIXED | _OTHER_MEASURES):
        return 0
    if has(name, frozenset({"effort", "aufwand"})):
        return 2
    return int(has(name, EFFORT) or squash(name) in {"executiontime", "testtime", "testerdays"})


def places_period(name: str) -> bool:
    """Whether a name could be that of the column that says which period a row is."""
    if has(name, FAULTS | FOUND | FIXED | NEW | GAP | LENGTH | EFFORT - CLOCK):
        return False
    return has(name, PERIOD | DATE | CLOCK - EFFORT) or only(name, STARTS | ENDS)


def says_cumulative(name: str) -> bool | None:
    """True for a name that says cumulative, False for one that says per period, else None."""
    if has(name, CUMULATIVE):
        return True
    return False if has(name, NEW) else None


def is_start(name: str) -> bool:
    """Whether a name is that of the day on which work was to begin."""
    return is_field(name, "planned") or "start" in words(name)


def is_plural_unit(name: str) -> bool:
    """Whether a name has a word such as "days", which may head lengths as well as a count."""
    return any(word in _UNITS and word.endswith("s") for word in words(name))


def unit(name: str) -> str | None:
    """The unit of time that a name gives, as "Week" and "Time (hours)" do."""
    units = {_UNITS[word] for word in words(name) if word in _UNITS}
    return units.pop() if len(units) == 1 else None
