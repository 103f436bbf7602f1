"""Gives planted tasks other ways than the one that they took, and fits the resources to them."""

from collections import Counter
from itertools import accumulate

from tests.solver.audit.planting import CLOSES, OPENS
from tests.solver.oracle.dates import DAYS


def fit_resources(planting):
    """Each is just large enough."""
    runs = planting.runs.values()
    for name in planting.crews + planting.helpers + planting.provided + planting.ovens:
        load = Counter()
        for run in runs:
            first = min(
                setup.start for piece in run.pieces for _, setup in (*piece.setups, (0, run))
            )
            for tick in range(first, run.end):
                load[tick] += run.level("requires", name, tick) - run.level("provides", name, tick)
        resource = planting.resources[name]
        resource["capacity"] = max([1, *load.values()])
        if planting.has("capacity_changes", 70) and resource.get("hold_when_paused", True):
            starts = [planting.number(0, max([0, *load])) for _ in range(3)]
            resource["capacity_changes"] = [
                {"start": s, "end": s + 3, "capacity": max(1, *(load[s + n] for n in range(3)))}
                for s in starts
            ]
    for name in planting.stocks:
        _fit_stock(planting, planting.resources[name])


def _fit_stock(planting, stock):
    booked = Counter({0: 0})
    for run in planting.runs.values():
        for time, amount in run.bookings(stock["id"]):
            booked[time] += amount
    times = {planting.number(1, max(booked) + 1) for _ in range(planting.number(0, 3))}
    stock["changes"] = [{"time": time, "amount": planting.pick([8, 3, -2])} for time in times]
    for change in stock["changes"]:
        booked[change["time"]] += change["amount"]
    levels = [0, *accumulate(booked[time] for time in sorted(booked))]
    stock["initial"] = -min(levels)
    stock |= planting.maybe(50, capacity=max(levels) - min(levels))


def with_calendar(planting, document):
    """The idle times that stood in for the calendar give way to it."""
    shift = {"days": list(DAYS), "from": f"{OPENS:02}:00", "to": f"{CLOSES:02}:00"}
    document["time"] = {"origin": "2027-01-04T00:00", "unit": "hour"}
    document["calendars"] = [{"id": "day", "shifts": [shift]}]
    for resource in planting.resources.values():
        if "calendar" in resource:
            del resource["idle_times"]


def widen(planting, task, entry):
    """`entry` lists the task in the planted schedule."""
    is_rigid = any("profile" in str(value) for value in task.values()) or not task["duration"]
    is_loaded = any(usage["resource"] in planting.ovens for usage in task["requires"])
    people = [u for u in task["requires"] if u["resource"] in planting.people]
    others = [_widened(planting, task, u) for u in task["requires"] if u not in people]
    task["requires"] = others + list(_skills(planting, people))
    if not (is_rigid or is_loaded) and planting.has("duration_ranges", 25):
        ticks = task["duration"]
        task["duration"] = {"min": max(1, ticks - 2), "max": ticks + planting.number(0, 2)}
    if not (is_rigid or is_loaded) and planting.has("modes", 50):
        taken = {key: task.pop(key) for key in ("duration", "requires")}
        task["modes"] = [_other_mode(planting, n) for n in range(planting.number(1, 2))]
        task["modes"].insert(planting.number(0, 1), {"id": "planted"} | taken)
        entry["mode"] = "planted"
    task |= {"optional": True} if planting.has("optional", 15) else {}
    task |= {"cost": planting.weight()} if planting.has("measures", 30) else {}


def _widened(planting, task, usage):
    name = usage["resource"]
    if name in planting.machines and planting.has("choose", 60):
        others = planting.some([each for each in planting.machines if each != name], 1, 2)
        return {"choose": [usage, *(usage | {"resource": other} for other in others)]}
    if name in planting.crews and usage.get("amount") and planting.has("amount_ranges", 30):
        amount = usage["amount"]
        work = {} if "split" in task else planting.maybe(50, work=amount * task["duration"])
        return usage | {"amount": {"min": max(1, amount - 1), "max": amount + 1}} | work
    return usage


def _skills(planting, taken):
    """Groups of people to choose from. One person may be in several groups of a task."""
    while taken:
        count = planting.number(1, len(taken))
        own, taken = taken[:count], taken[count:]
        names = {usage["resource"] for usage in own}
        others = planting.some([name for name in planting.people if name not in names], 1, 5)
        yield {"choose": [*own, *others], "min": count}


def _other_mode(planting, number):
    requires = [planting.pick(planting.machines)]
    requires += [{"resource": crew, "amount": 2} for crew in planting.some(planting.crews, 0, 1)]
    cost = {"cost": planting.weight()} if planting.has("measures", 50) else {}
    return {"id": f"way{number}", "duration": planting.number(2, 10), "requires": requires} | cost
