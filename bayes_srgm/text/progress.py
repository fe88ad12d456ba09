"""Tells the user, on standard error, what a slow step is doing."""

import sys
from dataclasses import dataclass


@dataclass
class Progress:
    """A terminal gets one line that changes; a log or a notebook gets a line for each step."""

    shown: bool
    _step: str = ""
    _width: int = 0

    def say(self, step: str) -> None:
        """Begin a step."""
        self._step = step
        if self.is_live():
            self._rewrite(f"{step}…")
        elif self.shown:
            print(f"{step}...", file=sys.stderr, flush=True)

    def advance(self, share: float) -> None:
        """Show how much of the step is done."""
        if self.is_live():
            self._rewrite(f"{self._step} {'━' * round(20 * share):<20} {share:.0%}")

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self.is_live():
            self._rewrite("")

    def is_live(self) -> bool:
        return self.shown and sys.stderr.isatty()

    def _rewrite(self, line: str) -> None:
        # Spaces wipe the line, because an old Windows console would print an escape code.
        print(f"\r{' ' * self._width}\r{line}", end="", file=sys.stderr, flush=True)
        self._width = len(line)
