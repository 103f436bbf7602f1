"""The true state of the shop, and what its rules allow just now."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import inf


@dataclass
class Stay:
    """A task's time on one machine."""

    machine: str
    start: int
    left: int
    ticks: list = field(default_factory=list)
    end: int | None = None
    waits: list = field(default_factory=list)
    """The pauses that no idle time or stop explains."""


@dataclass
class Job:
    """A task that has started."""

    task: object
    mode: object
    left: int
    stays: list = field(default_factory=list)
    told_end: float | None = None
    """Where it was reported as `done` without times: the end that the contract gives it."""
    is_odd: bool = False
    """Since the last report something happened to it that the plan and the book do not tell."""
    is_suspended: bool = False

    @property
    def stay(self):
        """The one that is under way."""
        return self.stays[-1] if self.stays[-1].end is None else None

    @property
    def ticks(self):
        return [tick for stay in self.stays for tick in stay.ticks]

    @property
    def start(self):
        return self.stays[0].start

    @property
    def end(self):
        return inf if self.left else self.stays[-1].end


@dataclass
class Station:
    """A machine's state."""

    family: str | None = None
    last_family: str | None = None
    """That of its last task."""
    load: list = field(default_factory=list)
    """The jobs that are on it, finished ones that block it included."""
    free_since: int = 0
    target: str | None = None
    """The family of a setup that is under way. If that is given up, the old family stays."""
    progress: int = 0
    setup_ticks: list = field(default_factory=list)
    """Since its last task and the last report."""
    doubts: set = field(default_factory=set)
    """The families that the reports leave possible, where setups did not go to plan."""


class Floor:
    def __init__(self, book):
        self.book, self.now, self.jobs = book, book.opens, {}
        self.stations = {each.id: Station(free_since=book.opens) for each in book.machines}
        self.levels = {name: stock.initial for name, stock in book.stocks.items()}
        """Before the deliveries at `now`."""

    @property
    def running(self):
        return [job for job in self.jobs.values() if job.stay]

    def is_finished(self, name):
        return name in self.jobs and not self.jobs[name].left

    def feeder(self, task):
        return self.book.tasks[task.link.before] if task.link and task.link.transfer_batch else None

    def passed_over(self, task):
        """Earlier steps that it still waits for, as the steps between them have started."""
        while task.link and task.link.before in self.jobs:
            task = self.book.tasks[task.link.before]
            if task.link and (not task.link.transfer_batch or self.is_finished(task.id)):
                yield task.link.before

    def has_material(self, task, machine, units):
        """Whether so many of its units have arrived from the step before."""
        link = task.link
        if not link or link.before not in self.jobs:
            return not link
        before = self.jobs[link.before]
        since = self.now - self.book.lag(link, before.stays[-1].machine, machine)
        if not link.transfer_batch or before.end <= since:
            return before.end <= since
        batches = min(task.quantity, -(-units // link.transfer_batch) * link.transfer_batch)
        left = before.left + sum(tick >= since for tick in before.ticks)
        return before.start < since and left <= unit_time(task, before.mode) * (
            task.quantity - batches
        )

    def has_arrived(self, task, machine):
        return task.id in self.jobs or (
            self.book.orders[task.order].release <= self.now and self.has_material(task, machine, 1)
        )

    def blocks(self, job):
        follower = self.book.follower(job.task)
        return bool(follower and follower.link.blocking and follower.id not in self.jobs)

    def leave(self, job, time):
        station = self.stations[job.stays[-1].machine]
        if any(each is job for each in station.load):
            station.load = [each for each in station.load if each is not job]
            station.free_since = time

    def suspend(self, job):
        job.stay.end, job.is_suspended, job.is_odd = self.now, True, True
        self.leave(job, self.now)


def unit_time(task, mode):
    return mode.per_unit or Fraction(mode.fixed, task.quantity)
