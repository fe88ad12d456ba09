"""Find the columns of a bug list that give a row's type and state: by name, or else by value."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import classes, dates, names
from bayes_srgm.readers.quoting import is_blank
from bayes_srgm.readers.raw_table import Column, Mask, Table
from bayes_srgm.readers.trackers import meanings, servicenow
from bayes_srgm.readers.trackers.findings import Finding
from bayes_srgm.readers.trackers.meanings import Kind, State

# A tracker's list of types or states is short. More values than this are free text.
_MOST_VALUES = 60
_UNKNOWN_TABLE = (
    "Counted {rows} whose {column} is a number with two meanings: {values}. The right "
    "one depends on ServiceNow's table, which the file does not name. On incidents 3 is on "
    "hold and 7 closed; on defects and other tasks 3 is closed and 7 skipped. Export "
    "sys_class_name too, or the display values."
)
_OTHER_SUBJECTS = lexicon.words("word.other_subject")


@dataclass(frozen=True)
class Field:
    """A column with the meaning of each cell. Its `role` is a key of the words' `column` table."""

    column: Column
    role: str
    meanings: NDArray[np.int8]

    def among(self, *wanted: int) -> Mask:
        return np.isin(np.arange(len(Kind) + len(State)), wanted)[self.meanings]


class Fields:
    """The fields of one table. `unread` are the other columns that hold a choice from a list."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.doubts: list[Finding] = []
        self.labels = names.filled(table, "labels")
        self.kinds = [
            _field(column, role, meanings.kind if role.endswith("kind") else _category)
            for role in ("kind", "loose_kind", "category", "severity")
            for column in names.filled(table, role)
        ]
        self.states = [
            self._state_field(column, role)
            for role in ("resolution", "status", "reason")
            for column in names.filled(table, role)
            if not column.mostly(dates.is_date)
        ]
        self.unread: list[Column] = []
        self._add_unnamed()

    def any(self, masks: Iterable[Mask]) -> Mask:
        """The rows that are in any of some masks."""
        return np.any([np.zeros(len(self.table), bool), *masks], axis=0)

    def in_state(self, role: str, *states: State) -> Mask:
        """The rows whose status, or whose resolution, is one of some."""
        return self.any(field.among(*states) for field in self.states if field.role == role)

    def is_open(self) -> Mask:
        """The rows whose status is plainly open, with nothing else to say otherwise."""
        settled = self.in_state("resolution", *set(State) - {State.BLANK, State.OPEN})
        closed = self.in_state("status", State.CLOSED)
        return self.in_state("status", State.OPEN) & ~settled & ~closed

    def unsettled(self) -> Mask | None:
        """The rows that nothing shows to be closed, or None if most statuses are not understood."""
        ended = (State.CLOSED, State.UNFIXED, State.REJECTED)
        closed = self.in_state("status", *ended) | self.in_state("resolution", *ended)
        # Bugzilla and Jira give a resolution, of whatever name, only to what has ended.
        closed |= self.in_state("resolution", State.UNKNOWN) & ~self.in_state("status", State.OPEN)
        known = closed | self.in_state("status", State.OPEN, State.MIDWAY)
        if closed.any() and not any(field.role == "status" for field in self.states):
            known |= self.in_state("resolution", State.BLANK, State.OPEN)
        return ~closed if known.mean() > 0.5 else None

    def _state_field(self, column: Column, role: str) -> Field:
        if role != "status":
            return _field(column, role, _resolution if role == "resolution" else meanings.state)
        states, in_doubt = servicenow.states(self.table, column)
        self.doubts.append(Finding(in_doubt, _UNKNOWN_TABLE, column, alarming=True))
        return Field(column, role, states)

    def _add_unnamed(self) -> None:
        """Take a column of another name as a field, if its values are that field's."""
        has_kind = any(field.among(Kind.BUG).any() or field.role == "kind" for field in self.kinds)
        roles = {field.role for field in self.states}
        for column in self.table.columns:
            # A database has "status_id", whose numbers mean what its owner made them mean.
            stem = re.sub(r"(?i)[ _.]?id$", "", column.name)
            if stem == column.name or not column.sample:
                continue
            if not self.kinds and names.is_field(stem, "kind", "loose_kind"):
                self.kinds.append(_field(column, "kind", meanings.kind))
            for role in {"status", "resolution"} - roles:
                if names.is_field(stem, role):
                    self.states.append(_field(column, role, meanings.state))
        for column in filter(_could_be_field, self.table.columns):
            states = Counter(map(meanings.exact_state, column.sample))
            is_filled = 2 * column.map(is_blank).sum() < len(self.table)
            is_type = is_filled and 0.15 * len(column.sample) <= sum(map(_is_bug, column.sample))
            is_type &= not is_free_text(column) or Kind.BUG in map(
                meanings.exact_kind, column.sample
            )
            is_state = states[State.UNKNOWN] <= 0.4 * states.total()
            # "CR type" or "Dev status" stands in where no column has the plain name.
            is_own = not (is_free_text(column) or names.has(column.name, _OTHER_SUBJECTS))
            says = set(names.words(column.name) if is_own else ())
            is_sort = bool(says & names.FAULTS - {"issue", "ticket"})
            is_type |= bool(says & {"type", "kind"}) and not (self.kinds or self.labels or is_sort)
            is_status = is_state and (states[State.OPEN] or states[State.CLOSED])
            if is_type and not has_kind:
                self.kinds.append(_field(column, "loose_kind", meanings.kind))
            elif (is_status or says & {"status", "state"}) and "status" not in roles:
                self.states.append(_field(column, "status", meanings.state))
                roles.add("status")
            elif is_state and _field(column, "", meanings.exact_state).among(State.REJECTED).any():
                self.states.append(_field(column, "reason", meanings.state))
            elif not (is_free_text(column) or column.mostly(classes.is_class)):
                self.unread.append(column)


def is_free_text(column: Column) -> bool:
    """Whether a column holds sentences or one-off values, rather than a choice from a list."""
    filled = [value for value in column.values[: _MOST_VALUES + 2] if not is_blank(value)]
    is_wordy = 2 * sum(len(value.split()) > 4 for value in filled) > len(filled)
    rarely_repeats = len(filled) > 8 and len(set(column.sample)) > 0.7 * len(column.sample)
    return len(filled) > _MOST_VALUES or is_wordy or rarely_repeats


def _field(column: Column, role: str, meaning: Callable[[str], int]) -> Field:
    return Field(column, role, column.map(meaning, np.int8))


def _is_bug(cell: str) -> bool:
    """Whether a value is "Bug", or a kind of one such as "UI bug", unlike "Bug bash"."""
    return Kind.BUG in (meanings.exact_kind(cell), meanings.label_kind(cell))


def _resolution(cell: str) -> State:
    is_dismissed = lexicon.keyword(cell) in lexicon.words("state.dismissed")
    return State.REJECTED if is_dismissed else meanings.state(cell)


def _category(cell: str) -> Kind:
    """Categories are often parts of the product, so "Task list" among them is not a task."""
    exact = meanings.exact_kind(cell)
    return Kind.FAULT if exact == Kind.UNKNOWN and meanings.kind(cell) <= Kind.FAULT else exact


def _could_be_field(column: Column) -> bool:
    is_other = names.has(column.name, lexicon.words("word.elsewhere"))
    if is_other or names.is_tracker_field(column.name):
        return False
    is_text = column.mostly(lambda cell: len(cell) < 40 and not re.search(r"\d", cell))
    # Looking at each value of a long column of free text would take long.
    is_text = is_text and len(set(column.sample)) <= 30
    return is_text and not names.is_field(
        column.name, "component", "project", "dismissal", "approval"
    )
