"""The options that say how to read a file, shared by every command that takes one."""

from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from bayes_srgm.cli.option_groups import option

_option = partial(option, panel="Reading the file")


@dataclass(frozen=True)
class ReadOptions:
    """One field for each keyword of `read`."""

    sheet: Annotated[
        str | None, _option("--sheet", "The workbook's sheet, by name or number.", "NAME")
    ] = None
    time: Annotated[
        str | None, _option("--time", "The column of periods or of failure times.", "COLUMN")
    ] = None
    detected: Annotated[
        list[str] | None,
        _option(
            "--detected",
            "The column of faults found, or of each bug's date. Repeat it, or write A,B, for a "
            "column of each severity.",
            "COLUMN",
        ),
    ] = None
    corrected: Annotated[
        str | None,
        _option("--corrected", "The column of faults fixed or of fix dates, or 'none'.", "COLUMN"),
    ] = None
    effort: Annotated[
        str | None, _option("--effort", "The column of testing effort, or 'none'.", "COLUMN")
    ] = None
    effort_file: Annotated[
        Path | None, _option("--effort-file", "A second table, with effort by date.", "FILE")
    ] = None
    where: Annotated[
        list[str] | None,
        _option("--where", "Keep only these rows; != leaves them out. Repeatable.", "COLUMN=VALUE"),
    ] = None
    release: Annotated[
        str | None,
        _option("--release", "One release, such as 5.4, with those before it.", "VERSION"),
    ] = None
    release_column: Annotated[
        str | None, _option("--release-column", "The column of affected versions.", "COLUMN")
    ] = None
    shipped: Annotated[
        list[str] | None,
        _option(
            "--shipped",
            "The day on which a release shipped, or a file of such days. Repeatable.",
            "VERSION=DATE",
        ),
    ] = None
    place_unversioned: Annotated[
        bool,
        _option(
            "--place-unversioned", "Assign each bug that has no version to a release by its date."
        ),
    ] = False
    ignore_unversioned: Annotated[
        bool,
        _option("--ignore-unversioned", "Open bugs that have no version do not hold this release."),
    ] = False
    severity: Annotated[
        str | None, _option("--severity", "The column of each fault's severity class.", "COLUMN")
    ] = None
    covariate: Annotated[
        list[str] | None,
        _option(
            "--covariate",
            "A column that measures a testing activity, such as hours of review. Repeatable, or "
            "A,B.",
            "COLUMN",
        ),
    ] = None
    identifier: Annotated[
        str | None,
        _option("--identifier", "The column that tells bugs apart, or 'none'.", "COLUMN"),
    ] = None
    since: Annotated[
        str | None, _option("--since", "The first day of testing, such as 2026-01-05.", "DATE")
    ] = None
    until: Annotated[
        str | None,
        _option(
            "--until",
            "The last day of testing so far, or a number if the data has no dates.",
            "DATE",
        ),
    ] = None
    working_days: Annotated[
        str | None,
        _option(
            "--working-days",
            "The days on which you test, such as Sun-Thu or all. By default they are worked out "
            "from the data.",
            "DAYS",
        ),
    ] = None
    holidays: Annotated[
        list[str] | None,
        _option("--holidays", "Days without testing, past or future. Repeatable.", "DATE[..DATE]"),
    ] = None
    period: Annotated[
        str | None,
        _option(
            "--period", "Count dated bugs by day, week, month, or a length such as 2w.", "PERIOD"
        ),
    ] = None
    unit: Annotated[
        str | None,
        _option(
            "--unit",
            "The unit of time, such as hour or day. For dated data, the default is week.",
            "UNIT",
        ),
    ] = None
    all_rows: Annotated[
        bool, _option("--all-rows", "Keep other issue types, duplicates and rejected reports.")
    ] = False
    trust_quiet: Annotated[
        bool, _option("--trust-quiet", "You have checked that the export's quiet end is real.")
    ] = False
    day_first: Annotated[
        bool | None, _option("--day-first/--month-first", "How to read a date like 01/02/2026.")
    ] = None
    cumulative: Annotated[
        bool | None,
        _option(
            "--cumulative/--new", "Whether the counts are running totals, or new in each period."
        ),
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", "The decimal mark in a number like 1,204.", "MARK")
    ] = None
    encoding: Annotated[
        str | None, _option("--encoding", "The text's encoding, such as cp1250 or gbk.", "NAME")
    ] = None

    time_zone: Annotated[
        str | None,
        _option("--time-zone", "Your zone, such as Asia/Tokyo, for an export in UTC.", "ZONE"),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The arguments for `read` and `read_by`."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        given["covariates"] = given.pop("covariate")
        return given
