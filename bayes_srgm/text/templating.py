"""The Jinja2 templates, in which every value is escaped and made harmless."""

import functools
from typing import Any

import jinja2

from bayes_srgm.text.escaping import harmless


def render(package: str, template: str, /, **values: Any) -> str:
    """The HTML of a file in the folder `templates` of a package."""
    return _environment(package).get_template(template).render(values)


@functools.cache
def _environment(package: str) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else harmless(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
