"""Builds a schedule as time passes: a resource that falls free takes the best task in its queue.

A ready task waits at the fullest resource of each of its variants. Only the front of a queue is
looked at, so the work per task is bounded.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.calendars import worked_by
from solver.kernels.jit import Ints, lean_kernel
from solver.list_search.bare import bare, inlined_kernel, inner_kernel
from solver.list_search.choosing import choose_variant
from solver.list_search.heaps import NODE, push, without_root
from solver.list_search.inserting import first_fit, insert
from solver.list_search.model import Model
from solver.list_search.scoring import score
from solver.list_search.tables import (
    NEVER,
    NONE,
    Floats,
    Goal,
    Plan,
    Record,
    Records,
    Tables,
    record_type,
)
from solver.list_search.timeline import Timeline, stock_shortage
from solver.list_search.timing import ready_time

PRIORITY = record_type("", "rank urgent_from")
"""A task costs its rank, its slack until it is urgent, and the wait for it. Least is first."""
_QUEUE = record_type("root free_from is_due last_task")
_PROGRESS = record_type("events placed parked placed_at_retry")
_TAKEN = -1
RETRIES_PER_TASK = 4
PARKED_PER_FORCED = 16
"""Where nothing else can be placed, one in so many parked tasks overdraws its stocks."""


class Rule(NamedTuple):
    priorities: Records
    premiums: Floats
    """By variant, in ticks."""
    slack_weight: float
    wait_weight: float
    foresight: float
    """How many ticks before it is ready a task joins its queues."""


class Floor(NamedTuple):
    """A dispatch under way."""

    nodes: Records
    """One for each task's arrival, each queue's turn, and each variant's place in a queue."""
    queues: Records
    waiting: Ints
    """By task: its predecessors yet to be placed, or `_TAKEN` once it is placed or parked."""
    parked: Ints
    """Tasks that wait for a stock."""
    front: Ints
    progress: Records


def empty_floor(model: Model, breadth: int) -> Floor:
    tasks = model.tables.tasks
    queues = np.zeros(model.resource_count + 1, _QUEUE)
    queues["root"] = queues["last_task"] = NONE
    progress = np.zeros(1, _PROGRESS)
    progress["events"] = NONE
    return Floor(
        nodes=np.zeros(model.size + len(queues) + len(model.tables.variants), NODE),
        queues=queues,
        waiting=tasks["predecessors_end"] - tasks["predecessors"],
        parked=np.zeros(model.size, np.int64),
        front=np.zeros(breadth, np.int64),
        progress=progress,
    )


@inner_kernel
def _expect(tables: Tables, plan: Plan, rule: Rule, floor: Floor, task: int) -> None:
    """Schedules a task's arrival. One that cannot move comes before all others."""
    limits, progress = tables.tasks[task], floor.progress[0]
    ready = ready_time(tables, plan.slots, tables.variants[limits.variants])
    time = -math.inf if limits.latest_start <= ready else ready - rule.foresight - 0.5
    progress.events = push(floor.nodes, progress.events, task, time)


@inner_kernel
def _call(floor: Floor, index: int, time: int) -> None:
    """Schedules a queue's turn."""
    queue, progress = floor.queues[index], floor.progress[0]
    if not queue.is_due and queue.root != NONE:
        queue.is_due = 1
        turn = float(max(time, queue.free_from))
        progress.events = push(floor.nodes, progress.events, len(floor.waiting) + index, turn)


@inlined_kernel
def _cost(rule: Rule, task: int, now: int) -> float:
    priority = rule.priorities[task]
    return float(priority.rank + rule.slack_weight * max(0.0, priority.urgent_from - now))


@inner_kernel
def _join_queues(tables: Tables, plan: Plan, rule: Rule, floor: Floor, task: int) -> bool:
    """False where the task has nothing to queue for."""
    first_node, joined = len(floor.waiting) + len(floor.queues), False
    for index in range(tables.tasks[task].variants, tables.tasks[task].variants_end):
        variant = tables.variants[index]
        if variant.holds == variant.holds_end:
            continue
        resource = tables.holds[variant.holds].resource
        queue, joined = floor.queues[resource], True
        if queue.last_task != task:
            queue.last_task = task
            ready = ready_time(tables, plan.slots, variant)
            queue.root = push(floor.nodes, queue.root, first_node + index, _cost(rule, task, ready))
            _call(floor, resource, ready)
    return joined


@inner_kernel
def _pick(
    tables: Tables,
    timeline: Timeline,
    plan: Plan,
    rule: Rule,
    floor: Floor,
    queue: Record,
    now: int,
) -> int:
    """Takes the best task from the front of a queue."""
    first_node = len(floor.waiting) + len(floor.queues)
    seen, best, least = 0, NONE, math.inf
    while queue.root != NONE and seen < len(floor.front):
        node = queue.root
        queue.root = without_root(floor.nodes, node)
        variant = tables.variants[node - first_node]
        if floor.waiting[variant.task] != 0:
            continue
        floor.front[seen] = node
        seen += 1
        cost = floor.nodes[node].key = _cost(rule, variant.task, now)
        cost += rule.wait_weight * rule.premiums[node - first_node]
        if cost < least and len(floor.front) > 1:
            ready = max(now, ready_time(tables, plan.slots, variant))
            start, _ = first_fit(tables, timeline, variant, ready, now, len(timeline.lines))
            wait = worked_by(tables.calendars, variant.calendar, start)
            cost += rule.wait_weight * (wait - worked_by(tables.calendars, variant.calendar, now))
        if cost < least or best == NONE:
            best, least = node, cost
    for index in range(seen):
        node = floor.front[index]
        if node != best:
            queue.root = push(floor.nodes, queue.root, node, floor.nodes[node].key)
    return NONE if best == NONE else int(tables.variants[best - first_node].task)


@inner_kernel
def _place(
    tables: Tables, timeline: Timeline, plan: Plan, rule: Rule, floor: Floor, task: int, now: int
) -> None:
    insert(tables, timeline, plan.slots, task, now)
    slot, progress = plan.slots[task], floor.progress[0]
    floor.waiting[task] = _TAKEN
    plan.order[progress.placed] = task
    progress.placed += 1
    variant = tables.variants[slot.variant]
    if variant.holds < variant.holds_end and slot.start < min(
        NEVER, tables.tasks[task].latest_start
    ):
        hold = tables.holds[variant.holds]
        queue = floor.queues[hold.resource]
        is_full = hold.amount == hold.units_end - hold.units
        queue.free_from = max(queue.free_from, slot.end if is_full else slot.start)
    for index in range(tables.tasks[task].successors, tables.tasks[task].successors_end):
        successor = tables.successors[index]
        floor.waiting[successor] -= 1
        if floor.waiting[successor] == 0:
            _expect(tables, plan, rule, floor, successor)


@inner_kernel
def _next_task(
    tables: Tables, timeline: Timeline, plan: Plan, rule: Rule, floor: Floor
) -> tuple[int, int, int]:
    """Handles one event. Gives the task to place or `NONE`, the time, and the queue or `NONE`."""
    progress = floor.progress[0]
    event = progress.events
    time = floor.nodes[event].key
    now = int(max(0.0, time))
    progress.events = without_root(floor.nodes, event)
    if event < len(floor.waiting):
        queued = time > -math.inf and _join_queues(tables, plan, rule, floor, event)
        return NONE if queued else event, now, NONE
    index = event - len(floor.waiting)
    queue = floor.queues[index]
    queue.is_due = 0
    if float(queue.free_from) > time:
        return NONE, now, index
    return _pick(tables, timeline, plan, rule, floor, queue, now), now, index


@lean_kernel
def dispatch(
    tables: Tables, goal: Goal, timeline: Timeline, plan: Plan, rule: Rule, floor: Floor, count: int
) -> bool:
    """Places up to `count` more tasks. Once all are placed it scores the plan and gives True."""
    return _dispatch(
        bare(tables), bare(goal), bare(timeline), bare(plan), bare(rule), bare(floor), count
    )


@inner_kernel
def _dispatch(
    tables: Tables, goal: Goal, timeline: Timeline, plan: Plan, rule: Rule, floor: Floor, count: int
) -> bool:
    progress, size = floor.progress[0], len(plan.order)
    for task in range(size if progress.placed == 0 else 0):
        if floor.waiting[task] == 0:
            _expect(tables, plan, rule, floor, task)
    stop = min(size, progress.placed + count)
    retries = forced = now = 0
    while progress.placed < stop:
        queue, news = NONE, progress.placed - progress.placed_at_retry
        is_time = progress.events == NONE or news * RETRIES_PER_TASK >= progress.parked
        if retries == 0 and progress.parked and is_time:
            retries, progress.placed_at_retry = progress.parked, progress.placed
            forced = 0 if news else 1 + retries // PARKED_PER_FORCED
        if retries:
            retries -= 1
            progress.parked -= 1
            task = floor.parked[retries]
            floor.parked[retries] = floor.parked[progress.parked]
        else:
            task, now, queue = _next_task(tables, timeline, plan, rule, floor)
        if task != NONE:
            if choose_variant(tables, goal, timeline, plan, rule.premiums, task, now) or forced:
                forced = max(0, forced - 1)
                _place(tables, timeline, plan, rule, floor, task, now)
            else:
                floor.waiting[task] = _TAKEN
                floor.parked[progress.parked] = task
                progress.parked += 1
        if queue != NONE:
            _call(floor, queue, now)
    if progress.placed == size:
        shortage = stock_shortage(timeline, tables.first_stock_line)
        score(tables, goal, plan, timeline.setup_totals, shortage)
    return bool(progress.placed == size)
