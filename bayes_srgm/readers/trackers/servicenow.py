"""ServiceNow's numbered states, whose meaning depends on the table that a row is from."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.quoting import squash
from bayes_srgm.readers.raw_table import Column, Mask, Table
from bayes_srgm.readers.trackers import meanings
from bayes_srgm.readers.trackers.meanings import State

_TABLES = ("incident", "task")


def states(table: Table, column: Column) -> tuple[NDArray[np.int8], Mask]:
    """The meaning of each status, and the rows in which it depends on a table that is not known."""
    if lexicon.words("servicenow.column").isdisjoint(names.field(c.name) for c in table.columns):
        return column.map(meanings.state, np.int8), np.zeros(len(table), bool)
    incident, task = (column.map(partial(_state, kind), np.int8) for kind in _TABLES)
    is_incident, is_task = (_rows_of(table, kind) for kind in _TABLES)
    # A number that only one of the tables has shows the table too.
    fits = [(states != State.UNKNOWN).all() for states in (incident, task)]
    if fits[0] != fits[1] and not (is_incident | is_task).any():
        is_incident, is_task = is_incident | fits[0], is_task | fits[1]
    in_doubt = (incident != task) & (np.maximum(incident, task) != State.UNKNOWN)
    # Where the tables disagree, the row counts, and its dates say whether it is fixed.
    either = np.where(in_doubt & (incident == State.OPEN), State.MIDWAY, incident)
    either = np.where(incident == State.UNKNOWN, task, either)
    found = np.select([is_incident, is_task], [incident, task], either).astype(np.int8)
    return found, in_doubt & ~(is_incident | is_task)


def _state(kind: str, cell: str) -> State:
    for key in lexicon.keys(f"servicenow_{kind}"):
        if key != "table" and cell.strip() in lexicon.written(f"servicenow_{kind}.{key}"):
            return State[key.upper()]
    return meanings.state(cell)


def _rows_of(table: Table, kind: str) -> Mask:
    """The rows that their class, the letters of their number or a column's name put in a table."""
    known = lexicon.words(f"servicenow_{kind}.table")
    found = np.zeros(len(table), bool)
    for column in table.columns:
        field = names.field(column.name)
        if field in ("sysclassname", "number"):
            found |= column.map(lambda cell: squash(re.sub(r"\d+$", "", cell)) in known)
        found |= field.removesuffix("state") in known - {field}
    return found
