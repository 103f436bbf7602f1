"""The rules of capacities, sequences and stocks."""

from collections import defaultdict
from itertools import takewhile

from solver.check.picture import Holding, Picture, net_changes, peak
from solver.check.task_rules import Violations
from solver.schema.schedule import Violation

_MOST_NAMED = 10


def capacities(picture: Picture) -> Violations:
    for number, held in picture.held.items():
        if number in picture.profiled and number in picture.sequences:
            held = _throughout(picture, number)
        yield from _overloads(picture, number, held)


def _throughout(picture: Picture, machine: int) -> list[Holding]:
    """A profile's steps of 0 do not free a machine that has a sequence."""
    steps: dict[int, list[Holding]] = defaultdict(list)
    for holding in picture.held[machine]:
        steps[holding[3]].append(holding)
    return [
        (picture.placed[task].start, picture.placed[task].end, peak(own), task)
        for task, own in steps.items()
    ]


def _overloads(picture: Picture, number: int, held: list[Holding]) -> Violations:
    """Where each overload begins."""
    resource = picture.instance.renewables[number]
    excess = net_changes((1, held), (-1, picture.provided.get(number, [])))
    last, before = max(excess), 0
    for time, capacity in takewhile(lambda step: step[0] <= last, resource.capacity):
        excess[time] -= capacity - before
        before = capacity
    over, was_over = 0, False
    for time in sorted(excess):
        over += excess[time]
        if over > 0 and not was_over and time >= 0:
            users = [(task, amount) for start, end, amount, task in held if start <= time < end]
            names = picture.names(*dict.fromkeys(task for task, _ in users))[:_MOST_NAMED]
            load = sum(amount for _, amount in users)
            message = (
                f"at {time}, {load} of {resource.id} is held by {', '.join(names)}, "
                f"but it has only {load - over}"
            )
            yield Violation(
                rule="capacity", path=f"/resources/{number}", message=message, tasks=names
            )
        was_over = over > 0 and time >= 0


def sequences(picture: Picture) -> Violations:
    for number, changeovers in picture.changeovers.items():
        machine, counted = picture.instance.renewables[number], picture.times.of_setups(number)
        for before, after, ticks in changeovers:
            if not (ticks or machine.no_gaps):
                continue
            free = 0 if before is None else picture.placed[before].end
            start, ready = picture.placed[after].start, counted.done(free, ticks)
            if free <= start < ready:
                rule, fault = "setup", f"before its setup of {ticks} is done"
            elif (
                machine.no_gaps
                and before is not None
                and start > picture.times.uptime(number).resume(ready)
            ):
                rule, fault = "no_gaps", "which leaves a gap"
            else:
                continue
            names = picture.names(after) if before is None else picture.names(before, after)
            message = f"{names[-1]} starts on {machine.id} at {start}, {fault}"
            yield Violation(
                rule=rule, path=f"/resources/{number}/{rule}", message=message, tasks=names
            )


def stocks(picture: Picture) -> Violations:
    for number, stock in picture.instance.stocks.items():
        was_outside = False
        for time, level in picture.levels(number):
            is_outside = level < 0 or (stock.capacity is not None and level > stock.capacity)
            if is_outside and not was_outside:
                limit = "below 0" if level < 0 else f"above its capacity of {stock.capacity}"
                message = f"at {time}, {stock.id} stands at {level}, {limit}"
                yield Violation(rule="stock", path=f"/resources/{number}", message=message)
            was_outside = is_outside
