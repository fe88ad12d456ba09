"""The options that choose a model and say how to sample it."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from bayes_srgm.cli import parsing
from bayes_srgm.cli.option_groups import option
from bayes_srgm.errors import InputError, whole

if TYPE_CHECKING:
    from bayes_srgm.results.model_file import Study
    from bayes_srgm.studies.pool import Pool

_model = partial(option, panel="The model")
_run = partial(option, panel="The run")


@dataclass(frozen=True)
class ModelOptions:
    model: Annotated[
        str | None,
        _model("--model", "A model's name or file. The default is auto.", "NAME|FILE.toml"),
    ] = None
    prior: Annotated[
        list[str] | None,
        _model(
            "--prior",
            "What you know of a parameter: a 90% range such as a=300..600, or a value such as "
            "kappa=1. Repeatable.",
            "NAME=VALUE",
        ),
    ] = None
    effort_curve: Annotated[
        str | None,
        _model(
            "--effort-curve",
            "The curve that testing effort follows, such as logistic, weibull or recorded.",
            "NAME",
        ),
    ] = None
    correction: Annotated[
        str | None,
        _model(
            "--correction", "The model of the time to fix: ageing, exponential or gamma.", "NAME"
        ),
    ] = None
    noise: Annotated[
        str | None,
        _model("--noise", "How counts scatter: poisson, or negative-binomial for bursts.", "NAME"),
    ] = None
    change_points: Annotated[
        str | None,
        _model("--change-points", "When the rate or a delay changes, such as 28,65.", "TIMES"),
    ] = None
    believed_on: Annotated[
        str | None,
        _model("--believed-on", "The day from which your prior on faults_left dates.", "DATE"),
    ] = None

    earlier: Annotated[
        list[Path] | None,
        _model("--earlier", "An earlier release's history, oldest first. Repeatable.", "FILE"),
    ] = None
    no_earlier: Annotated[bool, _model("--no-earlier", "Learn from no earlier release.")] = False

    def study(self) -> "Study":
        """The model file, or the named model, with the flags applied."""
        from bayes_srgm.model.model import Model
        from bayes_srgm.results.model_file import Study, is_file, moment

        name = self.model or "auto"
        study = Study.load(name) if is_file(name) else Study(Model.named(name))
        priors = {
            key: parsing.numerals("--prior", text)
            if _is_list(text)
            else parsing.belief("--prior", text)
            for key, text in (parsing.pair("--prior", text) for text in self.prior or [])
        }
        model = study.model.changed(
            priors,
            effort=self.effort_curve,
            correction=self.correction,
            noise=self.noise,
            change_points=self.change_points
            and [moment(text) for text in self.change_points.split(",")],
            believed_on=None if self.believed_on is None else moment(self.believed_on),
        )
        if self.earlier and self.no_earlier:
            raise InputError("Give --earlier or --no-earlier, not both.")
        earlier = () if self.no_earlier else tuple(self.earlier or ()) or study.earlier
        parameters = {**study.parameters, **priors}
        return replace(study, model=model, parameters=parameters, earlier=earlier)


def _is_list(text: str) -> bool:
    return "," in text and "(" not in text


@dataclass(frozen=True)
class RunOptions:
    seed: Annotated[
        int | None, _run("--seed", "A whole number. The same seed gives the same answer.", "N")
    ] = None
    draws: Annotated[
        int,
        _run(
            "--draws", "The draws in each of the sampler's four chains. The default is 1000.", "N"
        ),
    ] = 1000
    quiet: Annotated[bool, _run("--quiet", "Show no progress.")] = False

    def keywords(self) -> dict[str, Any]:
        return {"seed": self.seed, "draws": self.draws, "progress": not self.quiet}


Jobs = Annotated[int, _run("--jobs", "Fit in this many processes at once.", "N")]


def workers(jobs: int) -> "contextlib.AbstractContextManager[Pool | None]":
    """A pool of `jobs` processes, or none for one job."""
    from bayes_srgm.studies.pool import MOST_JOBS, Pool

    return Pool(jobs) if whole("--jobs", jobs, 1, MOST_JOBS) > 1 else contextlib.nullcontext()
