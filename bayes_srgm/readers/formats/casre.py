"""CASRE's data files: a line with the unit of time, then columns of numbers without names."""

from itertools import pairwise

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns.numbers import is_number
from bayes_srgm.readers.formats import header_row
from bayes_srgm.readers.quoting import Log, squash
from bayes_srgm.readers.raw_table import Table


def read(text: str, log: Log) -> Table | None:
    """The file's table, with names for its columns, or None if the text is not CASRE's."""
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
