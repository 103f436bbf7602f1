"""What is wrong with a user's input, and where."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

from pydantic import BaseModel, Field

_MOST_CANDIDATES = 5_000
_MOST_WARNINGS = 1000


class Fault(BaseModel, frozen=True):
    """A statement about one place in the input."""

    path: str = Field(description="A JSON pointer, or a place in a file such as `line 7`.")
    message: str = Field(description="What is the matter there, in a plain sentence.")

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class InvalidInput(ValueError):
    """The input cannot be used; `faults` lists every reason."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    @classmethod
    def at(cls, path: str, message: str) -> "InvalidInput":
        return cls([Fault(path=path, message=message)])

    def under(self, prefix: str) -> "InvalidInput":
        """The same faults, for a document that is nested at `prefix` in a larger one."""
        return InvalidInput(Fault(path=prefix + f.path, message=f.message) for f in self.faults)


def abridged(warnings: list[Fault]) -> list[Fault]:
    if (rest := len(warnings) - _MOST_WARNINGS) <= 0:
        return warnings
    return [*warnings[:_MOST_WARNINGS], Fault(path="", message=f"and {rest} more warnings")]


def listed(names: Sequence[str], most: int = 20, count: int = 0) -> str:
    """The first few. `count` is how many there are, where `names` has only some."""
    more = max(count, len(names)) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")


def pointer(*parts: str | int) -> str:
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in parts)


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """`; did you mean 'x'?` for the nearest known word, or nothing when none is near."""
    by_folded = {name.casefold()[:100]: name for name in islice(known, _MOST_CANDIDATES)}
    nearest = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=likeness)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
