"""Fonts for names in scripts that Matplotlib's own font lacks, such as Chinese and Japanese."""

import contextlib
import functools

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


def complete(text: Text) -> None:
    """Let `text` fall back on installed fonts for the characters that its own font lacks."""
    if text.get_text().isascii():
        return
    own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    missing = frozenset(c for c in map(ord, text.get_text()) if not own.get_char_index(c))
    if missing and (others := _families_with(missing)):
        text.set_fontfamily([*text.get_fontfamily(), *others])


@functools.lru_cache(256)
def _families_with(characters: frozenset[int]) -> tuple[str, ...]:
    families = []
    for entry in sorted(font_manager.fontManager.ttflist, key=lambda entry: entry.name):
        # The Last Resort font has a box for everything.
        if entry.style != "normal" or entry.weight != 400 or "Last Resort" in entry.name:
            continue
        with contextlib.suppress(OSError, RuntimeError):
            font = FT2Font(entry.fname)
            if found := {c for c in characters if font.get_char_index(c)}:
                families.append(entry.name)
                characters -= found
        if not characters:
            break
    return tuple(families)
