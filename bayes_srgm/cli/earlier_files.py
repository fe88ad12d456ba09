"""Histories as flags and a model file say to read them, with the earlier releases they name."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bayes_srgm as srgm
from bayes_srgm.cli import arguments, terminal
from bayes_srgm.errors import InputError
from bayes_srgm.options import flag, given
from bayes_srgm.options.reading import OF_ONE_EXPORT, ReadOptions

if TYPE_CHECKING:
    from bayes_srgm.data.faults import FaultData
    from bayes_srgm.data.timeline import Moment
    from bayes_srgm.results.model_file import Study


def reconciled(
    study: "Study", reading: ReadOptions, file: str | None
) -> tuple["Study", ReadOptions]:
    """The study, and how to read `file`: as the model file says, where the flags say nothing."""
    if file is None or not arguments.is_table(file):
        return study, reading
    study = replace(study, working_days=None, holidays=None)
    if (reading := as_stated([study], reading)).covariates:
        return replace(study, model=replace(study.model, covariates=())), reading
    return study, replace(reading, covariates=list(study.model.covariates) or None)


def as_stated(studies: Iterable["Study"], reading: ReadOptions) -> ReadOptions:
    """The flags, and where they say nothing, the tables [read] of some model files."""
    stated: dict[str, Any] = {}
    for study in studies:
        for name, value in study.reading.items():
            if name not in given(reading) and stated.setdefault(name, value) != value:
                raise InputError(
                    f"The model files differ in {name!r}, but models are compared on one history. "
                    f"Make them agree, or give {flag(name)}."
                )
    terminal.print_warnings(
        f"The model file gives {flag(name)}. Check that it holds for this export too."
        for name in OF_ONE_EXPORT
        if stated.get(name)
    )
    return replace(reading, **stated)


def history(file: str, reading: ReadOptions, study: "Study") -> "FaultData":
    from bayes_srgm.results.constructors import with_earlier

    if study.earlier is None:
        return study.dated(arguments.history(file, reading))
    reading, days = _ship_days(file, reading, study.earlier)
    earlier = [arguments.history(str(path), _layout(reading)) for path in study.earlier]
    data = study.dated(arguments.history(file, reading))
    return with_earlier(data, list(map(_shipped, earlier, days)))


def histories(file: str, by: str, reading: ReadOptions, study: "Study") -> dict[str, Any]:
    """Each component learns from its namesakes in the earlier files."""
    from bayes_srgm.results.constructors import with_earlier

    if study.earlier is None:
        return dict(srgm.read_by(file, by, **reading.keywords()))
    reading, days = _ship_days(file, reading, study.earlier)
    own = dict(srgm.read_by(file, by, **reading.keywords()))
    before = [srgm.read_by(path, by, **_layout(reading).keywords()) for path in study.earlier]
    for name, data in own.items():
        if isinstance(data, srgm.FaultData):
            releases = zip((groups.get(name) for groups in before), days, strict=True)
            earlier = [_shipped(r, day) for r, day in releases if isinstance(r, srgm.FaultData)]
            own[name] = with_earlier(data, earlier)
    return own


def _ship_days(
    file: str, reading: ReadOptions, earlier: Sequence[Path]
) -> tuple[ReadOptions, list["Moment | None"]]:
    """The options for `file` itself, and the ship day of the release in each earlier file."""
    from bayes_srgm.readers import ship_days, ship_matching
    from bayes_srgm.readers.options import Options

    rest = ship_days.read(Options(shipped=reading.shipped, day_first=reading.day_first))
    if not (rest and earlier):
        return reading, [None] * len(earlier)
    days: list[Moment | None] = []
    for path in earlier:
        day, rest = ship_matching.of_file(path, rest)
        days.append(day)
    if reading.release is None:
        own, rest = ship_matching.of_file(file, rest)
        rest = [day for day in rest if day.is_typed]
        rest += [] if own is None else [ship_days.ShipDay(None, own)]
    shipped: list[Any] = rest
    return replace(reading, shipped=shipped), days


def _shipped(data: "FaultData", day: "Moment | None") -> "FaultData":
    return data if day is None else data.shipped_at(day)


def _layout(reading: ReadOptions) -> ReadOptions:
    """The options that say how files are laid out, without those that select from one."""
    selecting = ("where", "release", "since", "until", "effort_file", "covariates", "shipped")
    unset: dict[str, Any] = dict.fromkeys((*selecting, "working_days", "holidays"))
    return replace(reading, **unset, place_unversioned=False)
