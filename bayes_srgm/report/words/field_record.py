"""The product's record in the field, with this release's forecast on the last row."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from bayes_srgm.forecast import record
from bayes_srgm.forecast.ranges import points
from bayes_srgm.release.pricing.outcome import Outcome
from bayes_srgm.release.pricing.pricing import Pricing
from bayes_srgm.release.rule.followed import Followed
from bayes_srgm.streams import Stream
from bayes_srgm.text import rounding
from bayes_srgm.text.table import MISSING, Table

# A field that finds less than this share of what testing found, or testing of the field's, differs.
_ALIKE = 0.7


@dataclass(frozen=True)
class RecordRow:
    """One release. `escaped` counts the `span` after it shipped, and a forecast has a range."""

    name: str
    found: int
    escaped: int
    span: float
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
    rows: tuple[RecordRow, ...]

    @classmethod
    def of(cls, outcome: Outcome, is_ahead: bool) -> Self | None:
        """For that release if it `is_ahead`, or else for one now. Known parameters have none."""
        pricing = outcome.pricing
        process, data = pricing.process, pricing.process.data
        if data is None:
            return None
        release = outcome.times if isinstance(outcome, Followed) else outcome.time
        release = release if is_ahead and data.shipped is None else data.end
        span, times = record.usual_span(data), np.reshape(release, (-1, 1))
        rows = [
            RecordRow(one.release.name, round(one.found), round(one.escaped), one.span)
            for one in record.escapes(data, span)
        ]
        shipped = data.end if data.shipped is None else data.shipped
        found = record.found_by(data, shipped)
        so_far = round(record.found_by(data, shipped + span) - found)
        if data.shipped is None:
            found += float(np.median(process.rise(process.curve_now, process.at(times))))
        until = times + span if data.shipped is None else np.maximum(times, shipped + span)
        mean = pricing.field(times).faults(until)
        more = points(so_far + process.count_draws(mean, Stream.FIELD.rng(pricing.seed)))
        own = RecordRow("This release", round(found), more["q50"], span, (more["q05"], more["q95"]))
        return cls(pricing, float(np.median(times)), span, (*rows, own))

    @property
    def earlier(self) -> tuple[RecordRow, ...]:
        return self.rows[:-1]

    def sentences(self) -> Iterator[str]:
        process, own = self.pricing.process, self.rows[-1]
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
        if not is_out:
            yield from self._basis()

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
            elif row.span < self.span * (1 - 1e-9):
                escaped += f" in {timeline.span(float(f'{row.span:.2g}'))}"
                caught = f"at most {caught}"
            return {
                "Release": row.name + " (forecast)" * bool(row.escaped_range),
                "Found before shipping": f"{row.found:,}",
                f"Escaped in {timeline.span(self.span)}": escaped,
                "Caught in time": caught,
            }

        return Table.of(map(cells, self.rows))

    def to_dict(self) -> dict[str, Any]:
        rows = [{**asdict(row), "caught": row.caught(row.escaped)} for row in self.rows]
        return {"span": self.span, "release_time": self.release, "releases": rows}


def _share(share: float | None) -> str:
    return MISSING if share is None else f"{share:.0%}"
