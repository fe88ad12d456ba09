"""A study with the options that a user gave, as flags or in the app. They win over a model file."""

from dataclasses import MISSING, fields, replace
from typing import Any

from bayes_srgm.errors import InputError
from bayes_srgm.options import declared, flag, parsing
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.release.question.cost import Cost, FixTime, Tooling
from bayes_srgm.release.question.requirements import KINDS_BY_NAME, CountLimit
from bayes_srgm.results.model_file import Study, moment

_OPTIONS = declared(CostOptions, RequirementOptions, GoalOptions)


def amended(study: Study, given: dict[str, Any]) -> Study:
    """`given` has the options of options/asking.py that were set, by name."""
    prices, needs, goal = (
        {name: _parsed(name, given[name]) for name in declared(group) if name in given}
        for group in (CostOptions, RequirementOptions, GoalOptions)
    )
    if "mission" in prices and study.cost and study.cost.unit:
        raise InputError(
            "The model file prices time in a unit of its own, so --mission could mean two lengths. "
            "Set mission in the file."
        )
    requirements = list(study.requirements)
    for kind in sorted(KINDS_BY_NAME.values(), key=lambda k: not issubclass(k, CountLimit)):
        if issubclass(kind, CountLimit):
            requirements = _with_counts(requirements, kind, needs)
        else:
            requirements = _with_flags(requirements, kind, needs, prices.get("mission"))
    own = {name: goal.pop(name) for name in ("effort_left", "ship_on") if name in goal}
    regoaled = {"maximize", "minimize"} if {"maximize", "minimize"} & goal.keys() else set()
    options = {name: value for name, value in study.options.items() if name not in regoaled}
    cost = _cost(study.cost, prices)
    return replace(study, cost=cost, requirements=(*requirements,), options=options | goal, **own)


def _parsed(name: str, value: Any) -> Any:
    match _OPTIONS[name].metavar:
        case "TIME":
            return moment(value)
        case "MEAN[,LIMIT]":
            mean, _, limit = value.partition(",")
            scale = parsing.numeral(flag(name), mean)
            return FixTime(scale, parsing.numeral(flag(name), limit)) if limit else scale
        case "PRICE" | "RATE" if isinstance(value, str):
            is_by_class = name.startswith("fix_in") and "=" in value.partition("(")[0]
            return (parsing.by_class if is_by_class else parsing.belief)(flag(name), value)
    return _plan(value) if name == "plan" else value


def _plan(texts: list[str]) -> Any:
    """From each --plan: RATE, TIME=RATE, NAME=LEVEL or TIME=NAME=LEVEL."""
    if len(texts) == 1 and "=" not in texts[0]:
        return parsing.numeral("--plan", texts[0])
    changes: dict[Any, Any] = {}
    for text in texts:
        key, rest = parsing.pair("--plan", text if "=" in text else f"effort={text}")
        name, _, level = rest.rpartition("=")
        levels = changes.setdefault(moment(key), {})
        levels[name.strip() or "effort"] = parsing.numeral("--plan", level)
    return {key: v["effort"] if [*v] == ["effort"] else v for key, v in changes.items()}


def _cost(stated: Cost | None, prices: dict[str, Any]) -> Cost | None:
    changes = {name: value for name, value in prices.items() if not name.startswith("tool_")}
    if tools := _after("tool", prices):
        changes["tooling"] = _changed(stated and stated.tooling, Tooling, tools, "tool_share")
    return replace(stated or Cost(), **changes) if changes else stated


def _with_flags(stated: list[Any], kind: Any, needs: dict[str, Any], mission: Any) -> list[Any]:
    """The options change the first requirement of their kind."""
    main, *others = fields(kind)
    changes = _after(kind.key, needs) | ({main.name: needs[kind.key]} if kind.key in needs else {})
    old = next((requirement for requirement in stated if isinstance(requirement, kind)), None)
    if mission is not None and any(item.name == "mission" for item in others) and (old or changes):
        changes["mission"] = mission
    if not changes:
        return stated
    new = _changed(old or (None if main.default is MISSING else kind()), kind, changes, kind.key)
    return [new if r is old else r for r in stated] if old else [*stated, new]


def _with_counts(stated: list[Any], kind: Any, needs: dict[str, Any]) -> list[Any]:
    """Limits on a count take the place of the model file's limits on the same classes."""
    limits = {frozenset(r.classes): r for r in stated if isinstance(r, kind)}
    for text in needs.get(kind.key, []):
        names, _, count = text.rpartition("=")
        classes = [part.strip() for part in names.split(",") if names]
        limit = limits.get(frozenset(classes), kind(severity=classes or None))
        limits[frozenset(classes)] = replace(limit, count=parsing.numeral(flag(kind.key), count))
    if (changes := _after(kind.key, needs)) and not limits:
        raise _missing(kind.key)
    others = [r for r in stated if not isinstance(r, kind)]
    return [*others, *(replace(limit, **changes) for limit in limits.values())]


def _after(key: str, given: dict[str, Any]) -> dict[str, Any]:
    return {n.removeprefix(f"{key}_"): v for n, v in given.items() if n.startswith(f"{key}_")}


def _changed(stated: Any, kind: Any, changes: dict[str, Any], main: str) -> Any:
    if stated is not None:
        return replace(stated, **changes)
    if fields(kind)[0].name not in changes:
        raise _missing(main)
    return kind(**changes)


def _missing(name: str) -> InputError:
    return InputError(f"{flag(name)} is missing, and the options that go with it need it.")
