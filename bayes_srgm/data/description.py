"""A history in sentences."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData

STATUS_IS_LATER = (
    "The file has no fix dates, and its statuses are those of a later day. Which faults were open "
    "at the end of observation is therefore not known."
)


def sentences(data: "FaultData", spelt: Callable[[str], str] = str) -> list[str]:
    """The span, the totals and the notes. Only the notes name options, and so are `spelt`."""
    return [*totals(data), *map(spelt, data.notes)]


def totals(data: "FaultData") -> Iterator[str]:
    """The span and the totals. They hold the user's names without quotes."""
    length = f"{data.end:,.0f}" if data.end >= 1000 else f"{data.end:.4g}"
    span = f"{length} {data.timeline.units}"
    if data.timeline.start:
        span += f" ({data.timeline.label(0)} to {data.timeline.label(data.end)})"
    if data.has_failure_times:
        yield f"{data.total:,} failure times over {span}."
    else:
        yield f"{data.total:,} faults found in {len(data.time):,} periods over {span}."
    if data.shipped is not None:
        yield f"It {_shipping(data)}."
    elif data.planned is not None:
        yield f"It is planned to ship {_on(data, data.planned)}."
    if data.corrected is not None:
        yield f"{data.corrected[-1]:,} corrected, {data.backlog:,} still open."
    elif data.open_now is not None:
        yield f"{data.open_now.sum():,} still open, by their status."
    if data.open_now is not None:
        yield from _left_open(data)
    if data.effort is not None:
        yield f"{data.effort[-1]:,.6g} units of effort spent."
    if data.severity:
        yield data.severity.describe(data.open_now)
    if data.covariates:
        yield f"Covariates: {', '.join(data.covariates)}."
    if data.earlier:
        yield f"Earlier releases: {', '.join(map(_release, data.earlier))}."


def _release(data: "FaultData") -> str:
    shipping = "" if data.shipped is None else f", {_shipping(data)}"
    return f"{data.name or 'unnamed'} ({data.total:,} faults{shipping})"


def _shipping(data: "FaultData") -> str:
    if not data.shipped:
        return "shipped before its history began"
    return f"shipped {_on(data, data.shipped)}"


def _on(data: "FaultData", time: float) -> str:
    return f"{'on' if data.timeline.start else 'at'} {data.timeline.label(time)}"


def _left_open(data: "FaultData") -> Iterator[str]:
    for text, counts in (
        ("Counted as open, though left out of the faults found", data.open_carried),
        ("Also open, and not known to be in this release", data.open_unversioned),
        ("Also open, in earlier releases", data.open_earlier),
    ):
        names = data.severity.names if data.severity else ("",)
        if parts := [f"{n:,} {name}".strip() for name, n in zip(names, counts, strict=True) if n]:
            yield f"{text}: {', '.join(parts)}."
