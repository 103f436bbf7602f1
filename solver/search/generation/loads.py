"""Batch machines. A task joins the latest load if it can do so without changing it.

So the first task of a load is its longest and comes last, unless it waits. The latest load is kept
in further units, which checkpoints save with the others.
"""

from solver.kernels.jit import inner_kernel
from solver.search.generation.changeovers import part_arrives, set_up_from
from solver.search.generation.courses import Run, run_course
from solver.search.generation.fitting import arrival, next_try
from solver.search.generation.profiles import shortage_end
from solver.search.generation.scheme import Scheme
from solver.search.generation.units import set_up_by
from solver.search.model.activity_list import ActivityList, changeovers_of
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import Tables


@inner_kernel
def join_load(
    tables: Tables,
    scheme: Scheme,
    plan: ActivityList,
    variant: int,
    wanted: Run,
    may_overdraw: bool,
) -> tuple[Run, int]:
    """The run in the latest load, or one at `NEVER`; and the ticks of setups on other machines."""
    detail, brief, units = tables.details[variant], scheme.briefs[variant], scheme.units
    row, none = scheme.loads[detail.oven], ((NEVER, NEVER, 0, NEVER), 0)
    start, size, end, work = (
        units[row].free,
        units[row].family,
        units[row + 1].free,
        units[row + 1].family,
    )
    if not (
        wanted[2] <= work <= detail.most_work
        and size + detail.size <= tables.resources[detail.oven].capacity
    ):
        return none
    if tables.tasks[brief.task].load_family != units[row + 2].family or wanted[1] > end:
        return none
    ready, setups = max(wanted[0], arrival(tables, plan.slots, brief, NEVER)), 0
    for index in range(brief.holds - brief.has_machine, brief.holds_end):
        hold = scheme.holds[index]
        if hold.resource != detail.oven:
            unit = units[hold.units + hold.amount - 1]
            time, setup = set_up_by(tables, hold, unit.free, unit.family, brief.family)
            ready, setups = max(ready, time), setups + setup
    is_prepared = setups > 0 and detail.prepares > 0
    if (
        ready > start
        or is_prepared
        or run_course(tables, brief.course, start, work, work) != (start, end)
    ):
        return none
    if units[row + 2].free < NEVER and part_arrives(tables, plan, variant) > units[row + 2].free:
        return none
    run = start, end, work, max(end, wanted[3])
    short = shortage_end(
        scheme.rows, scheme.profiles[detail.oven], start, run[3], size + detail.size
    )
    fits = short == NONE and next_try(tables, scheme, variant, run, may_overdraw) == start
    if fits and units[row + 2].free < NEVER:
        # A link from later in the list may yet find that the load's setup began too soon.
        shared = plan.changeovers[changeovers_of(tables, plan, variant)[0]]
        shared.machine, shared.start = detail.oven, units[row + 2].free
    return (run, setups) if fits else none


@inner_kernel
def enter_load(tables: Tables, scheme: Scheme, plan: ActivityList, variant: int, run: Run) -> None:
    detail, units = tables.details[variant], scheme.units
    row = scheme.loads[detail.oven]
    if units[row].free != run[0] or units[row].family == NONE:
        units[row].free, units[row].family, units[row + 1].free, units[row + 1].family = (
            run[0],
            0,
            run[1],
            run[2],
        )
        units[row + 2].free = set_up_from(tables, plan, variant)
        units[row + 2].family = tables.tasks[tables.variants[variant].task].load_family
    units[row].family += detail.size
