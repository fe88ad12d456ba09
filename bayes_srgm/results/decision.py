"""The answer to a release question, as its user holds it."""

import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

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

    def to_dict(self) -> dict[str, Any]:
        """The decision as JSON types. An infinite time is None.

        Examples:
            ```python
            print(decision.to_dict()["rule"]["sentence"])
            ```
        """
        outcome = self.at(self.answer.time) if self.answer else None
        points = self.optimal_range()
        return {
            "feasible": self.feasible,
            "release_time": self.release_time,
            "release_date": self.release_date.isoformat() if self.release_date else None,
            "release_now": self.release_now,
            **{
                name: getattr(outcome, name, None)
                for name in ("expected_cost", "cost_sd", "reliability", "faults_left")
            },
            **{
                name: getattr(outcome, name, None)
                for name in ("prob_tools_pay", "cost_from_now", "faults_to_come", "by_severity")
            },
            "horizon": outcome and outcome.horizon,
            "time_to_failure": outcome and _finite(outcome.time_to_failure),
            "rule": self.rule and self.rule.to_dict(),
            "price_ranges": {
                name: _finite(row) for name, row in self.price_ranges().to_dict("index").items()
            },
            "optimal_time": {
                **_finite(points),
                "prob_now": self.prob_now,
                "prob_at_end": self.prob_at_end,
            },
            "binding": [requirement.describe(self.timeline) for requirement in self.binding],
            "cheapest_time": self.cheapest_time,
            "cost_of_requirements": self.cost_of_requirements,
            "shortfalls": list(self.shortfalls),
            "converged": self.fit.diagnostics.ok,
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return summaries.of_decision(self).text()

    def _repr_html_(self) -> str:
        return summaries.of_decision(self).html()


def _finite(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in values.items()}
