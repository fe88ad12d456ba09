"""What a tracker's fields say about each row: whether it is a fault, and whether it is closed."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from bayes_srgm.readers import selection
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import is_blank, squash, vocabulary
from bayes_srgm.readers.raw_table import Column, Mask, Table
from bayes_srgm.readers.trackers.findings import Finding

_FAULTS = re.compile(
    "(?<!de)bug|defect|fault|failure|error|incident|problem|regression|crash|vulnerab|fehler|anomal"
)
_OTHER_KINDS = vocabulary(
    """task subtask technicaltask story userstory epic initiative feature newfeature featurerequest
    enhancement improvement wish suggestion idea proposal question support documentation docs chore
    spike test testcase requirement changerequest productbacklogitem aufgabe unteraufgabe"""
)
_REJECTED = vocabulary(
    """duplicate duplicated duplikat invalid rejected cannotreproduce cantreproduce
    couldnotreproduce notreproducible unreproducible unabletoreproduce norepro worksforme notabug
    notadefect notaproblem notanissue notapplicable asdesigned bydesign worksasdesigned
    worksasintended workingasintended nichtreproduzierbar"""
)
_UNFIXED = vocabulary("wontfix wontdo notplanned deferred later abandoned obsolete")
_OPEN = vocabulary("open opened reopened new active inprogress assigned confirmed todo offen")
_CLOSED = vocabulary("closed resolved fixed done verified geschlossen erledigt")
_KEEP = " --all-rows keeps them."


def non_faults(table: Table, options: Options) -> Iterator[Finding]:
    """The rows to leave out, by reason. What `where` asks for is never among them."""
    for column in table.columns:
        if names.field(column.name).startswith("pullrequest") and column.sample:
            rows = column.map(lambda cell: not is_blank(cell) and squash(cell) != "false")
            yield Finding(rows, "Left out {rows} for pull requests.")
    if options.all_rows:
        return
    asked = {
        squash(value)
        for condition in options.where
        if not condition.negated
        for value in (condition.value, _label(condition.value))
    }
    kinds = _fields(table, names.KIND | names.LOOSE_KIND)
    for column in kinds:
        # A tracker's own list of types has the faults under one name, so the rest are not.
        closed_list = names.field(column.name) in names.KIND and column.map(_is_fault).any()
        rows = _with(column, _OTHER_KINDS)
        if closed_list:
            rows = column.map(lambda cell: not (is_blank(cell) or _is_fault(cell)))
        rows &= ~_with(column, asked)
        yield Finding(
            rows, "Left out {rows} of another type, by {column}: {values}." + _KEEP, column
        )
    for column in _fields(table, names.RESOLUTION | names.STATUS):
        rows = _with(column, _REJECTED - asked)
        yield Finding(rows, "Left out {rows} rejected, by {column}: {values}." + _KEEP, column)
    if labels := _fields(table, names.LABELS):
        rows = _labelled(labels, (_REJECTED - asked).__contains__)
        yield Finding(rows, "Left out {rows} labelled as duplicate or invalid." + _KEEP)
        rows = _labelled(labels, (_OTHER_KINDS - asked - {"test"}).__contains__)
        text = "Left out {rows} labelled as a feature, question or the like, and not as a bug."
        yield Finding(rows & ~_marked_as_faults(table), text + _KEEP)


def unmarked(table: Table, options: Options) -> Iterator[Finding]:
    """The rows that count as faults though the tracker marks only others as such."""
    marked = _marked_as_faults(table)
    columns = _fields(table, names.KIND | names.LABELS | {"type", "kind"})
    chosen = [table.find(c.column)[0] for c in options.where if not c.negated]
    by_type = any(names.field(column.name) in names.KIND for column in columns)
    if marked.any() and not (options.all_rows or by_type or set(chosen) & set(columns)):
        text = (
            "Counted {rows} not marked as a bug, though others are. To count only those marked, "
            "use --where, as in --where Type=Bug or --where labels=bug."
        )
        yield Finding(~marked, text, alarming=True)


def closed_unfixed(table: Table, has_fix: Mask) -> Iterator[Finding]:
    """The rows that count as corrected though they were closed without a fix."""
    for column in _fields(table, names.RESOLUTION):
        text = "Counted as corrected: {rows} closed without a fix, by {column}: {values}."
        yield Finding(has_fix & _with(column, _UNFIXED), text, column)


def is_open(table: Table) -> Mask:
    """The rows whose status is plainly open, with no resolution to say otherwise."""
    opened = [_with(column, _OPEN) for column in _fields(table, names.STATUS)]
    resolutions = _fields(table, frozenset({"resolution"}))
    resolved = [~_with(column, {"", "unresolved"}) for column in resolutions]
    return _any(table, opened) & ~_any(table, resolved)


def is_closed(table: Table) -> Mask:
    """The rows whose status is plainly closed."""
    return _any(table, [_with(column, _CLOSED) for column in _fields(table, names.STATUS)])


def repeats(table: Table) -> Iterator[Finding]:
    """The rows that repeat an earlier one, identifier and all, as overlapping pages do."""
    identifiers = [column for column in _fields(table, names.IDENTIFIER) if column.sample]
    if not identifiers or len(set(identifiers[0].cells)) == len(table):
        return
    first: dict[tuple[str, ...], int] = {}
    rows = enumerate(zip(*(column.cells for column in table.columns), strict=True))
    again = np.array([first.setdefault(cells, row) != row for row, cells in rows])
    yield Finding(again & ~identifiers[0].map(is_blank), "Left out {rows} listed a second time.")


def _fields(table: Table, wanted: frozenset[str]) -> list[Column]:
    return [column for column in table.columns if names.field(column.name) in wanted]


def _any(table: Table, masks: list[Mask]) -> Mask:
    return np.any([np.zeros(len(table), bool), *masks], axis=0)


def _with(column: Column, keywords: frozenset[str] | set[str]) -> Mask:
    return column.map(lambda cell: squash(cell) in keywords)


def _is_fault(cell: str) -> bool:
    return bool(_FAULTS.search(squash(cell))) and squash(cell) not in _REJECTED


def _label(label: str) -> str:
    """A label without its scope: "type::bug", "kind/bug" and "C-bug" are all "bug"."""
    return squash(re.sub(r"^.*[:/]|^\w-", "", label))


def _labelled(columns: list[Column], test: Callable[[str], bool]) -> Mask:
    def passes(cell: str) -> bool:
        return any(test(_label(label)) for label in selection.items(cell))

    return np.any([column.map(passes) for column in columns], axis=0)


def _marked_as_faults(table: Table) -> Mask:
    masks = [column.map(_is_fault) for column in _fields(table, names.KIND | {"type", "kind"})]
    if labels := _fields(table, names.LABELS):
        masks.append(_labelled(labels, _is_fault))
    return _any(table, masks)
