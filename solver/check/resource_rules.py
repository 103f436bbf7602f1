"""The rules of capacities, sequences and stocks."""

from collections import defaultdict
from itertools import pairwise, takewhile

from solver.check.links import arrival
from solver.check.picture import Holding, Picture, net_changes, peak
from solver.check.task_rules import Violations, of_task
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
        (picture.placed[task].start, picture.free(task), peak(own), task)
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


def setup_opens(picture: Picture, machine: int, before: int | None, after: int) -> int:
    """The time before which the setup between two tasks cannot begin."""
    setup, load = picture.instance.renewables[machine].setup, picture.load_of.get(after)
    if not (setup and setup.attached):
        return picture.free(before)
    awaited = load.tasks if load and machine in picture.loads else [after]
    return max(picture.free(before), *(arrival(picture, task) for task in awaited))


def placed_setups(picture: Picture) -> Violations:
    """Each setup that requires something is done once, in full, and between its two tasks."""
    instance = picture.instance
    spare = {task for task in instance.setup_tasks.values() if task in picture.placed}
    for machine, changeovers in picture.changeovers.items() if instance.setup_tasks else ():
        for before, after, ticks in changeovers:
            if not ticks or (task := instance.setup_tasks.get((after, machine))) is None:
                continue
            spare.discard(task)
            placed, opens = picture.solution[task], setup_opens(picture, machine, before, after)
            if placed is None:
                message = "is missing; list it under `setups`"
            elif placed.duration != ticks:
                message = f"works for {placed.duration}, not {ticks}"
            elif placed.start < opens or placed.end > picture.placed[after].start:
                message = f"must lie from {opens} to {picture.placed[after].start}"
            else:
                continue
            yield of_task(instance, task, "setup", "", message)
    yield from (of_task(instance, task, "setup", "", "is not needed") for task in sorted(spare))


def loads(picture: Picture) -> Violations:
    tasks, placed = picture.instance.tasks, picture.placed
    for number, found in picture.loads.items():
        faults = [
            (
                (load.tasks[0], task),
                "start together, but do not end together"
                if is_apart
                else "share a load, but no `family`",
            )
            for load in found
            for task in load.tasks
            if (is_apart := placed[task][2:4] != placed[load.tasks[0]][2:4])
            or tasks[task].load_family != tasks[load.tasks[0]].load_family
        ]
        for earlier, later in pairwise(found):
            if picture.free(last := max(earlier.tasks, key=picture.free)) > later.start:
                faults.append(((last, later.tasks[0]), "overlap, but do not start together"))
        for pair, fault in faults:
            names = picture.names(*pair)
            message = f"{' and '.join(names)} on {picture.instance.resources[number].id} {fault}"
            yield Violation(rule="load", path=f"/resources/{number}", message=message, tasks=names)


def sequences(picture: Picture) -> Violations:
    for number, changeovers in picture.changeovers.items():
        machine, counted = picture.instance.renewables[number], picture.times.of_setups(number)
        for before, after, ticks in changeovers:
            if not (ticks or machine.no_gaps):
                continue
            free, start = picture.free(before), picture.placed[after].start
            ready = counted.done(free, ticks)
            if (
                free <= start < counted.done(setup_opens(picture, number, before, after), ticks)
                and ticks
            ):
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
