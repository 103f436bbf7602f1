"""Changes to a list that keep each task after its predecessors."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.tables import ABSENT, NONE, Plan, Records, Tables, record_type

_EDIT = record_type("first last last_effect")
"""The positions that differ from the kept plan, and how far to build before delays are judged."""


class Editor(NamedTuple):
    edit: Records
    carried: Ints
    is_carried: Ints
    keys: Ints


def new_editor(size: int) -> Editor:
    return Editor(np.zeros(1, _EDIT), *np.zeros((3, size), np.int64))


@inlined_kernel
def touch(editor: Editor, position: int) -> None:
    edit = editor.edit[0]
    edit.first, edit.last = min(edit.first, position), max(edit.last, position)


@inner_kernel
def relocate(tables: Tables, plan: Plan, editor: Editor, task: int, target: int) -> None:
    """Moves a task past the one at `target`, and with it those that it may not pass."""
    order, slots = plan.order, plan.slots
    source, target = slots[task].position, min(max(target, 0), len(order) - 1)
    touch(editor, source)
    touch(editor, target)
    step = 1 if target > source else -1
    write, count = source, 0
    editor.is_carried[task] = 1
    for position in range(source, target + step, step):
        other = order[position]
        if not editor.is_carried[other]:
            order[write], slots[other].position = other, write
            write += step
            continue
        editor.is_carried[other], editor.carried[count] = 0, other
        count += 1
        links = tables.tasks[other]
        if step > 0:
            for row in range(links.successors, links.successors_end):
                bound = tables.successors[row]
                editor.is_carried[bound] = slots[bound].position <= target
        else:
            for row in range(links.predecessors, links.predecessors_end):
                bound = tables.predecessors[row].task
                editor.is_carried[bound] = slots[bound].position >= target
    for index in range(count):
        order[write], slots[editor.carried[index]].position = editor.carried[index], write
        write += step


@inner_kernel
def sort_by_start(tables: Tables, plan: Plan, editor: Editor) -> None:
    """Makes neighbours in the list neighbours in time. It is quick where few are out of place."""
    order, keys = plan.order, editor.keys
    previous = NONE
    for position in range(len(order)):
        task = order[position]
        links, start = tables.tasks[task], plan.slots[task].start
        key = previous if start == ABSENT else start
        for row in range(links.predecessors, links.predecessors_end):
            key = max(key, keys[tables.predecessors[row].task])
        keys[task] = previous = key
        place = position
        while place > 0 and keys[order[place - 1]] > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = task
    for position in range(len(order)):
        plan.slots[order[position]].position = position


@inner_kernel
def copy_plan(source: Plan, to: Plan, first: int, stop: int) -> None:
    """Makes `to` equal to `source`, where they differ only between these positions."""
    for position in range(first, stop):
        task = to.order[position] = source.order[position]
        to.slots[task] = source.slots[task]
    for budget in range(len(to.spent)):
        to.spent[budget] = source.spent[budget]
    for level in range(len(to.values)):
        to.costs[level], to.values[level] = source.costs[level], source.values[level]
