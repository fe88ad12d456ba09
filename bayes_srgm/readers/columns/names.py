"""What the name of a column says about it."""

import re
from functools import lru_cache

from bayes_srgm.data.timeline import UNIT_DAYS
from bayes_srgm.readers.quoting import clean, squash, unaccented, vocabulary

# Names that trackers give to their fields, squashed.
KIND = vocabulary(
    "issuetype workitemtype systemworkitemtype tracker vorgangstyp typedeticket tipodeincidencia"
)
LOOSE_KIND = vocabulary("type kind bugtype tickettype typ severity bugseverity")
LABELS = vocabulary("labels label tags keywords")
STATUS = vocabulary("status state bugstatus systemstate etat estado")
RESOLUTION = vocabulary(
    """resolution statereason reason resolvedreason systemreason microsoftvstscommonresolvedreason
    disposition outcome losung resolucion"""
)
IDENTIFIER = vocabulary("issuekey key issueid bugid defectid workitemid id number iid")
PROSE = vocabulary("summary title subject description shortdesc")
TRACKER = KIND | LOOSE_KIND | LABELS | STATUS | RESOLUTION | IDENTIFIER | PROSE | {"priority"}
FAILURE_TIME = vocabulary("ft failuretime failuretimes timeoffailure timetofailure ttf")
GAP = vocabulary("if gap gaps tbf tbfs interfailure interarrival inter between since")

# Words of which other names are made.
ONE_FAULT = vocabulary("bug defect fault failure error issue ticket")
FAULTS = ONE_FAULT | vocabulary(
    "bugs defects faults failures errors issues tickets problems incidents crashes fehler fc cfc"
)
FOUND = vocabulary(
    """created creation opened reported found detected detections detection discovered submitted
    raised logged filed entered arrivals incoming erstellt angelegt gefunden gefundene gemeldet
    creee cree creada creado"""
)
FIXED = vocabulary(
    """resolved resolution fixed fix fixes corrected corrections correction repaired removed solved
    erledigt behoben behobene gelost resolue resolu resuelta"""
)
CLOSED = vocabulary("closed close closing closure completed done geschlossen ferme cerrada")
CHANGED = vocabulary("updated changed modified change delta aktualisiert")
COUNT = vocabulary("count counts number num no n # anzahl")
NEW = vocabulary("new neu neue fc per this weekly daily monthly incremental")
CUMULATIVE = vocabulary(
    "cumulative cumulated accumulated cum cumul running far todate cfc kumuliert kumulierte"
)
TOTAL = vocabulary("total gesamt")
EFFORT = vocabulary("effort hours hrs cpu manhours person man aufwand stunden teststunden")
DATE = vocabulary("date datum fecha timestamp datetime when")
PERIOD = vocabulary(
    "week weeks wk woche kw day days tag month months monat year period interval sprint iteration"
)
STARTS = vocabulary("starting start beginning begin commencing from wc")
ENDS = vocabulary("ending ended end we")
CLOCK = vocabulary("time times t zeit seconds minutes hours hour elapsed")
_FILLER = vocabulary(
    """at on am of the so to utc gmt ts time system fields cf last first microsoft vsts common
    test testing"""
)
# A column of faults with one of these words does not count the faults found.
_OTHER_MEASURES = vocabulary(
    """open remaining backlog outstanding active unresolved pending reopened rate density percent
    % ratio average avg mean expected predicted planned plan forecast estimated estimate target
    budget id key rejected duplicate duplicates invalid deferred age cost offen offene not net code
    severity priority level type line version"""
)
_KNOWN = frozenset().union(
    *(FAULTS, FOUND, FIXED, CLOSED, CHANGED, COUNT, NEW, CUMULATIVE, TOTAL, EFFORT, DATE),
    *(PERIOD, STARTS, ENDS, CLOCK, GAP, _FILLER, _OTHER_MEASURES),
)
_UNITS = {
    **{name + plural: name for name in UNIT_DAYS for plural in ("", "s")},
    **{"wk": "week", "woche": "week", "kw": "week", "tag": "day", "monat": "month"},
    **{"hrs": "hour", "h": "hour", "min": "minute", "sec": "second"},
}


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The words of a name, however it is written: "Created at", "createdAt" or "CREATEDAT"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", clean(name[:200]))
    joined = re.sub(r"\b(?:(w)/([ce])|(to)[ _-](date))\b", r"\1\2\3\4", unaccented(spaced))
    tokens = re.findall(r"[^\W_]+|[#%]", joined)
    return tuple(word for token in tokens for word in _split(token) or [token])


@lru_cache(maxsize=4096)
def _split(token: str) -> tuple[str, ...]:
    if token in _KNOWN:
        return (token,)
    for cut in range(len(token) - 2, 1, -1):
        if token[:cut] in _KNOWN and (rest := _split(token[cut:])):
            return (token[:cut], *rest)
    return ()


def has(name: str, kind: frozenset[str]) -> bool:
    """Whether a name has a word of a kind."""
    return not kind.isdisjoint(words(name))


def only(name: str, kind: frozenset[str]) -> bool:
    """Whether a name has a word of a kind, and nothing else but fillers."""
    return has(name, kind) and set(words(name)) <= kind | _FILLER


def field(name: str) -> str:
    """A tracker's field, squashed, without what flattening its JSON adds to the name."""
    return squash(re.sub(r"(?i)^fields\.|\.name$|^custom field (?=\()", "", name))


def is_familiar(name: str) -> bool:
    """Whether a cell could be the name of a column that is read."""
    if len(name) > 60:
        return False
    return field(name) in TRACKER | FAILURE_TIME or has(name, _KNOWN - _FILLER | CLOCK)


def dates_event(name: str, event: frozenset[str]) -> bool:
    """Whether a name could be that of the date of an event, such as "Date found"."""
    if has(name, DATE) and event is FOUND:
        event |= {"open", "report", "create", "submit"}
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
    bare = NEW | CUMULATIVE | TOTAL | {"count", "counts", "n", "anzahl"}
    return int(only(name, bare))


def counts_fixed(name: str) -> int:
    """How surely a name is that of a count of faults corrected: 3, 2, 1 or 0."""
    if not has(name, FIXED | CLOSED) or has(name, EFFORT | DATE | _OTHER_MEASURES | {"time"}):
        return 0
    if not only(name, FIXED | CLOSED | FAULTS | COUNT | NEW | CUMULATIVE | TOTAL | PERIOD):
        return int(has(name, FAULTS))
    return 3 if has(name, FIXED) else 2


def measures_effort(name: str) -> int:
    """How surely a name is that of testing effort: 2, 1 or 0."""
    if has(name, FAULTS | FIXED | _OTHER_MEASURES):
        return 0
    if has(name, frozenset({"effort", "aufwand"})):
        return 2
    return int(has(name, EFFORT) or squash(name) in {"executiontime", "testtime", "testerdays"})


def places_period(name: str) -> bool:
    """Whether a name could be that of the column that says which period a row is."""
    if has(name, FAULTS | FOUND | FIXED | NEW | GAP | EFFORT - CLOCK):
        return False
    return has(name, PERIOD | DATE | CLOCK - EFFORT) or only(name, STARTS | ENDS)


def says_cumulative(name: str) -> bool | None:
    """True for a name that says cumulative, False for one that says per period, else None."""
    if has(name, CUMULATIVE):
        return True
    return False if has(name, NEW) else None


def unit(name: str) -> str | None:
    """The unit of time that a name gives, as "Week" and "Time (hours)" do."""
    units = {_UNITS[word] for word in words(name) if word in _UNITS}
    return units.pop() if len(units) == 1 else None
