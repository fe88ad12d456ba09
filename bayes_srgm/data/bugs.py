"""A history's bugs one by one: when each was found and fixed, and its class."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bayes_srgm.data import validation

type Times = NDArray[np.float64]
type Counts = NDArray[np.int64]

_OPEN = "open"
SLACK = 1 + 1e-12
"""A time counts as reached where only rounding puts it later."""


@dataclass(frozen=True, eq=False)
class Bugs:
    """The bugs of a list, in the order found. Those that are alike share an entry.

    A time is the end of the day on the history's axis, so a bug fixed on the day it was found has
    `fixed == found`, and `count[found <= time].sum()` is the history's `detected` at that time.

    Attributes:
        found: When the bugs were found.
        fixed: When they were fixed. It is inf if they are open at the history's end, and nan if
            no day is known: they are closed, or the file has neither a status nor fix dates.
        severity: Their place in `data.severity.names`, or 0 without classes.
        count: How many bugs the entry stands for.
        has_status: Whether the file says which bugs are open at the history's end.

    Examples:
        ```python
        bugs = srgm.read("bugs.csv").bugs
        print(bugs.count[bugs.fixed - bugs.found <= 1].sum(), "were fixed within a week")
        ```
    """

    found: Times
    fixed: Times
    severity: Counts
    count: Counts
    has_status: bool = True

    def __post_init__(self) -> None:
        columns = {key: getattr(self, key) for key in ("found", "fixed", "severity", "count")}
        validation.same_length(columns)
        for column in columns.values():
            column.flags.writeable = False

    @classmethod
    def merged(
        cls, found: Times, fixed: Times, severity: Counts, count: Counts, has_status: bool
    ) -> Self:
        """The bugs in order, with one entry for those that agree in both times and the class."""
        key = np.zeros(len(found), np.int64)
        for column in (found, fixed, severity):
            values, codes = np.unique(column, return_inverse=True)
            key = key * len(values) + codes
        _, first, entry = np.unique(key, return_index=True, return_inverse=True)
        total = np.bincount(entry, count).astype(np.int64)
        return cls(found[first], fixed[first], severity[first].astype(np.int64), total, has_status)

    def known_at(self, time: float) -> Self:
        """The bugs as they stood at a time before the history's end."""
        kept = self.found <= time * SLACK
        fixed = np.where(self.fixed > time * SLACK, np.inf, self.fixed)[kept]
        # A bug that was closed on an unknown day may have been open then.
        has_status = self.has_status and not np.isnan(fixed).any()
        return self.merged(
            self.found[kept], fixed, self.severity[kept], self.count[kept], has_status
        )

    def still_open(self, classes: int) -> Counts:
        """The number of bugs known to be open in each of so many classes."""
        is_open = np.isinf(self.fixed)
        places = np.minimum(self.severity[is_open], classes - 1)
        return np.bincount(places, self.count[is_open], classes).astype(np.int64)

    def to_dict(self) -> dict[str, Any]:
        """The entries as JSON types. In `fixed`, inf is "open" and nan is None."""
        fixed = self.fixed.tolist()
        return {
            "found": self.found.tolist(),
            "fixed": [_OPEN if t == math.inf else None if math.isnan(t) else t for t in fixed],
            "severity": self.severity.tolist(),
            "count": self.count.tolist(),
            "has_status": self.has_status,
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        return cls(
            np.array(values["found"], float),
            np.array([math.inf if time == _OPEN else time for time in values["fixed"]], float),
            np.array(values["severity"], np.int64),
            np.array(values["count"], np.int64),
            values["has_status"],
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bugs) and self.to_dict() == other.to_dict()
