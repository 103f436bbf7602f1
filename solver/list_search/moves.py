"""The random changes that the annealing tries."""

import numpy as np

from solver.kernels.random import RandomState, below
from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.editing import Editor, relocate, touch
from solver.list_search.model import Model
from solver.list_search.scoring import set_variant
from solver.list_search.tables import NONE, RESOURCE_BITS, Goal, Plan, Tables

SHIFT, SWAP, REASSIGN, TRADE, JOIN_FAMILY, ANCHOR, ANYWHERE = range(7)
"""A rival is a task on the same resource. `SHIFT` moves a task past rivals, and `SWAP` exchanges it
with one. `REASSIGN` and `TRADE` do the same after giving it, or both, another variant."""
FURTHEST_FAMILY = 12
"""In rivals."""


def machine_kinds(model: Model) -> list[int]:
    """The kinds that reorder and reassign, each as often as it is to be tried."""
    tables = model.tables
    flexible = len(tables.variants) > model.size
    shares_families = np.bincount(tables.tasks["family"]).max() > 1
    often = {
        SHIFT: 4,
        SWAP: 2,
        REASSIGN: 4 * flexible,
        TRADE: 2 * flexible,
        JOIN_FAMILY: 2 * bool(shares_families and (tables.holds["setups"] != NONE).any()),
    }
    return [kind for kind, times in often.items() for _ in range(times)]


@inlined_kernel
def few(random: RandomState) -> int:
    """From 1 to 4, mostly 1."""
    return 1 + below(random, 1 << below(random, 3))


@inlined_kernel
def direction(random: RandomState) -> int:
    return 2 * below(random, 2) - 1


@inner_kernel
def _some_resource(tables: Tables, plan: Plan, random: RandomState, task: int) -> int:
    """One that the task holds, most often the fullest; or `NONE`."""
    variant = tables.variants[plan.slots[task].variant]
    count = variant.holds_end - variant.holds
    if count == 0:
        return NONE
    row = variant.holds + min(below(random, count), below(random, count))
    return int(tables.holds[row].resource)


@inner_kernel
def _rival(tables: Tables, plan: Plan, task: int, resource: int, steps: int) -> int:
    """The resource's holder so many before or after the task, or the furthest there is."""
    step = 1 if steps > 0 else -1
    position = plan.slots[task].position + step
    if resource == NONE:
        return int(plan.order[min(max(position - step + steps, 0), len(plan.order) - 1)])
    bit = 1 << resource % RESOURCE_BITS
    while steps and 0 <= position < len(plan.order):
        variant = tables.variants[plan.slots[plan.order[position]].variant]
        if variant.resource_bits & bit:
            for row in range(variant.holds, variant.holds_end):
                if tables.holds[row].resource == resource:
                    task, steps = variant.task, steps - step
        position += step
    return task


@inlined_kernel
def other_variant(tables: Tables, random: RandomState, task: int, current: int) -> int:
    """`current` where the task has no other."""
    first = tables.tasks[task].variants
    others = tables.tasks[task].variants_end - first - 1
    if others == 0:
        return current
    variant: int = first + below(random, others)
    return variant + (variant >= current)


@inner_kernel
def _reassign(
    tables: Tables, goal: Goal, plan: Plan, editor: Editor, random: RandomState, task: int
) -> None:
    slot = plan.slots[task]
    variant = other_variant(tables, random, task, slot.variant)
    if variant != slot.variant:
        set_variant(tables, goal, plan, variant)
        touch(editor, slot.position)


@inner_kernel
def _swap(tables: Tables, plan: Plan, editor: Editor, task: int, other: int) -> None:
    here, there = plan.slots[task].position, plan.slots[other].position
    relocate(tables, plan, editor, task, there)
    relocate(tables, plan, editor, other, here)


@inner_kernel
def _join_family(
    tables: Tables, plan: Plan, editor: Editor, task: int, resource: int, steps: int
) -> None:
    """Moves a task beside the next batch of its family on the resource."""
    step, family = 1 if steps > 0 else -1, tables.tasks[task].family
    other, passed = task, False
    for _ in range(FURTHEST_FAMILY):
        following = _rival(tables, plan, other, resource, step)
        if following == other:
            return
        other = following
        if tables.tasks[other].family != family:
            passed = True
        elif passed:
            target = plan.slots[other].position - step * (steps & 1)
            relocate(tables, plan, editor, task, target)
            return


@inner_kernel
def move(
    tables: Tables,
    goal: Goal,
    plan: Plan,
    editor: Editor,
    random: RandomState,
    kind: int,
    task: int,
) -> None:
    """Changes the plan around a task, unless this kind of move does not apply to it."""
    if kind == ANYWHERE:
        relocate(tables, plan, editor, task, below(random, len(plan.order)))
        if below(random, 2):
            _reassign(tables, goal, plan, editor, random, task)
        return
    if kind == ANCHOR:
        plan.slots[task].anchored ^= 1
        touch(editor, plan.slots[task].position)
        return
    if kind in (REASSIGN, TRADE) or (kind == JOIN_FAMILY and below(random, 2)):
        _reassign(tables, goal, plan, editor, random, task)
    resource = _some_resource(tables, plan, random, task)
    steps = direction(random) * (few(random) - (kind == REASSIGN))
    if kind == JOIN_FAMILY:
        _join_family(tables, plan, editor, task, resource, steps)
    else:
        other = _rival(tables, plan, task, resource, steps)
        if other == task:
            return
        if kind == TRADE:
            _reassign(tables, goal, plan, editor, random, other)
        if kind in (SWAP, TRADE):
            _swap(tables, plan, editor, task, other)
        else:
            relocate(tables, plan, editor, task, plan.slots[other].position)
