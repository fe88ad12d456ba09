"""Numbers, ranges, distributions and times, as they are typed on a command line."""

import re
from typing import Any

from bayes_srgm.errors import InputError

_CALL = re.compile(r"(\w+)\((.*)\)")


def belief(flag: str, text: str) -> Any:
    """A number, ``1000..5000`` for a 90% range, or ``LogNormal(mu=0, sigma=1)``."""
    from bayes_srgm.prior import Prior, between

    if call := _CALL.fullmatch(text.strip()):
        keywords = dict(pair(flag, part) for part in call[2].split(","))
        return Prior(call[1], **{key: numeral(flag, value) for key, value in keywords.items()})
    if ".." in text:
        low, high = text.split("..", 1)
        return between(numeral(flag, low), numeral(flag, high))
    return numeral(flag, text)


def by_class(flag: str, text: str) -> dict[str, Any]:
    """``Blocker=20000,other=100..300``. A comma within brackets belongs to a distribution."""
    pairs = (pair(flag, part) for part in re.split(r",(?![^(]*\))", text))
    return {name: belief(flag, price) for name, price in pairs}


def numeral(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{flag} has {text!r} where a number belongs. Write it like 1500 or 0.5, and a range "
            "like 1000..5000."
        ) from None


def numerals(flag: str, text: str) -> list[float]:
    return [numeral(flag, part) for part in text.split(",")]


def pair(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} takes NAME=VALUE, not {text!r}.")
    return name.strip(), value.strip()
