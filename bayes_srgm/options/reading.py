"""The options that say how to read a file."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bayes_srgm.options import declare, switch

_option = partial(declare, panel="Reading the file")
_column = partial(_option, "COLUMN")
_switch = partial(switch, panel="Reading the file")

OF_ONE_EXPORT = ("until", "trust_quiet")
"""What a user says of one export, and is seldom true of the next."""


@dataclass(frozen=True)
class ReadOptions:
    """One field for each keyword of `read`, which is also its key in a model file's [read]."""

    sheet: str | None = _option("NAME", "The workbook's sheet, by name or number.", "Sheet")
    time: str | None = _column("The column of periods or of failure times.", "Column of times")
    detected: list[str] | None = _column(
        "The column of faults found, or of each bug's date. Repeat it, or write A,B, for a column "
        "of each severity.",
        "Column of the day or number found",
    )
    corrected: str | None = _column(
        "The column of faults fixed or of fix dates, or 'none'.",
        "Column of the day or number fixed",
    )
    effort: str | None = _column("The column of testing effort, or 'none'.", "Column of effort")
    effort_file: Path | None = _option("FILE", "A second table, with effort by date.")
    where: list[str] | None = _option(
        "COLUMN=VALUE", "Keep only these rows; != leaves them out. Repeatable.", "Which rows count"
    )
    release: str | None = _option(
        "VERSION", "One release, such as 5.4, with those before it.", "Release"
    )
    release_column: str | None = _column("The column of affected versions.", "Column of versions")
    shipped: list[str] | None = _option(
        "VERSION=DATE",
        "The day on which a release shipped, or a file of such days. Repeatable.",
        "Ship days",
    )
    place_unversioned: bool = _switch(
        "Assign each bug that has no version to a release by its date.",
        "Place bugs with no version by their dates",
    )
    ignore_unversioned: bool = _switch(
        "Open bugs that have no version do not hold this release.",
        "Ignore open bugs with no version",
    )
    severity: str | None = _column(
        "The column of each fault's severity class.", "Column of severities"
    )
    covariates: list[str] | None = _column(
        "A column that measures a testing activity, such as hours of review. Repeatable, or A,B."
    )
    identifier: str | None = _column(
        "The column that tells bugs apart, or 'none'.", "Column that tells bugs apart"
    )
    since: str | None = _option(
        "DATE", "The first day of testing, such as 2026-01-05.", "First day of testing"
    )
    until: str | None = _option(
        "DATE",
        "The last day of testing so far, or a number if the data has no dates.",
        "Last day of testing so far",
    )
    working_days: str | None = _option(
        "DAYS",
        "The days on which you test, such as Sun-Thu or all. By default they are worked out from "
        "the data.",
        "Working days",
    )
    holidays: list[str] | None = _option(
        "DATE[..DATE]", "Days without testing, past or future. Repeatable.", "Holidays"
    )
    period: str | None = _option(
        "PERIOD", "Count dated bugs by day, week, month, or a length such as 2w.", "Period"
    )
    unit: str | None = _option(
        "UNIT",
        "The unit of time, such as hour or day. For dated data, the default is week.",
        "Unit of time",
    )
    all_rows: bool = _switch(
        "Keep other issue types, duplicates and rejected reports.", "Count every row"
    )
    trust_quiet: bool = _switch(
        "You have checked that the export's quiet end is real.", "The quiet at the end is real"
    )
    day_first: bool | None = _option(
        None,
        "How to read a date like 01/02/2026.",
        "Order of the file's dates",
        choices={"day-first": "Day first", "month-first": "Month first"},
    )
    cumulative: bool | None = _option(
        None,
        "Whether the counts are running totals, or new in each period.",
        "What the numbers are",
        choices={"cumulative": "Running totals", "new": "New in each row"},
    )
    decimal: str | None = _option(
        "MARK",
        "The decimal mark in a number like 1,204.",
        "Decimal mark",
        choices={".": "Decimal point", ",": "Decimal comma"},
    )
    encoding: str | None = _option(
        "NAME", "The text's encoding, such as cp1250 or gbk.", "Encoding"
    )
    time_zone: str | None = _option(
        "ZONE", "Your zone, such as Asia/Tokyo, for an export in UTC.", "Time zone"
    )

    def keywords(self) -> dict[str, Any]:
        """The arguments for `read` and `read_by`."""
        return dict(vars(self))
