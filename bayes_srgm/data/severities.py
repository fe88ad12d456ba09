"""A history's faults, split by severity class."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayes_srgm.data import validation
from bayes_srgm.errors import DataError

MOST_CLASSES = 20
"""No tracker's scale is half as long, and every class costs a share of each forecast."""

type Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Severities:
    """Cumulative counts with a row for each period and a column for each class.

    Attributes:
        names: The classes, most severe first.
        detected: The faults found. Each row adds up to the history's `detected`.
        corrected: The faults corrected, or None where they are not known by class.

    Examples:
        ```python
        classes = srgm.read("bugs.csv", severity="Priority").severity
        print(dict(zip(classes.names, classes.detected[-1])))
        ```
    """

    names: tuple[str, ...]
    detected: Counts
    corrected: Counts | None = None

    def __post_init__(self) -> None:
        for counts in self._tables().values():
            counts.flags.writeable = False

    @classmethod
    def checked(
        cls, given: "Mapping[str, ArrayLike] | Self", detected: Counts, corrected: Counts | None
    ) -> Self:
        """The classes, provided that they add up to a history's `detected` and `corrected`."""
        if isinstance(given, Severities):
            return cls.from_dict(given.to_dict(), detected, corrected)
        if not hasattr(given, "items"):
            raise DataError('Give severity as {"Blocker": cumulative counts, "Major": ...}.')
        classes = {str(name): counts for name, counts in given.items()}
        return cls(tuple(classes), _split(classes, detected, "detected"))

    @classmethod
    def from_dict(cls, values: dict[str, Any], detected: Counts, corrected: Counts | None) -> Self:
        """The inverse of `to_dict`, checked against the history's totals."""
        names = tuple(values["names"])

        def table(key: str, total: Counts) -> Counts:
            columns = np.reshape(values[key], (-1, len(names))).T
            return _split(dict(zip(names, columns, strict=True)), total, key)

        if corrected is None or values["corrected"] is None:
            return cls(names, table("detected", detected))
        return cls(names, table("detected", detected), table("corrected", corrected))

    def to_dict(self) -> dict[str, Any]:
        """The names and the counts, as JSON types.

        Examples:
            ```python
            print(srgm.read("bugs.csv", severity="Priority").severity.to_dict()["names"])
            ```
        """
        tables = {key: counts.tolist() for key, counts in self._tables().items()}
        return {"names": list(self.names), "corrected": None, **tables}

    def after(self, rows: NDArray[np.intp]) -> Self:
        """The counts after each of several numbers of rows. After none, they are 0."""
        tables = self._tables().values()
        return type(self)(self.names, *(np.pad(t, ((1, 0), (0, 0)))[rows] for t in tables))

    def columns(self) -> dict[str, Counts]:
        """Each class's counts under a name such as "detected (Blocker)".

        Examples:
            ```python
            print(srgm.read("bugs.csv", severity="Priority").severity.columns())
            ```
        """
        return {
            f"{key} ({name})": column
            for key, counts in self._tables().items()
            for name, column in zip(self.names, counts.T, strict=True)
        }

    def describe(self, still_open: Counts | None = None) -> str:
        """The faults found in each class, and those still open.

        Args:
            still_open: The open faults of each class. By default, those not corrected.

        Examples:
            ```python
            print(srgm.read("bugs.csv", severity="Priority").severity.describe())
            ```
        """
        last = self.after(np.array([len(self.detected)]))
        # Without a colon, "P1 6" would read as one name.
        names = [name + ":" * name[-1:].isdigit() for name in self.names]
        parts = [f"{name} {n:,}" for name, n in zip(names, last.detected[0], strict=True)]
        if still_open is None and last.corrected is not None:
            still_open = last.detected[0] - last.corrected[0]
        if still_open is not None:
            parts = [p + f" ({n:,} open)" * bool(n) for p, n in zip(parts, still_open, strict=True)]
        return f"By severity: {', '.join(parts)}."

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Severities) and self.to_dict() == other.to_dict()

    def _tables(self) -> dict[str, Counts]:
        tables = {"detected": self.detected, "corrected": self.corrected}
        return {key: counts for key, counts in tables.items() if counts is not None}


def _split(classes: Mapping[str, ArrayLike], total: Counts, what: str) -> Counts:
    if not 0 < len(classes) <= MOST_CLASSES:
        raise DataError(f"severity has {len(classes)} classes. Give 1 to {MOST_CLASSES}.")
    labelled = {f"severity {name!r}": counts for name, counts in classes.items()}
    columns = {label: validation.counts(label, counts) for label, counts in labelled.items()}
    validation.same_length({what: total, **columns})
    table = np.column_stack(list(columns.values()))
    if (row := validation.first(table.sum(axis=1) != total)) is not None:
        raise DataError(
            f"The severity classes add up to {table[row].sum()} in row {row + 1}, but {what} is "
            f"{total[row]}. Give every fault one class; '(none)' can hold the rest."
        )
    return table
