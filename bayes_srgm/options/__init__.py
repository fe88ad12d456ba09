"""Each option, declared once. Its flag, its key in a model file and its field in the app follow.

A group of options is a dataclass, whose fields hold what the user gave. Nothing here imports
anything heavy, so that help is quick.
"""

from dataclasses import dataclass, field, fields
from typing import Any

_OTHER_FLAGS = {"covariates": "--covariate"}


@dataclass(frozen=True)
class Option:
    """How an option is shown. Its name, type and default are those of its field.

    Attributes:
        metavar: What kind of value it takes, such as COLUMN or DATE. A switch has none.
        label: Its name in the app, which has a field only for an option with a label.
        panel: Its heading in a command's help.
        choices: Each value that the app offers, with its words. For an option that is true or
            false, they are the names of its two flags, in that order.
    """

    metavar: str | None
    help: str
    label: str | None = None
    panel: str | None = None
    choices: dict[str, str] = field(default_factory=dict)


def declare(*shown: Any, default: Any = None, **more: Any) -> Any:
    """A field of a group of options. The other arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(*shown, **more)})


def switch(*shown: Any, **more: Any) -> Any:
    return declare(None, *shown, default=False, **more)


def declared(*groups: Any) -> dict[str, Option]:
    return {item.name: item.metadata["option"] for group in groups for item in fields(group)}


def given(group: Any) -> dict[str, Any]:
    """The options of a group that the user set."""
    pairs = ((item, getattr(group, item.name)) for item in fields(group))
    return {item.name: value for item, value in pairs if value not in (item.default, [])}


def flag(name: str) -> str:
    return _OTHER_FLAGS.get(name, "--" + name.replace("_", "-"))
