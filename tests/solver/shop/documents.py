"""Writes the book as a problem, and reads from a schedule what is still to be done."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from tests.solver.shop.book import NIGHTS

MONDAY = datetime(2027, 1, 11)
HOUR = timedelta(hours=1)


def when(book, tick):
    return (MONDAY + tick * HOUR).isoformat(timespec="minutes") if book.is_dated else tick


def _stated(**keys):
    return {key: value for key, value in keys.items() if value}


def _calendar(name, late):
    days = ["mon", "tue", "wed", "thu", "fri"]
    shifts = [{"from": "06:00", "to": "14:00"}, {"from": "14:00", "to": "22:00"} | late]
    return {"id": name, "shifts": [{"days": days} | shift for shift in shifts]}


def _resource(book, resource, family):
    def window(start, end):
        return {"start": when(book, start), "end": when(book, end)}

    idle = list(resource.absences)
    if resource.shifts == "nights":
        idle += [
            (24 * day + a, 24 * day + b) for day in range(NIGHTS) for a, b in ((0, 6), (22, 24))
        ]
    return _stated(
        id=resource.id,
        kind=resource.kind == "oven" and "batch",
        capacity=resource.capacity,
        calendar=book.is_dated and resource.shifts,
        idle_times=[window(*each) for each in idle],
        capacity_changes=[window(a, b) | {"capacity": room} for a, b, room in resource.changes],
        setup=resource.setup and resource.setup | _stated(family=family),
    ) | ({} if resource.is_kept else {"hold_when_paused": False})


def _way(task, mode):
    machines = [{"resource": name, "amount": task.trays} for name in mode.machines]
    requires = [{"choose": machines} if len(machines) > 1 else machines[0]]
    if mode.help.amount:
        requires.append(_stated(resource="crew", **mode.help._asdict()))
    rate = {"fixed": mode.fixed, "per_unit": mode.per_unit}
    return {"duration": rate if mode.per_unit else mode.fixed, "requires": requires}


def _step(book, task):
    step = _stated(
        family=task.family,
        split=task.split,
        deadline=task.deadline and when(book, task.deadline),
        consumes=task.consumes and [{"resource": task.consumes, "per_unit": True}],
        produces=task.produces and [{"resource": task.produces, "per_unit": True}],
    ) | ({} if task.interruptible else {"interruptible": False})
    if len(task.modes) > 1:
        return step | {"modes": [{"id": mode.id} | _way(task, mode) for mode in task.modes]}
    return step | _way(task, task.modes[0])


def _work(book):
    orders = [
        order._asdict() | {"release": when(book, order.release), "due": when(book, order.due)}
        for order in book.orders.values()
    ]
    if not book.has_routings:
        tasks = book.tasks.values()
        return {
            "orders": orders,
            "tasks": [{"id": t.id, "order": t.order} | _step(book, t) for t in tasks],
            "precedences": [_stated(after=t.id, **vars(t.link)) for t in tasks if t.link],
        }

    def step(task):
        link = task.link and _stated(**vars(task.link) | {"before": None})
        return _stated(id=task.id.split(".")[1], link=link) | _step(book, task)

    return {
        "orders": [order | {"routing": f"for {order['id']}"} for order in orders],
        "routings": [
            {"id": f"for {n}", "steps": list(map(step, book.steps(n)))} for n in book.orders
        ],
    }


class Census(NamedTuple):
    """What a problem itself says of where the shop stands."""

    now: int | None = None
    on_hand: dict = {}
    families: dict = {}
    actuals: tuple = ()
    lists_past_deliveries: bool = True


def problem_of(book, origin, census):
    resources = [_resource(book, r, census.families.get(r.id)) for r in book.resources.values()]
    for name, stock in book.stocks.items():
        level = {"on_hand": census.on_hand[name]} if census.on_hand else {"initial": stock.initial}
        changes = [
            {"time": when(book, time), "amount": amount}
            for time, amount in stock.deliveries
            if census.lists_past_deliveries or time >= census.now
        ]
        resources.append({"id": name, "kind": "non_renewable", "changes": changes} | level)
    problem = {"resources": resources, "objectives": [{"minimize": [book.objective]}]} | _work(book)
    if book.is_dated:
        problem["time"] = {
            "origin": when(book, origin),
            "unit": "hour",
            "timezone": "Asia/Tokyo",
        }
        problem["calendars"] = [_calendar("weekdays", {}), _calendar("thin", {"capacity": 1})]
    if census.now is not None:
        problem["now"] = when(book, census.now)
    transport = book.transport and {"default": book.transport}
    horizon = book.horizon and when(book, book.horizon)
    return problem | _stated(transport=transport, horizon=horizon, actuals=list(census.actuals))


@dataclass
class Part:
    """A task's stay on a machine, as far as it lies ahead."""

    task: str
    machine: str
    ticks: list
    goes_on: bool = False
    """It is under way already."""


@dataclass
class Run:
    mode: object
    start: int
    end: int
    parts: list


class Setup(NamedTuple):
    machine: str
    after: str
    ticks: list


@dataclass
class Outlook:
    """What a schedule has the shop do from `now` on."""

    now: int
    runs: dict = field(default_factory=dict)
    setups: list = field(default_factory=list)

    @property
    def parts(self):
        parts = (part for run in self.runs.values() for part in run.parts)
        return sorted(parts, key=lambda part: (not part.goes_on, part.ticks[0]))


def outlook_of(schedule, floor, origin):
    book, outlook = floor.book, Outlook(floor.now)

    def ahead(segments):
        return [t + origin for a, b in segments for t in range(a, b) if t + origin >= floor.now]

    def real(tick, date):
        return (datetime.fromisoformat(date[:16]) - MONDAY) // HOUR if date else tick

    for placed in schedule.tasks:
        task, job, parts = book.tasks[placed.id], floor.jobs.get(placed.id), []
        for part in placed.parts or [placed]:
            if ticks := ahead(part.segments):
                [machine] = {usage.resource for usage in part.requires} - {"crew"}
                parts.append(Part(task.id, machine, ticks))
        if job and job.stay and parts:
            parts[0].goes_on = True
            # A follower's rest is listed apart, though it stays on its machine.
            if not task.split and len(parts) == 2 and parts[0].machine == parts[1].machine:
                parts[0].ticks += parts.pop().ticks
        [mode] = (mode for mode in task.modes if mode.id == placed.mode)
        times = real(placed.start, placed.start_at), real(placed.end, placed.end_at)
        outlook.runs[task.id] = Run(mode, *times, parts)
    for setup in schedule.setups:
        machine = book.resources[setup.resource]
        ticks = ahead(setup.segments or [(setup.start, setup.end)])
        if not setup.segments:
            ticks = [tick for tick in ticks if not machine.is_down(tick)]
        outlook.setups.append(Setup(machine.id, setup.after, ticks))
    return outlook
