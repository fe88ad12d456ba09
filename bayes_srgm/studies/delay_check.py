"""Roy and Bagchi's straight-line check for a delay in rectifying faults (2006, equation 9)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData, require_history
from bayes_srgm.errors import DataError
from bayes_srgm.results.estimate import estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The paper takes a line this straight to show no delay.
_STRAIGHT = 0.99


@dataclass(frozen=True, eq=False, repr=False)
class DelayCheck:
    """q(t) = exp(σ·faults found) at each time of `data`, and the straight `line` nearest to it."""

    data: FaultData
    q: Array
    line: Array
    r_squared: float

    @property
    def straight(self) -> bool:
        """True suggests no delay. A bend may mean a delay, or that the curve does not suit."""
        return self.r_squared >= _STRAIGHT

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw q(t) and its line."""
        from bayes_srgm.report.plots.study_plots import plot_delay_check

        return plot_delay_check(self.data, self.q, self.line, self.r_squared, ax)

    def __repr__(self) -> str:
        finding = "is straight: no sign of" if self.straight else "bends: there may be"
        return f"q(t) {finding} a delay in rectifying faults (R² = {self.r_squared:.3f})."


def delay_check(data: FaultData) -> DelayCheck:
    """Roy and Bagchi's test: without a delay, q(t) of the logarithmic Poisson model is straight.

    Args:
        data: The history.

    Examples:
        ```python
        print(srgm.delay_check(srgm.datasets.load("musa-sys1")))
        ```
    """
    if len(np.unique(require_history(data).time)) < 3 or len(np.unique(data.detected)) < 3:
        raise DataError("The check for a delay needs faults at three or more times.")
    q = np.exp(np.multiply(estimate(data, "log-poisson").parameters["decay"], data.detected))
    line = np.polynomial.Polynomial.fit(data.time, q, 1)(data.time)
    return DelayCheck(data, q, line, float(1 - np.var(q - line) / np.var(q)))
