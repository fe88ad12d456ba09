"""What a release on a promised day would look like, and what a slip would buy."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
import xarray as xr

from bayes_srgm.data.timeline import Moment
from bayes_srgm.files import PathLike
from bayes_srgm.forecast import labelled
from bayes_srgm.release.action import Action, opens_the_gate
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.question.question import Question
from bayes_srgm.release.slips import Slips
from bayes_srgm.report import as_json
from bayes_srgm.report.answer import Answer
from bayes_srgm.results.change import Change, check_continues

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class PromisedDay:
    """What a release on one day would bring. `Fit.ship_on` makes one.

    Attributes:
        fit: The fit that it rests on.

    Examples:
        ```python
        day = fit.ship_on("2026-07-31", srgm.OpenFaults(5))
        print(day.escaped.median().item(), day.prob_met, day.slips)
        ```
    """

    fit: "Fit"
    question: Question
    futures: Slips

    @classmethod
    def of(cls, fit: "Fit", question: Question, also: Sequence[Moment] = ()) -> Self:
        """For a question from `on_the_day`. The `slips` have a row for each time in `also` too."""
        return cls(fit, question, Slips.of(fit.process, question, fit.seed, also))

    @property
    def time(self) -> float:
        """The day, on the data's axis."""
        return self.futures.day

    @property
    def date(self) -> dt.date | None:
        """The day, where the data has dates."""
        return self.fit.process.timeline.date(self.time)

    @property
    def found(self) -> xr.DataArray:
        """The faults that testing finds from now to the day, by (chain, draw)."""
        return self._labelled("found")

    @property
    def open(self) -> xr.DataArray | None:
        """The faults open on the day, by (chain, draw). None if the fit knows nothing of fixes."""
        return self._labelled("open") if "open" in self.futures.counts else None

    @property
    def escaped(self) -> xr.DataArray:
        """The faults that the field brings in the 26 weeks after the day, by (chain, draw).

        A history in hours or with no unit counts them for as long as it is itself.
        """
        return self._labelled("escaped")

    @property
    def prob_met(self) -> float | None:
        """The chance that every requirement holds on the day, or None if there is none."""
        return self.futures.on_the_day("prob_met")

    @property
    def prob_worse(self) -> float | None:
        """The chance that more escape than usual, or None without a record.

        Usual is the median of the last three releases whose 26 weeks in the field are over.
        """
        return self.futures.on_the_day("prob_worse")

    @property
    def slips(self) -> pd.DataFrame:
        """A row for the day, and for 1, 2 and 4 weeks later.

        `found`, `open` and `escaped` are medians, each with its `_q05` and `_q95`. The columns that
        end in `_if_fixing` are for a team that stops testing on the day, and then only fixes.
        """
        return self.futures.table.copy()

    @property
    def action(self) -> Action:
        """Before the day, "test". On it, "release" if every limit is met, or else "infeasible"."""
        if self.time > self.fit.process.now:
            return "test"
        return "release" if self.futures.is_on_track else "infeasible"

    @property
    def ready(self) -> bool:
        """Whether the gate opens: the day has come, every limit is met and the fit is trusted."""
        return self.action == "release" and opens_the_gate([self.fit], self.question)

    @property
    def outcome(self) -> Outcome:
        """The cost, risks and reliability of a release on the day."""
        return replace(self.futures.outcome(self.time), warnings=self.warnings)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The fit's warnings, and any about the plan."""
        return (*self.fit.warnings, *self.futures.pricing.process.plan.doubts(self.fit.data))

    def since(self, previous: "Fit") -> Change:
        """What changed since an earlier fit: the new faults, the escapes and the chances.

        Args:
            previous: An earlier fit of the same release, such as last week's.

        Examples:
            ```python
            previous = srgm.fit(data.until(22), "goel-okumoto", progress=False)
            print(fit.ship_on("2026-07-31").since(previous))
            ```
        """
        check_continues(previous, self.fit.data, "The previous fit")
        return Change.of(previous, self.fit, self)

    def report(self, path: PathLike, *, previous: "Fit | None" = None) -> Path:
        """Write the day as one HTML page.

        Args:
            path: Where to write.
            previous: An earlier fit. The page then opens with what changed `since`.

        Examples:
            ```python
            fit.ship_on("2026-07-31").report("release.html")
            ```
        """
        change = None if previous is None else self.since(previous)
        return Answer(self.fit, day=self, change=change).write(path)

    def to_dict(self) -> dict[str, Any]:
        """The day as JSON types. Each count has its mean and its 5%, 50% and 95% points.

        Examples:
            ```python
            print(fit.ship_on("2026-07-31").to_dict()["escaped"])
            ```
        """
        return as_json.of_day(Answer(self.fit, day=self))

    def _labelled(self, name: str) -> xr.DataArray:
        draws, chains = self.futures.draws(name), self.fit.posterior.sizes["chain"]
        health = labelled.health(self.fit.diagnostics, self.warnings)
        return labelled.array(name, draws.copy(), chains).assign_attrs(health)

    def __repr__(self) -> str:
        return Answer(self.fit, day=self).summary().text()

    def _repr_html_(self) -> str:
        return Answer(self.fit, day=self).summary().html()
