"""The random changes that the annealing tries."""

import numpy as np

from solver.kernels.jit import Ints, inlined_kernel, inner_kernel
from solver.kernels.random import RandomState, below, uniform
from solver.search.annealing.editing import reassign, relocate, shift_group, swap, touch
from solver.search.annealing.floor_moves import cut, floor_wait
from solver.search.annealing.state import State
from solver.search.model.activity_list import ActivityList, holds_resource
from solver.search.model.build import Model
from solver.search.model.calendars import start_before
from solver.search.model.records import NONE, sizes_of
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import MOVES

SHIFT, SWAP, REASSIGN, TRADE, JOIN_FAMILY, WAIT, ANYWHERE, SHIFT_GROUP, SWAP_GROUPS, CUT = range(10)
"""A rival is a task on the same resource. `SHIFT` moves a task past rivals, and `SWAP` exchanges it
with one. `REASSIGN` and `TRADE` do the same after giving it, or both, another variant.
`CUT` gives a part another share of the work."""


def kinds_of_move(model: Model, appends: bool, by_groups: bool) -> Ints:
    """Each as often as it is to be tried."""
    tables, is_small = model.tables, model.size <= MOVES.small
    flexible = len(tables.variants) > model.size
    shares_families = np.bincount(tables.tasks["family"]).max() > 1
    waits = len(tables.sums.baselined) or (tables.tasks["target_end"] != NONE).any()
    waits = waits or (tables.details["oven"] != NONE).any()
    has_groups = sizes_of(tables.tasks, "group").max() > 1
    often = {
        SHIFT: 1 if by_groups else 4,
        SWAP: 0 if by_groups else 2,
        REASSIGN: 4 * flexible,
        TRADE: 2 * (flexible and not by_groups),
        JOIN_FAMILY: 2 * (shares_families and (tables.resources["setups"] != NONE).any()),
        WAIT: 2 * (waits or (is_small and model.may_gain_by_waiting)),
        ANYWHERE: 2 * (is_small or not (appends or by_groups)),
        SHIFT_GROUP: 6 if by_groups else 2 * has_groups,
        SWAP_GROUPS: 2 * by_groups,
        CUT: 2 * (tables.tasks["whole"] != NONE).any(),
    }
    return np.repeat(list(often), [int(times) for times in often.values()])


@inlined_kernel
def few(random: RandomState) -> int:
    """From 1 to 4, mostly 1."""
    return 1 + below(random, 1 << below(random, 3))


@inlined_kernel
def direction(random: RandomState) -> int:
    return 2 * below(random, 2) - 1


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
def _some_resource(tables: Tables, state: State, task: int) -> int:
    """One that the task holds, most often the fullest; or `NONE`."""
    variant, random = tables.variants[state.plan.slots[task].variant], state.random
    count = variant.holds_end - variant.holds
    if count == 0:
        return NONE
    row = variant.holds + min(below(random, count), below(random, count))
    return int(tables.holds[row].resource)


@inner_kernel
def _rival(tables: Tables, plan: ActivityList, task: int, resource: int, steps: int) -> int:
    """The resource's holder so many before or after the task, or the furthest there is."""
    step = 1 if steps > 0 else -1
    position = plan.slots[task].position + step
    if resource == NONE:
        return int(plan.order[min(max(position - step + steps, 0), len(plan.order) - 1)])
    while steps and 0 <= position < len(plan.order):
        if holds_resource(tables, plan.slots[plan.order[position]], resource):
            task, steps = plan.order[position], steps - step
        position += step
    return task


@inner_kernel
def _reassign(tables: Tables, state: State, task: int) -> None:
    current = state.plan.slots[task].variant
    variant = other_variant(tables, state.random, task, current)
    if variant != current:
        reassign(tables, state, variant, below(state.random, 2) < state.control[0].is_exact)


@inner_kernel
def _join_family(tables: Tables, state: State, task: int, resource: int, steps: int) -> None:
    """Moves a task beside the next batch of its family on the resource."""
    step, family = 1 if steps > 0 else -1, tables.tasks[task].family
    other, passed = task, False
    for _ in range(MOVES.furthest_family):
        following = _rival(tables, state.plan, other, resource, step)
        if following == other:
            return
        other = following
        if tables.tasks[other].family != family:
            passed = True
        elif passed:
            relocate(tables, state, task, state.plan.slots[other].position - step * (steps & 1))
            return


@inner_kernel
def _new_wait(tables: Tables, state: State, task: int, neighbour: int) -> int:
    """None, to the task's aim, in line with a neighbour, or at random."""
    links, slot, other = tables.tasks[task], state.plan.slots[task], state.plan.slots[neighbour]
    variant, random = tables.variants[slot.variant], state.random
    end = links.deadline if links.target_end == NONE else links.target_end
    aim = start_before(tables.calendars, variant.calendar, end, variant.duration)
    aim = links.baseline if len(tables.sums.baselined) and links.baseline != ABSENT else aim
    way = below(random, 6)
    if way < 2:
        return 0 if slot.not_before and (way or slot.not_before == aim) else aim
    time = other.end if below(random, 2) else other.start
    if way == 2:
        return int(time)
    if way == 3:
        return min(aim, start_before(tables.calendars, variant.calendar, time, variant.duration))
    if way == 4:
        return int(slot.start + (aim - slot.start) * uniform(random))
    reach = 1 + state.ledger.duration * uniform(random) ** 3
    return int(slot.start + direction(random) * int(reach))


@inner_kernel
def _wait(tables: Tables, state: State, task: int, neighbour: int) -> None:
    plan, links, slot = state.plan, tables.tasks[task], state.plan.slots[task]
    cares = links.target_end != NONE or links.baseline != ABSENT or len(plan.order) <= MOVES.small
    time = NONE
    if slot.start != ABSENT and (not cares or below(state.random, 2)):
        time = floor_wait(tables, state, task, neighbour)
    if time == NONE and (slot.start == ABSENT or not (cares or slot.not_before)):
        return
    time = _new_wait(tables, state, task, neighbour) if time == NONE else time
    slot.not_before = min(max(time, 0), tables.horizon)
    target = slot.position
    touch(state, target)
    if slot.not_before and below(state.random, 4):
        step = 1 if slot.not_before > slot.start else -1
        while 0 <= target + step < len(plan.order):
            start = plan.slots[plan.order[target + step]].start
            if start != ABSENT and (start - slot.not_before) * step >= 0:
                break
            target += step
        relocate(tables, state, task, target)


@inner_kernel
def _rewait(tables: Tables, state: State, task: int, with_group: bool) -> None:
    """Takes up the wait for the baseline, or drops it."""
    slots, links = state.plan.slots, tables.tasks[task]
    waits = slots[task].not_before != links.baseline
    for index in range(links.group, links.group_end):
        member = tables.order[index]
        baseline = tables.tasks[member].baseline
        if baseline != ABSENT and (with_group or member == task):
            slots[member].not_before = baseline * waits
            touch(state, slots[member].position)


@inner_kernel
def _edge_of_group(tables: Tables, plan: ActivityList, task: int, step: int) -> int:
    """Its last position, or with a negative step its first."""
    edge: int = plan.slots[task].position
    for index in range(tables.tasks[task].group, tables.tasks[task].group_end):
        edge = step * max(step * edge, step * plan.slots[tables.order[index]].position)
    return edge


@inner_kernel
def _move_group(tables: Tables, state: State, kind: int, task: int, rival: int) -> None:
    plan, links = state.plan, tables.tasks[task]
    distance = plan.slots[rival].position - plan.slots[task].position
    if state.control[0].by_groups:
        if below(state.random, 2):
            rival = below(state.random, len(plan.order))
        step = 1 if plan.slots[rival].position > plan.slots[task].position else -1
        distance = _edge_of_group(tables, plan, rival, step) - _edge_of_group(
            tables, plan, task, step
        )
        home = _edge_of_group(tables, plan, task, -step)
        shift_group(tables, state, task, distance)
        if kind == SWAP_GROUPS:
            shift_group(tables, state, rival, home - _edge_of_group(tables, plan, rival, -step))
    elif links.group + 1 < links.group_end:
        shift_group(tables, state, task, distance)


@inner_kernel
def move(tables: Tables, state: State, kind: int, task: int) -> None:
    """Changes the plan around a task, unless this kind of move does not apply to it."""
    plan, random, by_groups = state.plan, state.random, state.control[0].by_groups
    may_reassign = kind in (JOIN_FAMILY, ANYWHERE, SHIFT_GROUP)
    if kind in (REASSIGN, TRADE) or (may_reassign and below(random, 2)):
        _reassign(tables, state, task)
    if len(tables.sums.baselined) and kind != WAIT and below(random, MOVES.rewait_odds) == 0:
        _rewait(tables, state, task, kind >= SHIFT_GROUP)
    resource = _some_resource(tables, state, task)
    steps = direction(random) * (few(random) - (kind == REASSIGN))
    other = _rival(tables, plan, task, resource, steps)
    if kind == ANYWHERE:
        relocate(tables, state, task, below(random, len(plan.order)))
    elif kind == WAIT:
        _wait(tables, state, task, other)
    elif kind == CUT:
        cut(tables, state, task, other)
    elif kind == JOIN_FAMILY:
        _join_family(tables, state, task, resource, steps)
    elif kind >= SHIFT_GROUP or (by_groups and kind == REASSIGN and other != task):
        _move_group(tables, state, kind, task, other)
    elif other != task:
        if kind == TRADE:
            _reassign(tables, state, other)
        if kind in (SWAP, TRADE):
            swap(tables, state, task, other)
        else:
            relocate(tables, state, task, plan.slots[other].position)
