"""The product's record in the field, with this release's forecast on the last row."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayes_srgm.curves.base import Array
from bayes_srgm.fitting.escaped import forecasts as on_ship_days
from bayes_srgm.forecast import record
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.text import rounding
from bayes_srgm.text.table import MISSING, Table

# A field that finds less than this share of what testing found, or testing of the field's, differs.
_ALIKE = 0.7
_FORECAST = "{q50:,} ({q05:,} to {q95:,})"


@dataclass(frozen=True)
class RecordRow:
    """One release. `escaped` counts the `span` after it shipped, and this release's has a range.

    Attributes:
        open: The faults open on its ship day, where that is known.
        forecast: For an earlier release, what would have been forecast on that day.
    """

    name: str
    found: int
    escaped: int
    span: float
    open: int | None
    forecast: dict[str, int] | None = None
    escaped_range: tuple[int, int] | None = None

    def caught(self, escaped: int) -> float | None:
        """The share of the faults that were found in time."""
        return self.found / (self.found + escaped) if self.found + escaped else None


@dataclass(frozen=True)
class FieldRecord:
    """The earlier releases that have shipped, oldest first, and then this one."""

    pricing: Pricing
    release: float
    span: float
    own: RecordRow

    @classmethod
    def of(cls, outcome: Outcome, is_ahead: bool, still_open: int | None = None) -> Self | None:
        """For that release if it `is_ahead`, or else for one now. Known parameters have none."""
        pricing = outcome.pricing
        process, data = pricing.process, pricing.process.data
        if data is None:
            return None
        release = outcome.times if isinstance(outcome, Followed) else outcome.time
        release = release if is_ahead and data.shipped is None else data.end
        span, times = record.usual_span(data), np.reshape(release, (-1, 1))
        shipped = data.end if data.shipped is None else data.shipped
        found, so_far = np.diff(
            record.found_by(data, np.array([shipped, shipped + span])), prepend=0
        )
        if data.shipped is None:
            found = found + float(np.median(process.new_by(times)))
        until = times + span if data.shipped is None else np.maximum(times, shipped + span)
        mean = pricing.field(times).faults(until)
        more = points(so_far + pricing.counts(mean))
        low, middle, high = map(int, more.values())
        own = RecordRow("This release", round(found), middle, span, still_open, None, (low, high))
        return cls(pricing, float(np.median(times)), span, own)

    @cached_property
    def earlier(self) -> tuple[RecordRow, ...]:
        process, data = self.pricing.process, self.pricing.process.data
        assert data is not None
        drawn: list[Array | None] = [None] * len(data.earlier)
        if "field_share" in process.values:
            drawn = on_ship_days(data, self.span, self.pricing.seed)
        forecasts = [None if draws is None else points(draws) for draws in drawn]
        return tuple(
            RecordRow(e.release.name, e.found, e.escaped, e.span, e.open, forecasts[e.place])
            for e in record.escapes(data, self.span)
        )

    @property
    def rows(self) -> tuple[RecordRow, ...]:
        return (*self.earlier, self.own)

    @property
    def usual(self) -> float | None:
        return record.usual_escapes(self.pricing.process.data, self.span)

    def sentences(self) -> Iterator[str]:
        process, own = self.pricing.process, self.own
        assert process.data is not None and own.escaped_range is not None
        timeline, is_out = process.timeline, process.data.shipped is not None
        opening = "A release now would bring"
        if is_out:
            opening = "This release is on course for"
        elif self.release > process.now:
            opening = "With the testing still to come, this release will bring"
        yield (
            f"{opening} about {own.escaped:,} faults in its first {timeline.span(self.span)} in "
            f"the field ({rounding.interval(*own.escaped_range)})."
        )
        if tested := [row for row in self.earlier if row.found and row.span > self.span / 2]:
            ratio = float(np.median([row.escaped / row.found for row in tested]))
            size = "fewer faults than" if ratio < _ALIKE else "about as many faults as"
            size = "more faults than" if ratio > 1 / _ALIKE else size
            yield (
                f"For this product, the field finds {size} its testing: usually "
                f"{100 * ratio:,.0f} for every 100 found before shipping."
            )
        if judged := [row for row in self.earlier if row.forecast and self._is_over(row)]:
            held = sum(
                r.forecast["q05"] <= r.escaped <= r.forecast["q95"] for r in judged if r.forecast
            )
            yield (
                "The 90% range that would have been forecast on the ship day held for "
                f"{held} of your {rounding.count(len(judged), 'earlier release')}."
            )
        if not is_out:
            yield from self._basis()

    def _is_over(self, row: RecordRow) -> bool:
        return row.span >= self.span * (1 - 1e-9)

    def _basis(self) -> Iterator[str]:
        if self.pricing.cost.field_usage is not None:
            yield (
                "Use in the field is assumed to find faults as testing does, at the field_usage "
                "that you gave."
            )
        elif "field_share" not in self.pricing.process.values:
            yield (
                "This model assumes that use in the field finds faults just as more testing would."
            )
        elif not self.earlier:
            yield (
                "How fast the field finds faults was learned from other products. The ship days "
                "of your own earlier releases would narrow this range: give them as shipped=..."
            )

    def table(self) -> Table:
        timeline = self.pricing.process.timeline

        def cells(row: RecordRow) -> dict[str, str]:
            escaped, caught = f"{row.escaped:,}", _share(row.caught(row.escaped))
            if row.escaped_range:
                low, high = row.escaped_range
                escaped += f" ({low:,} to {high:,})"
                caught += f" ({_share(row.caught(high))} to {_share(row.caught(low))})"
            elif not self._is_over(row):
                escaped += f" in {timeline.span(float(f'{row.span:.2g}'))}"
                caught = f"at most {caught}"
            return {
                "Release": row.name + " (forecast)" * bool(row.escaped_range),
                "Found before shipping": f"{row.found:,}",
                "Open on the day": MISSING if row.open is None else f"{row.open:,}",
                f"Escaped in {timeline.span(self.span)}": escaped,
                "Forecast on the day": _FORECAST.format(**row.forecast)
                if row.forecast
                else MISSING,
                "Caught in time": caught,
            }

        rows = list(map(cells, self.rows))
        shown = [name for name in rows[0] if any(row[name] != MISSING for row in rows)]
        return Table.of({name: row[name] for name in shown} for row in rows)

    def to_dict(self) -> dict[str, Any]:
        rows = [{**asdict(row), "caught": row.caught(row.escaped)} for row in self.rows]
        return {"span": self.span, "release_time": self.release, "releases": rows}


def _share(share: float | None) -> str:
    return MISSING if share is None else f"{share:.0%}"
