"""The picture of a schedule that people see: what has started is shown as it ran."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from solver.check.picture import Picture
from solver.compile.state.choices import HELD, settled
from solver.compile.state.view import picture_of
from solver.instance import Instance, Stock, Usage
from solver.past import Fact, Past, Piece


def shop_picture(planned: Picture) -> Picture:
    """`planned` is of a solution. What lies before the origin is cut off."""
    instance, past = planned.instance, planned.instance.past
    if past is None:
        return planned
    facts = {
        task: replace(fact, pieces=[piece.since(0) for piece in fact.pieces])
        for task, fact in past.facts.items()
    }
    for task in range(len(instance.problem.tasks)):
        if task in planned.placed and task not in past.settled:
            pieces = [_piece(planned, piece) for piece in planned.pieces(task)]
            mode, usages = planned.mode(task), _usages(planned, task)
            fact = facts.get(task) or Fact(
                task, mode, [], tuple(u for u in usages if u.verb not in HELD)
            )
            facts[task] = replace(
                fact, mode=mode._replace(fixed=fact.mode.fixed), pieces=fact.pieces + pieces
            )
    setups = [
        (each.machine, after, each.piece.since(0))
        for each in past.setups
        if (after := instance.task_index.get(each.after, -1)) in facts and each.piece.usages
    ] + [
        (machine, instance.stated_task(owner), _piece(planned, task))
        for (owner, machine), task in instance.setup_tasks.items()
        if task in planned.placed
    ]
    picture = picture_of(_shown(instance, past), facts, setups)
    picture.booked = planned.booked
    _share_machines(picture)
    return picture


def _usages(picture: Picture, task: int) -> tuple[Usage, ...]:
    return tuple(settled(*pair) for pair in picture.usages(task))


def _piece(picture: Picture, task: int) -> Piece:
    held = tuple(usage for usage in _usages(picture, task) if usage.verb in HELD)
    return Piece(*picture.placed[task][1:3], tuple(picture.segments(task)), held)


def _shown(instance: Instance, past: Past) -> Instance:
    plain, resources = past.plain, list(past.plain.resources)
    for number, changes in past.levels.items():
        netted: Counter[int] = Counter()
        for time, amount in changes:
            netted[time] += amount
        stock = instance.stocks[number]
        resources[number] = Stock(stock.id, 0, stock.capacity, tuple(sorted(netted.items())))
    links = tuple(
        link._replace(handover=link.handover._replace(is_blocking=False))
        if link.handover and (link.before in past.unblocked or _is_timeless(past, link.before))
        else link
        for link in plain.precedences
    )
    own = {"resources": tuple(resources), "precedences": links}
    return replace(plain, deliverables=instance.deliverables, **own)  # type: ignore[arg-type]


def _is_timeless(past: Past, task: int) -> bool:
    return task in past.facts and past.facts[task].is_timeless


def _share_machines(picture: Picture) -> None:
    """Where reports overlap on a machine, each task holds it until the one that ends next."""
    for number, held in picture.held.items():
        if picture.instance.renewables[number].is_machine:
            held.sort(key=lambda holding: (holding[1], -holding[0]))
            for place, (_, later) in reversed([*enumerate(pairwise(held))]):
                start, end, amount, task = held[place]
                cut = min(end, held[place + 1][0], later[0])
                held[place] = min(start, cut), cut, amount, task
            held[:] = [holding for holding in held if holding[0] < holding[1]]
