"""Which rows of a bug list are faults, and which of those are in doubt.

A value that is not understood is never passed over: it is shown, with the option that settles it.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Set

from bayes_srgm.readers import lexicon, selection
from bayes_srgm.readers.columns import lists, names
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.quoting import fold, is_blank, squash
from bayes_srgm.readers.raw_table import Column, Mask
from bayes_srgm.readers.trackers import meanings
from bayes_srgm.readers.trackers.fields import Field, Fields, is_free_text
from bayes_srgm.readers.trackers.findings import Finding, literal
from bayes_srgm.readers.trackers.meanings import Kind, State

_KEEP = " `all_rows=True` keeps them."
_OTHER_TYPE = "Left out {rows} of another type, by {column}: {values}." + _KEEP
_REJECTED = "Left out {rows} rejected, by {column}: {values}." + _KEEP
_ODD_TYPE = (
    "Left out {rows} of a type that is not understood, by {column}: {values}. Name each type that "
    "is a fault, as in {keep}."
)
_UNKNOWN_TYPE = (
    "Counted {rows} of a type that is not understood, by {column}: {values}. Name each type that "
    "is a fault, as in {keep}."
)
_UNKNOWN_STATE = (
    "Counted {rows} whose {column} is not understood: {values}. Leave out each value that means "
    "no fault, as in {drop}."
)
_MAY_BE_REJECTED = (
    "Counted {rows} that may not be faults, according to {column}: {values}. Leave out each such "
    "value, as in {drop}."
)
_MAY_BE_FIELD = (
    "The values of {column} are not understood: {values}. If that column gives the type or the "
    "status, leave out each value that means no fault, as in {drop}."
)
_UNMARKED = "Counted {rows} not marked as a bug, though others are. To count only those, use "
_FILTERED = "`where` leaves out {rows} that {column} marks as faults too. To count them, add "
_MARKED_ELSEWHERE = (
    "`where` leaves out {rows} that only {column} marks as faults. To count them, mark every fault "
    'in one column, or leave the other rows out with `where="COLUMN!=VALUE"`.'
)
_MIXED = (
    "Counted {rows} whose title marks other work, and no column gives the type. {first}. Export "
    "the type or the labels too."
)
_NONE_MARKED = (
    "Counted {rows} though none is marked as a bug, and others are marked as other work. Check "
    'that the project tracks its bugs here, and choose them with `where="COLUMN=VALUE"`.'
)
_LABELLED_REJECTED = "Left out {rows} labelled as duplicate or invalid." + _KEEP
_LABELLED = "Left out {rows} labelled as a feature, question or the like, and not as a bug." + _KEEP


class Triage:
    """The `omissions` of a table by reason, and the `doubts` about the rows that count.

    What `where` asks for is never left out, and a column that it names is in no doubt.
    """

    def __init__(self, fields: Fields, found: Column, options: Options) -> None:
        self._fields = fields
        self._asked = {
            squash(value)
            for condition in options.where
            if not condition.negated
            for text in (condition.value, meanings.label(condition.value))
            for value in (text, meanings.rejection(text) or text)
        }
        self._settled = fields.table.named_in(options.where)
        self._chosen = fields.table.named_in(rule for rule in options.where if not rule.negated)
        self.omissions = list(self._pull_requests())
        self.doubts = [*fields.doubts]
        # Rows numbered under "Bug ID" are faults by the file's own word.
        self._is_bug_list = bool(names.filled(fields.table, "fault_identifier"))
        typed = fields.any(field.among(Kind.BUG, Kind.FAULT) for field in fields.kinds)
        self._marked = typed | self._labelled(_marks_fault)
        self._kinds = self._deciding_kinds()
        if options.all_rows:
            return
        for field in self._kinds:
            self._by_kind(field)
        for field in fields.states:
            self._by_state(field)
        self._by_labels()
        self.omissions += self._dismissals()
        self.doubts += [*self._unmarked(), *self._unread(found)]

    def _deciding_kinds(self) -> list[Field]:
        """Beside a type that names the bugs, a category only says what kind of bug each is."""
        kinds = self._fields.kinds
        for role in ("kind", "loose_kind"):
            if own := [f for f in kinds if f.role == role and f.among(Kind.BUG).any()]:
                return own + [field for field in kinds if field.role == "severity"]
        return kinds

    def _by_kind(self, field: Field) -> None:
        column, has_bugs = field.column, bool(field.among(Kind.BUG).any())
        other, unknown = field.among(Kind.WORK), field.among(Kind.UNKNOWN)
        is_strict = field.role == "kind"
        lists_types = field.role != "severity" and (is_strict or has_bugs or other.mean() >= 0.5)
        if lists_types:
            other |= field.among(Kind.DOUBTFUL)
        if is_strict and has_bugs:
            other |= field.among(Kind.NEUTRAL)
            unknown |= field.among(Kind.FLAW)
        free = ~_among(column, self._asked)
        # A column that is known only by values such as "Design defect" may hold causes.
        is_guess = not (names.is_tracker_field(column.name) or is_strict) and has_bugs
        is_guess = is_guess and Kind.BUG not in map(meanings.exact_kind, column.values)
        self.omissions.append(
            Finding(other & free, _OTHER_TYPE, column, is_guess and column not in self._settled)
        )
        faults = field.among(Kind.BUG, Kind.FAULT)
        in_doubt = column not in self._settled
        if is_strict and faults.any():
            # A tracker's own list of types has the faults under their name, so the rest are not.
            known = _common(column, faults)
            self.omissions.append(Finding(unknown & free, _ODD_TYPE, column, in_doubt, kept=known))
        elif field.role != "severity" and not has_bugs and not is_free_text(column):
            classes_flaws = field.among(Kind.FAULT, Kind.FLAW).any() or self._is_bug_list
            # Categories are mostly parts of the product, but those are seldom so few.
            is_short = len(self._kinds) == 1 and 1 < len(column.values) < 4
            may_be_type = lists_types or (
                (field.role == "loose_kind" or is_short) and not classes_flaws
            )
            alarming = in_doubt and may_be_type and not self._is_bug_list
            known = _common(column, field.among(Kind.FAULT, Kind.FLAW))
            rows = unknown & ~self._marked
            self.doubts.append(Finding(rows, _UNKNOWN_TYPE, column, alarming, kept=known))

    def _by_state(self, field: Field) -> None:
        column = field.column
        free = ~_among(column, self._asked)
        self.omissions.append(
            Finding(field.among(State.REJECTED) & free, _REJECTED, column, most=0.5)
        )
        # A reason or an outcome matters only where it says which bugs were fixed.
        if is_free_text(column) or (field.role == "reason" and not field.among(State.CLOSED).any()):
            return
        unknown = field.among(State.UNKNOWN) & free
        if field.role == "reason":
            unknown &= ~self._fields.is_open()
        if field.role != "resolution":
            unknown &= ~self._fields.in_state("resolution", State.CLOSED, State.UNFIXED)
        text = _UNKNOWN_STATE
        if field.role == "resolution" and not field.among(State.CLOSED).any():
            # The commonest of them is then the word for "fixed", which nobody should leave out.
            text = text.replace("{drop}", "{drop_second}")
        self.doubts.append(Finding(unknown, text, column, column not in self._settled))

    def _by_labels(self) -> None:
        labels = next(iter(self._fields.labels), None)
        rejected = lexicon.words("state.rejected") - self._asked
        rows = self._labelled(lambda label: meanings.rejection(label) in rejected)
        self.omissions.append(Finding(rows, _LABELLED_REJECTED, labels, most=0.5))
        work = lexicon.words("kind.work", "kind.label") - self._asked
        rows = self._labelled(lambda label: squash(meanings.label(label)) in work) & ~self._marked
        self.omissions.append(Finding(rows, _LABELLED, labels))

    def _unmarked(self) -> Iterator[Finding]:
        """The rows that count as faults though the tracker marks only others as such."""
        columns = [*(f.column for f in self._kinds if f.role != "severity"), *self._fields.labels]
        if self._is_bug_list or not self._settled.isdisjoint(columns):
            return
        flawed = self._fields.any(field.among(Kind.FLAW) for field in self._kinds)
        unmarked = ~(self._marked | flawed)
        marks = self._marks()
        is_plain = any(
            field.among(Kind.BUG).any() for field in self._kinds if field.column in marks
        )
        if is_plain or self._labelled(lambda label: meanings.label_kind(label) == Kind.BUG).any():
            column = max(marks, key=lambda column: self._having(column, marks[column]).sum())
            text = f"{_UNMARKED}{literal(column.where(*marks[column]))}."
            is_label = column in self._fields.labels
            text += "" if is_label else " The rest have {values}."
            yield Finding(unmarked, text, column, alarming=True)
            return
        by_type = [o.rows for o in self.omissions if o.text in (_OTHER_TYPE, _LABELLED)]
        is_classed = any(field.role in ("category", "severity") for field in self._kinds)
        if self._fields.any(by_type).any() and not (is_classed or (~unmarked).any()):
            doubted = self._fields.any(doubt.rows for doubt in self.doubts if doubt.alarming)
            yield Finding(unmarked & ~doubted, _NONE_MARKED, alarming=True)

    def filtered(self, column: Column, met: Mask) -> Iterator[Finding]:
        """The faults that `where` leaves out, if it chooses rows by a column's marks of a fault."""
        marks = self._marks()
        if column not in marks or not any(squash(mark) in self._asked for mark in marks[column]):
            return
        for other, values in marks.items():
            text = _MARKED_ELSEWHERE
            if other is column:
                rest = [value for value in values if squash(value) not in self._asked]
                keep, drop = (literal(column.where(*rest, sign=sign)) for sign in ("=", "!="))
                text = f"{_FILTERED}{keep}. If they are none, say so with {drop}."
            yield Finding(~met & (rows := self._having(other, values)), text, other, alarming=True)
            met = met | rows

    def _marks(self) -> dict[Column, list[str]]:
        """For each column of types or labels, every value that marks a fault, commonest first."""
        marks = {
            field.column: _common(field.column, field.among(Kind.BUG, Kind.FAULT, Kind.FLAW))
            for field in self._kinds
            if field.role != "severity" and field.among(Kind.BUG, Kind.FAULT).any()
        }
        for column in self._fields.labels:
            # Jira gives each label a column, and all have one name.
            first = self._fields.table.find(column.name)[0]
            listed = Counter(item for cell in column.values for item in lists.items(cell))
            found = [item for item, _ in listed.most_common() if _marks_fault(item)]
            if found := list(dict.fromkeys([*marks.get(first, ()), *found])):
                marks[first] = found
        return marks

    def _having(self, column: Column, values: list[str]) -> Mask:
        return selection.matching(self._fields.table.find(column.name), set(map(fold, values)))

    def _unread(self, found: Column) -> Iterator[Finding]:
        """The other columns that may say that a row is no fault."""
        fields = self._fields
        unread = [column for column in fields.unread if column not in self._settled]
        others = [f for f in (*fields.kinds, *fields.states) if f.role != "severity"]
        for column in [*fields.unread, *(field.column for field in others)]:
            if column in self._chosen or is_free_text(column):
                continue
            rows = column.map(meanings.hints_at_no_fault)
            if column in unread and not fields.kinds:
                work = column.map(lambda cell: meanings.kind(cell) == Kind.WORK)
                is_mixed = any(map(_marks_fault, column.sample))
                if is_mixed or column.mostly(lambda cell: meanings.exact_kind(cell) == Kind.WORK):
                    rows |= work
            told = (d.rows for d in self.doubts if d.alarming and d.column is column)
            yield Finding(rows & ~fields.any(told), _MAY_BE_REJECTED, column, alarming=True)
        if not (fields.kinds or fields.labels or self._is_bug_list):
            for column in names.filled(fields.table, "prose")[:1]:
                if sum(map(_tags_work, column.sample)) > len(column.sample) / 20:
                    yield Finding(column.map(_tags_work), _MIXED, column, alarming=True)
        # In a language without words here, any of them could be the type or the status.
        is_foreign = not (names.is_familiar(found.name) or self._is_bug_list)
        known = [bool(fields.kinds or fields.labels), bool(fields.states)]
        if len(unread) == len(fields.unread) and not (all if is_foreign else any)(known):
            for column in [column for column in unread if 1 < len(column.values) < 10][:3]:
                yield Finding(~column.map(is_blank), _MAY_BE_FIELD, column, is_foreign)

    def _pull_requests(self) -> Iterator[Finding]:
        for column in self._fields.table.columns:
            if names.field(column.name).removeprefix("is").startswith("pullrequest"):
                yield Finding(column.map(_is_set), "Left out {rows} for pull requests.")

    def _dismissals(self) -> Iterator[Finding]:
        for column in names.filled(self._fields.table, "dismissal"):
            if column not in self._settled and not self._asked_for_rejected():
                text = "Left out {rows} marked as rejected by an entry in {column}." + _KEEP
                yield Finding(column.map(_is_set), text, column, most=0.5)
        for column in names.filled(self._fields.table, "approval"):
            if column not in self._settled and all(map(_is_yes_or_no, column.sample)):
                yield Finding(~(column.map(_is_set) | column.map(is_blank)), _REJECTED, column)

    def _asked_for_rejected(self) -> bool:
        return any(meanings.state(value) == State.REJECTED for value in self._asked)

    def _labelled(self, test: Callable[[str], bool]) -> Mask:
        def passes(cell: str) -> bool:
            return any(test(item) for item in lists.items(cell) if not is_blank(item))

        return self._fields.any(column.map(passes) for column in self._fields.labels)


def _among(column: Column, words: Set[str]) -> Mask:
    return column.map(lambda cell: squash(cell) in words)


def _marks_fault(label: str) -> bool:
    return not is_blank(label) and meanings.label_kind(label) <= Kind.FAULT


def _tags_work(title: str) -> bool:
    """Whether a title begins as "[Feature] Dark mode" or "Task: update the docs" do."""
    tag = re.match(r"\s*[\[【(]?([^\]】):：]{1,20})[\]】):：]", title)
    return tag is not None and meanings.exact_kind(tag[1]) == Kind.WORK


def _is_set(cell: str) -> bool:
    return not is_blank(cell) and squash(cell) not in lexicon.words("value.no", "value.no_date")


def _is_yes_or_no(cell: str) -> bool:
    return squash(cell) in lexicon.words("value.yes", "value.no")


def _common(column: Column, rows: Mask) -> list[str]:
    return [value for value, _ in Counter(column.cells[rows]).most_common()]
