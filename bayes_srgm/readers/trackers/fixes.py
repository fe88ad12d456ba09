"""When each bug of a list was corrected."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.readers.columns import dates, strays
from bayes_srgm.readers.raw_table import Column, Floats, Mask
from bayes_srgm.readers.trackers.fields import Fields
from bayes_srgm.readers.trackers.findings import Finding
from bayes_srgm.readers.trackers.meanings import State

_STRAY = (
    "Counted as open: {rows} with a fix date years away from the rest. {first}. Correct the date."
)
_EARLY = (
    "Counted as fixed at once: {rows} with a fix date before the bug was found. {first}. Check "
    "both dates."
)
_REOPENED = "Counted as open: {rows} with a fix date but an open status."
_UNFIXED = "Counted as corrected: {rows} closed without a fix, according to {column}: {values}."
_UNDATED = (
    "Counted as open: {rows} with a closed status but no fix date. Fill the dates in, or name "
    "another column of fix dates with `corrected`."
)


@dataclass(frozen=True)
class Fixes:
    """The day of each row's fix, or NaN, and the cells that could not be read.

    `undated` are the rows that are closed without a date, in a table that has fix dates. A fix
    that is `written` before its bug was found has that later day in `days`.
    """

    days: Floats
    written: Floats
    undated: Mask
    unreadable: list[tuple[Column, Mask]]
    remarks: list[Finding]


def read(fields: Fields, columns: list[Column], found: Floats, reader: dates.DateReader) -> Fixes:
    """Take each row's date from the first of `columns` that has one."""
    fixed = np.full(len(found), np.nan)
    undated = np.zeros(len(found), bool)
    unreadable, remarks = [], []
    for column in columns:
        days, pending = reader.read(column), np.isnan(fixed)
        unreadable.append((column, pending & dates.unreadable(column, days)))
        # Go and .NET write "no date" as the first day of year 1.
        days[days < 3] = np.nan
        stray = pending & strays.out_of_reach(days, found)
        days[stray | ~pending] = np.nan
        # A day's grace covers dates without a time, and clocks in different zones.
        early = days <= found - 1
        if early.sum() > max(1, np.isfinite(days).sum() / 2):
            column.refuse(
                np.flatnonzero(early),
                ", before the bug was found, as in most rows. Name the right columns with "
                "`detected` and `corrected`.",
            )
        remarks += [Finding(stray, _STRAY, column, True), Finding(early, _EARLY, column, True)]
        fixed = np.where(pending, days, fixed)
    if columns:
        # Redmine, Bugzilla and Azure DevOps keep the date when a bug is reopened.
        reopened = fields.is_open() & ~np.isnan(fixed)
        undated = fields.in_state("status", State.CLOSED) & np.isnan(fixed)
        fixed[reopened] = np.nan
        remarks += [Finding(reopened, _REOPENED), Finding(undated, _UNDATED, alarming=True)]
        remarks += [
            Finding(field.among(State.UNFIXED) & ~np.isnan(fixed), _UNFIXED, field.column)
            for field in fields.states
        ]
    return Fixes(np.maximum(fixed, found), fixed, undated, unreadable, remarks)
