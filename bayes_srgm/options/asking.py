"""The options that state the prices, the requirements and the goal."""

from dataclasses import dataclass
from functools import partial

from bayes_srgm.options import declare

_price = partial(declare, "PRICE", panel="Prices (a number, or a 90% range like 1000..5000)")
_cost = partial(declare, panel="What else a release costs")
_tool = partial(declare, panel="Tools that find further faults")
_need = partial(declare, panel="Requirements and goal")

Text = str | None
Number = float | None
_COUNT = "[CLASS,…=]N"
_SURE = "How sure that limit must be: 0.9 by default."


@dataclass(frozen=True)
class CostOptions:
    """The keywords of `Cost`, and after tool_ those of `Tooling`."""

    fix_in_test: Text = _price(
        "What a fix costs before release: 300, or Blocker=900,other=300.", "A fix before release"
    )
    fix_in_field: Text = _price(
        "What a fix costs after release: 1500, or 1000..5000 if unsure.", "A fix after release"
    )
    per_time: Text = _price("What a week, or other unit, of testing costs.", "Testing")
    per_effort: Text = _price("What a unit of testing effort costs.")
    setup: Text = _price("A fixed cost, which is paid once.")
    failure_loss: Text = _price("The loss if a failure comes within --mission of the release.")
    late_penalty: Text = _price("What each unit of time past --deadline costs.")
    life_cycle: Text = _cost(
        "TIME",
        "When faults stop costing anything: a date, or a time from the start of testing.",
        "End of the life cycle",
    )
    warranty: Number = _cost("LENGTH", "For how long after release you pay for faults.", "Warranty")
    deadline: Text = _cost("TIME", "When --late-penalty begins.")
    mission: Number = _cost("LENGTH", "The time over which reliability is measured: 1 by default.")
    exponent: Number = _cost("K", "The exponent of time and effort in the cost: 1 by default.")
    field_usage: Text = _cost(
        "RATE",
        "The rate of use after release, such as 2 or 0.5..3. For a model with no effort, 1 is as "
        "hard as testing.",
    )
    test_fix_time: Text = _cost(
        "MEAN[,LIMIT]",
        "The mean time of a fix in test, which is exponential and cut off at LIMIT. --fix-in-test "
        "is then the price of a unit of that time.",
    )
    field_fix_time: Text = _cost("MEAN[,LIMIT]", "As --test-fix-time, for a fix in the field.")
    tool_share: Number = _tool("SHARE", "The extra share of faults that the tools find.")
    tool_start: Text = _tool("TIME", "When the tools come into use.")
    tool_setup: Number = _tool("PRICE", "The tools' fixed cost.")
    tool_rate: Number = _tool("PRICE", "The tools' cost for each unit of effort.")
    tool_form: Text = _tool(
        "FORM",
        "How the tools' cost grows with effort: constant, linear, scaled-power, power or "
        "exponential.",
    )
    tool_exponent: Number = _tool("M", "The exponent of --tool-form.")


@dataclass(frozen=True)
class RequirementOptions:
    """A requirement's key sets its first field, and KEY_NAME sets its field NAME."""

    faults_left: list[str] | None = _need(
        _COUNT, "The most faults to come after release. Repeatable.", "Most faults after release"
    )
    faults_left_probability: Number = _need("P", _SURE, "How sure of the limit after release")
    faults_left_within: Number = _need(
        "LENGTH",
        "Count the faults to come only for this long after release.",
        "For how long after release",
    )
    open_faults: list[str] | None = _need(
        _COUNT, "The most faults open at release. Repeatable.", "Most faults open at release"
    )
    open_faults_probability: Number = _need("P", _SURE, "How sure of the limit on open faults")
    reliability: Number = _need("TARGET", "The least reliability, such as 0.9.")
    reliability_kind: Text = _need("KIND", "operational (the default), testing or share-found.")
    reliability_probability: Number = _need(
        "P", "How sure you must be of --reliability. By default, it must hold on average."
    )
    overrun: Number = _need(
        "SHARE", "The share above the expected cost that counts as an overrun, such as 0.1."
    )
    overrun_risk: Number = _need(
        "P", "The highest chance of an overrun that you accept, such as 0.1."
    )
    budget: Number = _need("AMOUNT", "The most that the release may cost.")
    budget_risk: Number = _need(
        "P",
        "The highest chance of exceeding --budget that you accept. By default, --budget limits "
        "the expected cost.",
    )


@dataclass(frozen=True)
class GoalOptions:
    """The keys of a model file's [decision]."""

    ship_on: Text = _need(
        "TIME", "The promised day. It needs no prices and no requirement.", "Promised day"
    )
    maximize: Text = _need("GOAL", "Give reliability, to aim for that and not the least cost.")
    minimize: Text = _need("GOAL", "Aim for the least cost (the default), or the least time.")
    earliest: Text = _need("TIME", "No release before this time or date.")
    latest: Text = _need("TIME", "No release after this time or date.")
    step: Number = _need("LENGTH", "Release only at multiples of this.")
    plan: list[str] | None = _need(
        "[TIME=][NAME=]RATE",
        "The planned effort per unit of time, or level of a covariate, from now or from TIME on. "
        "Repeatable.",
    )
    effort_left: Number = _need("AMOUNT", "The test cases or hours that the plan has left.")
    tolerance: Number = _need(
        "SHARE",
        "If the cost levels off, release once it is within this share of its least. The default "
        "is 0.001.",
    )
