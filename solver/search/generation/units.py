"""Appended resources: rows of units, and the checkpoints that save them along the list."""

from solver.kernels.jit import Record, inlined_kernel, inner_kernel
from solver.search.generation.courses import Run, time_at
from solver.search.generation.profiles import row_at
from solver.search.generation.scheme import Scheme
from solver.search.model.calendars import run_from
from solver.search.model.records import NEVER, NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import Tables


@inlined_kernel
def set_up_by(tables: Tables, hold: Record, free: int, before: int, after: int) -> tuple[int, int]:
    """When a unit that falls free after one family can take another, and the setup's ticks."""
    if hold.setups == NONE:
        return free, 0
    setup = setup_time(tables.setups, hold, before, after)
    if hold.setup_calendar == 0 or setup == 0:
        return free + setup, setup
    return run_from(tables.calendars, hold.setup_calendar, free, setup)[1], setup


@inlined_kernel
def occupy(tables: Tables, scheme: Scheme, brief: Record, run: Run) -> None:
    """Takes the units that fell free last before the start, which leaves the earliest to others."""
    units, start = scheme.units, run[0]
    units[brief.units].free = run[3] * brief.has_machine
    units[brief.units].family = brief.family * brief.has_machine
    for row in range(brief.holds, brief.holds_end):
        hold = scheme.holds[row]
        until = time_at(tables, brief.course, run, hold.until)
        amount, stop = hold.amount, hold.units_end
        index = hold.units + amount
        while index < stop and units[index].free <= start:
            index += 1
        while index < stop and units[index].free < until:
            units[index - amount].free = units[index].free
            index += 1
        for taken in range(index - amount, index):
            units[taken].free = max(until, units[taken].free)
        # Only a machine has setups, and a family that nothing reads would hide equal states.
        units[hold.units].family = brief.family if hold.setups + hold.uptime > 2 * NONE else NONE


@inner_kernel
def clear_of_dips(scheme: Scheme, hold: Record, start: int, end: int) -> int:
    """`start` if enough units are there until `end`, or else the next start worth a try."""
    rows, profile = scheme.rows, scheme.profiles[hold.resource]
    row = row_at(rows, profile, start)
    while row <= profile.last and rows[row].time < end:
        spare = rows[row].free - hold.amount
        free = scheme.units[hold.units_end - 1 - spare].free if spare >= 0 else NEVER
        if free > max(start, rows[row].time):
            return int(min(free, rows[row + 1].time) if row < profile.last else free)
        row += 1
    return start


@inlined_kernel
def checkpoint_row(scheme: Scheme, checkpoint: int, is_trial: bool) -> int:
    return int((2 * checkpoint + (scheme.sides[checkpoint] ^ is_trial)) * len(scheme.units))


@inner_kernel
def restore(scheme: Scheme, checkpoint: int, is_trial: bool) -> None:
    first = checkpoint_row(scheme, checkpoint, is_trial)
    for index in range(len(scheme.units)):
        unit, saved = scheme.units[index], scheme.checkpoints[first + index]
        unit.free, unit.family = saved.free, saved.family


@inlined_kernel
def save(scheme: Scheme, checkpoint: int) -> bool:
    """Saves the trial's units. True where the kept list's are the same."""
    kept, trial = (
        checkpoint_row(scheme, checkpoint, False),
        checkpoint_row(scheme, checkpoint, True),
    )
    is_same = True
    for index in range(len(scheme.units)):
        unit, old = scheme.units[index], scheme.checkpoints[kept + index]
        is_same &= (unit.free == old.free) & (unit.family == old.family)
        saved = scheme.checkpoints[trial + index]
        saved.free, saved.family = unit.free, unit.family
    return is_same
