"""Histories with the earlier releases that flags or a model file name."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bayes_srgm as srgm
from bayes_srgm.cli import arguments
from bayes_srgm.cli.read_options import ReadOptions

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.results.model_file import Study


def history(file: str, reading: ReadOptions, study: "Study") -> "FaultData":
    from bayes_srgm.results.constructors import with_earlier

    data = arguments.history(file, reading)
    if study.earlier is None:
        return data
    return with_earlier(data, [arguments.history(str(p), _layout(reading)) for p in study.earlier])


def histories(file: str, by: str, reading: ReadOptions, study: "Study") -> dict[str, Any]:
    """Each component learns from its namesakes in the earlier files."""
    from bayes_srgm.results.constructors import with_earlier

    own = dict(srgm.read_by(file, by, **reading.keywords()))
    if study.earlier is None:
        return own
    before = [srgm.read_by(path, by, **_layout(reading).keywords()) for path in study.earlier]
    for name, data in own.items():
        if isinstance(data, srgm.FaultData):
            releases = (groups.get(name) for groups in before)
            own[name] = with_earlier(data, [r for r in releases if isinstance(r, srgm.FaultData)])
    return own


def _layout(reading: ReadOptions) -> ReadOptions:
    """The options that say how files are laid out, without those that select from one."""
    selecting = ("where", "release", "since", "until", "effort_file", "covariate", "shipped")
    unset: dict[str, Any] = dict.fromkeys(selecting)
    return replace(reading, **unset)
