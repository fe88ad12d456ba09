"""CSV and its relatives, with any separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon, limits
from bayes_srgm.readers.columns import names
from bayes_srgm.readers.columns.numbers import is_number
from bayes_srgm.readers.formats import header_row
from bayes_srgm.readers.quoting import Log, quote, squash
from bayes_srgm.readers.raw_table import Table

_SEPARATORS = ",;\t|"
_CELLS = re.compile(r"[,;\t]")
# The semicolons of HTML's entities, which descriptions are full of, separate nothing.
_ENTITY = re.compile(r"&(?:[a-z]{2,8}|#\d+|#x[\da-fA-F]+);")
_COMMENTED = re.compile(r"(?:#.*\n)++(?=[ \t]*\d[\d \t.,;eE+-]*\r?\n)")


def read(text: str, named: Sequence[str], log: Log) -> Table:
    """The table in a text. `named` are column names that help to find the header."""
    limits.check(text.count("\n"), 10 * limits.ROWS, "lines")
    if (table := _casre(text, log)) is not None:
        return table
    text = _uncommented(text)
    # A pasted log in a description easily exceeds the module's default of 128 kB a cell.
    previous = csv.field_size_limit(limits.BYTES)
    try:
        separator = _separator(_ENTITY.sub("_", text[:500_000]), named)
        try:
            rows = _rows(_narrow(_lines(text), separator), separator, True)
            return header_row.tabulate(rows, named, log, separator)
        except csv.Error:
            return header_row.tabulate(_loose_rows(text, separator), named, log, separator)
    finally:
        csv.field_size_limit(previous)


def _uncommented(text: str) -> str:
    """Numbers under comments, as gnuplot and R read them. The last comment may be the header."""
    if not (match := _COMMENTED.match(text)):
        return text
    *comments, last = match[0].splitlines()
    header, row = last.lstrip("# "), text[match.end() :][:1000].splitlines()[0]
    if _CELLS.search(last) and _CELLS.search(row):
        return text  # A header, whose first name is "#" or "# of bugs".
    is_header = len(header.split()) == len(row.split()) and names.is_familiar(header)
    return "\n" * len(comments) + header * is_header + "\n" + text[match.end() :]


def _lines(text: str) -> Iterable[str]:
    # str.splitlines also breaks at characters that cells may hold, and StringIO takes four
    # bytes a character.
    raw = io.BytesIO(text.encode("utf-8", "replace"))
    return io.TextIOWrapper(raw, "utf-8", newline="")


def _narrow(lines: Iterable[str], separator: str) -> Iterator[str]:
    """The lines, unless one is too wide to split. A log pasted into a cell has separators too."""
    for line in lines:
        if len(line) > limits.COLUMNS:
            most = limits.COLUMNS * (50 if '"' in line else 1)
            limits.check(line.count(separator), most, "columns")
        yield line


def _rows(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _loose_rows(text: str, separator: str) -> Iterator[list[str]]:
    """A row for each line, for typed text in which a stray quote would swallow whole rows."""
    for number, line in enumerate(_narrow(_lines(text), separator), 1):
        row = next(_rows([line.rstrip("\r\n") + "\n"], separator), [])
        if row and row[-1].endswith("\n"):
            raise DataError(
                f"Line {number} opens a quote that is not closed: {quote(line)}. "
                "Close it, or export the file again if it was cut short."
            )
        yield row


def _is_grid(rows: list[list[str]], width: int) -> bool:
    fits = [len(row) == width and all(map(is_number, row[1:])) for row in rows if row]
    return sum(fits) >= 0.9 * len(fits)


def _separator(text: str, named: Sequence[str]) -> str:
    """The separator that gives the best header, with rows that fit under it."""
    if declared := re.match(r'"?sep=([,;\t|])', text, re.IGNORECASE):
        return declared[1]

    def merit(separator: str) -> tuple[bool, int, int]:
        head = list(islice(_rows(_lines(text), separator), header_row.HEAD))
        if not head:
            return False, 0, 0
        top, familiar = header_row.find_header(head, named)
        if len(head[top]) == 1:
            # Unless it names a column of numbers with decimal commas, that is a title.
            wide = next((index for index, row in enumerate(head) if len(row) > 1), top)
            is_name = names.is_familiar(head[top][0]) and is_number(head[wide][0])
            top = top if is_name else wide
        width = len(head[top])
        fitting = sum(len(row) == width for row in head[top + 1 :])
        # Spaces occur within names and dates too, so they separate only a plain grid of numbers.
        if separator == " " and not _is_grid(head[top + 1 :], width):
            return False, 0, 0
        splits = width > 1 and any(len(row) > 1 for row in head[top + 1 :])
        return splits, familiar, fitting

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[0] else max(best, " ", key=merit)


def _casre(text: str, log: Log) -> Table | None:
    """The table in a file of CASRE's: a line with the unit of time, then bare columns."""
    first = "".join(text[:200].strip().splitlines()[:1]).strip()
    if not any(squash(first) in lexicon.words(f"unit.{unit}") for unit in lexicon.keys("unit")):
        return None
    unit = first.lower()
    rows = [line.split() for line in text.splitlines()]
    top, *data = filter(None, rows)
    widths = {len(row) for row in data}
    if len(top) > 1 or widths not in ({3}, {4}) or not all(map(is_number, data[0][:2])):
        return None
    if widths == {3}:
        top[:] = ["Failure number", f"Time between failures ({unit})", "Severity"]
    else:
        top[:] = ["Interval", "New faults", f"Length ({unit})", "Severity"]
        # An interval has a row for each severity, and passes only once.
        for before, row in pairwise(data):
            row[2] = "0" if row[0] == before[0] else row[2]
    log.notes.append(f"The file is in CASRE's format, whose columns are {', '.join(top)}.")
    return header_row.tabulate(rows, top, log, " ")
