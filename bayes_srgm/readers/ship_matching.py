"""Give each release of an export its ship day."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns import dates, strays
from bayes_srgm.readers.columns.versions import Scheme, patch_and_suffix
from bayes_srgm.readers.formats.source import name_of
from bayes_srgm.readers.quoting import Log, fold, listing, quote, setting, squash
from bayes_srgm.readers.ship_days import ShipDay
from bayes_srgm.readers.trackers.releases import Releases
from bayes_srgm.text import rounding


def dated(
    data: FaultData,
    days: list[ShipDay],
    exported: list[ShipDay],
    releases: Releases | None,
    log: Log,
) -> FaultData:
    """The history and its earlier releases, which bear their releases' names, with ship days.

    The `days` that the user gave win over those that the file has `exported`.
    """
    versioned = [day for day in days if day.version is not None]
    own = _own_release(data, days, releases)
    by_release, unknown = _by_release(versioned, releases, log)
    by_release[own] += [day for day in days if day.version is None]
    in_file: dict[str, list[ShipDay]] = defaultdict(list)
    for day in exported:
        if releases and (line := releases.named(str(day.version))):
            in_file[line.name].append(day)
    names = [*(release.name for release in data.earlier), own]
    chosen: dict[str, ShipDay] = {}
    for name in names:
        if first := _first(by_release[name], releases, log) or _first(in_file[name], releases, log):
            chosen[name] = first
    if any(day in in_file[name] and day not in by_release[name] for name, day in chosen.items()):
        log.notes.append(
            'Ship days are taken from the file\'s versions. Use `shipped="none"` to ignore them.'
        )
    builds = [day for name in names for day in by_release[name] if not _is_final(day, releases)]
    lacking = [name for name in names[:-1] if name not in chosen] if versioned else []
    _report_unused(unknown, builds, lacking, log)
    log.warnings += _doubts(chosen, releases)

    def shipped(release: FaultData, name: str) -> FaultData:
        if not (day := chosen.get(name)):
            return release
        if day.is_planned:
            return replace(release, planned=release.timeline.ship_time(day.moment) or None)
        result = release.shipped_at(day.moment)
        if result.shipped is None:
            log.notes.append(
                f"The ship day{f' of {quote(name)}' * bool(name)}, {day.moment}, is after the end "
                "of observation, so the release counts as not yet shipped."
            )
        return result

    return replace(shipped(data, own), earlier=tuple(shipped(e, e.name) for e in data.earlier))


def of_file(path: str | Path, days: list[ShipDay]) -> tuple[float | dt.date | None, list[ShipDay]]:
    """The ship day of the release that a file such as "shop-5.3.csv" is named for, and the rest."""
    scheme, name = Scheme({}), name_of(path)

    def is_own(day: ShipDay) -> bool:
        numbers = [[line.number for line in scheme.lines(v)] for v in (name, day.version or "")]
        return fold(name) == fold(day.version or "") or (
            any(numbers[0]) and numbers[0] == numbers[1]
        )

    first = _first([day for day in days if is_own(day) and not day.is_planned], None, Log())
    return first.moment if first else None, [day for day in days if not is_own(day)]


def _own_release(data: FaultData, days: list[ShipDay], releases: Releases | None) -> str:
    """The name of the release that is read, which is empty if the file has none or several."""
    for day in days:
        if isinstance(day.moment, float) and releases and releases.named(day.text):
            raise DataError(
                f"`shipped` is {quote(day.text)}, which is a release without its ship day. Add "
                f"the date, as in {setting('shipped', f'{day.text}=2025-11-10')}."
            )
    if data.name or not releases:
        return data.name
    if len(releases) > 1 and any(day.version is not None for day in days):
        raise DataError(
            f"`shipped` gives the ship days of versions, but the file's {len(releases):,} "
            "releases are read as one history. Choose one with `release`. "
            f"The releases are {releases.listed()}."
        )
    return next(iter(releases.summary())) if len(releases) == 1 else ""


def _by_release(
    days: list[ShipDay], releases: Releases | None, log: Log
) -> tuple[dict[str, list[ShipDay]], list[str]]:
    """The days under the name of their release, and the versions that belong to none."""
    found: dict[str, list[ShipDay]] = defaultdict(list)
    if not days:
        return found, []
    if not releases:
        raise DataError(
            "`shipped` gives the ship days of versions, but no column of the file is known to hold "
            "versions. Name it with `release_column`, or give this history's own ship day alone, "
            f"as in {setting('shipped', days[-1].moment)}."
        )
    # Tags such as "shop-5.3.0" name the product, where the tracker may not.
    tags = Scheme({str(day.version): 1 for day in days})
    products = tags.product, releases.scheme.product
    if all(products) and not any(squash(a) in squash(b) for a, b in (products, products[::-1])):
        log.warnings.append(
            f"The ship days are those of {quote(products[0])}, and the bugs those of "
            f"{quote(products[1])}. Check that these are one product."
        )
    unknown = []
    for day in days:
        version = str(day.version)
        line = releases.named(version)
        if not (line or day.is_typed) and (bare := tags.lines(version)):
            line = releases.named(bare[0].name)
        if line:
            found[line.name].append(day)
        else:
            unknown.append(day)
    if wrong := [day for day in unknown if day.is_typed or not found]:
        raise DataError(
            f"`shipped` names {listing((quote(day.version) for day in wrong), most=6)}, but "
            f"{releases.column} has no such release. The releases are {releases.listed()}."
        )
    return found, [str(day.version) for day in unknown]


def _is_final(day: ShipDay, releases: Releases | None) -> bool:
    """Whether a version is surely a release or a patch, and no build on the way to one."""
    if day.is_typed:
        return True
    version = fold(str(day.version))
    suffix = patch_and_suffix(version)[1]
    previews = lexicon.words("value.preview")
    if releases and releases.is_written(version):
        # A tracker's own name for a version may have a code name, as in "5.3 (Neon)".
        return not re.search(r"\d", suffix) and previews.isdisjoint(re.findall(r"[a-z]+", suffix))
    is_bare = squash(suffix) in {"", *lexicon.words("value.final")}
    return is_bare and previews.isdisjoint(re.findall(r"[a-z]+", version))


def _first(days: list[ShipDay], releases: Releases | None, log: Log) -> ShipDay | None:
    """The day of a release itself, among those of its builds and patches, or else its plan."""

    def patch(day: ShipDay) -> tuple[int, ...]:
        return patch_and_suffix(day.version or "")[0]

    days = [d for d in days if d.is_typed] or [d for d in days if _is_final(d, releases)]
    if not days:
        return None
    first, *rest = sorted(days, key=lambda day: (day.is_planned, patch(day), str(day.moment)))
    for other in rest:
        is_same = first.is_typed or (first.version == other.version and not other.is_planned)
        if is_same and patch(other) == patch(first) and other.moment != first.moment:
            raise DataError(
                f"`shipped` gives two ship days for one release, {first.moment} and "
                f"{other.moment}{f' for {quote(other.version)}' * bool(other.version)}. Give one."
            )
    if isinstance(first.moment, dt.date) and strays.impossible(np.array(first.moment.toordinal())):
        log.warnings.append(
            f"The ship day{f' of {quote(first.version)}' * bool(first.version)}, {first.moment}, "
            "cannot be right, and is not used. Correct its year."
        )
        return None
    if patch(first) and not first.is_typed:
        if first.is_planned:
            return None
        log.warnings.append(
            f"{quote(first.version)} is a patch, and its day, {first.moment}, is taken as the "
            "ship day of its whole release. If the release shipped earlier, add a row with that "
            "day."
        )
    return first


def _report_unused(unknown: list[str], builds: list[ShipDay], lacking: list[str], log: Log) -> None:
    """List the rows that gave no ship day. They matter if a release is `lacking` one."""
    said = []
    if unknown:
        said.append(
            f"No bug names {rounding.count(len(unknown), 'version')} in the table of ship days: "
            f"{listing(map(quote, unknown), most=6)}."
        )
    if builds:
        tags = listing((quote(day.version) for day in builds), most=6)
        said.append(f"Not known to be final, and so not taken as ship days: {tags}.")
    if not lacking:
        log.notes += said
        return
    text = f"No ship day is given for {listing(map(quote, lacking))}."
    if said:
        remedy = f"Add each that has shipped, as in {setting('shipped', f'{lacking[0]}=DATE')}."
        log.warnings.append(" ".join([*said, text, remedy]))
    else:
        log.notes.append(text)


def _doubts(chosen: dict[str, ShipDay], releases: Releases | None) -> Iterator[str]:
    """The ship days that disagree with the bugs, or with each other."""
    days = {
        line: day.moment
        for name, day in chosen.items()
        if releases and (line := releases.named(name))
        if isinstance(day.moment, dt.date) and not day.is_planned
    }
    odd = [
        f"{quote(line.name)} on {day}, {how}"
        for line, day in days.items()
        if releases and (how := releases.odd_ship_day(line, dates.to_days(day)))
    ]
    if odd:
        yield (
            f"These ship days lie far from their bugs: {'; '.join(odd)}. "
            + "Check each, and that they are this product's."
        )
    for old, new in pairwise(sorted(days)):
        # An old major version may get releases after the next has shipped.
        is_series = old.number and old.is_like(new) and old.number[:-1] == new.number[:-1]
        if is_series and dates.to_days(days[new]) < dates.to_days(days[old]):
            yield (
                f"The ship days are out of order: {quote(new.name)} on {days[new]}, before "
                f"{quote(old.name)} on {days[old]}. Check both."
            )
