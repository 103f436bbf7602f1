"""Where a task goes next in a given variant, with all the rules of the shop floor."""

from solver.kernels.jit import inner_kernel
from solver.search.generation.changeovers import clear, prepare
from solver.search.generation.courses import Run
from solver.search.generation.fitting import arrival, first_fit, ready_time
from solver.search.generation.lags import least_times
from solver.search.generation.loads import join_load
from solver.search.generation.parts import fit_part, work_left
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import Tables


@inner_kernel
def next_run(
    tables: Tables,
    scheme: Scheme,
    plan: ActivityList,
    index: int,
    since: int,
    leap: int,
    may_overdraw: bool,
) -> tuple[Run, int]:
    """Also gives the ticks of its setups on appended machines, and notes its changeovers.

    The run is at `NEVER` where it fits nowhere, and its work is `NONE` for a needless part.
    """
    variant, detail, brief = tables.variants[index], tables.details[index], scheme.briefs[index]
    whole = tables.tasks[variant.task].whole
    slot = plan.slots[variant.task]
    floor, done, stay = slot.floor, slot.end_floor, slot.stay
    if brief.is_bound:
        floor, done, stay = least_times(tables, plan, variant.task, index)
    work = detail.total if whole == NONE else work_left(tables, plan, variant.task)
    if detail.prepares:
        clear(tables, plan, index)
    if whole != NONE and work <= 0:
        is_first = variant.task == tables.tasks[whole].parts
        time = (
            max(floor, done, arrival(tables, plan.slots, brief, NEVER))
            if is_first
            else plan.slots[variant.task - 1].end
        )
        return (time, time, 0 if is_first else NONE, time), 0
    if detail.oven != NONE:
        run, setups = join_load(
            tables, scheme, plan, index, (floor, done, work, stay), may_overdraw
        )
        if run[0] < NEVER:
            return run, setups
    ready, setups = ready_time(tables, scheme, plan.slots, brief)
    if detail.prepares:
        ready = max(ready, prepare(tables, scheme, plan, index, may_overdraw))
    wanted = max(since, ready, floor), done, work, stay
    if whole != NONE:
        return fit_part(tables, scheme, plan, index, wanted, leap, may_overdraw), setups
    return first_fit(
        tables, scheme, index, wanted, max(work, variant.longest), leap, may_overdraw
    ), setups
