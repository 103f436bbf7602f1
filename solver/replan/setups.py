"""The setups that have begun, where they require something or wait for their part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from solver.check.picture import Picture, work_time_of
from solver.check.resource_rules import setup_opens
from solver.instance import Instance, Mode
from solver.replan.choices import Amounts, listed, placement
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.schema.schedule import ScheduledSetup
from solver.solution import Placement, Solution


class PlannedSetups:
    def __init__(self, setups: Iterable[ScheduledSetup]) -> None:
        self._by_task: dict[str, list[ScheduledSetup]] = defaultdict(list)
        for setup in setups:
            self._by_task[setup.after].append(setup)

    def before(self, picture: Picture, machine: int, task: int) -> ScheduledSetup | None:
        """The one that was planned for a placed task, part or load."""
        instance, placed = picture.instance, picture.placed[task]
        load = picture.load_of.get(task) if machine in picture.loads else None
        own = [
            setup
            for name in picture.names(*load.tasks if load else [task])
            for setup in self._by_task.get(name, ())
            if setup.resource == instance.resources[machine].id
        ]
        return min(own, key=lambda setup: abs(setup.end - placed.start), default=None)

    def placed_in(self, picture: Picture) -> Solution:
        """Its solution with the setups that it needs, as far as they were planned."""
        solution = list(picture.solution)
        for number, machine, _, after, ticks in _needed(picture):
            if planned := self.before(picture, machine, after):
                solution[number] = placement(picture.instance, number, 0, planned, ticks)
        return solution

    def settled_in(self, past: Picture) -> Solution:
        """Likewise, but one that no longer fits began as soon as it could, or is left out."""
        solution = list(self.placed_in(past))
        for number, machine, before, after, ticks in _needed(past):
            mode, planned = past.instance.tasks[number].modes[0], solution[number]
            opens, solution[number] = setup_opens(past, machine, before, after), None
            amounts = planned.amounts if planned else _first_choice(mode)
            time = work_time_of(past.instance, mode, amounts, opens, ticks)
            for start in (max(opens, planned.start if planned else 0), opens):
                if (end := time.done(start, ticks)) <= past.placed[after].start:
                    solution[number] = Placement(0, time.resume(start), end, ticks, amounts)
                    break
        return solution


def _needed(picture: Picture) -> Iterator[tuple[int, int, int | None, int, int]]:
    """The setup's own task, its machine, and its changeover."""
    tasks = picture.instance.setup_tasks
    for machine, changeovers in picture.changeovers.items() if tasks else ():
        for before, after, ticks in changeovers:
            if ticks and (after, machine) in tasks:
                yield tasks[after, machine], machine, before, after, ticks


def _first_choice(mode: Mode) -> Amounts:
    left, amounts = [fewest for fewest, _ in mode.groups], list[int | None]()
    for usage in mode.usages:
        amounts.append(usage.min_amount if usage.group < 0 or left[usage.group] else None)
        if usage.group >= 0:
            left[usage.group] = max(0, left[usage.group] - 1)
    return tuple(amounts)


def listing(instance: Instance, placed: Mapping[int, Placement]) -> Iterator[tuple[int, Document]]:
    """The setups among these, as a schedule lists them, each with the task that it prepares."""
    for (owner, machine), number in instance.setup_tasks.items():
        if setup := placed.get(number):
            usages = listed(instance, instance.tasks[number].modes[0], setup.amounts)
            names = {"resource": instance.resources[machine].id, "after": instance.tasks[owner].id}
            yield owner, names | {"start": setup.start, "requires": usages["requires"]}


def keep_begun(
    draft: Draft, whole: Picture, started: Iterable[int], planned: PlannedSetups
) -> None:
    """Notes the setups before now. `whole` has the past, and what is planned to follow it."""
    instance, kept = whole.instance, set(started)
    for owner, setup in listing(instance, whole.placed):
        if owner in kept or setup["start"] < draft.now:
            stated = instance.stated_task(owner)
            part = instance.tasks[stated].parts.index(owner) if owner != stated else 0
            draft.record.setdefault("setups", []).append(setup | {"part": part})
    for machine, changeovers in whole.changeovers.items():
        rules = instance.renewables[machine].setup
        after = next((task for _, task, _ in changeovers if task not in kept), None)
        if not (rules and rules.attached) or after is None:
            continue
        if (begun := planned.before(whole, machine, after)) and begun.start < draft.now:
            load = whole.load_of.get(after) if machine in whole.loads else None
            for task in map(instance.stated_task, load.tasks if load else [after]):
                found = instance.tasks[task]
                draft.record.setdefault("releases", {})[found.id] = max(0, found.release)
