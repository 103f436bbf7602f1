"""Where the shop stands: what has started, and what a re-plan notes for the next one."""

from solver.schema.fields import Count, Flag, Id, Input, Length, Point, Weight
from solver.schema.schedule import AnyGivenUsage
from solver.schema.tasks import AnyUsage


class Pause(Input):
    """A stretch in which a task did not work, though it kept its machine."""

    start: Point
    end: Point


class ActualPart(Input):
    """A part of a task that has begun. Only the last may lack its `end`."""

    start: Point
    end: Point | None = None
    requires: list[AnyGivenUsage] | None = None
    """By default those of the task's actual."""
    provides: list[AnyGivenUsage] | None = None
    remaining: Length | None = None
    """Of the task's `remaining`, what this part under way still does; by default all."""


class Actual(Input):
    """What really happened to a task. A re-plan takes what is left out from the plan."""

    task: Id
    started: Flag = True
    """False says that it has not started, whatever the plan says."""
    start: Point | None = None
    end: Point | None = None
    """Left out, the task is under way unless it is `done`."""
    remaining: Length | None = None
    """The working time that a task under way still needs from `now` on."""
    mode: Id | None = None
    """The mode that it took."""
    requires: list[AnyGivenUsage] | None = None
    """All the renewable resources that it took."""
    done: Flag = False
    """It is finished. With no times and no plan, it lies so long ago that no lag from it binds."""
    quantity_done: Count | None = None
    """It is under way, and has made so many units."""
    suspended: Flag = False
    """With `remaining` or `quantity_done`: it holds nothing, and its rest is planned anew."""
    provides: list[AnyGivenUsage] | None = None
    """Needed only where the task had a choice, as are `consumes` and `produces`."""
    consumes: list[AnyGivenUsage] | None = None
    produces: list[AnyGivenUsage] | None = None
    parts: list[ActualPart] | None = None
    """Where it was done in several. If the last has ended and work remains, that waits."""
    pauses: list[Pause] | None = None
    """By default it paused whenever its resources were idle or stopped."""


class KeptPart(Input):
    """A part of a split task that is frozen."""

    start: Count
    duration: Count
    requires: list[AnyUsage] = []
    provides: list[AnyUsage] = []


class KeptSetup(Input):
    """Written by earlier releases: a setup that has begun, and requires just this."""

    resource: Id
    after: Id
    part: Count = 0
    """Of a split task, from 0."""
    start: Count
    requires: list[AnyUsage] = []


class BegunSetup(Input):
    """A setup that was done, or is under way."""

    resource: Id
    before: Id | None = None
    after: Id
    family: Id
    """What it sets the machine up for."""
    start: Point
    end: Point
    """When it ended, or `now`."""
    duration: Count
    """The working time that it has had."""
    remaining: Count = 0
    requires: list[AnyGivenUsage] | None = None


class MachineFamily(Input):
    """What a machine was set up for at a time. Work that ends later overrules it."""

    family: Id
    at: Point


class Pin(Input):
    """What a planner has decided about a task. What is left out stays free."""

    task: Id
    start: Point | None = None
    mode: Id | None = None
    requires: list[AnyGivenUsage] | None = None
    """Renewable resources that it takes, each with its `amount` if that is to hold too."""


class Replanned(Input):
    """What a re-plan notes beside the actuals, and how to plan the rest."""

    now: Point
    """No part and no setup that requires something begins earlier, unless it is listed here."""
    parts: dict[Id, list[KeptPart]] = {}
    """By task."""
    setups: list[KeptSetup] = []
    releases: dict[Id, Count] = {}
    """Written by earlier releases: what the attached setup of a waiting task counts from."""
    warned: list[Id] = []
    """A digest of each deviation that a re-plan has warned of."""
    just_started: list[Id] = []
    """The tasks that had started at the very time when the stocks were counted."""
    pins: list[Pin] = []
    """For the next re-plan. This problem states them as fixed starts and constraints."""
    promise: Id | None = None
    """The order whose completion ranks before all objectives."""
    tolerance: Weight | None = None
    """The share by which each level may exceed the best found, for the sake of the last one."""
    completions: dict[Id, Count] = {}
    """By order: when it has to complete in spite of the promise, if delays allow that."""
    begun_setups: list[BegunSetup] = []
    families: dict[Id, MachineFamily] = {}
    """By machine, where no actual tells it."""
    counted: dict[Id, Point] = {}
    """By stock: when it had its `on_hand`, if that was before `now`."""
    left: list[Id] = []
    """The tasks that were reported on, though they have left the problem."""
