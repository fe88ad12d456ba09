"""From a model and a history to a posterior that has been checked."""

import sys
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING

from bayes_srgm.curves.base import Array, Values
from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError, whole
from bayes_srgm.fitting import belief, conflict, earlier, escaped, fix_times
from bayes_srgm.forecast import labelled, severity
from bayes_srgm.forecast.checks import review
from bayes_srgm.forecast.process import Process
from bayes_srgm.model.likelihood import as_fitted
from bayes_srgm.model.specification import Specification
from bayes_srgm.sampling.diagnostics import Diagnostics
from bayes_srgm.streams import Stream
from bayes_srgm.text.progress import Progress

if TYPE_CHECKING:
    from bayes_srgm.results.fit import Fit

MOST_CHAINS = 100
MOST_DRAWS = 1_000_000
"""In all chains together."""
MOST_PERIODS = 20_000
"""For a model that reads every period. A step of the sampler takes time in proportion."""


def sampled(bare: "Fit", chains: int = 4, draws: int = 1000, progress: bool = False) -> "Fit":
    """A fit that has only its specification, history and seed, with its draws and checks.

    The caller passes on its warnings.
    """
    specification, data, seed = bare.specification, bare.data, bare.seed
    assert data is not None
    specification.require_priors()
    chains = whole("chains", chains, 2, MOST_CHAINS)
    draws = whole("draws", draws, 10, MOST_DRAWS // chains)
    if not specification.free:
        return _checked(bare, {}, {})
    if (periods := len(as_fitted(data, specification.model).time)) > MOST_PERIODS:
        raise DataError(
            f"The history has {periods:,} periods, and the limit for {specification.model.title} "
            f"is {MOST_PERIODS:,}. Count in longer periods, as data.grouped(1000) does, or use the "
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
        fit = replace(bare, specification=specification, diagnostics=run.diagnostics)
        result = _taught(fit, alone, run.draws, run.statistics)
    return replace(result, checks=(*result.checks, *filter(None, (dated, weighed))))


def adopted(bare: "Fit", draws: Values, diverging: Array) -> "Fit":
    """`sampled`, for draws that were sampled elsewhere."""
    assert bare.data is not None
    pooled = _pooled(bare.specification, bare.data, bare.seed)
    fit = replace(bare, specification=pooled, diagnostics=Diagnostics.of(draws, diverging))
    return _taught(fit, bare.specification, draws, {"diverging": diverging})


def _pooled(alone: Specification, data: FaultData, seed: int) -> Specification:
    return escaped.informed(earlier.pooled(alone, data, Stream.EARLIER_RELEASES.rng(seed)), data)


def _taught(fit: "Fit", alone: Specification, draws: Values, statistics: Values) -> "Fit":
    """The checked fit, with what the earlier releases teach. `alone` is without them."""
    specification, data, seed = fit.specification, fit.data, fit.seed
    assert data is not None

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
    result = _checked(fit, draws, statistics)
    found += conflict.checks(specification, data, _flat(draws), Stream.CONFLICT.rng(seed))
    return replace(result, checks=(*result.checks, *found))


def _flat(draws: Values) -> Values:
    return {name: values.reshape(-1, *values.shape[2:]) for name, values in draws.items()}


@cache
def versions() -> dict[str, str]:
    """The versions that decide what a seed gives."""
    packages = ("bayes-srgm", "pymc", "pytensor", "nutpie", "numpy", "scipy")
    return {"python": sys.version.split()[0], **{name: version(name) for name in packages}}


def _checked(fit: "Fit", draws: Values, statistics: Values) -> "Fit":
    specification, data = fit.specification, fit.data
    assert data is not None
    shape = next((values.shape[:2] for values in draws.values()), (1, 1))
    result = replace(
        fit,
        _posterior=labelled.parameters(specification, _flat(draws), shape),
        sample_stats=labelled.dataset({n: v.ravel() for n, v in statistics.items()}, shape),
        versions=versions(),
    )
    rng = Stream.CHECKS.rng(fit.seed)
    prior = specification.complete(specification.prior_draws(1000, rng))
    result = replace(result, checks=review(result.process, prior, rng))
    if specification.model.ages:
        result = fix_times.added_to(result)
    if data.severity is None:
        return result
    classes = labelled.dataset(severity.posterior(result.process, rng), shape, "severity")
    return replace(result, severity=classes)
