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
    """When to release, and what that or any other time would bring. `Fit.decide` makes one.

    Attributes:
        fit: The fit that it rests on.

    Examples:
        ```python
        decision = fit.decide(cost)
        print(decision.rule, decision.release_date, decision.warnings)
        ```
    """

    fit: F

    def prior_sensitivity(self, widths: Sequence[float] = (0.5, 2.0)) -> pd.DataFrame:
        """The decision again, from new fits whose priors are each of `widths` times as wide.

        Args:
            widths: Multiples of each prior's spread.

        Examples:
            ```python
            print(decision.prior_sensitivity([2]))
            ```
        """
        return prior_sensitivity(self, widths)

    def plot(self, kind: str = "cost", *, ax: "Axes | None" = None) -> "Axes":
        """Draw the decision, and return the axes.

        Args:
            kind: "rule", "cost", "risk", "reliability", "optimal-time", "distribution", "parts"
                or "tornado".
            ax: The axes to draw on. By default, new ones.

        Examples:
            ```python
            decision.plot("rule").figure.savefig("rule.png")
            ```
        """
        from bayes_srgm.report.plots.decision_plots import plot

        return plot(self, kind, ax)

    def report(self, path: str | PathLike[str], *, compare: Sequence[Moment] = ()) -> Path:
        """Write the decision as one HTML page.

        Args:
            path: Where to write.
            compare: Times or dates to set beside the answer.

        Examples:
            ```python
            decision.report("release.html", compare=["2026-09-30"])
            ```
        """
        from bayes_srgm.report.page.writer import write_report

        return write_report(self.fit, self, path, compare=compare)

    def __repr__(self) -> str:
        return summaries.of_decision(self).text()

    def _repr_html_(self) -> str:
        return summaries.of_decision(self).html()
