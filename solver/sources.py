"""Where in a problem the tasks and links that its routings make were stated."""

from collections.abc import Iterable, Set
from typing import NamedTuple

from solver.errors import Fault


class Source(NamedTuple):
    path: str
    keys: Set[str]
    """Those that are written there."""


class Sources(dict[str, Source]):
    """By the pointer of each part that was made."""

    def path(self, path: str) -> str:
        parts = path.split("/")
        if (source := self.get("/".join(parts[:3]))) is None:
            return path
        return (
            "/".join([source.path, *parts[3:]]) if set(parts[3:4]) <= source.keys else source.path
        )

    def faults(self, faults: Iterable[Fault]) -> list[Fault]:
        return [Fault(path=self.path(each.path), message=each.message) for each in faults]
