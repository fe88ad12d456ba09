"""The package's errors and warnings."""

import difflib
import math
import numbers
import os
import platform
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bayes_srgm import __version__

_DEBUG = "BAYES_SRGM_DEBUG"
# Products of three such numbers, as of a price, a count and a time, still fit in a float.
_SMALLEST, _LARGEST = 1e-100, 1e100


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the remedy.

    Examples:
        ```python
        try:
            srgm.Cost(per_time=-1)
        except srgm.InputError as error:
            print(error)
        ```
    """


class DataError(InputError):
    """A fault history cannot be read, or contradicts itself.

    Examples:
        ```python
        try:
            srgm.FaultData.from_counts([1, 2], [5, 3])
        except srgm.DataError as error:
            print(error)
        ```
    """


class WorkerError(RuntimeError):
    """A task's process died on each attempt, as when memory runs out."""


class TrustWarning(UserWarning):
    """A reason to trust a result less. The same text is in the result's ``warnings``.

    Examples:
        ```python
        import warnings

        with warnings.catch_warnings(action="ignore", category=srgm.TrustWarning):
            print(fit.decide(cost).warnings)
        ```
    """


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a `TrustWarning` at the user's own line."""
    for message in messages:
        warnings.warn(message, TrustWarning, skip_file_prefixes=(str(Path(__file__).parent),))


@contextmanager
def as_data_error(prefix: str = "") -> Iterator[None]:
    """Makes any bad input a `DataError`. `prefix` may say in which file it lies."""
    try:
        yield
    except InputError as error:
        raise DataError(f"{prefix}{error}") from None


def explained(error: Exception) -> str:
    """The cause and the remedy of an error that is not bad input.

    The traceback is printed too, if the user has asked for it.
    """
    if os.environ.get(_DEBUG):
        traceback.print_exception(error)
    if isinstance(error, WorkerError):
        return f"A fit could not be finished. {error}"
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer draws, periods or jobs."
    if isinstance(error, OSError):
        return f"The system refused to read or write: {error}. Check the disk and the permissions."
    return (
        f"bayes-srgm failed unexpectedly, with {type(error).__name__}: {error}. Please report "
        f"this to the project. Send the command that you ran, the traceback that it prints with "
        f"the environment variable {_DEBUG}=1, the input file or a few of its rows if you may "
        f"share them, and these versions: bayes-srgm {__version__}, Python "
        f"{platform.python_version()}, {platform.system()} {platform.machine()}."
    )


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest match and every valid choice."""
    choices = list(valid)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Valid names: {', '.join(choices)}.")


def plain(value: Any) -> Any:
    """A NumPy, pandas or xarray scalar as Python's own. Anything else passes through."""
    if getattr(value, "shape", None) != ():
        return value
    value = getattr(value, "values", value)
    # Nanoseconds would come back as an int.
    return (value.astype("datetime64[us]") if value.dtype.kind == "M" else value).item()


def listed(values: Any) -> list[Any]:
    """Several values as a list, or one as a list of one."""
    values = plain(values)
    several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    return [plain(value) for value in values] if several else [values]


def number(name: str, value: object, *, zero: bool = True, infinite: bool = False) -> float:
    """Return `value` as a float that is not negative, or say what is wrong with it."""
    value = plain(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        result = float(value)
        if (result >= 0 if zero else result > 0) and (infinite or math.isfinite(result)):
            return _within_limits(name, result)
    kind = "a number" if infinite else "a finite number"
    raise InputError(
        f"{name} must be {kind} {'of 0 or more' if zero else 'above 0'}, not {value!r}."
    )


def _within_limits(name: str, value: float) -> float:
    if 0 < value < _SMALLEST or _LARGEST < value < math.inf:
        raise InputError(
            f"{name} is {value:.3g}, and the limits are {_SMALLEST:g} and {_LARGEST:g}. Check the "
            "number and its unit."
        )
    return value


def finite(name: str, value: object) -> float:
    """Return `value` as a float of either sign, or say what is wrong with it."""
    value = plain(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r}.")


def probability(name: str, value: object) -> float:
    """Return `value` as a float strictly between 0 and 1, or say what is wrong with it."""
    if isinstance(value, numbers.Real) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"{name} must lie between 0 and 1 (write 90% as 0.9), not {value!r}.")


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return `value` as an int from `least` to `most`, or say what is wrong with it."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= least:
        if int(value) > most:
            raise InputError(f"{name} is {value:,}, and the limit is {most:,}. Ask for fewer.")
        return int(value)
    raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
