"""Which models count only working days as testing."""

from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.working_time import WorkingTime, without_idle_days
from bayes_srgm.model.parts import Parts


def follows_calendar(parts: Parts) -> bool:
    """`auto` does. A published curve, of detection or of effort, keeps its paper's time."""
    return parts.has_outlook and parts.effort_row is None


def working_time(data: FaultData | None, parts: Parts) -> WorkingTime | None:
    """None where the model's time is the calendar's."""
    return WorkingTime.of(data) if data and follows_calendar(parts) else None


def as_worked(data: FaultData, parts: Parts) -> FaultData:
    """The history on the model's own time axis."""
    return without_idle_days(data) if follows_calendar(parts) else data
