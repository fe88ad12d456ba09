"""CSV and its relatives, with any separator."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from bayes_srgm.data.reading import grid, limits
from bayes_srgm.data.reading.table import Table
from bayes_srgm.data.reading.wording import Log, quote
from bayes_srgm.errors import DataError

_SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def read(text: str, named: Sequence[str], log: Log) -> Table:
    """The table in a text. `named` are column names that help to find the header."""
    limits.check(text.count("\n"), 10 * limits.ROWS, "lines")
    # A pasted log in a description easily exceeds the module's default of 128 kB a cell.
    previous = csv.field_size_limit(limits.BYTES)
    try:
        separator = _separator(text[:1_000_000], named)
        try:
            return grid.tabulate(_rows(_lines(text), separator, True), named, log, separator)
        except csv.Error:
            return grid.tabulate(_loose_rows(text, separator), named, log, separator)
    finally:
        csv.field_size_limit(previous)


def _lines(text: str) -> Iterator[str]:
    # str.splitlines also breaks at characters that cells may hold, and StringIO takes four
    # bytes a character.
    return map(re.Match.group, _LINE.finditer(text))


def _rows(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _loose_rows(text: str, separator: str) -> Iterator[list[str]]:
    """A row for each line, for typed text in which a stray quote would swallow whole rows."""
    for number, line in enumerate(_lines(text), 1):
        row = next(_rows([line.rstrip("\r\n") + "\n"], separator), [])
        if row and row[-1].endswith("\n"):
            raise DataError(
                f"Line {number} opens a quote that is not closed: {quote(line)}. "
                "Close it, or export the file again if it was cut short."
            )
        yield row


def _separator(text: str, named: Sequence[str]) -> str:
    """The separator that gives the best header, with rows that fit under it."""
    if declared := re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[int, int, int]:
        head = list(islice(_rows(_lines(text), separator), grid.HEAD))
        if not head:
            return 0, 0, 0
        top, familiar = grid.find_header(head, named)
        width = len(head[top])
        fitting = sum(len(row) == width for row in head[top + 1 :])
        # Spaces occur within names too, so they count only where nearly every row agrees.
        if separator == " " and fitting < 0.9 * sum(map(bool, head[top + 1 :])):
            return 0, 0, 0
        return familiar, fitting * (width > 1), fitting

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[1] else max(best, " ", key=merit)
