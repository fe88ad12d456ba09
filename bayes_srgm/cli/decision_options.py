"""The options that state the prices, the requirements and the goal."""

from dataclasses import MISSING, dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from bayes_srgm.cli import covariate_options, parsing
from bayes_srgm.cli.option_groups import given, option
from bayes_srgm.errors import InputError

if TYPE_CHECKING:
    from bayes_srgm.release.question.cost import Cost
    from bayes_srgm.release.question.requirement import Requirement
    from bayes_srgm.results.model_file import Study

_price = partial(option, metavar="PRICE", panel="Prices (a number, or a 90% range like 1000..5000)")
_cost = partial(option, panel="What else a release costs")
_tool = partial(option, panel="Tools that find further faults")
_need = partial(option, panel="Requirements and goal")

Text = str | None
Number = float | None
_COUNT = "[CLASS,…=]N"


@dataclass(frozen=True)
class CostOptions:
    fix_in_test: Annotated[
        Text,
        _price("--fix-in-test", "What a fix costs before release: 300, or Blocker=900,other=300."),
    ] = None
    fix_in_field: Annotated[
        Text,
        _price("--fix-in-field", "What a fix costs after release: 1500, or 1000..5000 if unsure."),
    ] = None
    per_time: Annotated[
        Text, _price("--per-time", "What a week, or other unit, of testing costs.")
    ] = None
    per_effort: Annotated[Text, _price("--per-effort", "What a unit of testing effort costs.")] = (
        None
    )
    setup: Annotated[Text, _price("--setup", "A fixed cost, which is paid once.")] = None
    failure_loss: Annotated[
        Text,
        _price("--failure-loss", "The loss if a failure comes within --mission of the release."),
    ] = None
    late_penalty: Annotated[
        Text, _price("--late-penalty", "What each unit of time past --deadline costs.")
    ] = None
    life_cycle: Annotated[
        Text,
        _cost(
            "--life-cycle",
            "When faults stop costing anything: a date, or a time from the start of testing.",
            "TIME",
        ),
    ] = None
    warranty: Annotated[
        Number, _cost("--warranty", "For how long after release you pay for faults.", "LENGTH")
    ] = None
    deadline: Annotated[Text, _cost("--deadline", "When --late-penalty begins.", "TIME")] = None
    mission: Annotated[
        Number,
        _cost("--mission", "The time over which reliability is measured: 1 by default.", "LENGTH"),
    ] = None
    exponent: Annotated[
        Number,
        _cost("--exponent", "The exponent of time and effort in the cost: 1 by default.", "K"),
    ] = None
    field_usage: Annotated[
        Text,
        _cost(
            "--field-usage",
            "The rate of use after release, such as 2 or 0.5..3. For a model with no effort, 1 is "
            "as hard as testing.",
            "RATE",
        ),
    ] = None
    test_fix_time: Annotated[
        Text,
        _cost(
            "--test-fix-time",
            "The mean time of a fix in test, which is exponential and cut off at LIMIT. "
            "--fix-in-test is then the price of a unit of that time.",
            "MEAN[,LIMIT]",
        ),
    ] = None
    field_fix_time: Annotated[
        Text,
        _cost("--field-fix-time", "As --test-fix-time, for a fix in the field.", "MEAN[,LIMIT]"),
    ] = None
    tool_share: Annotated[
        Number, _tool("--tool-share", "The extra share of faults that the tools find.", "SHARE")
    ] = None
    tool_start: Annotated[Text, _tool("--tool-start", "When the tools come into use.", "TIME")] = (
        None
    )
    tool_setup: Annotated[Number, _tool("--tool-setup", "The tools' fixed cost.", "PRICE")] = None
    tool_rate: Annotated[
        Number, _tool("--tool-rate", "The tools' cost for each unit of effort.", "PRICE")
    ] = None
    tool_form: Annotated[
        Text,
        _tool(
            "--tool-form",
            "How the tools' cost grows with effort: constant, linear, scaled-power, power or "
            "exponential.",
            "FORM",
        ),
    ] = None
    tool_exponent: Annotated[
        Number, _tool("--tool-exponent", "The exponent of --tool-form.", "M")
    ] = None

    def cost(self, stated: "Cost | None") -> "Cost | None":
        """A model file's prices, with the flags applied."""
        from bayes_srgm.release.question.cost import Cost, Tooling

        changes = {name: _parsed(name, value) for name, value in given(self).items()}
        tools = {
            n.removeprefix("tool_"): changes.pop(n) for n in list(changes) if n.startswith("tool_")
        }
        if tools:
            changes["tooling"] = _amended(
                stated and stated.tooling, Tooling, tools, "share", "--tool-share"
            )
        return replace(stated or Cost(), **changes) if changes else stated


def _parsed(name: str, value: Any) -> Any:
    from bayes_srgm.release.question.cost import FixTime
    from bayes_srgm.results.model_file import moment

    flag = "--" + name.replace("_", "-")
    if name in ("life_cycle", "deadline", "tool_start", "earliest", "latest", "ship_on"):
        return moment(value)
    if name.endswith("_fix_time"):
        mean, _, limit = value.partition(",")
        scale = parsing.numeral(flag, mean)
        return FixTime(scale, parsing.numeral(flag, limit)) if limit else scale
    if name == "plan":
        return covariate_options.plan(value)
    if name.startswith("fix_in") and "=" in value.partition("(")[0]:
        return parsing.by_class(flag, value)
    words = name in ("tool_form", "maximize", "minimize")
    return parsing.belief(flag, value) if isinstance(value, str) and not words else value


def _amended(stated: Any, kind: Any, changes: dict[str, Any], needed: str, flag: str) -> Any:
    if stated is not None:
        return replace(stated, **changes)
    if needed not in changes:
        raise InputError(f"{flag} is missing, and the options that go with it need it.")
    return kind(**changes)


@dataclass(frozen=True)
class RequirementOptions:
    faults_left: Annotated[
        list[str] | None,
        _need("--faults-left", "The most faults to come after release. Repeatable.", _COUNT),
    ] = None
    faults_left_probability: Annotated[
        Number,
        _need("--faults-left-probability", "How sure that limit must be: 0.9 by default.", "P"),
    ] = None
    faults_left_within: Annotated[
        Number,
        _need(
            "--faults-left-within",
            "Count the faults to come only for this long after release.",
            "LENGTH",
        ),
    ] = None
    open_faults: Annotated[
        list[str] | None,
        _need("--open-faults", "The most faults open at release. Repeatable.", _COUNT),
    ] = None
    open_faults_probability: Annotated[
        Number,
        _need("--open-faults-probability", "How sure that limit must be: 0.9 by default.", "P"),
    ] = None
    reliability: Annotated[
        Number, _need("--reliability", "The least reliability, such as 0.9.", "TARGET")
    ] = None
    reliability_kind: Annotated[
        Text,
        _need("--reliability-kind", "operational (the default), testing or share-found.", "KIND"),
    ] = None
    reliability_probability: Annotated[
        Number,
        _need(
            "--reliability-probability",
            "How sure you must be of --reliability. By default, it must hold on average.",
            "P",
        ),
    ] = None
    overrun: Annotated[
        Number,
        _need(
            "--overrun",
            "The share above the expected cost that counts as an overrun, such as 0.1.",
            "SHARE",
        ),
    ] = None
    overrun_risk: Annotated[
        Number,
        _need(
            "--overrun-risk", "The highest chance of an overrun that you accept, such as 0.1.", "P"
        ),
    ] = None
    budget: Annotated[
        Number, _need("--budget", "The most that the release may cost.", "AMOUNT")
    ] = None
    budget_risk: Annotated[
        Number,
        _need(
            "--budget-risk",
            "The highest chance of exceeding --budget that you accept. By default, --budget "
            "limits the expected cost.",
            "P",
        ),
    ] = None

    def requirements(
        self, stated: "tuple[Requirement, ...]", mission: Number
    ) -> "tuple[Requirement, ...]":
        """A model file's requirements, with the flags applied to the first of each kind."""
        from bayes_srgm.release.question.requirements import KINDS_BY_NAME, CountLimit

        result, flags = list(stated), given(self)
        for kind in sorted(KINDS_BY_NAME.values(), key=lambda k: not issubclass(k, CountLimit)):
            if issubclass(kind, CountLimit):
                result = _with_counts(result, kind, flags)
            else:
                result = _with_flags(result, kind, flags, mission)
        return tuple(result)


def _with_flags(stated: list[Any], kind: Any, flags: dict[str, Any], mission: Number) -> list[Any]:
    """A requirement's own flag sets its first field, and --KEY-NAME sets the field NAME."""
    main, *others = fields(kind)
    names = {kind.key: main.name} | {f"{kind.key}_{item.name}": item.name for item in others}
    changes = {names[flag]: value for flag, value in flags.items() if flag in names}
    old = next((requirement for requirement in stated if isinstance(requirement, kind)), None)
    if mission is not None and "mission" in names.values() and (old or changes):
        changes["mission"] = mission
    if not changes:
        return stated
    start = old or (None if main.default is MISSING else kind())
    new = _amended(start, kind, changes, main.name, "--" + kind.key.replace("_", "-"))
    return [new if r is old else r for r in stated] if old else [*stated, new]


def _with_counts(stated: list[Any], kind: Any, flags: dict[str, Any]) -> list[Any]:
    """Limits on a count take the place of the model file's limits on the same classes."""
    name, flag = kind.key, "--" + kind.key.replace("_", "-")
    limits = {frozenset(r.classes): r for r in stated if isinstance(r, kind)}
    for text in flags.get(name, []):
        names, _, count = text.rpartition("=")
        classes = [part.strip() for part in names.split(",") if names]
        limit = limits.get(frozenset(classes), kind(severity=classes or None))
        limits[frozenset(classes)] = replace(limit, count=parsing.numeral(flag, count))
    changes = {n.removeprefix(f"{name}_"): v for n, v in flags.items() if n.startswith(f"{name}_")}
    if changes and not limits:
        raise InputError(f"{flag} is missing, and the options that go with it need it.")
    others = [r for r in stated if not isinstance(r, kind)]
    return [*others, *(replace(limit, **changes) for limit in limits.values())]


@dataclass(frozen=True)
class GoalOptions:
    ship_on: Annotated[
        Text, _need("--ship-on", "The promised day. It needs no prices and no requirement.", "TIME")
    ] = None
    maximize: Annotated[
        Text,
        _need("--maximize", "Give reliability, to aim for that and not the least cost.", "GOAL"),
    ] = None
    minimize: Annotated[
        Text,
        _need("--minimize", "Aim for the least cost (the default), or the least time.", "GOAL"),
    ] = None
    earliest: Annotated[
        Text, _need("--earliest", "No release before this time or date.", "TIME")
    ] = None
    latest: Annotated[Text, _need("--latest", "No release after this time or date.", "TIME")] = None
    step: Annotated[Number, _need("--step", "Release only at multiples of this.", "LENGTH")] = None
    plan: Annotated[
        list[str] | None,
        _need(
            "--plan",
            "The planned effort per unit of time, or level of a covariate, from now or from TIME "
            "on. Repeatable.",
            "[TIME=][NAME=]RATE",
        ),
    ] = None
    effort_left: Annotated[
        Number, _need("--effort-left", "The test cases or hours that the plan has left.", "AMOUNT")
    ] = None
    tolerance: Annotated[
        Number,
        _need(
            "--tolerance",
            "If the cost levels off, release once it is within this share of its least. The "
            "default is 0.001.",
            "SHARE",
        ),
    ] = None


def applied(
    study: "Study", prices: CostOptions, needs: RequirementOptions, goal: GoalOptions
) -> "Study":
    """`study` with every flag applied. A flag wins over the model file."""
    if prices.mission is not None and study.cost and study.cost.unit:
        raise InputError(
            "The model file prices time in a unit of its own, so --mission could mean two lengths. "
            "Set mission in the file."
        )
    options = {name: _parsed(name, value) for name, value in given(goal).items()}
    left = options.pop("effort_left", study.effort_left)
    day = options.pop("ship_on", study.ship_on)
    regoaled = {"maximize", "minimize"} if {"maximize", "minimize"} & options.keys() else set()
    return replace(
        study,
        cost=prices.cost(study.cost),
        requirements=needs.requirements(study.requirements, prices.mission),
        options={name: value for name, value in study.options.items() if name not in regoaled}
        | options,
        effort_left=left,
        ship_on=day,
    )
