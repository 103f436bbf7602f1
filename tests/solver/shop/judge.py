"""Whether what a schedule plans can physically be done from the true state of the shop."""

from collections import Counter
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil, inf

from tests.solver.shop.floor import unit_time


def faults(floor, outlook):
    """Each is `rule: what is wrong`."""
    judge = _Judge(floor, outlook)
    # The other checks need each task to have just the work that is left.
    return list(judge.work()) or [
        *judge.pauses(),
        *judge.links(),
        *judge.machines(),
        *judge.people(),
        *judge.stocks(),
    ]


def known_end(floor, outlook, name):
    job = floor.jobs.get(name)
    if job and not job.left:
        return job.end if job.told_end is None else job.told_end
    return outlook.runs[name].parts[-1].ticks[-1] + 1


class _Judge:
    def __init__(self, floor, outlook):
        self.floor, self.outlook, self.book, self.now = floor, outlook, floor.book, floor.now
        self.jobs, self.runs, self.parts = floor.jobs, outlook.runs, outlook.parts
        self.crew = self.book.resources["crew"]

    def work(self):
        """None is lost, and none is done twice."""
        if self.runs.keys() != self.book.tasks.keys():
            yield "work: the schedule has other tasks than the book"
            return
        for name, run in self.runs.items():
            task, job = self.book.tasks[name], self.jobs.get(name)
            ticks = [tick for part in run.parts for tick in part.ticks]
            left = job.left if job else self._duration(task, run)
            if len(ticks) != left or ticks != sorted(set(ticks)):
                yield f"work: {name} has {left} ticks left, and is to work in {ticks}"
            elif ticks and run.end != ticks[-1] + 1:
                yield f"work: {name} is said to end at {run.end}, and is to work in {ticks}"
            if any(part.machine not in run.mode.machines for part in run.parts):
                yield f"work: {name} is on a machine that cannot do it"
            if job:
                yield from self._past(job, run)
            elif ticks and run.start != ticks[0]:
                yield f"work: {name} has not started, and is said to have at {run.start}"
            elif len(run.parts) > 1 and (
                not task.split
                or len(run.parts) > task.split["max_parts"]
                or min(len(part.ticks) for part in run.parts) < task.split["min_part"]
            ):
                yield f"work: {name} cannot be split like that"

    def _past(self, job, run):
        name = job.task.id
        if run.mode != job.mode:
            yield f"past: {name} took the mode {job.mode.id}"
        if job.told_end is None and run.start != job.start:
            yield f"past: {name} started at {job.start}, not at {run.start}"
        if not job.left and (end := known_end(self.floor, self.outlook, name)) not in (
            run.end,
            -inf,
        ):
            yield f"past: {name} ended at {end}, not at {run.end}"
        if job.stay and run.parts and run.parts[0].machine != job.stay.machine:
            yield f"past: {name} is under way on {job.stay.machine}"
        if len(run.parts) > 1 and not job.task.split:
            yield f"work: {name} cannot be split"

    def _duration(self, task, run):
        if not run.parts or run.parts[0].machine != "oven":
            return task.duration(run.mode)
        load = [p.task for p in self.parts if p.machine == "oven" and p.ticks == run.parts[0].ticks]
        return max(self.book.tasks[name].duration(self.runs[name].mode) for name in load)

    def _span(self, part):
        """(tick, whether it works, the people that it needs to) for all of its stay."""
        needs, left = self.runs[part.task].mode.help, len(part.ticks)
        worked = len(self.jobs[part.task].stay.ticks) if part.goes_on else 0
        for tick in range(self.now if part.goes_on else part.ticks[0], part.ticks[-1] + 1):
            works = tick in part.ticks
            yield tick, works, needs.needed(worked, left)
            worked, left = worked + works, left - works

    def pauses(self):
        for part in self.parts:
            task, machine = self.book.tasks[part.task], self.book.resources[part.machine]
            may_wait = part.goes_on and (
                self.floor.feeder(task) or self.runs[task.id].mode.help.amount
            )
            for tick, works, needed in self._span(part):
                lacks_people = needed and (self.crew.is_idle(tick) or self.crew.room(tick) < needed)
                cannot = machine.is_down(tick) or lacks_people
                if works and cannot:
                    yield f"idle: {task.id} cannot work at {tick}"
                elif not (works or cannot or may_wait):
                    yield f"pause: {task.id} has no reason to pause at {tick}"
                elif not (works or part.goes_on or (machine.room(tick) and task.interruptible)):
                    yield f"pause: {task.id} must not pause at {tick}"

    def _ticks(self, name):
        past = self.jobs[name].ticks if name in self.jobs else []
        return past + [tick for part in self.runs[name].parts for tick in part.ticks]

    def _lag(self, task):
        before, run = task.link.before, self.runs[task.id]
        origin = (self.runs[before].parts or self.jobs[before].stays)[-1].machine
        target = (self.jobs[task.id].stays if task.id in self.jobs else run.parts)[0].machine
        return self.book.lag(task.link, origin, target)

    def _unit_times(self, task):
        """After an overrun the reports do not say which units took longer."""
        mode, job = self.runs[task.id].mode, self.jobs.get(task.id)
        fixed = mode.fixed if mode.per_unit else 0
        work = len(self._ticks(task.id)) - fixed
        waits = sum(len(stay.waits) for stay in job.stays) if job else 0
        shares = (Fraction(max(0, ticks), task.quantity) for ticks in (work, work + waits))
        return unit_time(task, mode), *shares

    def _arrival(self, task, units=0):
        """Of the whole, or of the transfer batch that follows so many units."""
        feeder, lag = self.floor.feeder(task), self._lag(task)
        later = feeder and task.quantity - units - task.link.transfer_batch
        if not feeder or later <= 0:
            return known_end(self.floor, self.outlook, task.link.before) + lag
        ticks = self._ticks(feeder.id)
        made = len(ticks) - later * max(self._unit_times(feeder))
        job = self.jobs.get(feeder.id)
        is_vague = job and made <= len(job.ticks) and any(stay.waits for stay in job.stays)
        return (ticks[0] if made <= 0 or is_vague else ticks[ceil(made) - 1] + 1 - -made % 1) + lag

    def links(self):
        for name, run in self.runs.items():
            task = self.book.tasks[name]
            if name not in self.jobs:
                if run.start < self._ready(task):
                    yield f"link: {name} starts at {run.start}, before {self._ready(task)}"
                for earlier in self.floor.passed_over(task):
                    if run.start < known_end(self.floor, self.outlook, earlier):
                        yield f"link: {name} starts before {earlier} has ended"
            if run.parts and self.floor.feeder(task):
                yield from self._batches(task, run)

    def _ready(self, task):
        arrival = self._arrival(task) if task.link else 0
        return ceil(max(self.book.orders[task.order].release, arrival))

    def _batches(self, task, run):
        ticks, times = self._ticks(task.id), self._unit_times(task)
        ahead = sum(len(part.ticks) for part in run.parts)
        for units in range(task.link.transfer_batch, task.quantity, task.link.transfer_batch):
            rests = [(task.quantity - units) * time for time in times]
            if min(rests) <= 0 or max(rests) > ahead:
                continue
            if (begins := ticks[-ceil(min(rests))] + -min(rests) % 1) < self._arrival(task, units):
                yield f"batch: {task.id} begins unit {units + 1} at {begins}, before it arrives"
        if run.end < known_end(self.floor, self.outlook, task.link.before):
            yield f"batch: {task.id} ends before its feeder"

    def _leaves(self, name, machine, end):
        """When a finished part is off its machine."""
        follower = self.book.follower(self.book.tasks[name])
        if not (follower and follower.link.blocking) or follower.id in self.jobs:
            return end
        stay = range(end, max(end, self.runs[follower.id].start))
        if name not in self.jobs:
            return stay.stop
        return next((tick for tick in stay if not machine.room(tick)), stay.stop)

    def machines(self):
        for machine in self.book.machines:
            station = self.floor.stations[machine.id]
            setups = [s for s in self.outlook.setups if s.machine == machine.id]
            unused = Counter(tick for setup in setups for tick in setup.ticks)
            blockers = (job.task.id for job in station.load if not job.left)
            free = max((self._leaves(n, machine, self.now) for n in blockers), default=self.now)
            families, is_first = station.doubts or {station.family}, True
            parts = [part for part in self.parts if part.machine == machine.id]
            for _, group in groupby(parts, lambda part: part.goes_on or part.ticks[0] + 0.5):
                load = list(group)
                tasks = [self.book.tasks[part.task] for part in load]
                if (
                    sum(task.trays for task in tasks) > machine.capacity
                    or any(a.ticks != b.ticks for a, b in pairwise(load))
                    or len({task.family for task in tasks}) > 1
                ):
                    yield f"machine: {[task.id for task in tasks]} cannot share {machine.id}"
                start, end = load[0].ticks[0], load[0].ticks[-1] + 1
                if not load[0].goes_on:
                    if start < free:
                        yield f"machine: {tasks[0].id} starts on {machine.id}, taken until {free}"
                    opens = max(free, *(self._setup_opens(machine, part) for part in load))
                    done = sum(unused.pop(tick, 0) > 0 for tick in range(opens, start))
                    done += self._set_up_already(machine, tasks[0].family) if is_first else 0
                    if done < min(machine.changeover(each, tasks[0].family) for each in families):
                        yield f"setup: {machine.id} is not set up for {tasks[0].id} at {start}"
                lasts = (part.task for part in load if part is self.runs[part.task].parts[-1])
                free = max((self._leaves(name, machine, end) for name in lasts), default=end)
                if not all(map(machine.room, range(end, free))):
                    yield f"machine: {tasks[0].id} blocks {machine.id} during a stop"
                families, is_first = {tasks[0].family}, False
            if unused:
                yield f"setup: {machine.id} cannot be set up at {sorted(unused)}"

    def _setup_opens(self, machine, part):
        if not machine.setup.get("attached"):
            return self.now
        parts = self.runs[part.task].parts
        if part is not parts[0]:
            return parts[parts.index(part) - 1].ticks[-1] + 1
        return self.now if part.task in self.jobs else self._ready(self.book.tasks[part.task])

    def _set_up_already(self, machine, family):
        station = self.floor.stations[machine.id]
        if family in station.doubts:
            return sum(not machine.is_down(tick) for tick in range(station.free_since, self.now))
        return station.progress if station.target == family else 0

    def people(self):
        working, held, added = Counter(), Counter(), set()
        for part in self.parts:
            is_kept = self.crew.is_kept and self.runs[part.task].mode.help.is_throughout
            is_kept &= not (part.goes_on and self.floor.feeder(self.book.tasks[part.task]))
            for tick, works, needed in self._span(part):
                working[tick] += needed * works
                held[tick] += needed * (works or is_kept)
                if needed and works and not part.goes_on:
                    added.add(tick)
        for tick, amount in working.items():
            if (held[tick] if tick in added else amount) > self.crew.room(tick):
                yield f"people: the crew is too small at {tick}"
        setter, busy = self.book.resources["setter"], set()
        for setup in self.outlook.setups:
            machine = self.book.resources[setup.machine]
            for tick in setup.ticks if machine.setup.get("requires") else ():
                if tick in busy or setter.is_idle(tick) or machine.is_down(tick):
                    yield f"people: the setter cannot be at {machine.id} at {tick}"
                busy.add(tick)

    def stocks(self):
        for name, stock in self.book.stocks.items():
            booked = Counter()
            for time, amount in stock.deliveries:
                booked[time] += amount * (time >= self.now)
            for task in self.book.tasks.values():
                if task.consumes == name and task.id not in self.jobs:
                    booked[self.runs[task.id].start] -= task.quantity
                if task.produces == name and not self.floor.is_finished(task.id):
                    booked[self.runs[task.id].end] += task.quantity
            level = self.floor.levels[name]
            for time in sorted(booked):
                level += booked[time]
                if level < 0:
                    yield f"stock: {name} is short at {time}"
