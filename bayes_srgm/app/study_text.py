"""The page's choices as a model file, and back."""

import datetime as dt
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import bayes_srgm as srgm
from bayes_srgm.app import typed
from bayes_srgm.app.offered import LIMITS, PRICES, QUESTION, READING
from bayes_srgm.data.timeline import as_date
from bayes_srgm.errors import InputError, listed
from bayes_srgm.readers.quoting import quote

_HEAD = """\
# Drop this file on the app with the next export, or give it to bayes-srgm report as --model.
# Made for the export {digest}.

[model]
name = "auto"
"""
_DIGEST = re.compile(r"# Made for the export (\w+)")


def as_toml(study: "srgm.Study", reading: dict[str, Any], digest: str) -> str:
    """Every choice, without what is at its default. `digest` tells the export from any other."""
    day = study.ship_on
    tables = [("[read]", reading), ("[decision]", {} if day is None else {"ship_on": _dated(day)})]
    tables += [("[cost]", _changed(study.cost))] if study.cost else []
    tables += [(f"[[{wanted.key}]]", _changed(wanted)) for wanted in study.requirements]
    lines = [_HEAD.format(digest=digest)]
    for title, keys in tables:
        lines += [title, *(f"{k} = {_value(v)}" for k, v in keys.items()), ""] if keys else []
    return "\n".join(lines)


def _changed(thing: Any) -> dict[str, Any]:
    """A price of 0 and a limit of 0 are choices too."""
    is_priced = isinstance(thing, srgm.Cost) and thing.states("per_time")
    kept = PRICES if is_priced else ["count"]
    pairs = ((item, getattr(thing, item.name)) for item in fields(thing))
    chosen = {item.name: v for item, v in pairs if v != item.default or item.name in kept}
    return chosen | {key: _dated(chosen[key]) for key in chosen.keys() & {"life_cycle"}}


def _dated(moment: Any) -> Any:
    return as_date("The day", moment) if isinstance(moment, str) else moment


def _value(value: Any) -> str:
    if isinstance(value, srgm.Prior):
        low, high = (float(f"{end:.10g}") + 0 for end in value.quantile([0.05, 0.95]).round(12))
        if low < high and srgm.between(low, high) == value:
            return f"{{ between = {_value([low, high])} }}"
        return _value({"distribution": value.family, **value.keywords})
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_value(k)} = {_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return value.isoformat() if isinstance(value, dt.date) else typed.written(value)


def as_fields(name: str, content: bytes) -> dict[str, Any]:
    """A model file's `fields`, the keys that are `unused` for lack of one, and its `digest`.

    No file that it names is opened.
    """
    try:
        tables = tomllib.loads(text := content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{quote(name)} is not valid TOML in UTF-8: {error}.") from None
    filled, unused = dict[str, str](), []
    for title, table in tables.items():
        first, *more = listed(table) or [{}]
        unused += [f"a second [{title}]"] * bool(more)
        keys = first if isinstance(first, dict) else {"": first}
        for key, value in ({"count": 0} | keys if title in LIMITS else keys).items():
            if found := dict(_fields(title, key, value)):
                filled |= found
            elif (title, key, value) != ("model", "name", "auto"):
                unused.append(f"{quote(key)} in [{title}]")
    digest = _DIGEST.search(text)
    return {"fields": filled, "unused": unused, "digest": digest and digest[1]}


def _fields(title: str, key: str, value: Any) -> Iterator[tuple[str, str]]:
    if title in LIMITS:
        name = {"count": title, "severity": f"{title}_of"}.get(key, f"{title}_{key}")
        if name in QUESTION or key == "severity":
            yield name, _text(value)
    elif title == "cost" and key in PRICES:
        is_by_class = isinstance(value, dict) and not {"between", "distribution"} & value.keys()
        for of, price in (value if is_by_class else {"other": value}).items():
            of = "" if of == "other" else f":{of}"
            ends = listed(price.get("between", price) if isinstance(price, dict) else price)
            yield from zip((f"{key}{of}", f"{key}_high{of}"), map(_text, ends), strict=False)
    elif title in ("cost", "decision") and key in QUESTION:
        yield key, _text(value)
    elif title == "read" or (title == "model" and key in ("shipped", "working_days", "holidays")):
        yield from _of_reading(key, value) if key in READING else ()


def _of_reading(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if key == "where":
        pairs = value.items() if isinstance(value, dict) else ()
        for rule in [f"{c}={v}" for c, values in pairs for v in listed(values)] or listed(value):
            column, _, wanted = str(rule).partition("=")
            yield (
                f"where:{column.removesuffix('!')}={wanted}",
                "out" if "!" in column[-1:] else "only",
            )
    elif key == "shipped":
        for given in listed(value):
            if isinstance(given, str) and "=" in given:
                given = dict(pair.strip().partition("=")[::2] for pair in given.split(","))
            if isinstance(given, dict):
                yield from ((f"shipped:{name}", _text(day)) for name, day in given.items())
            elif not (isinstance(given, str) and re.search(r"\.[a-z]+$", given, re.I)):
                yield key, _text(given)
    elif isinstance(value, bool):
        yield key, [*READING[key].choices, "on", ""][0 if value else 1]
    else:
        yield key, _text(value, "; " if key == "holidays" else ",")


def _text(value: Any, comma: str = ",") -> str:
    match value:
        case list():
            return comma.join(map(_text, value))
        case {"distribution": family, **keywords}:
            return f"{family}({', '.join(f'{key}={v}' for key, v in keywords.items())})"
        case dt.date():
            return typed.shown(value)
        case int() | float():
            return typed.written(value)
    return str(value)
