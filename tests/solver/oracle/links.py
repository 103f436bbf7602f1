"""Precedences, with calendars, transport and transfer batches."""

from fractions import Fraction
from math import ceil, floor, inf


def _lag(link, since, until):
    """In the ticks that count. `breaks` stand for a calendar."""
    counted = [
        t for t in range(min(since, until), max(since, until)) if t not in link.get("breaks", ())
    ]
    return len(counted) if until >= since else -len(counted)


def _is_far_enough(link, since, until, least):
    return _lag(link, since, until) >= least and (least < 0 or until >= since)


def _min_lag(plant, link, before, after):
    transport = plant.document.get("transport", {})
    trips = [
        transport.get("times", {}).get(origin, {}).get(target, transport.get("default", 0))
        for origin in plant.machines(before.pieces[-1])
        for target in plant.machines(after.pieces[0])
        if origin != target and link.get("type", "end_to_start") == "end_to_start"
    ]
    return link.get("min_lag", 0) + max(trips, default=0)


def _work_for(task, run, units):
    """The working time after which so many units are done."""
    mode = (task.get("modes") or [{}])[run.mode]
    fixed = (mode if "duration" in mode else task).get("fixed_part", 0)
    quantity = task.get("quantity", 1)
    return fixed + Fraction(run.duration - fixed) * min(max(units, 0), quantity) / quantity


def allows(plant, link, before, after, time):
    """Whether the minimum lag lets the point of `after` be at that time."""
    since = getattr(before, link.get("type", "end_to_start").split("_to_")[0])
    if units := link.get("transfer_batch"):
        ticks = ceil(_work_for(plant.tasks[link["before"]], before, units))
        since = before.ticks[ticks - 1] + 1 if ticks else before.start
    return _is_far_enough(link, since, time, _min_lag(plant, link, before, after))


def keeps_link(plant, link, runs):
    before, after = runs[link["before"]], runs[link["after"]]
    origin, target = link.get("type", "end_to_start").split("_to_")
    since, until = getattr(before, origin), getattr(after, target)
    if units := link.get("transfer_batch"):
        task = plant.tasks[link["after"]]
        ticks = floor(_work_for(task, after, task.get("quantity", 1) - units))
        begins = after.ticks[ticks] if ticks < after.duration else after.end
        if not _is_far_enough(link, before.end, begins, _min_lag(plant, link, before, after)):
            return False
    return allows(plant, link, before, after, until) and _lag(link, since, until) <= link.get(
        "max_lag", inf
    )
