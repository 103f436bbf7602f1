"""The waits that loads, tariffs and work in progress call for, and the shares of parts."""

from solver.kernels.jit import inner_kernel
from solver.kernels.random import below, uniform
from solver.search.annealing.editing import relocate, touch
from solver.search.annealing.state import State
from solver.search.evaluation.meters import price_step
from solver.search.generation.fitting import arrival
from solver.search.generation.parts import work_left
from solver.search.model.calendars import start_before, worked_between
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import MOVES


@inner_kernel
def floor_wait(tables: Tables, state: State, task: int, neighbour: int) -> int:
    """For a neighbour to join its load, at the edge of a tariff, or until just before a successor.

    `NONE` where none of these applies.
    """
    slots, random, links = state.plan.slots, state.random, tables.tasks[task]
    slot = slots[task]
    variant = tables.variants[slot.variant]
    if tables.details[slot.variant].oven != NONE and links.target_end == NONE:
        if slot.not_before and below(random, 2):
            return 0
        other = state.scheme.briefs[slots[neighbour].variant]
        time = arrival(tables, slots, other, NEVER) if slots[neighbour].start != ABSENT else 0
        return time if time > slot.start or slot.not_before else NONE
    for row in range(variant.pieces, variant.pieces_end * (links.target_end != NONE)):
        meter = tables.resources[tables.pieces[row].profile]
        if meter.is_meter and meter.steps + 1 < meter.steps_end and below(random, 3):
            step = (
                price_step(tables, meter, slot.start)
                + below(random, 2 * MOVES.tariffs)
                - MOVES.tariffs
                + 1
            )
            time = tables.steps[min(max(step, meter.steps), meter.steps_end - 1)].time
            if below(random, 2):
                return int(time)
            return max(0, start_before(tables.calendars, variant.calendar, time, max(0, slot.work)))
    end = NEVER
    for row in range(links.successors, links.successors_end * (len(tables.sums.subjects) > 0)):
        arc = tables.successors[row]
        if arc.from_end and slots[arc.task].start != ABSENT:
            end = min(end, slots[arc.task].start - arc.lag)
    if end >= NEVER:
        return NONE
    return max(0, start_before(tables.calendars, variant.calendar, end, max(0, slot.work)))


@inner_kernel
def cut(tables: Tables, state: State, task: int, rival: int) -> None:
    """A part ends where it is held up, as a rival could begin, or anywhere. The rest of its task
    may then make way for the rival."""
    plan, random, whole = state.plan, state.random, tables.tasks[task].whole
    slot, other = plan.slots[task], plan.slots[rival]
    if whole == NONE or slot.work <= 0 or task + 1 == tables.tasks[whole].parts_end:
        return
    left, way = work_left(tables, plan, task), below(random, 4)
    slot.share = 1 + int(left * uniform(random))
    if way == 0:
        slot.share = below(random, 2) * left
    elif way > 1 and other.start != ABSENT:
        ready = arrival(tables, plan.slots, state.scheme.briefs[other.variant], NEVER)
        calendar = tables.variants[slot.variant].calendar
        slot.share = max(1, worked_between(tables.calendars, calendar, slot.start, max(0, ready)))
    touch(state, slot.position)
    if way and other.position > plan.slots[task + 1].position:
        relocate(tables, state, task + 1, other.position)
    elif way and other.position < slot.position:
        relocate(tables, state, task, other.position)
