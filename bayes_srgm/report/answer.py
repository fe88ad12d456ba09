"""The one answer, which the terminal, the page, JSON, notebooks, portfolios and the app lay out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from bayes_srgm.data.timeline import Moment
from bayes_srgm.files import PathLike
from bayes_srgm.forecast.rest_of_plan import RestOfPlan
from bayes_srgm.release.action import Action
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.report.words import decision_tables, no_prices, promise, verdict
from bayes_srgm.report.words.field_record import FieldRecord
from bayes_srgm.report.words.times import has_a_date
from bayes_srgm.report.words.verdict import Verdict
from bayes_srgm.text.summary import Summary, key_table
from bayes_srgm.text.table import Table

if TYPE_CHECKING:
    import pandas as pd

    from bayes_srgm.results.change import Change
    from bayes_srgm.results.decision import Decision
    from bayes_srgm.results.fit import Fit
    from bayes_srgm.results.promised_day import PromisedDay


@dataclass(frozen=True, eq=False)
class Answer:
    """All that a report says of one fit. Each figure is worked out once, when it is first shown.

    A promised `day` is the answer where there is one, or else the `decision`. With neither, it is
    the forecast up to the `horizon`. A decision beside a day says what would be best if the day
    could move.

    Attributes:
        compare: Further times to set beside the answer.
        change: What changed since an earlier fit.
        rest: What the rest of the test plan will find.
        mix: The best mix of activities.
        prior_table: The decision under narrower and wider priors.
    """

    fit: "Fit"
    decision: "Decision | None" = None
    day: "PromisedDay | None" = None
    horizon: float | None = None
    compare: Sequence[Moment] = ()
    change: "Change | None" = None
    rest: RestOfPlan | None = None
    mix: "pd.DataFrame | None" = None
    prior_table: "pd.DataFrame | None" = None

    @property
    def action(self) -> Action | None:
        return self._main.action if self._main else None

    @property
    def ready(self) -> bool:
        """Whether the gate opens."""
        return bool(self._main and self._main.ready)

    @property
    def likely_time(self) -> float | None:
        """When the release will probably be."""
        if self.day:
            return None if self.action == "infeasible" else self.day.time
        return self.decision.likely_time if self.decision else None

    @property
    def named_time(self) -> float | None:
        """`likely_time`, unless that is further off than a report may name."""
        is_far = self.decision and self.action == "test" and not has_a_date(self.decision)
        return None if is_far and not self.day else self.likely_time

    @property
    def warnings(self) -> tuple[str, ...]:
        return (self._main or self.fit).warnings

    @cached_property
    def outcome(self) -> Outcome:
        """The release that the first screen's figures are for."""
        if self.day:
            return self.day.outcome
        return self.decision.advised if self.decision else self.standing

    @cached_property
    def standing(self) -> Outcome:
        """A release now, with no prices."""
        return no_prices.standing_of(self.fit, self.horizon)

    @cached_property
    def verdict(self) -> Verdict:
        if self.day:
            return verdict.of_day(self.day)
        if self.decision:
            return verdict.of_decision(self.decision)
        return verdict.of_forecast(self.fit, self.standing)

    @cached_property
    def record(self) -> FieldRecord | None:
        """The product's releases in the field, with this one as the answer has it."""
        still_open = self.day.futures.on_the_day("open") if self.day else None
        return FieldRecord.of(
            self.outcome, self.action == "test", None if still_open is None else int(still_open)
        )

    @cached_property
    def choices(self) -> Table | None:
        """What a release meeting weighs: a promised day's slips, or else a decision's dates."""
        if self.day:
            return promise.table(self.day)
        if self.decision is None or self.decision.missing_price:
            return None
        return decision_tables.options(self.decision, self.compare)

    @property
    def about_the_choices(self) -> str:
        return promise.about_the_table(self.day) if self.day else ""

    @property
    def premises(self) -> list[str]:
        """The fit's notes on what the team itself told it, which even the shortest answer has."""
        calendar = self.fit.data.calendar if self.fit.data else None
        is_noticed = calendar is not None and calendar.noticed and not calendar.holidays
        told = ("believed_on", "faults_left", *(() if is_noticed else ["calendar"]))
        return [check.message for check in self.fit.checks if check.name in told and check.passed]

    def summary(self) -> Summary:
        """For a notebook."""
        said = self.verdict
        tables = [key_table(said.basis, said.key_figures)]
        tables += [self.choices] if self.choices and self.action != "too-early" else []
        tables += [said.by_severity] if said.by_severity else []
        notes = [*filter(None, [self.about_the_choices]), *said.reasons, *said.notes]
        return Summary(said.headline, said.summary, tables, self.warnings, notes)

    def write(self, path: PathLike, command: str | None = None) -> Path:
        """Write the page, with the `command` that gives it again."""
        from bayes_srgm.report.page.writer import write_report

        return write_report(self, path, command)

    @property
    def _main(self) -> "PromisedDay | Decision | None":
        return self.day or self.decision
