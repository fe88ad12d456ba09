"""The answer to a release question, as its user holds it."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bayes_srgm.data.timeline import Moment
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.release.solution import Solution
from bayes_srgm.report.words import summaries
from bayes_srgm.results.prior_sensitivity import prior_sensitivity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Decision[F: Posterior](Solution):
    """When to release, and what that or any other time would bring. `Fit.decide` makes one."""

    fit: F

    def prior_sensitivity(self, widths: Sequence[float] = (0.5, 2.0)) -> pd.DataFrame:
        """The decision again, from new fits whose priors are each of `widths` times as wide."""
        return prior_sensitivity(self, widths)

    def plot(self, kind: str = "cost", *, ax: "Axes | None" = None) -> "Axes":
        """One of: rule, cost, risk, reliability, optimal-time, distribution, parts and tornado."""
        from bayes_srgm.report.plots.decision_plots import plot

        return plot(self, kind, ax)

    def report(self, path: str | PathLike[str], *, compare: Sequence[Moment] = ()) -> Path:
        """Write the decision as one HTML page, with the times in `compare` beside the answer."""
        from bayes_srgm.report.page.writer import write_report

        return write_report(self.fit, self, path, compare=compare)

    def __repr__(self) -> str:
        return summaries.of_decision(self).text()

    def _repr_html_(self) -> str:
        return summaries.of_decision(self).html()
