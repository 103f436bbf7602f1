"""Split tasks. Each part takes a share of the work that is left, and the last one all of it.

The task itself is listed after its parts. Where it needs them later, it pushes them.
"""

from solver.kernels.jit import inner_kernel
from solver.search.generation.courses import Run, run_course
from solver.search.generation.fitting import first_fit, next_try
from solver.search.generation.lags import least_times
from solver.search.generation.links import last_piece
from solver.search.generation.profiles import shortage_end
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import FITS, OVERDRAWS, ActivityList
from solver.search.model.records import NEVER, NONE
from solver.search.model.tables import AT_END, Tables
from solver.spans import FOREVER


@inner_kernel
def work_left(tables: Tables, plan: ActivityList, part: int) -> int:
    whole = tables.tasks[part].whole
    left: int = tables.details[plan.slots[whole].variant].total
    for earlier in range(tables.tasks[whole].parts, part):
        left -= max(0, plan.slots[earlier].work)
    return left


@inner_kernel
def fit_part(
    tables: Tables,
    scheme: Scheme,
    plan: ActivityList,
    variant: int,
    wanted: Run,
    leap: int,
    may_overdraw: bool,
) -> Run:
    """Without a `share` it goes on until something is lacking, or others could take over."""
    task, detail, left = tables.variants[variant].task, tables.details[variant], wanted[2]
    whole, share = tables.tasks[tables.tasks[task].whole], plan.slots[task].share
    least = max(whole.min_part, detail.least_work)
    work = left
    if detail.least_work == detail.most_work:
        work = detail.least_work
    elif left < detail.least_work:
        return NEVER, NEVER, left, NEVER
    elif task + 1 < whole.parts_end and left >= 2 * least and share < left:
        work = min(max(share, least), left - least)
        if share == 0:
            start = first_fit(
                tables, scheme, variant, (wanted[0], 0, work, 0), work, leap, may_overdraw
            )[0]
            work = _longest_at(tables, scheme, variant, start, least, left, may_overdraw)
    ends = (wanted[0], wanted[1], work, wanted[3]) if work >= left else (wanted[0], 0, work, 0)
    return first_fit(tables, scheme, variant, ends, work, leap, may_overdraw)


@inner_kernel
def _longest_at(
    tables: Tables,
    scheme: Scheme,
    variant: int,
    start: int,
    least: int,
    left: int,
    may_overdraw: bool,
) -> int:
    own, low, high, work = tables.variants[variant], least, left - least + 1, left
    while start < NEVER and (work == left or low < work):
        end = run_course(tables, own.course, start, work, work)[1]
        fits = (
            end < NEVER
            and next_try(tables, scheme, variant, (start, end, work, end), may_overdraw) == start
        )
        if fits and not (tables.tasks[own.task].hands_over and end - start > work):
            if work == left:
                return left
            low = work
        else:
            high = min(high, work)
        work = (low + high) >> 1
    return low


@inner_kernel
def sum_up(tables: Tables, scheme: Scheme, plan: ActivityList, task: int, may_push: bool) -> int:
    """Places a split task over its parts. Gives the position to go back to, or `NONE`."""
    slots, whole = plan.slots, tables.tasks[task]
    slot, first, last = slots[task], slots[whole.parts], slots[last_piece(tables, plan.slots, task)]
    brief, variant = scheme.briefs[slot.variant], tables.variants[slot.variant]
    slot.start, slot.end, slot.worked = first.start, last.end, last.end
    slot.work = tables.details[slot.variant].total
    missing = abs(
        work_left(tables, plan, whole.parts_end - 1) - max(0, slots[whole.parts_end - 1].work)
    )
    _, done, slot.stay = least_times(tables, plan, task, slot.variant)
    start, end = max(slot.start, slot.end - variant.max_span), done
    slot.misfit = FITS
    for row in range(brief.pieces, brief.pieces_end):
        piece = scheme.pieces[row]
        since = slot.end if piece.since == AT_END else slot.start
        until = slot.end if piece.until == AT_END else FOREVER
        if piece.amount > 0 and since < until:
            over = shortage_end(
                scheme.rows, scheme.profiles[piece.profile], since, until, piece.amount
            )
            if over >= NEVER:
                slot.misfit = OVERDRAWS
            elif piece.since == AT_END:
                end = max(end, over)
            else:
                start = max(start, over)
    stays = max(0, slot.stay - max(last.end, last.stay))
    late = max(0, slot.end - slot.start - variant.max_span, done - slot.end)
    slot.fault = missing + stays + late
    if not (may_push and (missing or stays or start > slot.start or end > slot.end)):
        return NONE
    if start > slot.start:
        first.floor = start
    if end > slot.end:
        last.end_floor = end
    last.stay = slot.stay
    return int(first.position if missing or start > slot.start else last.position)
