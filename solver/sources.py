"""Where in a problem a usage, or a task or link that a routing makes, was stated."""

from collections.abc import Iterable, Set
from typing import NamedTuple

from solver.errors import Fault
from solver.schema.tasks import Task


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


def usage_path(given: Task, task: int, mode: int, usage: int) -> str:
    parts = [(given, ""), *([(given.modes[mode], f"/modes/{mode}")] if given.modes else [])]
    places = [
        f"/tasks/{task}{prefix}/{verb}/{number}"
        for verb in ("requires", "provides", "consumes", "produces")
        for part, prefix in parts
        for number, declared in enumerate(getattr(part, verb))
        for _ in getattr(declared, "choose", [declared])
    ]
    return places[usage]
