"""Protects the other orders while one is completed as early as it can be."""

from collections.abc import Collection

from solver.compile.context import Context
from solver.replan.draft import Draft
from solver.replan.earlier import completions
from solver.schema.schedule import ScheduledTask


def make_room(
    draft: Draft, context: Context, promised: str, earlier: Collection[ScheduledTask]
) -> None:
    """Raises `InvalidInput`."""
    instance, ends = draft.instance, completions(earlier)
    own = context.find(instance.order_index, promised, "order", "/promise")
    for task in (instance.task_index.get(entry.id) for entry in earlier):
        if task is not None:
            # Leaving work out would be the quickest way to make room.
            draft.tasks[task].pop("optional", None)
    if own is not None and all(draft.tasks[t].get("optional") for t in instance.orders[own].tasks):
        context.fault("/promise", f"all tasks of {promised} are optional; make one of them not so")
    context.raise_faults()
    draft.record["promise"] = promised
    draft.record["completions"] = {
        order.id: max(0, *limits)
        for order in instance.orders
        if order.id != promised
        if (limits := [time for time in (order.due, ends.get(order.id)) if time is not None])
    }
