"""Plots as SVG inside a page, drawn without pyplot."""

import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from bayes_srgm.report.plots import style

# In inches. At this width, 10-point text is about 12 pixels high on a phone.
_WIDTH, _HEIGHT = 4.2, 3.1
_ABOVE, _BELOW, _RIGHT = 0.42, 0.68, 0.16

_SETTINGS: dict[Any, str] = {
    "svg.fonttype": "none",
    "axes.labelcolor": style.INK,
    "text.color": style.INK,
    "xtick.color": style.GREY,
    "ytick.color": style.GREY,
    "xtick.labelcolor": style.INK,
    "ytick.labelcolor": style.INK,
}
# What only a file of its own needs, and the ids of groups, which would repeat within a page.
_SURPLUS = re.compile(r'<metadata>.*?</metadata>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', re.S)


@dataclass(frozen=True)
class Picture:
    """A plot for the page, under its `title` and over a `caption` on how to read it."""

    title: str
    caption: str
    svg: Markup


def room_for(names: Iterable[str]) -> float:
    """The `left` margin that these labels need."""
    return 0.45 + 0.07 * max(sum(map(_width, name)) for name in names)


def _width(character: str) -> int:
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def picture(
    title: str, caption: str, draw: Callable[..., Any], *subjects: Any, left: float = 0.68
) -> Picture:
    """Call `draw(ax, *subjects)`. `left` is the room for the labels of the y axis, in inches.

    The margins are fixed, because laying a figure out takes longer than drawing it.
    """
    usual: dict[Any, Any] = {
        name: v for name, v in mpl.rcParamsDefault.items() if name != "backend"
    }
    # The salt keeps each picture's ids apart from the others', and the same on every run.
    with mpl.rc_context({**usual, **_SETTINGS, "svg.hashsalt": title}), warnings.catch_warnings():
        # The text stays text, and the browser draws it with its own fonts.
        warnings.filterwarnings(
            "ignore", "Glyph .* missing from|Matplotlib currently does not support"
        )
        figure = Figure((_WIDTH, _HEIGHT), frameon=False)
        width, height = _WIDTH - left - _RIGHT, _HEIGHT - _ABOVE - _BELOW
        ax = figure.add_axes((left / _WIDTH, _BELOW / _HEIGHT, width / _WIDTH, height / _HEIGHT))
        draw(style.axes(ax), *subjects)
        FigureCanvasSVG(figure).print_svg(buffer := io.StringIO())
    text = buffer.getvalue()
    return Picture(title, caption, Markup(_SURPLUS.sub("", text[text.index("<svg") :])))
