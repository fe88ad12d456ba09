"""Messages name Python's keywords. On the command line they name the flags instead.

A keyword of one word is a plain word too. So the reader's messages put each in backticks, alone
or with its value: `until`, `all_rows=True` or `where=["Type=Bug", "Type=Defect"]`.
"""

import json
import re
import shlex

from bayes_srgm.errors import listed
from bayes_srgm.options import declared, flag
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.options.reading import ReadOptions

_WITH_VALUE = {
    "effort": "--effort-curve",
    **{name: f"--{name}" for name in ("noise", "correction", "severity", "unit", "step")},
}
_OPTIONS = declared(ReadOptions, CostOptions, RequirementOptions, GoalOptions)
# Outside backticks, only a name of several words is surely one. faults_left is also a parameter.
_KEYWORDS = {name for name in _OPTIONS if "_" in name} - {"faults_left"}
_ALONE = "|".join(sorted({*_KEYWORDS, "change_points", "believed_on"}))
_PHRASES = {
    "effort=... in srgm.read": "--effort",
    " in srgm.read_by": "",
    "as shipped=...": "with --shipped.",
    "and holidays": "and --holidays",
    "earlier=[]": "--no-earlier",
    "or faults_left.": "or --faults-left.",
    "srgm.between(low, high) or a srgm.Prior": "LOW..HIGH or a distribution",
}
_TEXT = r'"(?:[^"\\]|\\["\\])*"'
_GIVEN = rf"True|False|{_TEXT}|\[{_TEXT}(?:, {_TEXT})*\]"
# Messages put the user's own text in single quotes, which the first branch passes over.
_SPELLING = re.compile(
    r"(?P<quoted>(?<![\w')\].!?])'.*?'(?!\w))"
    rf"|`(?P<option>by|{'|'.join(_OPTIONS)})(?:=(?P<given>{_GIVEN}))?`"
    rf"|(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})"
    rf"|(?<![\w/.=-])(?P<keyword>{'|'.join(_WITH_VALUE)})=(?:\"(?P<value>[^\"]*)\"|(?=[\d.]))"
    rf"|(?<![\w/.=-])(?P<alone>{_ALONE})(?![\w/=-]|\.\w)"
)


def as_flags(message: str) -> str:
    """`noise="poisson"` becomes `--noise poisson`, and `per_time` becomes `--per-time`."""
    return _SPELLING.sub(_flag, message)


def kept(name: str) -> str:
    """A user's name for a message: in quotes only if `as_flags` would take it for a keyword."""
    return name if as_flags(name) == name else f"'{name}'"


def switched(name: str, is_on: bool) -> str:
    """The flag that makes an option true or false, such as --month-first for `day_first`."""
    names = [*_OPTIONS[name].choices] if name in _OPTIONS else []
    return flag(names[0 if is_on else -1] if names else name)


def _flag(match: re.Match[str]) -> str:
    name, given = match["option"] or match["alone"], match["given"]
    if given in ("True", "False"):
        return switched(name, given == "True")
    if given:
        values = listed(json.loads(given, strict=False))
        return " ".join(f"{flag(name)} {_for_a_shell(value)}" for value in values)
    if name:
        return flag(name)
    if match["keyword"]:
        return f"{_WITH_VALUE[match['keyword']]} {match['value'] or ''}"
    return match["quoted"] or _PHRASES[match["phrase"]]


def _for_a_shell(value: str) -> str:
    """`shlex` alone would quote every letter beyond ASCII."""
    return value if re.fullmatch(r"[\w=./:-]+", value) else shlex.quote(value)
