"""Setups that wait for the part, or for a setter. Each is done as early as it can be."""

from solver.kernels.jit import Record, inner_kernel
from solver.search.generation.courses import run_course
from solver.search.generation.fitting import piece_try
from solver.search.generation.links import link_time
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList, changeovers_of
from solver.search.model.calendars import run_from
from solver.search.model.records import NEVER, NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import Tables


@inner_kernel
def _awaited(
    tables: Tables, plan: ActivityList, other: int, from_end: int, row: int, variant: int
) -> int:
    slot = plan.slots[other]
    if row == NONE or not tables.links[row].attaches:
        return 0
    time = slot.end if from_end else slot.start
    return link_time(tables, plan.slots, tables.links[row], other, time, slot.end, variant)[0]


@inner_kernel
def part_arrives(tables: Tables, plan: ActivityList, variant: int) -> int:
    """When the release and the links from earlier in the list would let a task start."""
    task = tables.variants[variant].task
    own, slots = tables.tasks[task], plan.slots
    if own.whole != NONE and task > tables.tasks[own.whole].parts:
        return int(slots[task - 1].end)
    ready: int = own.arrival
    for row in range(own.predecessors, own.predecessors_end):
        arc = tables.predecessors[row]
        ready = max(ready, _awaited(tables, plan, arc.task, arc.from_end, arc.link, variant))
    for row in range(own.lags, own.lags_end):
        lag = tables.lags[row]
        if not lag.is_source and slots[lag.task].position < slots[task].position:
            ready = max(ready, _awaited(tables, plan, lag.task, lag.other_end, lag.link, variant))
    return ready


@inner_kernel
def _fit_way(
    tables: Tables, scheme: Scheme, way: Record, start: int, ticks: int, may_overdraw: bool
) -> tuple[int, int]:
    while start < NEVER:
        start, end = run_course(tables, way.course, start, ticks, ticks)
        later = NEVER if end >= NEVER else start
        for row in range(way.pieces, way.pieces_end):
            piece = scheme.pieces[row]
            if later == start and not (
                may_overdraw and tables.resources[piece.profile].is_supplied
            ):
                later = piece_try(tables, scheme, piece, way.course, 0, (start, end, ticks, end))
        if later == start:
            return start, end
        start = later
    return NEVER, NEVER


@inner_kernel
def clear(tables: Tables, plan: ActivityList, variant: int) -> None:
    first, stop = changeovers_of(tables, plan, variant)
    for row in range(first, stop):
        setup = plan.changeovers[row]
        setup.machine, setup.way, setup.start, setup.end = NONE, NONE, NEVER, 0


@inner_kernel
def prepare(
    tables: Tables, scheme: Scheme, plan: ActivityList, variant: int, may_overdraw: bool
) -> int:
    """Notes the setups of a variant's machines, and gives when they are done.

    Those that require something follow each other, as they are not booked yet.
    """
    brief, done, last_set = scheme.briefs[variant], 0, 0
    own, place = tables.tasks[brief.task], changeovers_of(tables, plan, variant)[0]
    for row in range(brief.holds - brief.has_machine, brief.holds_end):
        hold = scheme.holds[row]
        unit, is_attached = scheme.units[hold.units], tables.resources[hold.resource].is_attached
        ticks = (
            0 if hold.setups == NONE else setup_time(tables.setups, hold, unit.family, brief.family)
        )
        preparation = NONE
        for index in range(own.preparations, own.preparations_end):
            preparation = (
                index if tables.preparations[index].machine == hold.resource else preparation
            )
        if ticks == 0 or (preparation == NONE and not is_attached):
            continue
        ready = max(unit.free, part_arrives(tables, plan, variant) if is_attached else 0)
        setup, place = plan.changeovers[place], place + 1
        setup.machine = hold.resource
        setup.start, setup.end, _ = run_from(tables.calendars, hold.setup_calendar, ready, ticks)
        if preparation != NONE:
            given, setup.end = tables.preparations[preparation], NEVER
            ready = max(ready, given.release, last_set)
            for way in range(given.ways, given.ways_end):
                start, end = _fit_way(tables, scheme, scheme.ways[way], ready, ticks, may_overdraw)
                if end < setup.end:
                    setup.way, setup.start, setup.end = way, start, end
            last_set = setup.end
        done = max(done, setup.end)
    return done


@inner_kernel
def set_up_from(tables: Tables, plan: ActivityList, variant: int) -> int:
    """When the first attached setup of a placed task begins, or `NEVER`."""
    first, stop = changeovers_of(tables, plan, variant)
    begins = NEVER
    for row in range(first, stop):
        setup = plan.changeovers[row]
        if setup.machine != NONE and tables.resources[setup.machine].is_attached:
            begins = min(begins, setup.start)
    return begins
