"""Numbers as people read them, rounded to what a few thousand draws support."""

import math

TAILS = (0.05, 0.95)
"""The ends of every range that is shown."""

_SMALLER = {
    "year": ("month", 12),
    "month": ("day", 365.25 / 12),
    "week": ("day", 7),
    "day": ("hour", 24),
    "hour": ("minute", 60),
}


def amount(value: float, digits: int = 3) -> str:
    """Money, faults or time to a few significant digits: "32,000", "40.5", "0.0123"."""
    if not math.isfinite(value):
        return "unbounded" if value > 0 else "undefined"
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    return f"{float(f'{value:.{digits}g}'):,.15g}"


def fitting_unit(value: float, unit: str | None) -> tuple[str | None, float]:
    """The unit in which a length is at least 1, and how many of those one `unit` holds."""
    count = 1.0
    while unit in _SMALLER and 0 < value * count < 1:
        unit, more = _SMALLER[unit]
        count *= more
    return unit, count


def length(value: float, unit: str | None) -> str:
    """A length of time as people say it: "6 days" for 0.857 weeks, and "36 weeks" for 35.9."""
    if unit in _SMALLER and value < 3 and not _is_whole(2 * value):
        smaller, count = _SMALLER[unit]
        value, unit = max(round(value * count), 1), smaller
    figure = amount(round(value) if unit and value >= 3 else value)
    return f"{figure} {unit or 'time unit'}{'' if figure == '1' else 's'}"


def exact_stretch(value: float, unit: str | None) -> str:
    """A length that people must count by, to follow "every" or "the last": "week" or "26 days"."""
    if unit in _SMALLER and not _is_whole(value) and _is_whole(value * _SMALLER[unit][1]):
        value, unit = value * _SMALLER[unit][1], _SMALLER[unit][0]
    figure, name = amount(value, 4), unit or "time unit"
    return name if figure == "1" else f"{figure} {name}s"


def _is_whole(value: float) -> bool:
    return abs(value - round(value)) < 1e-6


def up(length: float) -> float:
    """The next of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length))
    return power * next(n for n in (1, 2, 5, 10) if n * power >= length)


def faults(value: float) -> str:
    """A mean number of faults, with a decimal only where there are few."""
    if 0 < value < 0.05:
        return "under 0.1"
    return f"{round(value, 1):g}" if value < 10 else amount(round(value))


def count(number: float, noun: str = "fault") -> str:
    """A whole number with its noun: "1 fault" or "1,200 faults"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """An estimated chance, which is never rounded to certainty."""
    if share < 0.001:
        return "<0.1%"
    if share > 0.999:
        return ">99.9%"
    return f"{share:.0%}" if 0.0995 <= share < 0.95 else f"{share:.1%}"


def stated(share: float) -> str:
    """A share that the user gave, with all its digits."""
    return f"{100 * share:.10g}%"


def interval(low: float, high: float) -> str:
    """The range between the `TAILS`."""
    return f"90% range {amount(low)} to {amount(high)}"
