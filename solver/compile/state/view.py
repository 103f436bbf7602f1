"""The checker's picture of work as it ran, whatever the problem declares."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from solver.check.picture import Picture, held_steps
from solver.check.worktime import WorkTime
from solver.instance import Instance, Mode, Task, Usage, Verb
from solver.past import Fact, Piece
from solver.solution import Placement
from solver.spans import merged


def hours_of(piece: Piece) -> WorkTime:
    edges = [piece.start, *(time for span in piece.segments for time in span), piece.end]
    return WorkTime(merged(zip(edges[::2], edges[1::2], strict=True)))


def holdings(shop: Instance, piece: Piece) -> Iterator[tuple[int, int, int, int]]:
    """Resource, start, end and amount. What it provides is negative."""
    time, placed = hours_of(piece), Placement(0, piece.start, piece.end, piece.duration, ())
    for usage in piece.usages:
        resource, sign = shop.renewables[usage.resource], 1 if usage.verb is Verb.REQUIRES else -1
        usage = usage._replace(profile=None) if resource.sequenced else usage
        for start, end, amount in held_steps(placed, usage, usage.max_amount, time):
            end = min(end, piece.end)
            for span in time.segments(start, end) if resource.gives_back else [(start, end)]:
                if span[0] < span[1]:
                    yield usage.resource, *span, sign * amount


def picture_of(
    shop: Instance, facts: Mapping[int, Fact], setups: Iterable[tuple[int, int, Piece]] = ()
) -> Picture:
    """Each of `setups` has its machine and the task that it prepares."""
    tasks = [task._replace(parts=()) for task in shop.tasks[: len(shop.problem.tasks)]]
    placed: dict[int, Placement] = {}
    hours: dict[int, WorkTime] = {}

    def put(number: int, task: Task, mode: Mode, piece: Piece, usages: tuple[Usage, ...]) -> None:
        ticks = piece.duration
        own = Mode(mode.id, ticks, ticks, mode.cost, usages, (), min(mode.fixed, ticks))
        tasks[number : number + 1] = [task._replace(modes=(own,))]
        amounts = tuple(usage.max_amount for usage in usages)
        placed[number] = Placement(0, piece.start, piece.end, ticks, amounts)
        hours[number] = hours_of(piece)

    def dependant(owner: int) -> Task:
        return tasks[owner]._replace(parts=(), owner=owner, baseline_start=None, weight=0)

    free = Mode(None, 0, 0, 0, ())
    for number, fact in facts.items():
        if not (shop.tasks[number].parts or fact.pieces[1:]):
            put(
                number, tasks[number], fact.mode, fact.pieces[0], fact.pieces[0].usages + fact.moves
            )
            continue
        parts = tuple(range(len(tasks), len(tasks) + len(fact.pieces)))
        for part, piece in zip(parts, fact.pieces, strict=True):
            put(part, dependant(number), free, piece, piece.usages)
        segments = tuple(span for piece in fact.pieces for span in piece.segments)
        whole = Piece(fact.start, fact.end, segments, ())
        put(number, tasks[number]._replace(parts=parts), fact.mode, whole, fact.moves)
    for machine, owner, piece in setups:
        later = (part for part in tasks[owner].parts if placed[part].start >= piece.end)
        put(
            len(tasks),
            dependant(next(later, owner))._replace(machine=machine),
            free,
            piece,
            piece.usages,
        )
    instance = replace(shop, tasks=tuple(tasks), past=None, reservations=0)
    picture = Picture(instance, [placed.get(task) for task in range(len(tasks))], hours=hours)
    picture.work_time |= hours
    return picture
