"""Looks for a way to finish the book, which would prove `infeasible` wrong.

It has the foreman work through random queues without mishaps, so it may miss one that exists.
"""

from copy import deepcopy

from tests.solver.shop.documents import Outlook, Part, Run, Setup
from tests.solver.shop.foreman import Foreman
from tests.solver.shop.judge import faults
from tests.solver.shop.limits import breaches

TRIES = 12
PATIENCE = 100
"""Ticks without any work, after which a try is given up. A weekend is shorter."""


def _queues(chance, floor, pins):
    """Order by order: those that block a machine, then those with limits, then the others."""
    book, outlook = floor.book, Outlook(floor.now)
    on_machines = {job.task.order for each in floor.stations.values() for job in each.load}

    def urgency(order):
        steps = book.steps(order)
        is_bound = any(task.deadline or (task.link and task.link.max_lag) for task in steps)
        needs_parts = any(task.consumes == "parts" or task.id in pins for task in steps)
        return chance.random() * 2 - (order in on_machines) - is_bound + needs_parts

    turn = floor.now - len(book.tasks)
    for task in (task for order in sorted(book.orders, key=urgency) for task in book.steps(order)):
        job, pin = floor.jobs.get(task.id), pins.get(task.id)
        modes = [mode for mode in task.modes if not pin or pin.mode in (None, mode.id)]
        mode = job.mode if job else chance.choice(modes)
        machine = chance.choice(mode.machines)
        start, turn = turn, turn + 1
        if job and job.stay:
            machine = job.stay.machine
        elif pin and not job:
            machine, start = pin.machine or machine, max(start, pin.start or start)
        ticks = list(range(start, start + (job.left if job else task.duration(mode))))
        parts = [Part(task.id, machine, ticks, bool(job and job.stay))] if ticks else []
        outlook.runs[task.id] = Run(mode, start, start, parts)
    return outlook


def rehearse(floor, outlook):
    """What the foreman makes of a plan without mishaps; None if he gets stuck."""
    copy = deepcopy(floor)
    foreman, idle = Foreman(copy, outlook), 0
    while not all(map(copy.is_finished, copy.book.tasks)):
        foreman.tick()
        idle = 0 if foreman.working else idle + 1
        if idle > PATIENCE:
            return None
    done = Outlook(floor.now, setups=[Setup(m, task, [tick]) for m, task, tick in foreman.setups])
    for name in copy.book.tasks:
        job = copy.jobs[name]
        parts = [
            Part(
                name,
                stay.machine,
                [t for t in stay.ticks if t >= floor.now],
                stay.start < floor.now,
            )
            for stay in job.stays
            if stay.end > floor.now
        ]
        end = job.end if job.told_end is None else job.told_end
        done.runs[name] = Run(job.mode, job.start, end, parts)
    return done


def witness(chance, floor, pins, planned):
    """Only the limits of `planned` tasks lapse. No setup that is in doubt counts as done."""
    floor = deepcopy(floor)
    for machine in floor.book.machines:
        station = floor.stations[machine.id]
        station.progress = 0
        if len(station.doubts) > 1:
            families = ("red", "blue", "grey")
            worst = {f: max(machine.changeover(d, f) for d in station.doubts) for f in families}
            machine.setup = machine.setup | {"initial": worst}
            station.family = None
        station.doubts = set()
    for _ in range(TRIES):
        found = rehearse(floor, _queues(chance, floor, pins))
        if not found or faults(floor, found):
            continue
        if all(each.must_lapse and each.task in planned for each in breaches(floor, found, pins)):
            return found
    return None
