"""What a link asks of its target: lags in working time, transport and transfer batches."""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.courses import run_course
from solver.search.model.calendars import end_after, start_before, start_to_reach, worked_between
from solver.search.model.records import NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import ABSENT, Tables


@inlined_kernel
def last_piece(tables: Tables, slots: Records, task: int) -> int:
    """The last of its parts that works, or else itself."""
    last: int = task
    for part in range(tables.tasks[task].parts, tables.tasks[task].parts_end):
        last = last if slots[part].work == NONE else part
    return last


@inner_kernel
def _lagged(tables: Tables, link: Record, time: int, lag: int) -> int:
    if link.calendar == 0 or lag > 0 or (lag == 0 and link.is_forward):
        return end_after(tables.calendars, link.calendar, time, lag)
    if worked_between(tables.calendars, link.calendar, 0, time) + lag <= 0:
        return 0
    return start_before(tables.calendars, link.calendar, time, 1 - lag) + 1


@inner_kernel
def _trip(tables: Tables, link: Record, origin: int, target: int) -> int:
    """Between two variants."""
    longest, leaves, enters = 0, tables.details[origin], tables.details[target]
    for one in range(leaves.sites, leaves.sites_end):
        for other in range(enters.sites, enters.sites_end):
            ticks = setup_time(tables.setups, link, tables.arguments[one], tables.arguments[other])
            longest = max(longest, ticks)
    return longest


@inner_kernel
def _passed_on(tables: Tables, slots: Records, task: int, start: int, units: int) -> int:
    """When a task that starts then has done so many units."""
    slot, whole = slots[task], tables.tasks[task]
    fixed, units = tables.details[slot.variant].fixed_up, min(units, whole.quantity)
    ticks = fixed - (fixed - slot.work) * units // whole.quantity
    for part in range(whole.parts, whole.parts_end):
        slot, start = slots[part], slots[part].start
        if ticks <= slot.work:
            break
        ticks -= max(0, slot.work)
    if ticks <= 0 or slot.work <= 0:
        return start
    course = tables.variants[slot.variant].course
    return run_course(tables, course, start, slot.work, min(ticks, slot.work))[1]


@inner_kernel
def link_time(
    tables: Tables, slots: Records, link: Record, source: int, time: int, end: int, variant: int
) -> tuple[int, int]:
    """The first time for the target's point, were the source's point at `time` and its end at
    `end`; and the first start that the last units of a transfer batch allow on top of that."""
    if time == ABSENT:
        return ABSENT, ABSENT
    lag = link.lag
    if link.setups != NONE:
        lag += _trip(tables, link, slots[last_piece(tables, slots, source)].variant, variant)
    if link.units == 0:
        return _lagged(tables, link, time, lag), ABSENT
    first = _lagged(tables, link, _passed_on(tables, slots, source, time, link.units), lag)
    target, calendar = tables.variants[variant].task, tables.variants[variant].calendar
    if tables.tasks[target].whole != NONE:
        # Later parts may follow other calendars, and none is faster than working on and on.
        target, calendar = tables.tasks[target].whole, 0
        variant = slots[target].variant
    detail, quantity = tables.details[variant], tables.tasks[target].quantity
    ticks = detail.fixed + (detail.total - detail.fixed) * max(0, quantity - link.units) // quantity
    is_within = ticks < detail.total
    arrives = _lagged(tables, link, end, lag)
    return first, start_to_reach(tables.calendars, calendar, arrives + is_within, ticks + is_within)


@inlined_kernel
def linked_time(tables: Tables, slots: Records, arc: Record, variant: int, span: int) -> int:
    """The first start that an arc allows a task in a variant that takes `span` ticks."""
    other = slots[arc.task]
    time = other.end if arc.from_end else other.start
    if arc.link == NONE:
        return int(time + arc.lag - arc.to_end * span)
    first, last = link_time(
        tables, slots, tables.links[arc.link], arc.task, time, other.end, variant
    )
    return int(max(first, last) - arc.to_end * span)
