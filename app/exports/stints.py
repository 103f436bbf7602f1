"""What each resource has to do: tasks, parts of them, loading and unloading, and setups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver.schema.schedule import ChosenUsage, ScheduledPart, ScheduledSetup, ScheduledTask
from solver.spans import Span


class Stint(NamedTuple):
    """One entry in a work list."""

    task: ScheduledTask
    start: int
    end: int
    segments: Sequence[Span]
    amount: int = 0
    setup: ScheduledSetup | None = None
    """Of this resource, before it."""
    machine: str | None = None
    """Where the stint is to set up that machine for the task."""
    note: str = ""
    """Which part of the task it is, if not all."""
    stays_until: int | None = None
    """On a machine that it blocks."""

    @property
    def duration(self) -> int:
        return sum(end - start for start, end in self.segments)


def whole(task: ScheduledTask) -> Stint:
    return Stint(task, task.start, task.end, task.segments)


def stints_by_resource(
    tasks: Sequence[ScheduledTask], setups: Sequence[ScheduledSetup], machines: set[str]
) -> dict[str, list[Stint]]:
    """By start."""
    found, by_id = defaultdict(list), {task.id: task for task in tasks}
    waiting = defaultdict(list)
    for setup in sorted((s for s in setups if s.after in by_id), key=lambda setup: -setup.start):
        waiting[setup.resource, setup.after].append(setup)
        for resource, usages in _by_resource(setup.requires or ()).items():
            worked = setup.start, setup.end, setup.segments or ()
            found[resource].append(
                Stint(by_id[setup.after], *worked, _amount(usages), None, setup.resource)
            )
    for task in tasks:
        pieces: Sequence[ScheduledPart | ScheduledTask] = task.parts or [task]
        for number, piece in enumerate(pieces, 1):
            part = f"part {number} of {len(pieces)}" if pieces[1:] else ""
            if pieces[1:] and not piece.end:
                # This part was done before the origin.
                continue
            for resource, usages in _by_resource(piece.requires).items():
                own = waiting.get((resource, task.id))
                before = own.pop() if own and own[-1].start <= piece.start else None
                is_blocked = resource in machines and piece is pieces[-1]
                for note, amount, segments in _holds(piece, usages):
                    times = (segments[0][0], segments[-1][1]) if note else (piece.start, piece.end)
                    stays = task.released if is_blocked and not note else None
                    notes = ", ".join(filter(None, (part, note)))
                    found[resource].append(
                        Stint(task, *times, segments, amount, before, None, notes, stays)
                    )
    return {name: sorted(own, key=lambda stint: stint[1:3]) for name, own in found.items()}


def _by_resource(usages: Sequence[ChosenUsage]) -> dict[str, list[ChosenUsage]]:
    found = defaultdict(list)
    for usage in usages:
        found[usage.resource].append(usage)
    return found


def _amount(usages: Sequence[ChosenUsage]) -> int:
    return sum(max(usage.profile) if usage.profile else usage.amount or 0 for usage in usages)


def _holds(
    piece: ScheduledPart | ScheduledTask, usages: Sequence[ChosenUsage]
) -> Iterator[tuple[str, int, Sequence[Span]]]:
    first, last = (max(getattr(usage, key) or 0 for usage in usages) for key in ("first", "last"))
    if first + last >= piece.duration or not all(usage.first or usage.last for usage in usages):
        yield "", _amount(usages), piece.segments
        return
    if first:
        yield "start only", _amount([u for u in usages if u.first]), _cut(piece.segments, 0, first)
    if last:
        tail = _cut(piece.segments, piece.duration - last, piece.duration)
        yield "end only", _amount([u for u in usages if u.last]), tail


def _cut(segments: Sequence[Span], since: int, until: int) -> list[Span]:
    """What lies between two counts of working ticks."""
    found, done = [], 0
    for start, end in segments:
        found.append((max(start, start + since - done), min(end, start + until - done)))
        done += end - start
    return [(start, end) for start, end in found if start < end]
