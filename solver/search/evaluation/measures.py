"""The measures that depend on time. Times beyond the horizon count as it, so no sum overflows."""

from solver.kernels.bare import bare
from solver.kernels.jit import Ints, Record, Records, inlined_kernel, inner_kernel, kernel
from solver.search.evaluation.meters import most_work, running_cost
from solver.search.generation.profiles import overdraft, run_of, take_piece
from solver.search.generation.scheme import Scheme
from solver.search.model import sums
from solver.search.model.activity_list import ActivityList, changeovers_of, holds_resource
from solver.search.model.records import NEVER, NONE
from solver.search.model.setups import setup_time
from solver.search.model.tables import ABSENT, Tables


@inlined_kernel
def _last_end(slots: Records, tasks: Ints, first: int, stop: int) -> int:
    end = ABSENT
    for index in range(first, stop):
        end = max(end, slots[tasks[index]].end)
    return end


@inner_kernel
def _of_deliverables(tables: Tables, slots: Records, measure: int) -> int:
    total = 0
    for index in range(len(tables.sums.deliverables)):
        item = tables.sums.deliverables[index]
        end = _last_end(slots, tables.sums.delivering, item.tasks, item.tasks_end)
        if end == ABSENT:
            continue
        end = min(end, tables.horizon)
        if measure == sums.TARDINESS:
            total += item.weight * max(0, end - item.due)
        elif measure <= sums.FLOW_TIME:
            total += item.weight * (end - item.release * (measure == sums.FLOW_TIME))
        elif measure == sums.EARLINESS:
            total += item.weight * max(0, item.due - end) if item.due < NEVER else 0
        elif measure == sums.MAX_TARDINESS:
            total = max(total, item.weight * max(0, end - item.due))
        else:
            total += item.weight * (end > item.due)
    return total


@inner_kernel
def _of_changes(tables: Tables, slots: Records, measure: int) -> int:
    total = 0
    for index in range(len(tables.sums.baselined)):
        task = tables.sums.baselined[index]
        start, baseline = min(slots[task].start, tables.horizon), tables.tasks[task].baseline
        if measure == sums.MOVED:
            total += start != baseline
        elif start != ABSENT:
            total += abs(start - baseline)
    return total


@inner_kernel
def _of_sequence(tables: Tables, plan: ActivityList, measure: int, resource: int) -> int:
    """The setup time or cycle time of a machine, which takes its tasks in the order of the list."""
    machine, first, last, family, setups = tables.resources[resource], NONE, NONE, NONE, 0
    for position in range(len(plan.order)):
        task = plan.order[position]
        if holds_resource(tables, plan.slots[task], resource):
            is_in_load = last != NONE and plan.slots[last].start == plan.slots[task].start
            if machine.setups != NONE and not is_in_load:
                setups += setup_time(tables.setups, machine, family, tables.tasks[task].family)
            first, last, family = task if first == NONE else first, task, tables.tasks[task].family
    if measure == sums.SETUP_TIME or first == NONE:
        return setups
    span: int = min(plan.slots[last].end - plan.slots[first].start, tables.horizon)
    if machine.setups == NONE:
        return span
    return span + setup_time(tables.setups, machine, family, tables.tasks[first].family)


@inner_kernel
def _peak(tables: Tables, scheme: Scheme, plan: ActivityList, profile: int) -> int:
    scratch = scheme.profiles[len(scheme.profiles) - 1]
    scratch.last, scheme.rows[scratch.first].free = scratch.first, 0
    for position in range(len(plan.order)):
        slot = plan.slots[plan.order[position]]
        variant = tables.variants[slot.variant]
        for row in range(variant.pieces, variant.pieces_end * (slot.work > 0)):
            piece = tables.pieces[row]
            if piece.profile == profile:
                take_piece(tables, scheme.rows, scratch, piece, variant.course, run_of(slot), 1)
        first, stop = changeovers_of(tables, plan, slot.variant)
        for index in range(first, stop):
            setup = plan.changeovers[index]
            if setup.way == NONE:
                continue
            way, run = tables.ways[setup.way], (setup.start, setup.end, 0, setup.end)
            for row in range(way.pieces, way.pieces_end):
                if tables.pieces[row].profile == profile:
                    take_piece(tables, scheme.rows, scratch, tables.pieces[row], way.course, run, 1)
    scheme.progress[0].work += len(plan.order)
    return overdraft(scheme.rows, scratch)


@inner_kernel
def _in_progress(tables: Tables, slots: Records, first: int) -> int:
    """Each order is given by its weight and the list of its tasks."""
    subjects, total, index = tables.sums.subjects, 0, first + 1
    for _ in range(subjects[first]):
        start, end, stop = NEVER, 0, index + 2 + subjects[index + 1]
        for row in range(index + 2, stop):
            slot = slots[subjects[row]]
            if slot.start != ABSENT:
                start, end = min(start, slot.start), max(end, slot.end)
        total += subjects[index] * max(0, min(end, tables.horizon) - start)
        index = stop
    return total


@kernel
def peak_of(tables: Tables, scheme: Scheme, plan: ActivityList, profile: int) -> int:
    return _peak(bare(tables), bare(scheme), bare(plan), profile)


@inner_kernel
def measure_of(tables: Tables, scheme: Scheme, plan: ActivityList, term: Record) -> int:
    slots, measure, finals = plan.slots, term.measure, tables.sums.finals
    if measure < sums.MAKESPAN:
        return _of_deliverables(tables, slots, measure)
    if measure == sums.MAKESPAN:
        return min(max(0, _last_end(slots, finals, 0, len(finals))), tables.horizon)
    if measure <= sums.END:
        time = slots[term.subject].end if measure == sums.END else slots[term.subject].start
        return int(min(max(0, time), tables.horizon))
    if measure <= sums.SHIFTED:
        return _of_changes(tables, slots, measure)
    if measure == sums.PEAK:
        return _peak(tables, scheme, plan, term.subject)
    if measure == sums.RUNNING_COST:
        return running_cost(tables, scheme, plan)
    if measure == sums.WORKLOAD:
        return most_work(tables, scheme, plan, term.subject)
    if measure == sums.IN_PROGRESS:
        return _in_progress(tables, slots, term.subject)
    if term.subject != NONE:
        return _of_sequence(tables, plan, measure, term.subject)
    total = 0
    for task in range(len(slots)):
        total += slots[task].setup
    return total
