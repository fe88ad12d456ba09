"""Lets commands share a group of options, written once as a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer


def option(flag: str, help: str, metavar: str | None = None, *, panel: str | None = None) -> Any:
    """One option, under the heading `panel` in the help."""
    return typer.Option(flag, help=help, metavar=metavar, show_default=False, rich_help_panel=panel)


def given(group: Any) -> dict[str, Any]:
    """The options of a group that the user set."""
    pairs = ((field, getattr(group, field.name)) for field in dataclasses.fields(group))
    return {field.name: value for field, value in pairs if value not in (field.default, [])}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` as Typer sees it: each dataclass parameter replaced by its fields."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in dataclasses.fields(group)})
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    flat.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
