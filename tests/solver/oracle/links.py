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
    left, entered = plant.machines(before.pieces[-1]), plant.machines(after.pieces[0])
    trips = [
        transport.get("times", {}).get(origin, {}).get(target, transport.get("default", 0))
        for origin in left - entered
        for target in entered - left
        if link.get("type", "end_to_start") == "end_to_start"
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


def _counted(link, time):
    """The ticks that count before an instant, which may lie within a tick."""
    whole = floor(time)
    return _lag(link, 0, whole) + (time - whole) * _lag(link, whole, whole + 1)


def _keeps_batches(plant, link, before, after):
    feeder, follower = plant.tasks[link["before"]], plant.tasks[link["after"]]
    size, least = link["transfer_batch"], _min_lag(plant, link, before, after)
    *whole, last = range(0, min(task.get("quantity", 1) for task in (feeder, follower)), size)

    def taken_up(work):
        return after.ticks[floor(work)] + work % 1 if work < after.duration else after.end

    for units in whole:
        made = _work_for(feeder, before, units + size)
        since = before.ticks[ceil(made) - 1] + 1 - (ceil(made) - made) if made else before.start
        until = taken_up(_work_for(follower, after, units))
        if _counted(link, until) - _counted(link, since) < least or (least >= 0 and until < since):
            return False
    begins = taken_up(floor(_work_for(follower, after, last)))
    return _is_far_enough(link, before.end, begins, least)


def keeps_link(plant, link, runs):
    before, after = runs[link["before"]], runs[link["after"]]
    origin, target = link.get("type", "end_to_start").split("_to_")
    since, until = getattr(before, origin), getattr(after, target)
    if link.get("transfer_batch") and not _keeps_batches(plant, link, before, after):
        return False
    return allows(plant, link, before, after, until) and _lag(link, since, until) <= link.get(
        "max_lag", inf
    )
