"""The Jinja2 templates, in which every value is escaped and made harmless."""

import functools
from typing import Any

import jinja2

from bayes_srgm.report.plain import harmless


def render(template: str, **values: Any) -> str:
    """The HTML of a file in `templates`."""
    return _environment().get_template(template).render(values)


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("bayes_srgm.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else harmless(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
