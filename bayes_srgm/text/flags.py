"""Messages name Python's keywords. On the command line they name the flags instead."""

import re

_WITH_VALUE = {
    "effort": "--effort-curve",
    **{name: f"--{name}" for name in ("noise", "correction", "severity", "unit", "step")},
}
_ALONE = (
    "fix_in_test|fix_in_field|per_time|per_effort|life_cycle|late_penalty|failure_loss|"
    "field_usage|change_points|test_fix_time|field_fix_time|open_faults|believed_on|"
    "working_days|effort_left|effort_file|ship_on|place_unversioned|ignore_unversioned"
)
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
        return "--" + match["alone"].replace("_", "-")
    return match["quoted"] or _PHRASES.get(match["phrase"], "")
