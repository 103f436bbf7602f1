"""Lists the tasks as time passes: a resource that falls free takes the best task in its queue.

A ready task waits at the fullest resource of each of its variants. Only the front of a queue is
looked at, so the work per task is bounded. A group is dispatched as one, by its first task.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Record, Records, inlined_kernel, inner_kernel
from solver.search.dispatch.choosing import Draft, choose_variant, earliest_span
from solver.search.dispatch.heaps import NODE, push, without_root
from solver.search.generation.fitting import arrival
from solver.search.generation.serial import extend
from solver.search.model.calendars import worked_between
from solver.search.model.records import NEVER, NONE, expanded, record_type
from solver.search.model.tables import Tables
from solver.search.parameters import DISPATCH

PRIORITY = record_type("", "rank urgent_from limit_rank limit_from")
"""A task costs its rank, its slack until it is urgent, and the wait for it. Least is first. The
second pair is for its hard limits, and counts where it costs less."""
_QUEUE = record_type("root free_from is_due last_task")
_PROGRESS = record_type("events placed parked placed_at_retry")
_TAKEN = -1


class Rule(NamedTuple):
    priorities: Records
    slack_weight: float
    wait_weight: float
    foresight: float
    """How many ticks before it is ready a task joins its queues."""


class Dispatcher(NamedTuple):
    rule: Rule
    nodes: Records
    """One for each task's arrival, each queue's turn, and each variant's place in a queue."""
    queues: Records
    waiting: Ints
    """By task: the arcs into its group from tasks yet to be placed; `_TAKEN` if it is not next."""
    parked: Ints
    """Tasks that wait for a supply."""
    front: Ints
    progress: Records


def new_dispatcher(tables: Tables, rule: Rule, breadth: int) -> Dispatcher:
    tasks, size = tables.tasks, len(tables.tasks)
    queues = np.zeros(len(tables.resources), _QUEUE)
    queues["root"] = queues["last_task"] = NONE
    progress = np.zeros(1, _PROGRESS)
    progress["events"] = NONE
    leaders = tables.order[tasks["group"]]
    targets = leaders[expanded(tasks, "predecessors")[0]]
    waiting = np.bincount(targets[targets != leaders[tables.predecessors["task"]]], minlength=size)
    waiting[leaders != np.arange(size)] = _TAKEN
    nodes = np.zeros(size + len(queues) + len(tables.variants), NODE)
    parked, front = np.zeros(size, np.int64), np.zeros(breadth, np.int64)
    return Dispatcher(rule, nodes, queues, waiting, parked, front, progress)


@inner_kernel
def _arrival(tables: Tables, draft: Draft, variant: int) -> int:
    brief = draft.scheme.briefs[variant]
    return arrival(tables, draft.plan.slots, brief, brief.duration)


@inner_kernel
def _expect(tables: Tables, draft: Draft, state: Dispatcher, task: int) -> None:
    """Schedules a task's arrival. One that cannot move comes first, where gaps are filled."""
    limits, progress = tables.tasks[task], state.progress[0]
    ready, brief = _arrival(tables, draft, limits.variants), draft.scheme.briefs[limits.variants]
    is_first = limits.latest_start <= ready and not brief.has_machine
    time = -math.inf if is_first else ready - state.rule.foresight - 0.5
    progress.events = push(state.nodes, progress.events, task, time)


@inner_kernel
def _call(state: Dispatcher, index: int, time: int) -> None:
    """Schedules a queue's turn."""
    queue, progress = state.queues[index], state.progress[0]
    if not queue.is_due and queue.root != NONE:
        queue.is_due = 1
        turn = float(max(time, queue.free_from))
        progress.events = push(state.nodes, progress.events, len(state.waiting) + index, turn)


@inlined_kernel
def _cost(rule: Rule, task: int, now: int) -> float:
    own = rule.priorities[task]
    usual = own.rank + rule.slack_weight * max(0.0, own.urgent_from - now)
    return float(min(usual, own.limit_rank + rule.slack_weight * max(0.0, own.limit_from - now)))


@inner_kernel
def _join_queues(tables: Tables, draft: Draft, state: Dispatcher, task: int) -> bool:
    """False where the task has nothing to queue for."""
    first_node, joined = len(state.waiting) + len(state.queues), False
    for index in range(tables.tasks[task].variants, tables.tasks[task].variants_end):
        variant = tables.variants[index]
        if variant.holds == variant.holds_end:
            continue
        resource = tables.holds[variant.holds].resource
        queue, joined = state.queues[resource], True
        if queue.last_task != task:
            queue.last_task, ready = task, _arrival(tables, draft, index)
            cost = _cost(state.rule, task, ready)
            queue.root = push(state.nodes, queue.root, first_node + index, cost)
            _call(state, resource, ready)
    return joined


@inner_kernel
def _pick(tables: Tables, draft: Draft, state: Dispatcher, queue: Record, now: int) -> int:
    """Takes the best task from the front of a queue."""
    first_node, rule = len(state.waiting) + len(state.queues), state.rule
    seen, best, least = 0, NONE, math.inf
    while queue.root != NONE and seen < len(state.front):
        node = queue.root
        queue.root = without_root(state.nodes, node)
        variant = tables.variants[node - first_node]
        if state.waiting[variant.task] != 0:
            continue
        state.front[seen] = node
        seen += 1
        cost = state.nodes[node].key = _cost(rule, variant.task, now)
        cost += rule.wait_weight * draft.premiums[node - first_node]
        if cost < least and len(state.front) > 1:
            start, _ = earliest_span(tables, draft, node - first_node, now, now)
            cost += rule.wait_weight * worked_between(
                tables.calendars, variant.calendar, now, start
            )
        if cost < least or best == NONE:
            best, least = node, cost
    for index in range(seen):
        node = state.front[index]
        if node != best:
            queue.root = push(state.nodes, queue.root, node, state.nodes[node].key)
    return NONE if best == NONE else int(tables.variants[best - first_node].task)


@inner_kernel
def _place_group(tables: Tables, draft: Draft, state: Dispatcher, leader: int) -> None:
    """Its first task has its variant already."""
    plan, progress, group = draft.plan, state.progress[0], tables.tasks[leader]
    for member in range(group.group, group.group_end):
        task = tables.order[member]
        links, slot = tables.tasks[task], plan.slots[task]
        plan.order[progress.placed], slot.position = task, progress.placed
        if task != leader:
            choose_variant(tables, draft, task, progress.placed)
        progress.placed += 1
        extend(tables, draft.scheme, plan, progress.placed)
        variant = tables.variants[slot.variant]
        is_now = task == leader and slot.start < min(NEVER, links.latest_start)
        if variant.holds < variant.holds_end and is_now:
            hold = tables.holds[variant.holds]
            queue = state.queues[hold.resource]
            is_full = hold.amount == tables.resources[hold.resource].capacity
            queue.free_from = max(queue.free_from, slot.end if is_full else slot.start)
        for row in range(links.successors, links.successors_end):
            following = tables.order[tables.tasks[tables.successors[row].task].group]
            state.waiting[following] -= following != leader
            if state.waiting[following] == 0:
                _expect(tables, draft, state, following)


@inner_kernel
def _next_task(tables: Tables, draft: Draft, state: Dispatcher) -> tuple[int, int, int]:
    """Handles one event. Gives the task to place or `NONE`, the time, and the queue or `NONE`."""
    progress = state.progress[0]
    event = progress.events
    time = state.nodes[event].key
    now = int(max(0.0, time))
    progress.events = without_root(state.nodes, event)
    if event < len(state.waiting):
        queued = time > -math.inf and _join_queues(tables, draft, state, event)
        return NONE if queued else event, now, NONE
    index = event - len(state.waiting)
    queue = state.queues[index]
    queue.is_due = 0
    if float(queue.free_from) > time:
        return NONE, now, index
    return _pick(tables, draft, state, queue, now), now, index


@inner_kernel
def dispatch(tables: Tables, draft: Draft, state: Dispatcher, stop: int) -> None:
    """Lists and places tasks until there are at least `stop`."""
    progress, size = state.progress[0], len(state.waiting)
    for task in range(size if progress.placed == 0 else 0):
        draft.plan.slots[task].position = size
        if state.waiting[task] == 0:
            _expect(tables, draft, state, task)
    retries = forced = now = 0
    while progress.placed < stop:
        queue, news = NONE, progress.placed - progress.placed_at_retry
        is_time = progress.events == NONE or news * DISPATCH.retries_per_task >= progress.parked
        if retries == 0 and progress.parked and is_time:
            retries, progress.placed_at_retry = progress.parked, progress.placed
            forced = 0 if news else 1 + retries // DISPATCH.parked_per_forced
        if retries:
            retries -= 1
            progress.parked -= 1
            task = state.parked[retries]
            state.parked[retries] = state.parked[progress.parked]
        else:
            task, now, queue = _next_task(tables, draft, state)
        if task != NONE:
            state.waiting[task] = _TAKEN
            if choose_variant(tables, draft, task, progress.placed) or forced:
                forced = max(0, forced - 1)
                _place_group(tables, draft, state, task)
            else:
                state.parked[progress.parked] = task
                progress.parked += 1
        if queue != NONE:
            _call(state, queue, now)
