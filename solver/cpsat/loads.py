"""The loads of a batch machine. Each task leads a load, or joins one that an earlier task leads."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from solver.cpsat.holds import Hold
from solver.cpsat.logic import Expression, Literal, Logic, total
from solver.cpsat.sequences import Member
from solver.cpsat.tasks import TaskVariables
from solver.instance import Renewable


def add_loads(
    logic: Logic,
    machine: Renewable,
    holds: Sequence[Hold],
    arrival: Callable[[TaskVariables], Expression],
    keeps_loads: bool,
) -> list[Member]:
    """Gives the loads. `holds` must not have the stays of blocked tasks."""
    own = defaultdict(list)
    for hold in holds:
        own[hold.task].append(hold)
    tasks = sorted(own, key=lambda task: task.instance.load_rank(task.number))
    reach, loads = max(task.reach for task in tasks), list[Member]()
    leads = {task: logic.boolean() for task in tasks}
    joins: dict[TaskVariables, dict[TaskVariables, Literal]] = {task: {} for task in tasks}
    places: dict[TaskVariables, list[Literal]] = {task: [leads[task]] for task in tasks}
    least = {
        task: min(h.amount if isinstance(h.amount, int) else 1 for h in own[task]) for task in tasks
    }
    for leader, task in _pairs(tasks, keeps_loads):
        if least[leader] + least[task] <= machine.max_capacity:
            joins[leader][task] = literal = logic.boolean()
            places[task].append(literal)
            logic.model.add_implication(literal, leads[leader])
            for key in ("start", "end", "duration"):
                logic.require(getattr(task, key) == getattr(leader, key), literal)
    for leader in tasks:
        logic.require(total(places[leader]) == logic.any_of(hold.active for hold in own[leader]))
        members = {leader: leads[leader], **joins[leader]}
        size = total(least[task] * literal for task, literal in members.items())
        logic.require(size <= machine.max_capacity * leads[leader])
        deciding = members if len(leader.modes) > 1 else {leader: leads[leader]}
        fitting = [logic.all_of(literal, _is_own(task)) for task, literal in deciding.items()]
        logic.model.add_bool_or([~leads[leader], *fitting])
        free, ready = leader.end, None
        if any(task.free is not task.end for task in members):
            free = _latest(logic, ((task.free, on) for task, on in members.items()), reach)
        if machine.setup and machine.setup.attached:
            ready = _latest(logic, ((arrival(task), on) for task, on in members.items()), reach)
        loads.append(Member(leader, leads[leader], free, reach, ready))
    logic.model.add_no_overlap([load.interval() for load in loads])
    return loads


def _pairs(
    tasks: Sequence[TaskVariables], keeps_loads: bool
) -> Iterator[tuple[TaskVariables, TaskVariables]]:
    kept = {task: task.freedom.kept for task in tasks if keeps_loads and task.freedom.kept}
    leaders: dict[int, TaskVariables] = {}
    candidates: list[TaskVariables] = []
    for task in tasks:
        if task in kept and (leader := leaders.setdefault(kept[task].start, task)) is not task:
            yield leader, task
            continue
        for other in () if task in kept else candidates:
            is_near = (
                other.window[0] <= task.freedom.latest_start
                and task.window[0] <= other.freedom.latest_start
            )
            if is_near and other.task.load_family == task.task.load_family:
                yield other, task
        candidates.append(task)


def _latest(logic: Logic, times: Iterable[tuple[Expression, Literal]], high: int) -> Expression:
    """At least that, as nothing gains by a later one."""
    result = logic.integer(0, high)
    for time, condition in times:
        logic.require(result >= time, condition)
    return result


def _is_own(task: TaskVariables) -> Literal:
    """Whether it works no longer than it would by itself."""
    logic = task.logic
    return ~logic.any_of(
        logic.all_of(mode.chosen, logic.is_past(mode.duration, longest))
        for mode in task.modes.values()
        if (longest := mode.mode.own_longest) and longest < mode.mode.max_duration
    )


def stretch_only_in_loads(task: TaskVariables) -> None:
    ovens = task.instance.batch_machines
    loaded = [literal for number, literal in task.machines.items() if number in ovens]
    task.logic.model.add_bool_or([_is_own(task), *loaded])
