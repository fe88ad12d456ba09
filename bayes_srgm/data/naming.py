"""Find what a user means by part of a name."""

import re
from collections.abc import Iterable

_JOINTS = re.compile(
    r"\s+[-–—]\s+|[\\/:>|()\[\]（）]|(?<=\d)[-.]?\s+(?=\D)|(?<=\d)[-_.](?=[^\W\d])"
)


def meant(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that are `wanted` in any letter case, or else those that have it as a part.

    "Blocker" and "S1" are parts of "S1 - Blocker". Of a path, such as "Shop\\\\Sprint 4", only the
    end counts, since its beginning names other things too.
    """
    key, names = _plain(wanted), list(names)
    if same := [name for name in names if _plain(name) == key]:
        return same
    return [name for name in names if key and key in _plain(name) and key in _parts(name[:500])]


def _parts(name: str) -> set[str]:
    steps = re.split(r"[\\/>]", name)
    ends = (name[match.end() :] for match in re.finditer(r"[\\/>]", name))
    return set(map(_plain, [*ends, *_JOINTS.split(steps[-1])]))


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
