"""What a plant has and what it is asked to make. Times are hours from a Monday's midnight."""

from dataclasses import dataclass, field
from typing import NamedTuple

NIGHTS = 12
"""How many nights a plant without dates lists as idle times."""


@dataclass
class Resource:
    id: str
    kind: str = "machine"
    """`machine`, `oven` or `people`."""
    capacity: int = 1
    shifts: str | None = None
    """`weekdays`, `thin` (weekdays with one person from 14:00) or `nights` (without dates)."""
    is_kept: bool = True
    """By a paused task."""
    setup: dict = field(default_factory=dict)
    absences: list = field(default_factory=list)
    changes: list = field(default_factory=list)
    """(start, end, capacity)"""

    def is_idle(self, tick):
        day, hour = divmod(tick, 24)
        if self.shifts == "nights":
            is_off = day < NIGHTS and not 6 <= hour < 22
        else:
            is_off = bool(self.shifts) and (day % 7 > 4 or not 6 <= hour < 22)
        return is_off or any(start <= tick < end for start, end in self.absences)

    def room(self, tick):
        is_thin = self.shifts == "thin" and tick // 24 % 7 < 5 and 14 <= tick % 24 < 22
        changed = (room for start, end, room in self.changes if start <= tick < end)
        return min(changed, default=1 if is_thin else self.capacity)

    def is_down(self, tick):
        return self.is_idle(tick) or not self.room(tick)

    def changeover(self, before, after):
        if before is None:
            return self.setup.get("initial", {}).get(after, 0)
        usual = 0 if before == after else self.setup.get("default", 0)
        return self.setup.get("times", {}).get(before, {}).get(after, usual)


class Help(NamedTuple):
    """The people whom a task needs: throughout, or only to load and unload."""

    amount: int = 0
    first: int = 0
    last: int = 0

    @property
    def is_throughout(self):
        return not (self.first or self.last)

    def needed(self, worked, left):
        return self.amount * (self.is_throughout or worked < self.first or left <= self.last)


class Mode(NamedTuple):
    id: str | None
    fixed: int
    per_unit: int
    machines: tuple
    help: Help = Help()


@dataclass
class Link:
    before: str
    min_lag: int = 0
    max_lag: int | None = None
    transfer_batch: int = 0
    blocking: bool = False


@dataclass
class Task:
    id: str
    order: str
    quantity: int
    family: str
    modes: tuple
    link: Link | None = None
    trays: int = 1
    """What it takes of its machine; above 1 only in an oven."""
    split: dict | None = None
    interruptible: bool = True
    deadline: int | None = None
    consumes: str | None = None
    """A stock, of which each unit takes one."""
    produces: str | None = None

    def duration(self, mode):
        return mode.fixed + mode.per_unit * self.quantity


class Order(NamedTuple):
    id: str
    quantity: int
    release: int
    due: int


@dataclass
class Stock:
    initial: int
    deliveries: list
    """(time, amount)"""


@dataclass
class Book:
    opens: int
    is_dated: bool
    has_routings: bool
    transport: int
    objective: str
    resources: dict
    stocks: dict
    horizon: int | None = None
    orders: dict = field(default_factory=dict)
    tasks: dict = field(default_factory=dict)

    @property
    def machines(self):
        return [each for each in self.resources.values() if each.kind != "people"]

    def steps(self, order):
        return [task for task in self.tasks.values() if task.order == order]

    def follower(self, task):
        return next((t for t in self.tasks.values() if t.link and t.link.before == task.id), None)

    def lag(self, link, origin, target):
        return link.min_lag + self.transport * (origin != target)

    def remove(self, order):
        del self.orders[order]
        self.tasks = {name: task for name, task in self.tasks.items() if task.order != order}
