"""The ways in which a user says what has happened."""

from math import inf

from tests.solver.shop.documents import Census, when
from tests.solver.shop.floor import unit_time


def _requires(job, stay):
    machine = {"resource": stay.machine, "amount": job.task.trays}
    return [machine, "crew"] if job.mode.help.amount else [machine]


def _actual(book, job, with_pauses=True):
    """All that there is to say about a task."""

    def times(start, end):
        return {"start": when(book, start)} | ({} if end is None else {"end": when(book, end)})

    actual = {"task": job.task.id} | times(job.start, None if job.left else job.end)
    if job.mode.id:
        actual["mode"] = job.mode.id
    if job.left:
        actual["remaining"] = job.left
    if job.is_suspended:
        actual["suspended"] = True
    [first, *others] = job.stays
    is_whole = first.left == job.left if job.stay else not job.left
    if not others and (is_whole or (job.is_suspended and job.is_odd)):
        actual["requires"] = _requires(job, first)
    else:
        actual["parts"] = [
            times(stay.start, stay.end)
            | {"requires": _requires(job, stay)}
            | ({"remaining": stay.left} if stay.end is None else {})
            for stay in job.stays
        ]
    waits = [tick for stay in job.stays for tick in stay.waits]
    if waits and with_pauses:
        spans = (range(s.start, s.end or max([*s.ticks, *s.waits]) + 1) for s in job.stays)
        paused = [tick for span in spans for tick in span if tick not in job.ticks]
        actual["pauses"] = [times(tick, tick + 1) for tick in paused]
    return actual


def in_full(floor, earlier):
    """Every task of the book, and those that have left it since the earlier plan."""
    names = dict.fromkeys([*floor.book.tasks, *earlier.runs])
    return [
        _actual(floor.book, floor.jobs[name]) if name in floor.jobs else _not_started(name)
        for name in names
    ]


def _not_started(name):
    return {"task": name, "started": False}


def _went_to_plan(floor, earlier, job, trusts_stops):
    planned = earlier.runs[job.task.id]
    worked = [(s.machine, tick) for s in job.stays for tick in s.ticks if tick >= earlier.now]
    meant = [(part.machine, tick) for part in planned.parts for tick in part.ticks]
    feeder = job.task.id in floor.book.tasks and floor.feeder(job.task)
    if feeder and meant:
        fed_by = floor.jobs.get(feeder.id)
        if not (fed_by and _went_to_plan(floor, earlier, fed_by, False)):
            return False
    if job.is_odd or job.mode != planned.mode or len(worked) + job.left != len(meant):
        return False
    if worked == [pair for pair in meant if pair[1] < floor.now]:
        return True
    # The book has the stop that held it up.
    is_plain = not (feeder or job.task.split or job.mode.help.amount) and len(job.stays) == 1
    return trusts_stops and is_plain and job.start == planned.start


def deviations(chance, floor, foreman):
    """Only what differs from the plan, and does not follow from the other reports."""
    earlier, book, actuals = foreman.outlook, floor.book, {}
    has_all = earlier.runs.keys() <= book.tasks.keys()
    trusts_stops = chance.random() < 0.5
    for name, run in earlier.runs.items():
        if job := floor.jobs.get(name):
            if not _went_to_plan(floor, earlier, job, trusts_stops and name in book.tasks):
                actuals[name] = _actual(book, job)
        elif run.start < floor.now and not (has_all and name in foreman.hindered):
            actuals[name] = _not_started(name)
    # A report on one task of a load goes for the others.
    in_oven = [part for part in earlier.parts if part.machine == "oven"]
    for part in in_oven:
        load = [each.task for each in in_oven if each.ticks == part.ticks]
        jobs = [floor.jobs.get(name) for name in load]
        if all(jobs) and has_all and len({(job.start, job.end) for job in jobs}) == 1:
            if load[0] in actuals and part.task != load[0]:
                actuals.pop(part.task, None)
        elif any(jobs) or actuals.keys() & set(load):
            job = floor.jobs.get(part.task)
            actuals[part.task] = _actual(book, job) if job else _not_started(part.task)
    return list(actuals.values())


def _units_done(job):
    """The count that stands for the work that is left, if there is one."""
    quantity, time = job.task.quantity, unit_time(job.task, job.mode)
    return next((n for n in range(1, quantity) if job.left == (quantity - n) * time), None)


def _needs_times(floor, job, earlier):
    """Without them nobody could know that a part still blocks, or when batches were handed over."""
    follower, station = floor.book.follower(job.task), floor.stations[job.stays[-1].machine]
    is_tied = follower and (follower.link.transfer_batch or follower.link.blocking)
    planned = earlier and earlier.runs[job.task.id]
    return (
        (is_tied and not floor.is_finished(follower.id))
        or any(not each.left for each in station.load)
        or len(job.stays) > 1
        or (planned and len(planned.parts) > 1)
    )


def snapshot(chance, floor, earlier):
    """What an ERP knows of the open orders. `earlier` is None for a first job."""
    actuals = []
    for job in (floor.jobs[name] for name in floor.book.tasks if name in floor.jobs):
        is_loading = job.stay and len(job.stay.ticks) < job.mode.help.first
        actual = _actual(floor.book, job, with_pauses=is_loading)
        is_new = not earlier or job.end > earlier.now
        if job.left:
            units = job.stays[-1].machine != "oven" and "parts" not in actual and _units_done(job)
            if units and chance.random() < 0.8:
                del actual["remaining"]
                actual["quantity_done"] = units
        elif is_new:
            job.told_end = None
            if chance.random() < 0.5 and not _needs_times(floor, job, earlier):
                job.told_end = min(earlier.runs[job.task.id].end, floor.now) if earlier else -inf
        if job.told_end is not None:
            kept = {key: actual[key] for key in ("task", "mode", "requires") if key in actual}
            actual = kept | {"done": True}
        actuals.append(actual)
    return actuals


def census(chance, floor, with_families):
    stations = floor.stations.items() if with_families else ()
    return Census(
        floor.now,
        dict(floor.levels),
        {name: station.family for name, station in stations},
        lists_past_deliveries=chance.random() < 0.5,
    )


def note_doubts(floor, foreman):
    """No actual tells of a setup, so where one did not go to plan the engine has to guess."""
    for name, station in floor.stations.items():
        # The task that a setup was for may have gone elsewhere, or left the book.
        in_vain = any(t in floor.jobs or t not in floor.book.tasks for t, _ in station.setup_ticks)
        if station.doubts or in_vain or not foreman.set_up_as_planned(name):
            planned = (each.after for each in foreman.outlook.setups if each.machine == name)
            station.doubts |= {foreman.families[task] for task in planned}
            station.doubts |= {station.family, station.last_family}
        if station.load:
            station.doubts = set()


def started(floor):
    """For a first job, in which a task without an actual has not started."""
    return [
        _actual(floor.book, floor.jobs[name]) for name in floor.book.tasks if name in floor.jobs
    ]


def note_overruled_families(floor):
    """In a first job, a machine's last actual overrules its `family`."""
    jobs = [j for name, j in floor.jobs.items() if name in floor.book.tasks and j.told_end is None]
    for name, station in floor.stations.items():
        stays = [(s.start, job.task.family) for job in jobs for s in job.stays if s.machine == name]
        if stays and not station.load:
            station.doubts = {station.family, max(stays)[1]}
