"""From a model and a history to a posterior that has been checked."""

import sys
from dataclasses import replace
from functools import cache
from importlib.metadata import version

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError, whole
from bayes_srgm.fitting import belief, conflict, earlier, escaped, fix_times
from bayes_srgm.forecast import labelled, severity
from bayes_srgm.forecast.checks import review
from bayes_srgm.forecast.posterior import Posterior
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.likelihood import as_fitted
from bayes_srgm.model.model import Model
from bayes_srgm.model.specification import Specification, specify
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.streams import Stream
from bayes_srgm.text.progress import Progress

MOST_CHAINS = 100
MOST_DRAWS = 1_000_000
"""In all chains together."""
MOST_PERIODS = 20_000
"""For a model that reads every period. A step of the sampler takes time in proportion."""


def infer(
    data: FaultData,
    model: Model,
    seed: int,
    chains: int = 4,
    draws: int = 1000,
    progress: bool = False,
) -> Posterior:
    """Sample and check the posterior. The caller passes on its warnings."""
    specification = specify(model, data)
    specification.require_priors()
    chains = whole("chains", chains, 2, MOST_CHAINS)
    draws = whole("draws", draws, 10, MOST_DRAWS // chains)
    if not specification.free:
        return _assemble(specification, data, {}, {}, Diagnostics(), seed)
    if (periods := len(as_fitted(data, specification.model).time)) > MOST_PERIODS:
        raise DataError(
            f"The history has {periods:,} periods, and the limit for {model.title} is "
            f"{MOST_PERIODS:,}. Count in longer periods, as data.grouped(1000) does, or use the "
            "model auto, which merges periods itself."
        )
    with Progress(progress) as display:
        from bayes_srgm.sampling.sampler import sample

        alone, dated = belief.brought_up_to_date(specification, data)
        if data.earlier:
            display.say("Learning from the earlier releases")
        pooled = _pooled(alone, data, seed)
        specification, weighed = belief.weighed(pooled, data, Stream.BELIEF.rng(seed))
        run = sample(specification, data, chains, draws, seed, display)
        result = _taught(
            specification, alone, data, run.draws, run.statistics, run.diagnostics, seed
        )
    return replace(result, checks=(*result.checks, *filter(None, (dated, weighed))))


def adopt(
    alone: Specification, data: FaultData, draws: Values, diverging: Array, seed: int
) -> Posterior:
    """`infer`, for draws that were sampled elsewhere."""
    pooled = _pooled(alone, data, seed)
    diagnostics = Diagnostics.of(draws, diverging)
    return _taught(pooled, alone, data, draws, {"diverging": diverging}, diagnostics, seed)


def _pooled(alone: Specification, data: FaultData, seed: int) -> Specification:
    return escaped.informed(earlier.pooled(alone, data, Stream.EARLIER_RELEASES.rng(seed)), data)


def _taught(
    specification: Specification,
    alone: Specification,
    data: FaultData,
    draws: Values,
    statistics: Values,
    diagnostics: Diagnostics,
    seed: int,
) -> Posterior:
    """The checked posterior, with what the earlier releases teach. `alone` is without them."""

    # No shift of the outlook bears on the past, so the same draws show what each one did.
    def process(one: Specification) -> Process:
        return Process(one.model, one.complete(_flat(draws)), data)

    found = []
    if data.earlier:
        before = process(replace(specification, settings=alone.settings))
        found.append(earlier.finding(before, process(specification), seed))
    if escaped.teach(specification, data):
        without = {**specification.settings, "field": alone.settings["field"]}
        before = process(replace(specification, settings=without))
        found.append(escaped.finding(before, process(specification), seed))
    result = _assemble(specification, data, draws, statistics, diagnostics, seed)
    found += conflict.checks(specification, data, _flat(draws), Stream.CONFLICT.rng(seed))
    return replace(result, checks=(*result.checks, *found))


def _flat(draws: Values) -> Values:
    return {name: values.reshape(-1, *values.shape[2:]) for name, values in draws.items()}


@cache
def versions() -> dict[str, str]:
    """The versions that decide what a seed gives."""
    packages = ("bayes-srgm", "pymc", "pytensor", "nutpie", "numpy", "scipy")
    return {"python": sys.version.split()[0], **{name: version(name) for name in packages}}


def _assemble(
    specification: Specification,
    data: FaultData,
    draws: Values,
    statistics: Values,
    diagnostics: Diagnostics,
    seed: int,
) -> Posterior:
    shape = next((values.shape[:2] for values in draws.values()), (1, 1))
    result = Posterior(
        specification,
        data,
        labelled.parameters(specification, _flat(draws), shape),
        labelled.dataset({name: values.ravel() for name, values in statistics.items()}, shape),
        diagnostics,
        seed=seed,
        versions=versions(),
    )
    rng = Stream.CHECKS.rng(seed)
    prior = specification.complete(specification.prior_draws(1000, rng))
    result = replace(result, checks=review(result.process, prior, rng))
    if specification.model.ages:
        result = fix_times.added_to(result)
    if data.severity is None:
        return result
    classes = labelled.dataset(severity.posterior(result.process, rng), shape, "severity")
    return replace(result, severity=classes)
