"""Give each release of an export its ship day."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from bayes_srgm.data.faults import FaultData
from bayes_srgm.errors import DataError
from bayes_srgm.readers import lexicon
from bayes_srgm.readers.columns.versions import Scheme
from bayes_srgm.readers.formats.source import name_of
from bayes_srgm.readers.quoting import Log, fold, listing, quote, several
from bayes_srgm.readers.ship_days import ShipDay
from bayes_srgm.readers.trackers.releases import Releases

_PATCH = re.compile(r"\d+[._]\d+[._](\d+)")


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
    plans = [day for day in (*days, *exported) if day.is_planned]
    days, exported = ([day for day in some if not day.is_planned] for some in (days, exported))
    for day in days:
        if isinstance(day.moment, float) and releases and releases.named(day.text):
            raise DataError(
                f"--shipped is {quote(day.text)}, which is a release without its ship day. Add "
                f"the date, as in --shipped {day.text}=2025-11-10."
            )
    versioned = [day for day in days if day.version is not None]
    by_release, unknown = _by_release(versioned, releases)
    own = data.name
    if releases and not own and (versioned or len(releases) == 1):
        if len(releases) > 1:
            raise DataError(
                f"--shipped gives the ship days of versions, but the file's {len(releases):,} "
                "releases are read as one history. Choose one with --release. "
                f"The releases are {releases.listed()}."
            )
        own = next(iter(releases.summary()))
    by_release[own] += [day for day in days if day.version is None]
    given = {name for name, found in by_release.items() if _finals(found)}
    for day in exported:
        if releases and (line := releases.named(str(day.version))) and line.name not in given:
            by_release[line.name].append(day)
    if any(by_release[name] for name in {own, *(e.name for e in data.earlier)} - given):
        log.notes.append(
            "Ship days are taken from the file's versions. Use --shipped none to ignore them."
        )

    def shipped(release: FaultData, name: str) -> FaultData:
        if not (day := _first(by_release[name], log)):
            return release
        result = release.shipped_at(day.moment)
        if result.shipped is None:
            log.notes.append(
                f"The ship day{f' of {quote(name)}' * bool(name)}, {day.moment}, is after the end "
                "of observation, so the release counts as not yet shipped."
            )
        return result

    earlier = tuple(shipped(release, release.name) for release in data.earlier)
    lacking = [quote(e.name) for e in data.earlier if not _finals(by_release[e.name])]
    said = []
    if unknown:
        said.append(
            f"No bug names {several(len(unknown), 'version')} in the table of ship days: "
            f"{listing(map(quote, unknown), most=6)}."
        )
    if lacking and versioned:
        said.append(f"No ship day is given for {listing(lacking)}.")
    if len(said) == 2:
        log.warnings.append(
            f"{' '.join(said)} Check that the table spells them as the export does."
        )
    else:
        log.notes += said
    data = replace(shipped(data, own), earlier=earlier)
    if releases and data.shipped is None and data.planned is None:
        line = releases.named(own)
        plans = [day for day in plans if line and releases.named(str(day.version)) == line]
        # Of two days for one version, the user's comes first.
        if plan := _first(list({day.version: day for day in reversed(plans)}.values()), Log()):
            data = replace(data, planned=data.timeline.ship_time(plan.moment) or None)
    return data


def of_file(path: str | Path, days: list[ShipDay]) -> tuple[float | dt.date | None, list[ShipDay]]:
    """The ship day of the release that a file such as "shop-5.3.csv" is named for, and the rest."""
    scheme, name = Scheme({}), name_of(path)

    def is_own(day: ShipDay) -> bool:
        numbers = [[line.number for line in scheme.lines(v)] for v in (name, day.version or "")]
        return fold(name) == fold(day.version or "") or (
            any(numbers[0]) and numbers[0] == numbers[1]
        )

    first = _first([day for day in days if is_own(day) and not day.is_planned], Log())
    return first.moment if first else None, [day for day in days if not is_own(day)]


def _by_release(
    days: list[ShipDay], releases: Releases | None
) -> tuple[dict[str, list[ShipDay]], list[str]]:
    """The days under the name of their release, and the versions that belong to none."""
    found: dict[str, list[ShipDay]] = defaultdict(list)
    if not days:
        return found, []
    if not releases:
        raise DataError(
            "--shipped gives the ship days of versions, but no column of the file is known to hold "
            "versions. Name it with --release-column, or give this history's own ship day alone, "
            f"as in --shipped {days[-1].moment}."
        )
    # Tags such as "shop-5.3.0" name the product, where the tracker may not.
    tags = Scheme({str(day.version): 1 for day in days})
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
            f"--shipped names {listing((quote(day.version) for day in wrong), most=6)}, but "
            f"{releases.column} has no such release. The releases are {releases.listed()}."
        )
    return found, [str(day.version) for day in unknown]


def _finals(days: list[ShipDay]) -> list[ShipDay]:
    """The days without a table's betas and release candidates."""

    def is_preview(version: str) -> bool:
        after = re.findall(r"[a-z]+", re.sub(r"^\D*", "", fold(version)))
        is_lettered = re.search(r"\d[-_.]?[abm]\d+$", fold(version))
        return bool(is_lettered) or not lexicon.words("value.preview").isdisjoint(after)

    return [day for day in days if day.is_typed or not is_preview(str(day.version))]


def _first(days: list[ShipDay], log: Log) -> ShipDay | None:
    """The day of a release itself, among those of its previews and patches."""

    def patch(day: ShipDay) -> int:
        return int(match[1]) if (match := _PATCH.search(day.version or "")) else 0

    if not (days := _finals([day for day in days if day.is_typed] or days)):
        return None
    first, *rest = sorted(days, key=lambda day: (patch(day), str(day.moment)))
    for other in rest:
        is_same = first.is_typed or first.version == other.version
        if is_same and patch(other) == patch(first) and other.moment != first.moment:
            raise DataError(
                f"--shipped gives two ship days for one release, {first.moment} and "
                f"{other.moment}{f' for {quote(other.version)}' * bool(other.version)}. Give one."
            )
    if patch(first) and not first.is_typed:
        log.warnings.append(
            f"{quote(first.version)} is a patch, and its day, {first.moment}, is taken as the "
            "ship day of its whole release. If the release shipped earlier, add a row with that "
            "day."
        )
    return first
