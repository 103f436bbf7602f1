"""Which tasks of a schedule had started when it was planned, and when they really ran."""

from collections.abc import Iterable
from typing import Literal

from solver.instance import Instance
from solver.schema.schedule import ScheduledTask
from solver.spans import Span

State = Literal["done", "under way", "suspended"]


class Standing:
    def __init__(self, instance: Instance) -> None:
        past = instance.past
        self.now = past.now if past else None
        facts = past.facts.values() if past else ()
        self._facts = {instance.tasks[fact.task].id: fact for fact in facts}
        self.states: dict[str, State] = {
            name: "done" if fact.is_finished else "under way" if fact.remaining else "suspended"
            for name, fact in self._facts.items()
        }
        """By the id of each task that has started."""

    def span(self, task: ScheduledTask) -> Span | None:
        """Negative before the origin, where a schedule has 0. None if no time was reported."""
        if (fact := self._facts.get(task.id)) is None:
            return task.start, task.end
        if fact.is_timeless:
            return None
        return fact.start, fact.end if fact.is_finished else task.end

    def span_of_all(self, tasks: Iterable[ScheduledTask]) -> Span | None:
        spans = [span for span in map(self.span, tasks) if span]
        return (min(a for a, _ in spans), max(b for _, b in spans)) if spans else None

    def work(self, task: ScheduledTask) -> int | None:
        """With what it did before the origin."""
        if (fact := self._facts.get(task.id)) is None:
            return task.duration
        return None if fact.is_timeless else task.duration + fact.worked(0)

    def is_bygone(self, task: ScheduledTask) -> bool:
        """It was done before the origin, so it has no place on a chart or a work list."""
        span = self.span(task)
        return span is None or (span[0] < 0 and span[1] <= 0)

    def summary(self) -> str:
        """Such as `3 done, 1 under way`."""
        states = list(self.states.values())
        counts = [(states.count(state), state) for state in ("done", "under way", "suspended")]
        parts = [f"{count:,} {state}" for count, state in counts if count]
        return ", ".join(parts) or "no task started"
