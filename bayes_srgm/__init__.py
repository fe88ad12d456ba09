"""When to stop testing, and what the release could cost, from Bayesian reliability growth models.

data = srgm.read("bugs.csv")
fit = srgm.fit(data)
decision = fit.decide(srgm.Cost(fix_in_test=100, fix_in_field=1500, per_time=300, life_cycle=104))
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bayes_srgm.curves.own_curve import Curve as Curve
    from bayes_srgm.data import datasets as datasets
    from bayes_srgm.data.faults import FaultData as FaultData
    from bayes_srgm.errors import DataError as DataError
    from bayes_srgm.errors import InputError as InputError
    from bayes_srgm.errors import TrustWarning as TrustWarning
    from bayes_srgm.forecast.trend import laplace as laplace
    from bayes_srgm.model.model import Model as Model
    from bayes_srgm.prior import Prior as Prior
    from bayes_srgm.prior import between as between
    from bayes_srgm.readers.read import read as read
    from bayes_srgm.readers.read import read_by as read_by
    from bayes_srgm.release.pricing.outcome import Outcome as Outcome
    from bayes_srgm.release.question.cost import Cost as Cost
    from bayes_srgm.release.question.cost import FixTime as FixTime
    from bayes_srgm.release.question.cost import Tooling as Tooling
    from bayes_srgm.release.question.requirements import Budget as Budget
    from bayes_srgm.release.question.requirements import FaultsLeft as FaultsLeft
    from bayes_srgm.release.question.requirements import OpenFaults as OpenFaults
    from bayes_srgm.release.question.requirements import Overrun as Overrun
    from bayes_srgm.release.question.requirements import Reliability as Reliability
    from bayes_srgm.release.rule.rule import Rule as Rule
    from bayes_srgm.results.change import Change as Change
    from bayes_srgm.results.constructors import fit as fit
    from bayes_srgm.results.constructors import fixed as fixed
    from bayes_srgm.results.constructors import from_priors as from_priors
    from bayes_srgm.results.constructors import load as load
    from bayes_srgm.results.decision import Decision as Decision
    from bayes_srgm.results.estimate import Estimate as Estimate
    from bayes_srgm.results.estimate import compare_effort as compare_effort
    from bayes_srgm.results.estimate import estimate as estimate
    from bayes_srgm.results.fit import Fit as Fit
    from bayes_srgm.results.model_file import Study as Study
    from bayes_srgm.results.promised_day import PromisedDay as PromisedDay
    from bayes_srgm.studies.average import average as average
    from bayes_srgm.studies.backtest import Backtest as Backtest
    from bayes_srgm.studies.backtest import backtest as backtest
    from bayes_srgm.studies.compare import compare as compare
    from bayes_srgm.studies.delay_check import delay_check as delay_check
    from bayes_srgm.studies.portfolio import Portfolio as Portfolio
    from bayes_srgm.studies.portfolio import portfolio as portfolio
    from bayes_srgm.studies.tables import write_csv as write_csv

__version__ = "0.3.0"

# Each name is imported when first used, so that a quick command does not wait for the rest.
_PUBLIC = {
    "curves.own_curve": ["Curve"],
    "data.faults": ["FaultData"],
    "errors": ["DataError", "InputError", "TrustWarning"],
    "forecast.trend": ["laplace"],
    "model.model": ["Model"],
    "prior": ["Prior", "between"],
    "readers.read": ["read", "read_by"],
    "release.question.cost": ["Cost", "FixTime", "Tooling"],
    "release.pricing.outcome": ["Outcome"],
    "release.question.requirements": [
        "Budget",
        "FaultsLeft",
        "OpenFaults",
        "Overrun",
        "Reliability",
    ],
    "release.rule.rule": ["Rule"],
    "results.change": ["Change"],
    "results.constructors": ["fit", "fixed", "from_priors", "load"],
    "results.decision": ["Decision"],
    "results.estimate": ["Estimate", "compare_effort", "estimate"],
    "results.fit": ["Fit"],
    "results.model_file": ["Study"],
    "results.promised_day": ["PromisedDay"],
    "studies.average": ["average"],
    "studies.backtest": ["Backtest", "backtest"],
    "studies.compare": ["compare"],
    "studies.delay_check": ["delay_check"],
    "studies.portfolio": ["Portfolio", "portfolio"],
    "studies.tables": ["write_csv"],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = ["datasets", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return importlib.import_module(f"{__name__}.data.datasets")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
