"""Carries a plan out tick by tick. Work starts when it is planned, or as soon after as it can."""

from math import ceil

from tests.solver.shop.floor import Job, Stay, unit_time


class Foreman:
    def __init__(self, floor, outlook):
        self.floor, self.book, self.outlook = floor, floor.book, outlook
        self.waiting = [part for part in outlook.parts if not part.goes_on]
        self.hindered = set()
        """Tasks that could not start when planned, for a reason that the reports will show."""
        self.setups = []
        """(machine, task, tick) for each tick of a setup."""
        self.families = {name: task.family for name, task in self.book.tasks.items()}
        for job in floor.jobs.values():
            job.is_odd = False
        for job in floor.running:
            job.stay.left = len(outlook.runs[job.task.id].parts[0].ticks)
        for station in floor.stations.values():
            station.setup_ticks = []

    def tick(self, interfere=lambda: None):
        floor = self.floor
        for name, stock in self.book.stocks.items():
            floor.levels[name] += sum(n for time, n in stock.deliveries if time == floor.now)
        self.hands = self.book.resources["crew"].room(floor.now)
        self.is_setter_free = not self.book.resources["setter"].is_idle(floor.now)
        self._clear_stopped_machines()
        self.working = [job for job in floor.running if self._goes_on(job)]
        interfere()
        # From the last stage back, so that a part can leave a machine as the next one enters.
        for machine in reversed(self.book.machines):
            if (load := self._next_load(machine)) and self._may_start(machine, load):
                self.start(machine, load, [self.outlook.runs[part.task].mode for part in load])
        self._note_hindrances()
        for machine in sorted(self.book.machines, key=lambda m: not floor.stations[m.id].progress):
            self._set_up(machine)
        self._note_crowding()
        floor.now += 1
        for job in self.working:
            self._work(job)

    def _clear_stopped_machines(self):
        for machine in self.book.machines:
            for job in self.floor.stations[machine.id].load:
                if not job.left and not machine.room(self.floor.now):
                    self.floor.leave(job, self.floor.now)

    def _goes_on(self, job):
        floor, stay, crew = self.floor, job.stay, self.book.resources["crew"]
        needed = job.mode.help.needed(len(stay.ticks), stay.left)
        is_off = self.book.resources[stay.machine].is_down(floor.now) or (
            needed and (crew.is_idle(floor.now) or crew.room(floor.now) < needed)
        )
        works = not is_off and needed <= max(0, self.hands) and self._is_fed(job, stay.machine)
        if not (works or is_off):
            stay.waits.append(floor.now)
            job.is_odd = True
        if works or (crew.is_kept and job.mode.help.is_throughout):
            self.hands -= needed
        return works

    def _is_fed(self, job, machine):
        task = job.task
        begun = ceil(task.quantity - (job.left - 1) / unit_time(task, job.mode))
        return not self.floor.feeder(task) or self.floor.has_material(task, machine, max(1, begun))

    def _next_load(self, machine):
        queue = [part for part in self.waiting if part.machine == machine.id]
        if self.floor.stations[machine.id].load:
            return []
        return [part for part in queue if part.ticks[0] == queue[0].ticks[0]]

    def _is_ready(self, part):
        floor, task = self.floor, self.book.tasks[part.task]
        if job := floor.jobs.get(task.id):
            is_next = part is next(each for each in self.waiting if each.task == task.id)
            return is_next and not job.stay and self._is_fed(job, part.machine)
        return floor.has_arrived(task, part.machine) and all(
            map(floor.is_finished, floor.passed_over(task))
        )

    def _may_start(self, machine, load):
        task, mode = self.book.tasks[load[0].task], self.outlook.runs[load[0].task].mode
        return (
            load[0].ticks[0] <= self.floor.now
            and not machine.changeover(self.floor.stations[machine.id].family, task.family)
            and all(map(self._is_ready, load))
            and self.has_means(machine, load, mode)
            and self._fits(machine, task, mode, len(load[0].ticks))
        )

    def has_means(self, machine, load, mode):
        floor, needed = self.floor, mode.help.needed(0, len(load[0].ticks))
        fresh = [self.book.tasks[part.task] for part in load if part.task not in floor.jobs]
        return (
            not machine.is_down(floor.now)
            and not (
                needed and (self.book.resources["crew"].is_idle(floor.now) or needed > self.hands)
            )
            and all(
                sum(task.quantity for task in fresh if task.consumes == name) <= level
                for name, level in floor.levels.items()
            )
        )

    def _fits(self, machine, task, mode, duration):
        """It would meet no stop that is known, and no pause that it must not make."""
        crew, tick, worked = self.book.resources["crew"], self.floor.now, 0
        while worked < duration:
            needed = mode.help.needed(worked, duration - worked)
            pauses = machine.is_idle(tick) or (
                needed and (crew.is_idle(tick) or crew.room(tick) < needed)
            )
            if not machine.room(tick) or (pauses and not task.interruptible):
                return False
            tick, worked = tick + 1, worked + (not pauses)
        return True

    def start(self, machine, load, modes):
        floor, station = self.floor, self.floor.stations[machine.id]
        is_odd = bool(station.doubts) or not self.set_up_as_planned(machine.id)
        for part, mode in zip(load, modes, strict=True):
            task = self.book.tasks[part.task]
            if task.id not in floor.jobs:
                left = task.duration(mode) if task.split else len(part.ticks)
                floor.jobs[task.id] = Job(task, mode, left)
                if task.consumes:
                    floor.levels[task.consumes] -= task.quantity
                before = task.link and floor.jobs.get(task.link.before)
                if before and not before.left:
                    floor.leave(before, floor.now)
            job = floor.jobs[task.id]
            is_last = sum(each.task == task.id for each in self.waiting) <= 1
            left = job.left if is_last else min(job.left, len(part.ticks))
            job.stays.append(Stay(machine.id, floor.now, left))
            job.is_odd, job.is_suspended = job.is_odd or is_odd, False
            self.hands -= mode.help.needed(0, left)
            self.working.append(job)
            station.load.append(job)
            self.waiting = [each for each in self.waiting if each is not part]
        station.family = station.last_family = task.family
        station.target, station.progress, station.setup_ticks, station.doubts = None, 0, [], set()

    def set_up_as_planned(self, machine):
        """Since the machine's last task, or else since the plan was made."""
        stays = [s for job in self.floor.jobs.values() for s in job.stays if s.machine == machine]
        since = max((stay.start for stay in stays), default=0)
        planned = [
            (setup.after, tick)
            for setup in self.outlook.setups
            for tick in setup.ticks
            if setup.machine == machine and since <= tick < self.floor.now
        ]
        return planned == self.floor.stations[machine].setup_ticks

    def _set_up(self, machine):
        floor, station = self.floor, self.floor.stations[machine.id]
        if not (load := self._next_load(machine)):
            return
        tasks = [self.book.tasks[part.task] for part in load]
        family = tasks[0].family
        if not (needed := machine.changeover(station.family, family)):
            return
        if station.target != family:
            station.target, station.progress = family, 0
        if machine.setup.get("attached") and not all(
            floor.has_arrived(t, machine.id) for t in tasks
        ):
            return
        planned = (
            setup
            for setup in self.outlook.setups
            if setup.machine == machine.id and setup.after in {task.id for task in tasks}
        )
        setup = next((each for each in planned if each.ticks[-1:] >= [station.free_since]), None)
        if machine.setup.get("requires"):
            if not self.is_setter_free or (setup and setup.ticks[0] > floor.now):
                return
            is_kept = station.progress and self.book.resources["setter"].is_kept
            self.is_setter_free = machine.is_down(floor.now) and not is_kept
        if not machine.is_down(floor.now):
            station.progress += 1
            station.setup_ticks.append((setup.after if setup else tasks[0].id, floor.now))
            self.setups.append((machine.id, tasks[0].id, floor.now))
            if station.progress >= needed:
                station.family, station.target, station.progress = family, None, 0

    def _note_hindrances(self):
        floor = self.floor
        for part in self.waiting:
            task, machine = self.book.tasks[part.task], self.book.resources[part.machine]
            if part.ticks[0] != floor.now or task.id in floor.jobs:
                continue
            station = floor.stations[machine.id]
            is_unfed = floor.feeder(task) and task.link.before not in floor.jobs
            is_early = not floor.feeder(task) and not self._is_ready(part)
            is_taken = station.load and (
                machine.kind != "oven" or station.load[0].start < floor.now
            )
            since = sum(not machine.is_down(t) for t in range(station.free_since, floor.now))
            is_unset = (
                not station.doubts
                and station.free_since > self.outlook.now
                and station.family == station.last_family
                and since < machine.changeover(station.family, task.family)
            )
            if is_unfed or is_early or is_taken or is_unset or machine.is_down(floor.now):
                self.hindered.add(task.id)

    def _note_crowding(self):
        """Where paused tasks might be thought to hold people, it is unclear who could work."""
        helped = [job for job in self.floor.running if job.mode.help.amount]
        paused = [job for job in helped if not any(job is each for each in self.working)]
        room = self.book.resources["crew"].room(self.floor.now)
        if paused and sum(job.mode.help.amount for job in helped) > room:
            for job in helped:
                job.is_odd |= any(job is each for each in self.working)

    def _work(self, job):
        floor, stay = self.floor, job.stay
        stay.ticks.append(floor.now - 1)
        stay.left, job.left = stay.left - 1, job.left - 1
        if stay.left:
            return
        stay.end = floor.now
        if job.left or not floor.blocks(job):
            floor.leave(job, floor.now)
        if not job.left:
            self.waiting = [part for part in self.waiting if part.task != job.task.id]
            if job.task.produces:
                floor.levels[job.task.produces] += job.task.quantity
