"""Collects the rules that the facts have broken, so that each is told once."""

import hashlib
from collections.abc import Iterable

from solver.errors import Fault
from solver.instance import Instance


def digest(subject: object) -> str:
    return hashlib.sha256(repr(subject).encode(errors="replace")).hexdigest()[:12]


def revisable(names: Iterable[str]) -> set[str]:
    """The digests of what a new `remaining` for one of these tasks may mend, and break again."""
    kinds = "duration", "deadline", "max_span", "interruptible"
    return {digest((kind, name)) for name in names for kind in kinds}


class Deviations:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.by_digest: dict[str, Fault] = {}

    def tell(self, subject: object, path: str, message: str) -> None:
        """`subject` names the deviation by ids, so that it is the same in a later re-plan."""
        fault = Fault(path=self._instance.sources.path(path), message=message)
        self.by_digest.setdefault(digest(subject), fault)

    def of_task(self, task: int, kind: str, message: str, key: str = "") -> None:
        name = self._instance.tasks[task].id
        self.tell((kind, name), f"/tasks/{task}{key}", f"{name} {message}")

    def when(self, tick: int) -> str:
        return self._instance.clock.iso(tick) or str(tick)

    def ticks(self, count: int) -> str:
        clock = self._instance.clock
        return f"{count} {clock.unit if clock.is_dated else 'tick'}{'' if count == 1 else 's'}"
