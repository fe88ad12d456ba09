"""Makes flags of the options that are declared in groups."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

from bayes_srgm import options


def option(flag: str, help: str, metavar: str | None = None, *, panel: str | None = None) -> Any:
    """One flag, under the heading `panel` in the help."""
    return typer.Option(flag, help=help, metavar=metavar, show_default=False, rich_help_panel=panel)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` as Typer sees it: each dataclass parameter replaced by its fields."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += _flags(parameter.annotation)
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


def _flags(group: Any) -> Iterator[inspect.Parameter]:
    parameters = inspect.signature(group).parameters
    for name, shown in options.declared(group).items():
        names = shown.choices if shown.choices and not shown.metavar else [name]
        flag = "/".join(map(options.flag, names))
        flagged = option(flag, shown.help, shown.metavar, panel=shown.panel)
        yield parameters[name].replace(annotation=Annotated[parameters[name].annotation, flagged])
