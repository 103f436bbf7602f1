"""What delays cost: the slope of the first objective at the end of each task."""

from solver.list_search.bare import inlined_kernel, inner_kernel
from solver.list_search.scoring import last_of
from solver.list_search.tables import NONE, Goal, Plan, Record, Records, record_type

GUIDE = record_type("cause last_effect", "price")
"""`price` is what a tick of delay at the task's end costs: the weight of all that is late and waits
for it. `last_effect` is the last position of a task that passes this cost back to it."""
_PRICED = ("makespan", "total_completion", "total_flow_time", "total_tardiness")


def has_prices(goal: Goal) -> bool:
    """Whether the prices cover all of the first objective but the costs of variants."""
    if len(goal.weights) < 2 or goal.setup_weights[:, 1].any() or 1 in goal.timed_terms["level"]:
        return False
    counted = {name for name in goal.weights.dtype.names or () if goal.weights[name][1]}
    return bool(counted) and counted.issubset(_PRICED)


@inner_kernel
def set_prices(goal: Goal, plan: Plan, guides: Records) -> None:
    """Follows the causes back from all that counts in the first objective."""
    for task in range(len(guides)):
        guides[task].price, guides[task].last_effect = 0.0, 0
    weights = goal.weights[1]
    last, _ = last_of(plan.slots, goal.finals, 0, len(goal.finals))
    if last != NONE:
        guides[last].price += weights.makespan
    always = weights.total_completion + weights.total_flow_time
    for index in range(len(goal.deliverables)):
        item = goal.deliverables[index]
        last, end = last_of(plan.slots, goal.members, item.members, item.members_end)
        if last != NONE:
            guides[last].price += item.weight * (
                always + weights.total_tardiness * (end > item.due)
            )
    for position in range(len(guides) - 1, -1, -1):
        guide = guides[plan.order[position]]
        guide.cause = plan.slots[plan.order[position]].cause
        if guide.cause != NONE and guide.price > 0:
            earlier = guides[guide.cause]
            earlier.price += guide.price
            earlier.last_effect = max(earlier.last_effect, position)


@inlined_kernel
def _delay(slot: Record, old: Record) -> int:
    return int(slot.worked - old.worked if slot.variant == old.variant else slot.end - old.end)


@inner_kernel
def delay_cost(plan: Plan, kept: Records, guides: Records, first: int, stop: int) -> float:
    """What these tasks add to the delays that they inherit, at their prices.

    The paths that made work late are still there behind the change. So the sum up to any position
    is close to a lower bound on what the whole rebuild would add to the first objective.
    """
    total = 0.0
    for position in range(first, stop):
        task = plan.order[position]
        guide = guides[task]
        cause = task if guide.cause == NONE else guide.cause
        inherited = _delay(plan.slots[cause], kept[cause]) * (guide.cause != NONE)
        total += guide.price * (_delay(plan.slots[task], kept[task]) - inherited)
    return total
