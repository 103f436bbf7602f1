"""The rules that concern one task, or two that a precedence links."""

from collections.abc import Iterator
from itertools import pairwise

from solver.check.picture import Amounts, Picture
from solver.instance import Instance, Mode
from solver.schema.schedule import Violation
from solver.solution import Placement, Solution

Violations = Iterator[Violation]


def of_task(instance: Instance, task: int, rule: str, key: str, message: str) -> Violation:
    found, path = instance.tasks[task], f"/tasks/{instance.stated_task(task)}{key}"
    who = found.id if found.owner is None else f"a part of {found.id}"
    if found.machine is not None:
        who = f"the setup of {instance.resources[found.machine].id} for {found.id}"
        path = f"/resources/{found.machine}/setup"
    return Violation(rule=rule, path=path, message=f"{who} {message}", tasks=[found.id])


def malformed(instance: Instance, solution: Solution) -> Violations:
    """What keeps the other rules from being judged."""
    if len(solution) != len(instance.tasks):
        message = f"the schedule has {len(solution)} tasks, not {len(instance.tasks)}"
        yield Violation(rule="tasks", path="/tasks", message=message)
        return
    for number, (task, placed) in enumerate(zip(instance.tasks, solution, strict=True)):
        if placed is None:
            continue
        if not 0 <= placed.mode < len(task.modes):
            yield of_task(instance, number, "mode", "", "has a mode that it does not declare")
        elif len(placed.amounts) != len(task.modes[placed.mode].usages):
            yield of_task(instance, number, "usage", "", "has other usages than it declares")


def choices(picture: Picture) -> Violations:
    """Presence, duration, alternatives and amounts are as declared."""
    instance = picture.instance
    sound: set[tuple[int, Amounts]] = set()
    for number, (task, placed) in enumerate(zip(instance.tasks, picture.solution, strict=True)):
        if placed is None:
            if not task.optional and task.owner is None:
                yield of_task(instance, number, "presence", "", "is left out, but is not optional")
            continue
        mode, duration = task.modes[placed.mode], placed.duration
        longest = mode.own_longest or mode.max_duration
        if mode.own_longest and (load := picture.load_of.get(number)):
            longest = max(picture.mode(each).own_longest or 0 for each in load.tasks)
        if not mode.min_duration <= duration <= longest:
            limits = _range(mode.min_duration, longest)
            yield of_task(instance, number, "duration", "", f"works for {duration}, not {limits}")
        # Most tasks share their usages with others, so each choice is judged only once.
        if (choice := (id(mode.usages), placed.amounts)) not in sound:
            faults = list(usage_faults(instance, mode, placed))
            yield from (of_task(instance, number, rule, "", message) for rule, message in faults)
            if not faults and not any(u.work or u.profile is not None for u in mode.usages):
                sound.add(choice)


def _range(low: int, high: int) -> str:
    return str(low) if low == high else f"{low} to {high}"


def usage_faults(instance: Instance, mode: Mode, placed: Placement) -> Iterator[tuple[str, str]]:
    """(rule, message)"""
    taken = [0] * len(mode.groups)
    for usage, amount in zip(mode.usages, placed.amounts, strict=True):
        resource = instance.resources[usage.resource].id
        if amount is None:
            if usage.group < 0:
                yield "usage", f"must list {resource} under `{usage.verb.key}`"
            continue
        if usage.group >= 0:
            taken[usage.group] += 1
        if not usage.min_amount <= amount <= usage.max_amount:
            limits = _range(usage.min_amount, usage.max_amount)
            yield "amount", f"{usage.verb.key} {amount} of {resource}, not {limits}"
        if usage.work and amount * placed.duration < usage.work:
            done = amount * placed.duration
            yield "work", f"does {done} of work with {resource}, less than {usage.work}"
        if usage.profile is not None and len(usage.profile) != placed.duration:
            steps = len(usage.profile)
            yield "profile", f"works for {placed.duration}, but has {steps} steps on {resource}"
    for count, (fewest, most) in zip(taken, mode.groups, strict=True):
        if not fewest <= count <= most:
            yield "choose", f"takes {count} of its alternatives, not {_range(fewest, most)}"


def time_limits(picture: Picture) -> Violations:
    instance, horizon = picture.instance, picture.instance.given_horizon
    for number, (_, start, end, _, _) in picture.placed.items():
        task = instance.tasks[number]
        if task.owner is not None:
            is_moved = start < task.release or task.fixed_start not in (None, start)
            if is_moved and (instance.problem.replanned or instance.past):
                violation = of_task(instance, number, "release", "", f"cannot start at {start}")
                yield violation.model_copy(
                    update={"path": "/now" if instance.past else "/replanned"}
                )
            continue
        if start < task.release:
            message = f"starts at {start}, before its release at {task.release}"
            yield _own_or_orders(instance, number, "release", task.release, message)
        if task.deadline is not None and end > task.deadline:
            message = f"ends at {end}, after its deadline at {task.deadline}"
            yield _own_or_orders(instance, number, "deadline", task.deadline, message)
        if task.fixed_start is not None and start != task.fixed_start:
            message = f"starts at {start}, not at {task.fixed_start}"
            yield of_task(instance, number, "fixed_start", "/fixed_start", message)
        if task.max_span is not None and end - start > task.max_span:
            message = f"spans {end - start}, more than {task.max_span}"
            yield of_task(instance, number, "max_span", "/max_span", message)
        if horizon is not None and end > horizon:
            violation = of_task(
                instance, number, "horizon", "", f"ends at {end}, after the horizon"
            )
            yield violation.model_copy(update={"path": "/horizon"})
        elif end > instance.horizon and _follows_a_calendar(picture, number):
            message = f"ends at {end}, but its shifts are known only up to {instance.horizon}"
            yield of_task(instance, number, "horizon", "", message)


def _follows_a_calendar(picture: Picture, task: int) -> bool:
    instance = picture.instance
    members = [
        each for each in (task, *instance.dependants.get(task, ())) if each in picture.placed
    ]
    resources = (instance.problem.resources[n] for each in members for n in picture.required(each))
    return bool(instance.lag_breaks) or any(getattr(each, "calendar", None) for each in resources)


def _own_or_orders(instance: Instance, task: int, key: str, limit: int, message: str) -> Violation:
    if key == "release" and instance.past and limit == instance.past.now:
        return of_task(instance, task, key, "", message).model_copy(update={"path": "/now"})
    own, order = getattr(instance.problem.tasks[task], key), instance.tasks[task].order
    violation = of_task(instance, task, key, "" if own is None else f"/{key}", message)
    if isinstance(own, str):
        own = instance.clock.point(own, end_of_day=key == "deadline")
    is_own = own is not None and abs(own - limit) < 1
    if (
        order is not None
        and not is_own
        and getattr(instance.problem.orders[order], key) is not None
    ):
        violation.path = f"/orders/{order}/{key}"
    return violation


def pauses(picture: Picture) -> Violations:
    """A task works in just those ticks in which nothing that it requires is idle."""
    instance = picture.instance
    for number, (_, start, end, duration, _) in picture.placed.items():
        if instance.tasks[number].parts:
            continue
        time, done = picture.work_time.get(number), start + duration
        if time is not None:
            worked = time.before(start)
            if time.tick(worked) != start:
                yield of_task(instance, number, "idle_time", "", f"starts at {start}, in idle time")
                continue
            done = time.tick(worked + duration - 1) + 1
        if end != done:
            yield of_task(instance, number, "end", "", f"is done at {done}, but ends at {end}")
        elif end - start > duration:
            if not instance.tasks[number].interruptible:
                yield of_task(instance, number, "interruptible", "/interruptible", "must not pause")
            elif number in picture.providers:
                yield of_task(instance, number, "interruptible", "", "provides, so must not pause")


def splits(picture: Picture) -> Violations:
    for number, task in enumerate(picture.instance.stated if picture.instance.dependants else ()):
        if task.parts and (message := _split_fault(picture, number)):
            yield of_task(picture.instance, number, "split", "/split", message)


def _split_fault(picture: Picture, number: int) -> str | None:
    task, whole, pieces = (
        picture.instance.tasks[number],
        picture.solution[number],
        picture.pieces(number),
    )
    if whole is None:
        return "is left out, but has parts" if pieces else None
    parts = [picture.placed[part] for part in pieces]
    kept = [part for part in task.parts if picture.instance.tasks[part].fixed_start is not None]
    if not parts or pieces != list(task.parts[: len(pieces)]) or len(pieces) < len(kept):
        return "lacks a part"
    if any(part.mode != whole.mode for part in parts):
        return "has parts in another mode"
    if any(later.start < earlier.end for earlier, later in pairwise(parts)):
        return "has parts that do not follow each other"
    if parts[1:] and any(part.duration < task.min_part for part in parts[len(kept) :]):
        return f"has a part that works for less than {task.min_part}"
    if (total := sum(part.duration for part in parts)) != whole.duration:
        return f"has parts that work for {total}, not {whole.duration}"
    if (whole.start, whole.end) != (parts[0].start, parts[-1].end):
        return "does not start with its first part and end with its last"
    return None
