"""Places the tasks of a list one by one, each as early as it goes.

A trial list differs from the kept one from some position on. Its generation begins at the
checkpoint before that, can end anywhere, and is then kept or simply left.
"""

from solver.kernels.jit import Record, Records, inlined_kernel, inner_kernel
from solver.search.generation.changeovers import clear
from solver.search.generation.fitting import ready_time
from solver.search.generation.lags import (
    close_gaps,
    gap_fault,
    give_up,
    lag_fault,
    push,
    visit,
)
from solver.search.generation.loads import enter_load
from solver.search.generation.parts import sum_up
from solver.search.generation.placing import next_run
from solver.search.generation.profiles import book, run_of, unbook_from
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import occupy, restore, save
from solver.search.model.activity_list import FITS, FITS_NOWHERE, OVERDRAWS, ActivityList
from solver.search.model.calendars import run_from, worked_at
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import ABSENT, Tables
from solver.search.parameters import GENERATION


@inner_kernel
def begin(
    tables: Tables,
    scheme: Scheme,
    plan: ActivityList,
    first: int,
    frees_until: int,
    is_strict: bool,
    effort: int,
) -> None:
    """Begins a trial that equals the kept list before `first`.

    Old pushes are taken back where the pushers lie before `frees_until`. If that is beyond the end
    of the list, gaps are closed too. A strict trial fails at the first lag that it newly misses.
    No more is pushed once it has done `effort` work for each task.
    """
    progress = scheme.progress[0]
    booked = min(progress.first, progress.position)
    progress.first = progress.visited = first
    progress.frees_until, progress.is_strict, progress.has_failed = frees_until, is_strict, 0
    progress.generation += 1
    progress.most_work = progress.work + effort * (len(plan.order) + GENERATION.least_size)
    _rewind(tables, scheme, plan, first, booked)


@inner_kernel
def keep(scheme: Scheme) -> None:
    """Makes the trial the kept list, as far as it was generated."""
    progress = scheme.progress[0]
    for index in range(progress.first // scheme.stride, progress.position // scheme.stride):
        scheme.sides[index + 1] ^= 1
    progress.first = progress.position


@inner_kernel
def _rewind(tables: Tables, scheme: Scheme, plan: ActivityList, position: int, booked: int) -> None:
    """Goes to the checkpoint before a position. The bookings are right up to `booked`."""
    progress, checkpoint = scheme.progress[0], position // scheme.stride
    restore(scheme, checkpoint, checkpoint * scheme.stride > progress.first)
    progress.position = checkpoint * scheme.stride
    progress.first, progress.lowest = min(progress.first, position), min(progress.lowest, position)
    if len(scheme.pieces):
        unbook_from(tables, scheme, min(booked, progress.position))
        for index in range(booked, progress.position):
            slot = plan.slots[plan.order[index]]
            if slot.misfit != FITS_NOWHERE:
                book(tables, scheme, plan, slot)


@inner_kernel
def leap_for(plan: ActivityList, position: int) -> int:
    gone = position - GENERATION.gaps_tried
    return int(plan.slots[plan.order[gone]].start) if gone >= 0 else 0


@inner_kernel
def _place_special(tables: Tables, scheme: Scheme, plan: ActivityList, task: int) -> int:
    """Gives the position to go back to, or `NONE`."""
    slot, progress, pusher = plan.slots[task], scheme.progress[0], scheme.pushers[task]
    brief, position = scheme.briefs[slot.variant], slot.position
    progress.work += GENERATION.special_work
    if pusher.generation != progress.generation:
        pusher.generation, pusher.pushes, pusher.had_fault = progress.generation, 0, slot.fault
    slot.fault, slot.misfit, slot.setup = 0, FITS, 0
    if tables.variants[slot.variant].mode == NONE:
        slot.start = slot.end = slot.worked = ABSENT
        slot.work = 0
        return NONE
    if position >= progress.visited:
        visit(tables, scheme, plan, task)
    may_push = position >= progress.first and pusher.pushes <= scheme.most_pushes
    if tables.tasks[task].parts_end:
        back = sum_up(tables, scheme, plan, task, may_push and pusher.pushes < scheme.most_pushes)
        if back != NONE:
            pusher.pushes += 1
            return back
    elif not _fit(tables, scheme, plan, slot):
        return NONE
    missed = lag_fault(tables, plan, task) if brief.is_bound else 0
    slot.fault += missed
    if missed and may_push:
        pusher.pushes += 1
        if pusher.pushes <= scheme.most_pushes and progress.work < progress.most_work:
            return push(tables, plan, position)
        progress.has_failed = progress.is_strict and not pusher.had_fault
        if progress.work < progress.most_work or progress.has_failed:
            return give_up(tables, plan, task)
    if slot.work > 0:
        if len(scheme.gapless):
            slot.fault += gap_fault(tables, scheme, brief, slot.start)
        if tables.details[slot.variant].oven != NONE:
            enter_load(tables, scheme, plan, slot.variant, run_of(slot))
        occupy(tables, scheme, brief, run_of(slot))
    if len(scheme.pieces):
        slot.setup += book(tables, scheme, plan, slot)
    return NONE


@inlined_kernel
def _fit(tables: Tables, scheme: Scheme, plan: ActivityList, slot: Record) -> bool:
    """Gives a task its times. False where it fits nowhere."""
    # Before the first change a task has to land where it did, whatever it leapt to then.
    is_kept = slot.position < scheme.progress[0].first
    leap, brief = (
        slot.start if is_kept else leap_for(plan, slot.position),
        scheme.briefs[slot.variant],
    )
    while slot.misfit != FITS_NOWHERE:
        run, setups = next_run(
            tables, scheme, plan, slot.variant, 0, leap, slot.misfit == OVERDRAWS
        )
        if run[0] < NEVER:
            slot.start, slot.end, slot.work, slot.setup = run[0], run[1], run[2], setups
            slot.stay = run[3] if run[3] > run[1] else 0
            slot.worked = worked_at(tables.calendars, brief.calendar, slot.end)
            return True
        slot.misfit += 1
    clear(tables, plan, slot.variant)
    slot.start = min(
        max(ready_time(tables, scheme, plan.slots, brief)[0], slot.floor), tables.horizon
    )
    slot.work, slot.fault = (
        max(brief.duration, tables.details[slot.variant].least_work),
        brief.duration + 1,
    )
    slot.end = slot.worked = slot.start + slot.work
    return False


@inner_kernel
def _place(tables: Tables, scheme: Scheme, plan: ActivityList, first: int, stop: int) -> int:
    """Gives the position to go back to, or `NONE`."""
    slots = plan.slots
    for position in range(first, stop):
        slot = slots[plan.order[position]]
        brief = scheme.briefs[slot.variant]
        start = end = worked = NEVER
        if brief.max_span != NONE:
            ready, slot.setup = ready_time(tables, scheme, slots, brief)
            start, end, worked = run_from(tables.calendars, brief.calendar, ready, brief.duration)
        if end - start > brief.max_span or end >= NEVER:
            back = _place_special(tables, scheme, plan, brief.task)
            if back != NONE:
                return back
        else:
            slot.start, slot.end, slot.worked, slot.fault, slot.misfit = start, end, worked, 0, FITS
            slot.work = brief.duration
            occupy(tables, scheme, brief, (start, end, brief.duration, end))
    return NONE


@inner_kernel
def extend(tables: Tables, scheme: Scheme, plan: ActivityList, stop: int) -> bool:
    """Generates up to `stop`. True if that is a checkpoint at which the kept units are the same."""
    progress, size, is_same = scheme.progress[0], len(plan.order), False
    progress.lowest, rounds = stop, 0
    while progress.position < stop and not progress.has_failed:
        checkpoint = progress.position // scheme.stride + 1
        until = min(stop, checkpoint * scheme.stride)
        progress.work += until - progress.position
        back = _place(tables, scheme, plan, progress.position, until)
        if back == NONE and until == size < progress.frees_until and len(scheme.gapless):
            rounds += 1
            if (
                rounds <= len(scheme.gapless) + GENERATION.pushes_appending
                and progress.work < progress.most_work
            ):
                back = close_gaps(tables, scheme, plan)
        if NONE < back < size:
            _rewind(tables, scheme, plan, back, size)
        else:
            progress.position = until
            is_same = until == checkpoint * scheme.stride and save(scheme, checkpoint)
    return is_same


@inner_kernel
def last_affected(
    tables: Tables, scheme: Scheme, plan: ActivityList, kept: Records, first: int, stop: int
) -> int:
    """The last position that changes between these can reach, other than through the units."""
    last = 0
    for position in range(first, stop):
        task = plan.order[position]
        slot, old, links = plan.slots[task], kept[task], tables.tasks[task]
        if len(scheme.ways) and links.preparations < links.preparations_end:
            return len(plan.order)
        if run_of(slot) == run_of(old) and slot.variant == old.variant:
            continue
        if links.whole != NONE:
            last = max(
                last, plan.slots[links.whole].position, len(plan.order) * (len(tables.links) > 0)
            )
        for variant in (slot.variant, old.variant):
            if scheme.briefs[variant].pieces < scheme.briefs[variant].pieces_end:
                return len(plan.order)
        for row in range(links.successors, links.successors_end):
            last = max(last, plan.slots[tables.successors[row].task].position)
        for row in range(links.lags, links.lags_end):
            last = max(last, plan.slots[tables.lags[row].task].position)
    return last
