"""What testing, fixing and failing cost: Yang, Hu and Jia 2008, equations 8 to 15."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from scipy import special

from bayes_srgm.curves.base import Array
from bayes_srgm.data.faults import FaultData
from bayes_srgm.data.timeline import Moment, Timeline, as_date, unit_name
from bayes_srgm.errors import InputError, number, plain, unknown
from bayes_srgm.forecast import severity
from bayes_srgm.prior import POSITIVE, Prior
from bayes_srgm.release.question.price_table import FIXES, PRICES

type Price = float | Prior
"""An amount of money, or a distribution of one that the team is unsure of."""

type PriceOfFix = Price | Mapping[str, Price]
"""One price, or one for each severity class by its name, with "other" for the rest."""

_TOOL_FORMS: dict[str, Callable[[Array, float, float], Array]] = {
    "constant": lambda u, rate, m: 0 * u,
    "linear": lambda u, rate, m: rate * u,
    "scaled-power": lambda u, rate, m: (rate * u) ** m,
    "power": lambda u, rate, m: rate * u**m,
    "exponential": lambda u, rate, m: rate * np.expm1(np.minimum(m * u, 200.0)),
}


class _Unstated(float):
    """A price that nobody gave. It counts as 0, but no advice may turn on it."""


_UNSTATED = _Unstated()


@dataclass(frozen=True)
class FixTime:
    """An exponential time to fix a fault, of mean `scale` before it is cut off at `limit`.

    Yang, Hu and Jia 2008, equation 33, where `scale` is 1/λ and `limit` is T0.

    Attributes:
        scale: The mean before the cut.
        limit: The longest that a fix takes.

    Examples:
        ```python
        cost = srgm.Cost(fix_in_field=3600, field_fix_time=srgm.FixTime(0.5, limit=4))
        ```
    """

    scale: float
    limit: float = math.inf

    def __post_init__(self) -> None:
        number("The scale of a fix time", self.scale, zero=False)
        number("The limit of a fix time", self.limit, zero=False, infinite=True)

    def moment(self, power: int) -> float:
        """The mean of the time to this power."""
        cut = self.limit / self.scale
        kept = special.gammainc(power + 1, cut) / special.gammainc(1, cut)
        return float(math.factorial(power) * self.scale**power * kept)

    def quantile(self, p: Array) -> Array:
        return -self.scale * np.log1p(p * np.expm1(-self.limit / self.scale))


@dataclass(frozen=True)
class Tooling:
    """Tools that find a further `share` P of faults from the time `start`: Huang and Lyu 2005.

    With u the effort since `start`, they cost `setup` and, by their `form`: "constant", nothing
    more; "linear", rate·u; "scaled-power", (rate·u)^exponent; "power", rate·u^exponent; or
    "exponential", rate·(e^(exponent·u) − 1). The paper's five theorems write `setup`, `rate` and
    `exponent` as C01, C0 and m.

    Attributes:
        share: P, the further share of faults found.
        start: When the tools come into use. No release comes earlier.
        setup: Their fixed cost.
        rate: Their cost for each unit of effort.
        form: How that cost grows.
        exponent: The exponent of that form.

    Examples:
        ```python
        cost = srgm.Cost(fix_in_field=1500, tooling=srgm.Tooling(0.1, start=30, setup=1000))
        ```
    """

    share: float
    start: Moment = 0.0
    setup: float = 0.0
    rate: float = 0.0
    form: Literal["constant", "linear", "scaled-power", "power", "exponential"] = "linear"
    exponent: float = 1.0

    def __post_init__(self) -> None:
        if number("The share of the tooling", self.share) > 1:
            raise InputError(f"The share of the tooling is {self.share}. Write 10% as 0.1.")
        check_moment("The start of the tooling", self.start)
        number("The setup of the tooling", self.setup)
        number("The rate of the tooling", self.rate)
        number("The exponent of the tooling", self.exponent, zero=False)
        if self.form not in list(_TOOL_FORMS):
            raise unknown("form of tooling", self.form, _TOOL_FORMS)
        if self.form == "constant" and self.rate:
            raise InputError("Constant tooling has no rate. Give its whole cost as setup.")
        if self.form in ("constant", "linear") and self.exponent != 1:
            raise InputError(f'{self.form} tooling has no exponent. Choose a form such as "power".')

    def cost(self, effort: Array) -> Array:
        """C0, after this much effort with the tools."""
        return self.setup + _TOOL_FORMS[self.form](effort, self.rate, self.exponent)


@dataclass(frozen=True, kw_only=True, repr=False)
class Cost:
    """The prices of a release. Each may be a distribution, such as ``between(1000, 5000)``.

    Times count from the start of testing in the data's unit, or in `unit` if one is given. Where
    the data has dates, `life_cycle` and `deadline` may be dates.

    Attributes:
        fix_in_test: c1, the price of a fix before release, or of a unit of `test_fix_time`. A dict
            gives one for each severity class, with "other" for the rest.
        fix_in_field: c2, the same price for a fix after release.
        per_time: c3, for each unit of testing time, to the power `exponent`.
        per_effort: cw, for each unit of testing effort, to the power `exponent`.
        life_cycle: T_LC, the time after which faults no longer cost anything.
        warranty: T_w, how long after release faults are paid for, within the life cycle.
        setup: c0, paid once.
        failure_loss: c4, the loss if a failure comes within `mission` of the release.
        test_fix_time: Y, the mean of an exponential time to fix, or a `FixTime`.
        field_fix_time: W, the same for a fix after release.
        late_penalty: Cp, for each unit of time past `deadline`, or a function of how late it is.
        field_usage: The rate of use after release, in effort per unit of time. For a model with
            no effort, 1 is as hard as testing. It may be a range. By default `auto` has learned the
            field's pace, and under other models use goes on as testing would have.
        exponent: k, the power to which testing time and effort are raised in the cost.
        mission: x, the length of use over which reliability is measured.
        deadline: Td, when `late_penalty` begins.
        tooling: Tools that find further faults.
        unit: The unit of time of these keywords, where it is not the data's.

    Examples:
        ```python
        cost = srgm.Cost(
            fix_in_test=100,
            fix_in_field={"Blocker": 20_000, "other": srgm.between(500, 3000)},
            per_time=1500,
            life_cycle=104,
        )
        ```
    """

    fix_in_test: PriceOfFix = 0.0
    fix_in_field: PriceOfFix = _UNSTATED
    per_time: Price = _UNSTATED
    per_effort: Price = _UNSTATED
    exponent: float = 1.0
    life_cycle: Moment = math.inf
    warranty: float = math.inf
    setup: Price = 0.0
    failure_loss: Price = _UNSTATED
    mission: float = 1.0
    test_fix_time: float | FixTime | None = None
    field_fix_time: float | FixTime | None = None
    deadline: Moment | None = None
    late_penalty: Price | Callable[[float], float] = _UNSTATED
    tooling: Tooling | None = None
    field_usage: Price | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        for item in fields(self):
            value = plain(getattr(self, item.name))
            object.__setattr__(self, item.name, item.default if value is None else value)
        for name, price in self.prices().items():
            if isinstance(price, Mapping) and price and name in FIXES:
                by_class = {str(key): _checked(f"{name} of {key}", v) for key, v in price.items()}
                object.__setattr__(self, name, by_class)
            else:
                _checked(name, price)
        if number("exponent", self.exponent, zero=False) > 10:
            raise InputError(f"exponent is a power near 1, such as 0.95, not {self.exponent}.")
        number("warranty", self.warranty, zero=False, infinite=True)
        number("mission", self.mission, zero=False)
        check_moment("life_cycle", self.life_cycle, infinite=True)
        check_moment("deadline", self.deadline)
        if isinstance(self.field_usage, Prior):
            _checked("field_usage", self.field_usage)
        elif self.field_usage is not None:
            number("field_usage", self.field_usage, zero=False)
        if self.unit is not None:
            object.__setattr__(self, "unit", unit_name(self.unit))
        for name in ("test_fix_time", "field_fix_time"):
            if not isinstance(time := getattr(self, name), FixTime | None):
                number(name, time, zero=False)
        if not isinstance(self.tooling, Tooling | None):
            raise InputError(f"tooling must be a srgm.Tooling, not {self.tooling!r}.")
        if self.late_penalty and self.deadline is None:
            raise InputError("late_penalty needs a deadline. Give one, or leave the penalty out.")
        if self.deadline is not None and not self.late_penalty:
            raise InputError(
                "A deadline needs a late_penalty. For a date that cannot slip, give latest instead."
            )

    def prices(self) -> dict[str, Any]:
        """Each amount of money, by its name."""
        prices = {name: getattr(self, name) for name in PRICES}
        if callable(self.late_penalty):
            del prices["late_penalty"]
        return prices

    def states(self, *names: str) -> bool:
        """Whether any of these prices was given, if only as 0."""
        return any(not isinstance(getattr(self, name), _Unstated) for name in names)

    @property
    def is_priced(self) -> bool:
        return any(any(each(price)) for price in self.prices().values())

    @property
    def is_uncertain(self) -> bool:
        amounts = (one for price in self.prices().values() for one in each(price))
        return any(isinstance(one, Prior) for one in (*amounts, self.field_usage))

    def fix_times(self) -> tuple[FixTime | None, FixTime | None]:
        """The time that a fix takes in test and in the field, or None for a price per fix."""
        test, field = (
            time if isinstance(time, FixTime | None) else FixTime(time)
            for time in (self.test_fix_time, self.field_fix_time)
        )
        return test, field

    def time(self, moment: Moment, timeline: Timeline, name: str) -> float:
        """One of its moments on the data's axis. Its numbers are in the prices' unit of time."""
        dated = isinstance(plain(moment), str | dt.date)
        return timeline.time(moment, name) * (1 if dated else timeline.length(self.unit))

    def life_end(self, timeline: Timeline, now: float) -> float:
        """The end of the life cycle, on the data's axis."""
        if (end := self.time(self.life_cycle, timeline, "life_cycle")) <= now:
            raise InputError(
                f"The life cycle ends at {timeline.label(end)}, but testing has already reached "
                f"{timeline.label(now)} ({timeline.span(now)}). The life cycle counts from the "
                "start of testing, so give a longer one."
            )
        return end

    def given(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        pairs = ((item, getattr(self, item.name)) for item in fields(self))
        return {item.name: value for item, value in pairs if value != item.default}

    def __repr__(self) -> str:
        return f"Cost({', '.join(f'{name}={value!r}' for name, value in self.given().items())})"


def check_moment(name: str, moment: Moment | None, *, infinite: bool = False) -> None:
    """Refuse what is neither a time nor a date."""
    moment = plain(moment)
    if isinstance(moment, str | dt.date):
        as_date(name, moment)
    elif moment is not None:
        number(name, moment, infinite=infinite)


def each(price: PriceOfFix) -> list[Price]:
    """The price of each class, or the one price."""
    return list(price.values()) if isinstance(price, Mapping) else [price]


def price_keys(name: str, price: PriceOfFix, data: FaultData | None) -> list[str | None]:
    """For each severity class, the key of its price. A single price has the key None."""
    if not isinstance(price, Mapping):
        return [None] * max(len(severity.names(data)), 1)
    classes = severity.names(data)
    named = [key for key in price if key != "other"]
    keys = dict(zip(severity.places(named, data), named, strict=True)) if named else {}
    unpriced = [label for place, label in enumerate(classes) if place not in keys]
    if unpriced and "other" not in price:
        raise InputError(
            f"{name} has no price for {', '.join(unpriced)}. Give a price for each class, or one "
            "named other for all the rest."
        )
    return [keys.get(place, "other") for place in range(max(len(classes), 1))]


def _checked(name: str, price: Any) -> Price:
    if isinstance(price, Prior):
        price.restricted(name, POSITIVE)
        return price
    return number(name, price)
