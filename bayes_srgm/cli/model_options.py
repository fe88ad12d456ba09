"""The options that choose a model and say how to sample it."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from bayes_srgm.cli.option_groups import option
from bayes_srgm.errors import InputError, whole
from bayes_srgm.options import declare, given, parsing, switch

if TYPE_CHECKING:
    from bayes_srgm.results.model_file import Study
    from bayes_srgm.studies.pool import Pool

_MODEL, _RUN = "The model", "The run"
_model = partial(declare, panel=_MODEL)
_run = partial(declare, panel=_RUN)


@dataclass(frozen=True)
class ModelOptions:
    model: str | None = _model("NAME|FILE.toml", "A model's name or file. The default is auto.")
    prior: list[str] | None = _model(
        "NAME=VALUE",
        "What you know of a parameter: a 90% range such as a=300..600, or a value such as "
        "kappa=1. Repeatable.",
    )
    effort_curve: str | None = _model(
        "NAME", "The curve that testing effort follows, such as logistic, weibull or recorded."
    )
    correction: str | None = _model(
        "NAME", "The model of the time to fix: ageing, exponential or gamma."
    )
    noise: str | None = _model(
        "NAME", "How counts scatter: poisson, or negative-binomial for bursts."
    )
    change_points: str | None = _model("TIMES", "When the rate or a delay changes, such as 28,65.")
    believed_on: str | None = _model("DATE", "The day from which your prior on faults_left dates.")

    earlier: list[Path] | None = _model(
        "FILE", "An earlier release's history, oldest first. Repeatable."
    )
    no_earlier: bool = switch("Learn from no earlier release.", panel=_MODEL)

    def study(self, *question: Any) -> "Study":
        """The model file, or the named model, with these flags and the `question`'s applied."""
        from bayes_srgm.model.model import Model
        from bayes_srgm.results.amending import amended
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
        study = replace(study, model=model, parameters=parameters, earlier=earlier)
        return amended(study, {n: v for group in question for n, v in given(group).items()})


def _is_list(text: str) -> bool:
    return "," in text and "(" not in text


@dataclass(frozen=True)
class RunOptions:
    seed: int | None = _run("N", "A whole number. The same seed gives the same answer.")
    draws: int = _run(
        "N", "The draws in each of the sampler's four chains. The default is 1000.", default=1000
    )
    quiet: bool = switch("Show no progress.", panel=_RUN)

    def keywords(self) -> dict[str, Any]:
        return {"seed": self.seed, "draws": self.draws, "progress": not self.quiet}


Jobs = Annotated[int, option("--jobs", "Fit in this many processes at once.", "N", panel=_RUN)]


def workers(jobs: int) -> "contextlib.AbstractContextManager[Pool | None]":
    """A pool of `jobs` processes, or none for one job."""
    from bayes_srgm.studies.pool import MOST_JOBS, Pool

    return Pool(jobs) if whole("--jobs", jobs, 1, MOST_JOBS) > 1 else contextlib.nullcontext()
