"""Results on standard output and warnings on standard error.

Everything goes to Rich as `Text`, which it never reads as markup. The heavy imports wait until a
verdict needs them, so that a quick command stays quick.
"""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from bayes_srgm.data.description import sentences
from bayes_srgm.text import rounding
from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.flags import as_flags
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.report.answer import Answer

_STYLES = {"release": "green", "test": "blue", "infeasible": "red"}
_NO_LIMIT = 10_000
_MOST_ROWS = 10


def print_answer(answer: "Answer", has_other_times: bool) -> None:
    """One screen. The page has the rest."""
    from bayes_srgm.release.wording.figures import TIME_TO_FAILURE

    said = answer.verdict
    print_lines([*answer.change.sentences, ""] if answer.change else [])
    colour = "yellow" if said.is_doubtful else _STYLES.get(said.kind, "default")
    print_lines([said.headline], f"bold {colour}")
    print_lines(map(as_flags, said.lines))
    print_lines(map(as_flags, filter(None, [said.caution])), "yellow" if said.is_doubtful else "")
    if not answer.day:
        figures = [f for f in said.key_figures if not answer.action or f.label != TIME_TO_FAILURE]
        label, value = (max(len(getattr(f, part)) for f in figures) for part in ("label", "value"))
        print_lines([*_pace(answer), "", f"{said.basis}:"])
        print_lines(f"  {f.label:<{label}}  {f.value:>{value}}  {f.note}" for f in figures)
    if said.by_severity and not answer.action:
        print_lines([""])
        print_table(said.by_severity)
    if (answer.day or has_other_times) and answer.choices:
        print_lines([""])
        print_table(answer.choices)
        print_lines(filter(None, [answer.about_the_choices]))
    if more := [*answer.premises, *(answer.rest.sentences if answer.rest else ())]:
        print_lines(["", *map(as_flags, more)])
    if count := len(answer.warnings):
        warnings = "the warning" if count == 1 else f"the {count} warnings"
        print_lines(["", f"Read {warnings} before you act on this."], "yellow")


def _pace(answer: "Answer") -> list[str]:
    from bayes_srgm.report.words.pace import Pace

    data = answer.fit.data
    if data is None or "utf" not in (getattr(sys.stdout, "encoding", None) or "").lower():
        return []
    pace = Pace.of(answer, most=46)
    period = rounding.exact_stretch(pace.period, data.timeline.unit)
    return ["", f"Faults per {period}: {pace.sparkline()}"]


def print_history(data: "FaultData") -> None:
    """How a history was read, and the first and last of its cumulative rows."""
    columns = {name: getattr(data, name) for name in ("time", "detected", "corrected", "effort")}
    columns |= {f"{name} (per period)": values for name, values in data.covariates.items()}
    count, most = len(data.time), _MOST_ROWS
    shown = range(count) if count <= most else [*range(most // 2), *range(count - most // 2, count)]
    rows = [
        ({"date": str(data.timeline.date(data.time[row]))} if data.timeline.start else {})
        | {name: f"{values[row]:,.8g}" for name, values in columns.items() if values is not None}
        for row in shown
    ]
    if count > most:
        rows.insert(most // 2, dict.fromkeys(rows[0], "…"))
    print_lines([data.name], "bold")
    print_lines([*sentences(data, as_flags), ""])
    if rows:
        print_table(Table.of(rows, words=()))


def print_releases(releases: dict[str, dict[str, Any]]) -> None:
    """The releases that a file names, if any."""
    rows = [
        {"release": name, "faults": f"{about['faults']:,}", "start": about["start"]}
        for name, about in releases.items()
    ]
    if rows:
        print_lines(["", "Releases in the file, for --release:"])
        print_table(Table.of(rows, words=()))


def print_warnings(messages: Iterable[str]) -> None:
    """Each message on standard error."""
    print_lines((f"Warning: {as_flags(message)}" for message in messages), "yellow", stderr=True)


def print_lines(lines: Iterable[str], style: str = "", stderr: bool = False) -> None:
    """Each line on standard output, or else on standard error."""
    console = Console(stderr=stderr)
    for line in lines:
        # In a pipe a sentence stays on one line, where grep finds it.
        console.print(_text(line, style), soft_wrap=not console.is_terminal)


def print_table(dataframe: "pd.DataFrame | Table", title: str | None = None) -> None:
    """Any DataFrame, rounded for reading."""
    if title:
        print_lines([title], "bold")
    table = dataframe if isinstance(dataframe, Table) else Table.from_frame(dataframe)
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
