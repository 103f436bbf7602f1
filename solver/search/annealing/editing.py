"""Changes to the trial list that keep each task after its predecessors."""

from solver.kernels.jit import inlined_kernel, inner_kernel
from solver.search.annealing.state import State
from solver.search.evaluation.ledger import change_variant, undo
from solver.search.evaluation.repair import repair
from solver.search.model.activity_list import copy_between
from solver.search.model.tables import Tables


@inlined_kernel
def touch(state: State, position: int) -> None:
    control = state.control[0]
    control.first, control.last = min(control.first, position), max(control.last, position)


@inner_kernel
def relocate(tables: Tables, state: State, task: int, target: int) -> None:
    """Moves a task past the one at `target`, and with it those that it may not pass."""
    order, slots, is_carried = state.plan.order, state.plan.slots, state.is_carried
    source, target = slots[task].position, min(max(target, 0), len(order) - 1)
    touch(state, source)
    touch(state, target)
    step = 1 if target > source else -1
    write, count = source, 0
    is_carried[task] = 1
    for position in range(source, target + step, step):
        other = order[position]
        if not is_carried[other]:
            order[write], slots[other].position = other, write
            write += step
            continue
        is_carried[other], state.carried[count] = 0, other
        count += 1
        links = tables.tasks[other]
        if step > 0:
            for row in range(links.successors, links.successors_end):
                bound = tables.successors[row].task
                is_carried[bound] = slots[bound].position <= target
        else:
            for row in range(links.predecessors, links.predecessors_end):
                bound = tables.predecessors[row].task
                is_carried[bound] = slots[bound].position >= target
    for index in range(count):
        order[write], slots[state.carried[index]].position = state.carried[index], write
        write += step


@inner_kernel
def swap(tables: Tables, state: State, task: int, other: int) -> None:
    here, there = state.plan.slots[task].position, state.plan.slots[other].position
    relocate(tables, state, task, there)
    relocate(tables, state, other, here)


@inner_kernel
def shift_group(tables: Tables, state: State, task: int, distance: int) -> None:
    """Moves all of the task's group so many positions."""
    first, stop = tables.tasks[task].group, tables.tasks[task].group_end
    for index in range(stop - first if distance else 0):
        member = tables.order[stop - 1 - index if distance > 0 else first + index]
        relocate(tables, state, member, state.plan.slots[member].position + distance)


@inner_kernel
def reassign(tables: Tables, state: State, variant: int, is_thorough: bool) -> None:
    """Changes to a variant, and changes others where a limit asks for that."""
    ledger = state.ledger
    change_variant(tables, ledger, state.plan, variant)
    repair(tables, ledger, state.plan, state.random, 0, is_thorough)
    for index in range(ledger.balance[0].changes):
        task = ledger.journal[index].task
        touch(state, state.plan.slots[task].position)
        if tables.tasks[task].parts_end:
            # Its variant decides how much work its parts share.
            touch(state, state.plan.slots[tables.tasks[task].parts].position)


@inner_kernel
def loosen(tables: Tables, state: State, task: int) -> None:
    """Widens the edit to those of the task's group that were pushed, perhaps needlessly now."""
    for index in range(tables.tasks[task].group, tables.tasks[task].group_end):
        slot = state.plan.slots[tables.order[index]]
        if slot.floor or slot.end_floor or slot.stay:
            touch(state, slot.position)


@inner_kernel
def take_back(tables: Tables, state: State, first: int, stop: int) -> None:
    """Undoes the edit, and all that was generated between these positions."""
    control = state.control[0]
    undo(tables, state.ledger, state.plan)
    copy_between(state.kept, state.plan, min(first, control.first), max(stop, control.last + 1))
