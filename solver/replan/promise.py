"""Protects the other orders while one is completed as early as it can be."""

from collections.abc import Collection, Mapping

from solver.compile.context import Context
from solver.replan.draft import Draft
from solver.replan.earlier import completions
from solver.replan.runs import Run
from solver.schema.schedule import ScheduledTask


def make_room(
    draft: Draft,
    context: Context,
    promised: str,
    earlier: Collection[ScheduledTask],
    runs: Mapping[int, Run],
) -> None:
    """Raises `InvalidInput`. What has started ends when it does, whatever was planned."""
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
    for number, (order, given) in enumerate(
        zip(instance.orders, draft.root["orders"], strict=True)
    ):
        limits = [time for time in (order.due, ends.get(order.id)) if time is not None]
        if number == own or not limits:
            continue
        limit = max(0, *limits, *(runs[t].pieces[-1].end for t in order.tasks if t in runs))
        stated = Context(instance.clock).point(given.get("deadline"), "", up=False, end_of_day=True)
        if stated is None or limit < stated:
            given["deadline"] = limit
