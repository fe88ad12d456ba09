"""Messages name Python's keywords. On the command line they name the flags instead."""

import re

from bayes_srgm.options import declared, flag
from bayes_srgm.options.asking import CostOptions, GoalOptions, RequirementOptions
from bayes_srgm.options.reading import ReadOptions

_WITH_VALUE = {
    "effort": "--effort-curve",
    **{name: f"--{name}" for name in ("noise", "correction", "severity", "unit", "step")},
}
_NAMES = declared(ReadOptions, CostOptions, RequirementOptions, GoalOptions)
# A name of one word is a plain word too, and faults_left is also a parameter.
_KEYWORDS = {name for name in _NAMES if "_" in name} - {"faults_left"}
_ALONE = "|".join(sorted({*_KEYWORDS, "change_points", "believed_on"}))
_PHRASES = {
    "effort=... in srgm.read": "--effort",
    "as shipped=...": "with --shipped.",
    "and holidays": "and --holidays",
    "earlier=[]": "--no-earlier",
    "or faults_left.": "or --faults-left.",
    "srgm.between(low, high) or a srgm.Prior": "LOW..HIGH or a distribution",
}
# Messages put the user's own text in single quotes, which the first branch passes over.
_SPELLING = re.compile(
    r"(?P<quoted>(?<!\w)'.*?'(?!\w))"
    rf"|(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})"
    r"|(?P<both> \((?:day_first|cumulative)=[\w ]+\))"
    rf"|(?<![\w/.=-])(?P<keyword>{'|'.join(_WITH_VALUE)})=(?:\"(?P<value>[^\"]*)\"|(?=[\d.]))"
    rf"|(?<![\w/.=-])(?P<alone>{_ALONE})(?![\w/=-]|\.\w)"
)


def as_flags(message: str) -> str:
    """`noise="poisson"` becomes `--noise poisson`, and `per_time` becomes `--per-time`."""
    return _SPELLING.sub(_flag, message)


def _flag(match: re.Match[str]) -> str:
    if match["keyword"]:
        return f"{_WITH_VALUE[match['keyword']]} {match['value'] or ''}"
    if match["alone"]:
        return flag(match["alone"])
    return match["quoted"] or _PHRASES.get(match["phrase"], "")
