"""Ask each model of an average about its own draws, and put the answers back in order.

What depends on a model's parts goes through here, so that no formula knows of averages.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, cast

import numpy as np

from bayes_srgm.curves.base import Array


def members_of(process: Any) -> list[tuple[Array, Any]]:
    """The rows and the process of each model of an average. One model has none."""
    return getattr(process, "members", [])


def stacked(rows: Sequence[Array], answers: Sequence[Any]) -> Any:
    """One answer from several, each for its `rows`. A dict keeps the keys that all have."""
    first = answers[0]
    if isinstance(first, dict):
        shared = (key for key in first if all(key in answer for answer in answers))
        return {key: stacked(rows, [answer[key] for answer in answers]) for key in shared}
    if isinstance(first, tuple | list):
        items = [stacked(rows, column) for column in zip(*answers, strict=True)]
        return first._make(items) if hasattr(first, "_make") else items
    if not any(map(np.ndim, answers)) and all(answer == first for answer in answers):
        return first
    shape = np.broadcast_shapes((1,), *(np.shape(answer)[1:] for answer in answers))
    whole = np.empty((sum(map(len, rows)), *shape), np.result_type(*answers))
    for own, answer in zip(rows, answers, strict=True):
        whole[own] = answer
    return whole


def asked(members: Sequence[tuple[Array, Any]], *arguments: Any, **keywords: Any) -> list[Any]:
    """What each member's function gives for its own rows of the arguments."""

    def own(value: Any, rows: Array) -> Any:
        has_rows = isinstance(value, np.ndarray) and value.ndim > 1 and len(value) > 1
        return value[rows] if has_rows else value

    return [
        function(
            *(own(a, rows) for a in arguments), **{k: own(v, rows) for k, v in keywords.items()}
        )
        for rows, function in members
    ]


def by_member[F: Callable[..., Any]](function: F) -> F:
    """For a function of a process, whose answer has a row for each draw."""

    @wraps(function)
    def for_each(process: Any, *arguments: Any, **keywords: Any) -> Any:
        if not members_of(process):
            return function(process, *arguments, **keywords)
        return Members([(rows, _bound(function, one)) for rows, one in process.members])(
            *arguments, **keywords
        )

    return cast(F, for_each)


def _bound(function: Callable[..., Any], process: Any) -> Callable[..., Any]:
    return lambda *arguments, **keywords: function(process, *arguments, **keywords)


class Members:
    """Stands for like objects or functions, one for each member's rows."""

    def __init__(self, members: Sequence[tuple[Array, Any]], **shared: Any) -> None:
        vars(self).update(shared, _members=members, _rows=[rows for rows, _ in members])

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return stacked(self._rows, asked(self._members, *arguments, **keywords))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        found = [getattr(member, name) for _, member in self._members]
        if callable(found[0]):
            return Members(list(zip(self._rows, found, strict=True)))
        return stacked(self._rows, found)


class OfEachMember:
    """A base for a class that is made of a process and times. For an average, it is `Members`."""

    def __new__(cls, process: Any = None, times: Any = None, *more: Any, **keywords: Any) -> Any:
        if not members_of(process):
            return super().__new__(cls)
        makers = [(rows, _bound(cls, one)) for rows, one in process.members]
        made = zip(makers, asked(makers, times, *more, **keywords), strict=True)
        return Members([(rows, one) for (rows, _), one in made], process=process, times=times)
