"""What a stretch of the trial adds to the objective and the penalties, by the prices."""

from solver.kernels.jit import Record, inlined_kernel, inner_kernel
from solver.search.annealing.state import State
from solver.search.evaluation.ledger import penalty_of
from solver.search.evaluation.scoring import check_weight, task_weight
from solver.search.generation.units import checkpoint_row, set_up_by
from solver.search.model.calendars import worked_at, worked_between
from solver.search.model.records import NONE
from solver.search.model.tables import ABSENT, Tables
from solver.search.prices.charges import charge, is_charged, variant_cost
from solver.search.rules import violation


@inlined_kernel
def delay_of(tables: Tables, state: State, task: int, variant: int, worked: int) -> int:
    """How many working ticks later than in the kept plan a task ends."""
    old = state.kept.slots[task]
    if variant == old.variant:
        return int(worked - old.worked)
    if worked == ABSENT or old.end == ABSENT:
        return 0
    return worked - worked_at(tables.calendars, state.scheme.briefs[variant].calendar, old.end)


@inlined_kernel
def _delay(tables: Tables, state: State, task: int) -> int:
    slot = state.plan.slots[task]
    return delay_of(tables, state, task, slot.variant, slot.worked)


@inner_kernel
def added_charge(
    tables: Tables, state: State, brief: Record, start: int, end: int, worked: int
) -> float:
    charges, old = state.prices.charges, state.kept.slots[brief.task]
    before = charge(
        tables, charges, state.scheme.briefs[old.variant], old.start, old.end, old.worked, True
    )
    return charge(tables, charges, brief, start, end, worked, True) - before


@inner_kernel
def cost_of_variants(tables: Tables, state: State) -> float:
    total, charges = 0.0, state.prices.charges
    for index in range(state.ledger.balance[0].changes if len(tables.sums.entries) else 0):
        change = state.ledger.journal[index]
        total += variant_cost(tables, charges, state.plan.slots[change.task].variant)
        total -= variant_cost(tables, charges, change.variant)
    return total


@inner_kernel
def _added_faults(state: State, task: int) -> float:
    slot, old, unit = state.plan.slots[task], state.kept.slots[task], state.ledger.duration
    rise = penalty_of(slot.fault, unit) - penalty_of(old.fault, unit) + slot.misfit - old.misfit
    return float(state.control[0].scale * task_weight(state.ledger, task) * rise)


@inner_kernel
def cost_of_tasks(tables: Tables, state: State, first: int, stop: int) -> tuple[float, float]:
    """What they add in charges, and to the price of the delays that links carry past them."""
    charged, carried, setups, prices = 0.0, 0.0, 0, state.prices
    for position in range(first, stop):
        task = state.plan.order[position]
        slot, old, node = state.plan.slots[task], state.kept.slots[task], prices.nodes[task]
        brief = state.scheme.briefs[slot.variant]
        carried += node.onward * _delay(tables, state, task)
        carried -= node.inward * _delay(tables, state, brief.before)
        for row in range(brief.predecessors, brief.predecessors_end):
            carried -= prices.links[row] * _delay(tables, state, tables.predecessors[row].task)
        if is_charged(prices.charges, task) & ((slot.end != old.end) | (slot.start != old.start)):
            charged += added_charge(tables, state, brief, slot.start, slot.end, slot.worked)
        setups += slot.setup - old.setup
        if slot.fault | old.fault | slot.misfit | old.misfit:
            charged += _added_faults(state, task)
    return charged + prices.charges.settings[0].setup_price * setups, carried


@inner_kernel
def cost_at_gates(tables: Tables, state: State, checkpoint: int) -> float:
    """The price of how much later the trial leaves the units to the tasks after a checkpoint."""
    scheme, count, cost = state.scheme, len(state.scheme.units), 0.0
    kept = checkpoint_row(scheme, checkpoint, False)
    for index in range(count):
        unit, old = scheme.units[index], scheme.checkpoints[kept + index]
        gate = state.prices.gates[checkpoint * count + index]
        if ((unit.free == old.free) & (unit.family == old.family)) | (gate.variant == NONE):
            continue
        brief, now, before = scheme.briefs[gate.variant], unit.free, old.free
        if brief.units == index:
            now, setup = set_up_by(tables, brief, now, unit.family, brief.family)
            before, old_setup = set_up_by(tables, brief, before, old.family, brief.family)
            cost += state.prices.charges.settings[0].setup_price * (setup - old_setup)
        cost += gate.price * worked_between(tables.calendars, brief.calendar, before, now)
    return cost


@inner_kernel
def cost_of_checks(tables: Tables, state: State, first: int, stop: int) -> float:
    """Of those that concern a task between these positions."""
    control, ledger, total = state.control[0], state.ledger, 0.0
    control.stamp += 1
    for position in range(first, stop):
        task = tables.tasks[state.plan.order[position]]
        for row in range(task.checks, task.checks_end):
            index = tables.watched[row]
            if state.stamps[index] != control.stamp:
                state.stamps[index], check = control.stamp, tables.checks[index]
                rise = penalty_of(violation(tables, state.plan, ledger.scratch, check), 1.0)
                rise -= penalty_of(violation(tables, state.kept, ledger.scratch, check), 1.0)
                total += check_weight(ledger, index) * rise
    return float(control.scale * total)
