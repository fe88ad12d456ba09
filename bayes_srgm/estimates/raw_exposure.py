"""Estimates with covariates, in the published form: exposure grows by Δt · exp(β·z).

In that form every rate has to make up for each move of β, and the optimizer ends on a ridge. So
the search runs on the scaled exposure that a fit uses, and its result is converted.
"""

import math
from dataclasses import replace

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError
from bayes_srgm.forecast.clock import Clock
from bayes_srgm.model.specification import Specification

_RAW = {"raw_exposure": np.array(1.0)}
_EXPOSURES = ("span", "change_points", "grid", "exposure_now")
_FURTHEST = 100.0


def for_search(specification: Specification) -> Specification:
    """A rate or a delay that the user fixed is in the published form, so the search must be too."""
    given = any(
        _power(specification, name) and np.any(value) for name, value in specification.known.items()
    )
    if specification.model.covariates and (given or specification.model.change_points):
        return replace(specification, settings={**specification.settings, **_RAW})
    return specification


def published(specification: Specification, data: FaultData) -> Specification:
    """The same curve on the raw exposure. Every variable must be known."""
    if specification.settings.get("raw_exposure", True):
        return specification
    values, end = specification.complete({}), np.full((1, 1), data.end)
    scaled, raw = (
        Clock(specification.model, {**values, **form}, data).exposure(end).item()
        for form in ({}, _RAW)
    )
    stretch = raw / scaled
    if not math.exp(-_FURTHEST) < stretch < math.exp(_FURTHEST):
        raise DataError(
            "The rate at a covariate of 0 is too large or too small to compute, because a "
            "covariate lies far from 0 or its effect has no finite estimate. Subtract the "
            "covariate's mean from it, or use srgm.fit."
        )
    priors = dict(specification.priors)
    for name, value in specification.known.items():
        value = value * stretch ** _power(specification, name)
        priors[name] = tuple(value.tolist()) if value.ndim else float(value)
    settings = {n: v * stretch if n in _EXPOSURES else v for n, v in specification.settings.items()}
    return replace(specification, priors=priors, settings=settings | _RAW)


def _power(specification: Specification, name: str) -> int:
    """The power of exposure in a variable's unit."""
    return dict(specification.parameter(name).unit).get("exposure", 0)
