"""Find the column that says how long each period lasted, rather than when it ended."""

from bayes_srgm.readers.columns import names, numbers
from bayes_srgm.readers.layouts import evidence
from bayes_srgm.readers.options import Options
from bayes_srgm.readers.raw_table import Column

# The words of names such as "Working days" and "Days in period".
_SPANS = names.PERIOD | names.CLOCK | {"working", "work", "calendar", "tested", "in", "per"}


def find(time: Column | None, others: list[Column], options: Options) -> Column | None:
    """The column of lengths: `time` itself, or one of `others` if `time` only numbers the rows."""
    is_placed = time is not None and (evidence.holds_dates(time) or names.unit(time.name))
    candidates = [time] if is_placed or options.time else [time, *others]
    for column in filter(None, candidates):
        if not column.mostly(numbers.is_number) or names.has(column.name, names.FIXED):
            continue
        is_effort = column is not time and names.measures_effort(column.name)
        if names.has(column.name, names.LENGTH):
            if not is_effort or "length" in names.words(column.name):
                return column
            continue
        is_bare = column is time or names.only(column.name, _SPANS)
        if (
            is_bare
            and not is_effort
            and names.is_plural_unit(column.name)
            and _wanders(column, others)
        ):
            return column
    return None


def _wanders(column: Column, others: list[Column]) -> bool:
    """Whether a column stays level or goes up and down, as no count of days does."""
    steps = evidence.steps(column)
    # Several components that each count their days from 1 go up and down too.
    is_series = any(
        len(set(zip(other.cells, column.cells, strict=True))) == len(column.cells)
        and 2 * len(other.values) <= len(column.cells)
        for other in others
        if not other.mostly(numbers.is_number)
    )
    return (
        len(steps) > 1 and not is_series and bool(max((steps > 0).mean(), (steps < 0).mean()) < 0.6)
    )
