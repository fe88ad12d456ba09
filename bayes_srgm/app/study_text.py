"""The page's question as a model file."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import bayes_srgm as srgm

_HEAD = """\
# Give this file to bayes-srgm report as --model release.toml, in place of the prices and limits.

[model]
name = "auto"
"""


def as_toml(study: "srgm.Study") -> str:
    """The prices and requirements, without what is at its default."""
    lines = [_HEAD]
    if study.cost:
        lines += ["[cost]", *_keys(study.cost), ""]
    for requirement in study.requirements:
        lines += [f"[[{requirement.key}]]", *_keys(requirement), ""]
    if study.ship_on is not None:
        lines += ["[decision]", f"ship_on = {_value(study.ship_on)}", ""]
    return "\n".join(lines)


def _keys(thing: Any) -> Iterator[str]:
    for item in fields(thing):
        if (value := getattr(thing, item.name)) != item.default or item.name == "count":
            yield f"{item.name} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, srgm.Prior):
        low, high = (float(f"{end:.10g}") for end in value.quantile([0.05, 0.95]))
        if low < high and srgm.between(low, high) == value:
            return f"{{ between = {_value([low, high])} }}"
        return _value({"distribution": value.family, **value.keywords})
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_value(k)} = {_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(float(value)).removesuffix(".0")
