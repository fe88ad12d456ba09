"""When each bug of a list was corrected."""

from dataclasses import dataclass

import numpy as np

from bayes_srgm.readers.columns import dates, strays
from bayes_srgm.readers.raw_table import Column, Floats, Mask, Table
from bayes_srgm.readers.trackers import triage
from bayes_srgm.readers.trackers.findings import Finding

_STRAY = "Counted as open: {rows} with a fix date years away from the rest. {first}."
_EARLY = "Counted as fixed at once: {rows} with a fix date before the bug was found. {first}."
_REOPENED = "Counted as open: {rows} with a fix date but an open status."
_UNDATED = "Counted as open: {rows} with a closed status but no fix date."


@dataclass(frozen=True)
class Fixes:
    """The day of each row's fix, or NaN, and the cells that could not be read."""

    days: Floats
    unreadable: list[tuple[Column, Mask]]
    remarks: list[Finding]


def read(table: Table, columns: list[Column], found: Floats, reader: dates.DateReader) -> Fixes:
    """Take each row's date from the first of `columns` that has one."""
    fixed = np.full(len(table), np.nan)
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
                "--detected and --corrected.",
            )
        remarks += [Finding(stray, _STRAY, column, True), Finding(early, _EARLY, column, True)]
        fixed = np.where(pending, np.maximum(days, found), fixed)
    if columns:
        # Redmine, Bugzilla and Azure DevOps keep the date when a bug is reopened.
        reopened = triage.is_open(table) & ~np.isnan(fixed)
        undated = triage.is_closed(table) & np.isnan(fixed)
        fixed[reopened] = np.nan
        remarks += [Finding(reopened, _REOPENED), Finding(undated, _UNDATED, alarming=True)]
        remarks += triage.closed_unfixed(table, ~np.isnan(fixed))
    return Fixes(fixed, unreadable, remarks)
