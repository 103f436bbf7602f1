"""The derived problem, while it is being written."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solver.errors import Fault
from solver.instance import Instance, Verb
from solver.replan.earlier import Document
from solver.schema.tasks import Rate

_EDITED = ("tasks", "orders", "precedences", "constraints", "objectives")
_HELD = ("requires", "provides")


class Draft:
    """Its items are shallow copies: set their keys, but change no list or object below them.

    Tasks, resources and orders keep their positions.
    """

    def __init__(self, problem: Mapping[str, Any], instance: Instance, now: int) -> None:
        self.instance, self.now = instance, now
        self.warnings: list[Fault] = []
        self.guessed: set[str] = set()
        """The digests of deviations that would rest on a guess, and so are not told."""
        self.root: Document = dict(problem)
        self.root.setdefault("objectives", [{"minimize": ["makespan"]}])
        for key in _EDITED:
            self.root[key] = [dict(item) for item in self.root.get(key, ())]
        self._write_out_routings()
        self.record = self.root["replanned"] = Document(now=now)
        self.root["now"] = now
        self.tasks: list[Document] = self.root["tasks"]
        self._pinned_modes: dict[str, str | None] = {}

    def _write_out_routings(self) -> None:
        """Baselines and pins differ from order to order."""
        problem = self.instance.problem
        for key, items in (("tasks", problem.tasks), ("precedences", problem.precedences)):
            made = items[len(self.root[key]) :]
            self.root[key] += [item.model_dump(mode="json", exclude_unset=True) for item in made]
        for order in self.root["orders"]:
            order.pop("routing", None)
        self.root.pop("routings", None)

    def warn(self, path: str, message: str) -> None:
        self.warnings.append(Fault(path=path, message=message))

    def warn_of(self, task: int, key: str, message: str) -> None:
        self.warn(f"/tasks/{task}{key}", f"{self.instance.tasks[task].id} {message}")

    def when(self, tick: int) -> str:
        return self.instance.clock.iso(tick) or str(tick)

    def point(self, tick: int) -> int | str:
        """As a date where there are any, so that it outlasts a change of the origin."""
        return self.instance.clock.iso(tick) or max(0, tick)

    def pin(
        self,
        task: int,
        start: int,
        duration: int,
        mode: str | None,
        usages: Mapping[str, Any],
        parts: Sequence[tuple[int, int, Mapping[str, Any]]] = (),
    ) -> None:
        """Leaves the solver no choice about the task, but for further parts.

        `usages` are by verb. Each of `parts` has its start, its duration and its usages.
        """
        given, stated = self.tasks[task], self.instance.problem.tasks[task]
        own = next((each for each in stated.modes if each.id == mode), None)
        for key in ("modes", "optional", *(verb.key for verb in Verb)):
            given.pop(key, None)
        if parts:
            self.record.setdefault("parts", {})[stated.id] = [
                {"start": begins, "duration": ticks} | {k: held[k] for k in _HELD if held[k]}
                for begins, ticks, held in parts
            ]
            given.setdefault("split", {"max_parts": len(parts)})
            ways = [
                each.model_dump(mode="json", exclude_unset=True) for each in (stated, own) if each
            ]
            usages = {**usages, **{k: [u for way in ways for u in way.get(k, ())] for k in _HELD}}
        given |= {verb: listed for verb, listed in usages.items() if listed}
        # A rate stays, as transfer batches count units from the end of its fixed part.
        rate = stated.duration if own is None or own.duration is None else own.duration
        given["duration"] = rate.model_dump() if isinstance(rate, Rate) else duration
        given["fixed_start"] = start
        if mode is not None:
            given["modes"] = [{"id": mode, "cost": own.cost if own else 0}]
        self._pinned_modes[stated.id] = mode

    def document(self) -> Document:
        for owner, key in self._sums():
            owner[key] = [self._possible(term) for term in owner[key]]
        return self.root

    def _sums(self) -> Iterator[tuple[Document, str]]:
        for owner in (*self.root["objectives"], *self.root["constraints"]):
            yield from ((owner, key) for key in ("minimize", "maximize", "terms") if owner.get(key))

    def _possible(self, term: str | Document) -> str | Document:
        """A term on a mode that a pinned task no longer declares is 0."""
        if isinstance(term, str) or term.get("attribute") != "mode":
            return term
        if self._pinned_modes.get(str(term["task"]), str(term["mode"])) == str(term["mode"]):
            return term
        return {"task": term["task"], "attribute": "present", "weight": 0}
