"""Keeps the names in a user's data from acting as anything but text."""

import re

# Control characters, marks that reorder a line, and the surrogates of an undecodable file name.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def harmless(text: object) -> str:
    r"""`text` on one line, with each character that steers a display spelt out, such as \x1b."""
    return _ACTIVE.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))
