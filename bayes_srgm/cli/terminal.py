"""Results on standard output and warnings on standard error.

Everything goes to Rich as `Text`, which it never reads as markup. The heavy imports wait until a
verdict needs them, so that a quick command stays quick.
"""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from bayes_srgm.text import rounding
from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.flags import as_flags
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.data.timeline import Moment
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit

_STYLES = {"release": "green", "test": "blue", "infeasible": "red"}
_NO_LIMIT = 10_000


def print_verdict(
    fit: "Fit",
    decision: "Decision | None",
    compare: Sequence["Moment"] = (),
    horizon: float | None = None,
) -> None:
    """The answer for a manager, with the options; without a decision, the forecast alone."""
    from bayes_srgm.report.words.decision_tables import options
    from bayes_srgm.report.words.field_record import FieldRecord
    from bayes_srgm.report.words.verdict import verdict

    said = verdict(fit, decision, horizon)
    has_options = decision and (said.kind != "too-early" or compare)
    table = options(decision, compare) if decision and has_options else None
    colour = "yellow" if said.is_doubtful else _STYLES.get(said.kind, "default")
    _print([said.headline], f"bold {colour}")
    _print(said.lines)
    _print(filter(None, [said.caution]), "yellow" if said.is_doubtful else "")
    _print([*_pace(fit, decision), "", f"{said.basis}:"])
    label = max(len(figure.label) for figure in said.key_figures)
    value = max(len(figure.value) for figure in said.key_figures)
    _print(f"  {f.label:<{label}}  {f.value:>{value}}  {f.note}" for f in said.key_figures)
    for shown in (said.by_severity, table):
        if shown and len(shown.rows) > 1:
            _print([""])
            _print_table(shown)
    record = FieldRecord.advised(fit, decision)
    if record and record.earlier:
        _print([""])
        _print_table(record.table())
    in_the_field = record.sentences() if record and fit.process.parts.has_outlook else ()
    if more := [*said.reasons, *in_the_field]:
        _print(["", *map(as_flags, more)])
    if count := len(said.warnings):
        warnings = "the warning" if count == 1 else f"the {count} warnings"
        _print(["", f"Read {warnings} before you act on this."], "yellow")


def _pace(fit: "Fit", decision: "Decision | None") -> list[str]:
    from bayes_srgm.report.words.pace import Pace

    if fit.data is None or "utf" not in (getattr(sys.stdout, "encoding", None) or "").lower():
        return []
    pace = Pace.of(fit, decision, most=46)
    period = rounding.exact_stretch(pace.period, fit.data.timeline.unit)
    return ["", f"Faults per {period}: {pace.sparkline()}"]


def print_history(data: "FaultData", most: int = 10) -> None:
    """How a history was read, and the first and last of its cumulative rows."""
    columns = {name: getattr(data, name) for name in ("time", "detected", "corrected", "effort")}
    columns |= {f"{name} (per period)": values for name, values in data.covariates.items()}
    count = len(data.time)
    shown = range(count) if count <= most else [*range(most // 2), *range(count - most // 2, count)]
    rows = [
        ({"date": str(data.timeline.date(data.time[row]))} if data.timeline.start else {})
        | {name: f"{values[row]:,.8g}" for name, values in columns.items() if values is not None}
        for row in shown
    ]
    if count > most:
        rows.insert(most // 2, dict.fromkeys(rows[0], "…"))
    _print([data.name], "bold")
    _print([*data.describe(), ""])
    if rows:
        _print_table(Table.of(rows, words=()))


def print_releases(releases: dict[str, dict[str, Any]]) -> None:
    """The releases that a file names, if any."""
    rows = [
        {"release": name, "faults": f"{about['faults']:,}", "start": about["start"]}
        for name, about in releases.items()
    ]
    if rows:
        _print(["", "Releases in the file, for --release:"])
        _print_table(Table.of(rows, words=()))


def print_warnings(messages: Iterable[str]) -> None:
    """Each message on standard error."""
    _print((f"Warning: {as_flags(message)}" for message in messages), "yellow", stderr=True)


def print_table(dataframe: "pd.DataFrame | Table", title: str | None = None) -> None:
    """Any DataFrame, rounded for reading."""
    if title:
        _print([title], "bold")
    _print_table(dataframe if isinstance(dataframe, Table) else Table.from_frame(dataframe))


def print_lines(lines: Iterable[str]) -> None:
    """Each line on standard output."""
    _print(lines)


def _print(lines: Iterable[str], style: str = "", stderr: bool = False) -> None:
    console = Console(stderr=stderr)
    for line in lines:
        # In a pipe a sentence stays on one line, where grep finds it.
        console.print(_text(line, style), soft_wrap=not console.is_terminal)


def _print_table(table: Table) -> None:
    console = Console()
    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for place, name in enumerate(table.header):
        words = place in table.words
        grid.add_column(_text(name), justify="left" if words else "right", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    # Rich would squeeze a wide table until its figures break. An overlong line misleads less.
    least = console.measure(grid, options=console.options.update_width(_NO_LIMIT)).minimum
    console.width = max(console.width, least) if console.is_terminal else _NO_LIMIT
    console.print(grid)


def _text(text: str, style: str = "") -> Text:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return Text(harmless(text).encode(encoding, "replace").decode(encoding), style)
