"""A command's --help: the flags that most people need, and then the others by subject."""

import shutil
import textwrap
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand

_MOST_NEEDED = {
    "report": (
        "ship_on",
        "release",
        "shipped",
        "until",
        "fix_in_test",
        "fix_in_field",
        "per_time",
        "life_cycle",
        "faults_left",
        "open_faults",
        "gate",
        "output",
    )
}
_EXAMPLES = {
    "report": (
        "bayes-srgm report jira.csv --release 5.4 --shipped versions.csv \\",
        "    --ship-on 2026-07-31",
        "bayes-srgm report bugs.csv --fix-in-test 100 --fix-in-field 1500 \\",
        "    --per-time 2000 --life-cycle 104",
    )
}
_NAMES_WIDTH, _WIDEST = 32, 100


class Command(TyperCommand):
    """Typer's own tables cut long names short, and show every flag alike."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        width = min(max(shutil.get_terminal_size().columns, 60), _WIDEST)
        formatter.write("\n".join(self._lines(ctx, width)) + "\n")

    def _lines(self, ctx: Any, width: int) -> Iterator[str]:
        parameters: list[Any] = self.get_params(ctx)
        yield f"Usage: {' '.join([ctx.command_path, *self.collect_usage_pieces(ctx)])}"
        yield from ("", *textwrap.wrap(self.help or "", width))
        if example := _EXAMPLES.get(self.name or ""):
            yield from ("", *(f"  {line}" for line in example))
        by_name = {parameter.name: parameter for parameter in parameters}
        groups = {
            "The file": [p for p in parameters if p.param_type_name == "argument"],
            "Most people need only these": [
                by_name[name] for name in _MOST_NEEDED.get(self.name or "", ())
            ],
        }
        placed = [parameter for group in groups.values() for parameter in group]
        for parameter in parameters:
            if parameter not in placed:
                heading = getattr(parameter, "rich_help_panel", None) or "Options"
                groups.setdefault(heading, []).append(parameter)
        for heading, group in groups.items():
            yield from ("", f"{heading}:") if group else ()
            for parameter in group:
                yield from _entry(parameter, width)


def _entry(parameter: Any, width: int) -> Iterator[str]:
    name, text = parameter.metavar or "", parameter.help or ""
    if parameter.param_type_name == "option":
        flags = " / ".join(", ".join(f) for f in (parameter.opts, parameter.secondary_opts) if f)
        name = flags if parameter.is_flag else f"{flags} {name}"
        if parameter.show_default and not parameter.is_flag and parameter.default is not None:
            text += f" The default is {parameter.default}."
    name, indent = f"  {name}  ", " " * _NAMES_WIDTH
    if len(name) > _NAMES_WIDTH:
        yield name.rstrip()
        name = indent
    yield from textwrap.wrap(
        text,
        width,
        initial_indent=name.ljust(_NAMES_WIDTH),
        subsequent_indent=indent,
        break_on_hyphens=False,
    )
