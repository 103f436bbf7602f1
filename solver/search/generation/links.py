"""What a link asks of its target: lags in working time, transport and transfer batches."""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.courses import run_course
from solver.search.model.calendars import end_after, start_before, start_to_reach, worked_between
from solver.search.model.records import NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import ABSENT, Tables

_MOST_UNITS_TO_MULTIPLY = 2**31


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


@inlined_kernel
def _holds_site(tables: Tables, detail: Record, site: int) -> bool:
    holds = False
    for row in range(detail.sites, detail.sites_end):
        holds |= tables.arguments[row] == site
    return holds


@inner_kernel
def _trip(tables: Tables, link: Record, origin: int, target: int) -> int:
    """Between two variants. Nothing is carried from or to what both hold."""
    longest, leaves, enters = 0, tables.details[origin], tables.details[target]
    for one in range(leaves.sites, leaves.sites_end):
        for other in range(enters.sites, enters.sites_end):
            left, entered = tables.arguments[one], tables.arguments[other]
            if not (_holds_site(tables, enters, left) or _holds_site(tables, leaves, entered)):
                longest = max(longest, setup_time(tables.setups, link, left, entered))
    return longest


@inner_kernel
def _passed_on(
    tables: Tables, slots: Records, task: int, start: int, units: int
) -> tuple[int, int, int]:
    """When a task that starts then has done so many units, and after how many working ticks.

    Last comes what is left of that tick, in parts of the task's quantity.
    """
    slot, whole = slots[task], tables.tasks[task]
    fixed, units = tables.details[slot.variant].fixed_up, min(units, whole.quantity)
    work = ticks = fixed - (fixed - slot.work) * units // whole.quantity
    spare = (fixed - slot.work) * units % whole.quantity
    for part in range(whole.parts, whole.parts_end):
        slot, start = slots[part], slots[part].start
        if ticks <= slot.work:
            break
        ticks -= max(0, slot.work)
    if ticks <= 0 or slot.work <= 0:
        return start, work, 0
    course = tables.variants[slot.variant].course
    return run_course(tables, course, start, slot.work, min(ticks, slot.work))[1], work, spare


@inner_kernel
def _start_for_batches(
    tables: Tables,
    slots: Records,
    link: Record,
    source: int,
    start: int,
    end: int,
    lag: int,
    variant: int,
) -> int:
    """The first start from which a variant takes up no batch before it arrives.

    Between two pauses only the first and the last batch can decide, so the others are leapt over.
    """
    target, calendar = tables.variants[variant].task, tables.variants[variant].calendar
    if tables.tasks[target].whole != NONE:
        # Later parts may follow other calendars, and none is faster than working on and on.
        target, calendar = tables.tasks[target].whole, 0
        variant = slots[target].variant
    detail, quantity = tables.details[variant], tables.tasks[target].quantity
    supplied, lag_calendar = tables.tasks[source].quantity, link.calendar if lag else 0
    count = -(-min(supplied + link.made, quantity + link.begun) // link.units)
    skipped = min(count - 1, max(link.made // link.units, -(-link.begun // link.units)))
    least, done, step = ABSENT, skipped, 1
    last_handed = last_made = last_arrival = 0
    while done < count:
        number = done + max(1, min(step, count - 1 - done))
        handed, made, spare = end, 0, 0
        if number < count:
            units = number * link.units - link.made
            handed, made, spare = _passed_on(tables, slots, source, start, units)
        arrives = _lagged(tables, link, handed, lag)
        counted = worked_between(tables.calendars, lag_calendar, last_handed - 1, handed)
        usable = worked_between(tables.calendars, calendar, last_arrival - 1, arrives)
        is_even = (
            handed - last_handed == made - last_made == arrives - last_arrival
            and counted == usable == made - last_made + 1
        )
        if number > done + 1 and counted and usable and not is_even:
            step = (number - done) >> 1
            continue
        done, step = number, count if done == skipped else 2 * (number - done)
        last_handed, last_made, last_arrival = handed, made, arrives
        work = (detail.total - detail.fixed) * max(0, (number - 1) * link.units - link.begun)
        ticks, begun = detail.fixed + work // quantity, work % quantity
        # A batch may be done early in a tick, and be taken up later in the same one.
        if spare and worked_between(tables.calendars, lag_calendar, handed - 1, handed):
            if supplied == quantity:
                arrives -= spare + begun >= quantity
            elif supplied < _MOST_UNITS_TO_MULTIPLY and quantity < _MOST_UNITS_TO_MULTIPLY:
                arrives -= spare * quantity + begun * supplied >= supplied * quantity
        is_within = ticks < detail.total
        least = max(
            least,
            start_to_reach(tables.calendars, calendar, arrives + is_within, ticks + is_within),
        )
    return least


@inner_kernel
def link_time(
    tables: Tables, slots: Records, link: Record, source: int, time: int, end: int, variant: int
) -> tuple[int, int]:
    """The first time for the target's point, were the source's point at `time` and its end at
    `end`; and the first start that the later transfer batches allow on top of that."""
    if time == ABSENT:
        return ABSENT, ABSENT
    lag = link.lag
    if link.setups != NONE:
        lag += _trip(tables, link, slots[last_piece(tables, slots, source)].variant, variant)
    if link.units == 0:
        return _lagged(tables, link, time, lag), ABSENT
    first = 0
    if link.made < link.units and link.begun == 0:
        handed = _passed_on(tables, slots, source, time, link.units - link.made)[0]
        first = _lagged(tables, link, handed, lag)
    return first, _start_for_batches(tables, slots, link, source, time, end, lag, variant)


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
