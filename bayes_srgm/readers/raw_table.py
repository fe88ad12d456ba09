"""A table of text, whatever format it came from, that remembers its row numbers."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from bayes_srgm.data.naming import meant
from bayes_srgm.errors import DataError
from bayes_srgm.readers.options import Condition
from bayes_srgm.readers.quoting import Log, fold, is_blank, listing, quote, setting, squash

type Cells = NDArray[np.object_]
type Mask = NDArray[np.bool_]
type Rows = NDArray[np.intp]
type Floats = NDArray[np.float64]

_SAMPLE = 60


def pack(cells: Sequence[str]) -> Cells:
    """Cells as an array, which unlike a list costs the garbage collector nothing.

    Statuses and types repeat. Keeping one string for each halves the memory of a large export.
    """
    strings: dict[str, str] = {}
    repeats = len(set(cells[:20])) < 15
    return np.fromiter(map(strings.setdefault, cells, cells) if repeats else cells, object)


@dataclass(frozen=True, eq=False)
class Column:
    """A named column. `lines` are the row numbers that the user sees in a spreadsheet.

    `across` says that it was a row in the file, `unit` that its cells were durations, and
    `is_list` that they join the values of several rows.
    """

    name: str
    cells: Cells
    lines: Rows
    across: bool = False
    unit: str | None = None
    is_list: bool = False

    def __str__(self) -> str:
        return quote(self.name)

    def map(self, function: Callable[[str], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        """Apply a function to every cell, calling it once for each distinct one."""
        values, codes = self._distinct
        return np.fromiter(map(function, values), dtype, len(values))[codes]

    @property
    def values(self) -> list[str]:
        """The distinct cells."""
        return self._distinct[0]

    @cached_property
    def _distinct(self) -> tuple[list[str], Rows]:
        """The distinct cells, and each row's place among them."""
        places: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(places.__getitem__, self.cells), np.intp, len(self.cells))
        return list(places), codes

    def take(self, rows: Rows | Mask) -> "Column":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    @cached_property
    def sample(self) -> list[str]:
        """Some cells that are not blank, from all parts of the column."""
        # Looking at every cell of a long column is needed only if few are filled.
        some = self.cells[:: len(self.cells) // 5000 | 1]
        if len(filled := some[some != ""]) < _SAMPLE:
            filled = self.cells[self.cells != ""]
        return [cell for cell in filled[:: len(filled) // _SAMPLE + 1] if not is_blank(cell)]

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half of the cells that are not blank pass a test."""
        passed, most = 0, len(self.sample) / 2
        for tried, cell in enumerate(self.sample, 1):
            passed += bool(test(cell))
            if passed >= most or tried - passed > most:
                return passed >= most
        return False

    def cite(self, row: int | np.integer) -> str:
        """A cell's place and value, to begin a sentence."""
        cell = self.cells[row]
        value = quote(cell) if cell.strip() else "empty"
        if self.across:
            return f"Column {self.lines[row]}, row {self} is {value}"
        return f"Row {self.lines[row]}, column {self} is {value}"

    def where(self, *values: str, sign: str = "=") -> str:
        """The option that keeps the rows with some values, or with "!=" leaves them out."""
        return setting("where", *(f"{self.name}{sign}{value}" for value in values[:100]))

    def refuse(self, rows: Rows, problem: str) -> None:
        """Raise for the first of `rows`, if there are any."""
        if len(rows):
            raise DataError(f"{self.cite(rows[0])}{problem}")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length.

    `separator` is that of a text file, and None where numbers came typed. `size` is its bytes,
    and `title` the text around the table. `is_whole` is what an API's answer says of itself.
    `ship_days` has the date that it gives for each version, and whether that is released.
    """

    columns: list[Column]
    lines: Rows
    separator: str | None = None
    size: int = 0
    is_json: bool = False
    is_whole: bool | None = None
    has_header: bool = True
    title: tuple[str, ...] = ()
    ship_days: dict[str, tuple[str, bool]] = field(default_factory=dict)
    log: Log = field(default_factory=Log)

    @classmethod
    def of(cls, columns: Iterable[tuple[str, Cells]], lines: Rows, **about: Any) -> "Table":
        built = [Column(name, cells, lines) for name, cells in columns]
        return cls(built, lines, **about)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Rows) -> "Table":
        return replace(self, columns=[c.take(rows) for c in self.columns], lines=self.lines[rows])

    def row(self, row: int | np.integer) -> list[str]:
        return [column.cells[row] for column in self.columns]

    def find(self, name: str) -> list[Column]:
        """The columns of a name, by the strictest comparison that finds any, or else of a number.

        Jira repeats names.
        """
        for form in (str.strip, fold, squash, lambda text: squash(text).removesuffix("s")):
            wanted = form(name)
            if wanted and (found := [c for c in self.columns if form(c.name) == wanted]):
                return found
        added = [c for c in self.columns if squash(name) and _own_name(c.name) == squash(name)]
        if len({column.name for column in added}) == 1:
            return added
        place = int(name) if name.isdecimal() and len(name) < 6 else 0
        return self.columns[place - 1 : place] if place else []

    def named(self, name: str, option: str) -> list[Column]:
        """The columns that the user named with an option."""
        if found := self.find(name):
            return found
        known = list(dict.fromkeys(column.name for column in self.columns))
        close = meant(name, known) or difflib.get_close_matches(name, known, n=1)
        hint = f" Did you mean {' or '.join(map(quote, close[:4]))}?" if close else ""
        raise DataError(f"There is no column {quote(name)} for `{option}`.{hint} {self.contents()}")

    def several(self, names: Iterable[str], option: str) -> list[Column]:
        """The columns that an option names. A name that is no column's may list some."""
        listed = (
            part.strip()
            for name in names
            for part in ([name] if any("," in c.name for c in self.find(name)) else name.split(","))
        )
        return list(dict.fromkeys(self.one(name, option) for name in listed if name))

    def one(self, name: str, option: str) -> Column:
        """The single column that the user named with an option."""
        first, *others = self.named(name, option)
        if any(not np.array_equal(other.cells, first.cells) for other in others):
            raise DataError(
                f"Several columns are named {first}. Rename the one meant by `{option}`."
            )
        return first

    def optional(self, name: str | None, option: str) -> Column | None:
        """The column that the user named for a part that "none" leaves out."""
        if not name or (fold(name) == "none" and not self.find(name)):
            return None
        return self.one(name, option)

    def named_in(self, where: Iterable[Condition]) -> set[Column]:
        """The columns that some conditions are about."""
        return {column for condition in where for column in self.find(condition.column)}

    def contents(self) -> str:
        """A sentence that lists the columns."""
        return f"The columns are {listing(dict.fromkeys(map(str, self.columns)), most=30)}."


def _own_name(name: str) -> str:
    """A name without what Jira or Azure DevOps puts before it, as in "Custom field (Severity)"."""
    return squash(re.sub(r"(?i)^(?:custom field (?=\()|(?:\w+\.)+(?=\w))", "", name[:200]))
