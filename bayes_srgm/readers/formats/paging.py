"""What the pages of an API's answer say of the whole list."""

from dataclasses import dataclass, field
from typing import Any

from bayes_srgm.readers import lexicon
from bayes_srgm.readers.quoting import Log, squash


@dataclass
class Paging:
    """The pages' stated `totals`, `offsets` and `sizes`, and whether `more` follow each."""

    totals: list[int] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    more: list[bool | None] = field(default_factory=list)

    def take_from(self, envelope: dict[str, Any], is_page: bool, length: int) -> None:
        """Note what a page or an object around it says, directly or under a key like "meta"."""
        parts = [envelope, *_under(envelope, "section", dict)]
        parts += [inner for part in parts[1:] for inner in _under(part, "section", dict)]
        said = {key: value for part in parts for key, value in part.items()}
        self.totals += _under(said, "total", int)
        # A "count" is the total in some APIs, and in others only the length of the page.
        self.totals += [count for count in _under(said, "count", int) if count != length]
        self.offsets += _under(said, "offset", int)
        self.sizes += _under(said, "size", int)
        more = [not last for last in _under(said, "last", bool)] or _under(said, "next", object)
        if more or is_page:
            self.more.append(any(more) if more else None)

    def is_whole(self, count: int, log: Log) -> bool | None:
        """Whether `count` records are all that there are, if the pages say."""
        # The last page of a cursor has no token for the next.
        is_ended = False in self.more or (True in self.more and self.more[-1] is None)
        if (total := max(self.totals, default=0)) > count:
            problem = (
                f"The file holds {count:,} of {total:,} issues, going by the total that it states."
            )
        elif (skipped := min(self.offsets, default=0)) > 1:
            problem = (
                f"The file says that {skipped:,} issues come before the {count:,} that it holds."
            )
        elif True in self.more and not is_ended:
            problem = f"The file says that more pages follow its {count:,} issues."
        elif self.totals or is_ended:
            return True
        elif count and count == sum(self.sizes):
            problem = (
                f"The file has exactly {count:,} issues, which is the most that was asked for, so "
                "more may follow."
            )
        else:
            return None
        log.false_quiet.append(f"{problem} Export every page.")
        return False


def _under(said: dict[str, Any], meaning: str, kind: type) -> list[Any]:
    keys = lexicon.words(f"paging.{meaning}")
    return [v for key, v in said.items() if isinstance(v, kind) and squash(key) in keys]
