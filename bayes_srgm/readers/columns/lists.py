"""Cells that list several values, as labels and components do."""

import re

from bayes_srgm.readers.columns import names
from bayes_srgm.readers.quoting import vocabulary
from bayes_srgm.readers.raw_table import Column

_WORDS = vocabulary("labels label tags keywords component components versions")
_NAMED = re.compile(r"""["']name["']: ?(["'])(.*?)\1""")
_QUOTED = re.compile(r"""(["'])(.*?)\1\s*(?:,\s*|$)""")
_BRACKETED = re.compile(r"\[([^\[\]]*,[^\[\]]*|\s*)\]")


def holds_lists(column: Column) -> bool:
    """Whether a column's cells may each list several values."""
    is_named = names.is_field(column.name, "labels", "component", "affected_version")
    return column.is_list or is_named or names.has(column.name, _WORDS)


def items(cell: str) -> list[str]:
    """The values of a cell. Brackets are dropped only from a list as a program prints it."""
    cell = cell.strip()
    if cell.startswith("[{") and cell.endswith("}]"):
        return [name for _, name in _NAMED.findall(cell)]
    if cell.startswith(("['", '["')) and cell.endswith(("']", '"]')):
        return [item for _, item in _QUOTED.findall(cell[1:-1])]
    if match := _BRACKETED.fullmatch(cell):
        cell = match[1]
    # A comma within brackets, as in "Search (web, mobile)", separates nothing.
    return [item.strip() for item in re.split(r"[,;](?![^(\[]{0,60}[)\]])", cell)]
