"""Fails unless each dependency is installed at the lower bound that pyproject.toml gives it.

A bound that another package overrules is never tested, and so must be raised.
"""

import sys
from importlib.metadata import requires, version

from packaging.requirements import Requirement
from packaging.version import Version

untested = []
for needed in map(Requirement, requires("bayes-srgm") or []):
    if needed.marker is None:
        (bound,) = (limit.version for limit in needed.specifier if limit.operator in (">=", "=="))
        found = version(needed.name)
        if Version(found).release[: len(Version(bound).release)] != Version(bound).release:
            untested.append(f"{needed} cannot go below {found}. Raise it in pyproject.toml.")
sys.exit("\n".join(untested) or None)
