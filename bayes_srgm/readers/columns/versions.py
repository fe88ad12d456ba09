"""Version names, and the release line that each belongs to."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.quoting import clean, fold, is_blank, squash

# A number inside a word, as in "log4j", is no version.
_NUMBERED = re.compile(r"(.*?)(?<![\d.])(\d{1,9})[._](\d{1,9})|(.*?)(?<![\d.])(\d{1,9})(?:\.x)?$")
_FILLER = re.compile(r"(?i)(?:(?:^|[\W_])(?:v|ver|version|r|rel|release))*[\W_]*$")
_IN_A_ROW = re.compile(r"(?i)v?\d+\.\S+(?:(?: and | ?[ /&+] ?)v?\d+\.\S+)+")


@dataclass(frozen=True, order=True)
class Line:
    """A release with its patches, such as 5.4. Lines sort oldest first, and named ones last."""

    is_named: bool
    product: str
    number: tuple[int, ...]
    name: str = field(compare=False)

    def is_like(self, other: "Line") -> bool:
        """Whether two lines could be releases of one product."""
        return (self.is_named and other.is_named) or (
            not (self.is_named or other.is_named) and self.product == other.product
        )


class Scheme:
    """How one file writes its versions. `cells` counts the rows that have each text."""

    def __init__(self, cells: Mapping[str, int]) -> None:
        products: Counter[str] = Counter()
        self._dotted = False
        for cell, count in cells.items():
            for product, number in filter(None, map(_parts, _versions(cell))):
                products[fold(product)] += count
                self._dotted |= len(number) > 1
        # "Shop 5.4" is 5.4 in a file about Shop, but "iOS 5.4" is not "Android 5.4".
        named = [product for product in products if product]
        is_sole = len(named) == 1 and products[named[0]] > products[""]
        self.product = named[0] if is_sole else ""

    def lines(self, cell: str) -> list[Line]:
        """The lines of the versions in a cell."""
        return list(map(self._line, _versions(cell)))

    def _line(self, version: str) -> Line:
        if not (parts := _parts(version)):
            return Line(True, fold(version), (), version)
        product, number = parts
        product = "" if fold(product) == self.product else product
        # A spreadsheet shows 5.0 as 5.
        number += (0,) * (self._dotted and not product and len(number) == 1)
        digits = re.search(rf"(?<!\d){number[0]}\.0\d", version)
        name = digits[0] if digits and number[1] < 10 else ".".join(map(str, number))
        return Line(False, fold(product), number, f"{product} {name}".strip())


def patch_and_suffix(version: str) -> tuple[tuple[int, ...], str]:
    """What follows a release's number: (1,) and "-rc2" in "v5.4.1-rc2". A patch of 0 is none."""
    match = _NUMBERED.match(version)
    rest = re.fullmatch(r"((?:[._]\d{1,9})*)(?:\.x)?(.*)", version[match.end() :] if match else "")
    assert rest is not None
    patch = tuple(map(int, re.findall(r"\d+", rest[1])))
    return patch if any(patch) else (), rest[2]


def _versions(cell: str) -> list[str]:
    text = re.sub(r"^(\d+),(\d+)$", r"\1.\2", unicodedata.normalize("NFKC", cell).strip())
    found: list[str] = []
    for item in re.split(r"[,;|\n]", text[:2000]):
        item = clean(item).strip("[]'\" ")[:100]
        found += re.split(r" and |[ /&+]+", item) if _IN_A_ROW.fullmatch(item) else [item]
    unset = lexicon.words("value.no_version")
    return [
        item for item in found if squash(item) and not is_blank(item) and squash(item) not in unset
    ]


def _parts(version: str) -> tuple[str, tuple[int, ...]] | None:
    """The product before a version's number, and the number without its patch."""
    if not (match := _NUMBERED.match(re.sub(r"(?i)(?<=[a-z])\.(?=\d)", " ", version))):
        return None
    product, *number = (group for group in match.groups() if group is not None)
    return _FILLER.sub("", product), tuple(map(int, number))
