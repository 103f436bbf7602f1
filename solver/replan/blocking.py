"""Lifts the blocking links whose machines were needed, or stopped, before the part could leave."""

from collections.abc import Mapping

from solver.check.picture import Picture
from solver.replan.draft import Draft
from solver.replan.hours import touching
from solver.spans import FOREVER


def lift_blocking(draft: Draft, past: Picture, starts: Mapping[int, int]) -> bool:
    """`starts` are those planned for the waiting tasks. Says whether any link has changed."""
    instance, has_changed = past.instance, False
    for link in instance.precedences:
        if not (link.handover and link.handover.is_blocking and link.before in past.placed):
            continue
        after, last = past.placed.get(link.after), past.pieces(link.before)[-1]
        if after is None and link.after not in starts and instance.tasks[link.after].optional:
            continue
        leaves = after.start if after else max(draft.now, starts.get(link.after, 0))
        if reason := _obstacle(past, last, leaves, is_settled=after is not None):
            del draft.root["precedences"][int(link.path.split("/")[2])]["blocking"]
            before, later = past.names(link.before, link.after)
            message = f"{before} is taken to have left its machines before {later} starts"
            draft.warn(f"{link.path}/blocking", f"{message}, as {reason}")
            has_changed = True
    return has_changed


def _obstacle(past: Picture, task: int, leaves: int, is_settled: bool) -> str | None:
    placed = past.placed[task]
    if placed.end < past.placed[past.instance.stated_task(task)].end:
        return None
    for number in past.machines(task):
        machine = past.instance.renewables[number]
        for start, end, _, other in past.held[number]:
            is_later = placed.end < end and placed.start < past.placed[other].start
            if is_later and (start < leaves or not is_settled):
                return f"{past.instance.tasks[other].id} has started on {machine.id}"
        steps = zip(machine.capacity, [*machine.capacity[1:], (FOREVER, 0)], strict=True)
        stops = [(start, end) for (start, capacity), (end, _) in steps if not capacity]
        if not machine.has_providers and touching(stops, placed.end, leaves):
            return f"{machine.id} is stopped"
    return None
