"""Builds sequences by priority, never leaving a machine idle while a task waits for it.

It overlooks setups and calendars: the graph gives the sequences their true times.
"""

from collections.abc import Generator

import numpy as np

from solver.kernels.jit import Ints, lean_kernel
from solver.sequence_search.records import NEVER, Graph, Indices, Links, Records, as_int

_WEIGHT_OF_WORK = 3
_TASKS_PER_STEP = 10_000
_EMPTY = -1
_ENTRY = np.dtype(
    [
        (name, np.int64)
        for name in (
            "key",  # With the next two, its place in a skew heap.
            "left",
            "right",
            "waits_for",  # A task's open predecessors.
            "ready",
            "priority",
            "queue",  # A machine's heap of waiting tasks.
            "booked_until",
            "is_awake",
        )
    ]
)


def dispatch(
    graph: Graph, links: Links, releases: Ints, priorities: Ints
) -> Generator[None, None, tuple[Indices, Indices, Ints]]:
    """The tasks in order of start, their options and their ends. The highest priority goes first.

    `links` are the successors, or the predecessors for a schedule that runs back in time.
    It yields wherever a slice may end.
    """
    count = len(graph.order)
    entries = np.zeros(len(graph.nodes), _ENTRY)
    entries["queue"] = _EMPTY
    entries["waits_for"] = np.bincount(links.task, minlength=len(entries))
    entries["ready"][:count], entries["priority"][:count] = releases, priorities
    order, options = np.empty_like(graph.order), np.empty_like(graph.order)
    events = _first_events(entries, count)
    for first in range(0, count, _TASKS_PER_STEP):
        part = order[first : first + _TASKS_PER_STEP]
        events = _simulate(graph, links, entries, events, part, options)
        yield
    return order, options, entries["ready"][:count] + graph.options["duration"][options]


@lean_kernel
def _merge(entries: Records, first: int, second: int) -> int:
    if first == _EMPTY or second == _EMPTY:
        return max(first, second)
    if entries[second].key < entries[first].key:
        first, second = second, first
    root = first
    while second != _EMPTY:
        parent = entries[first]
        first, parent.right = parent.right, parent.left
        if first == _EMPTY or entries[second].key < entries[first].key:
            first, second = second, first
        parent.left = first
    return root


@lean_kernel
def _push(entries: Records, heap: int, number: int, key: int) -> int:
    entry = entries[number]
    entry.key, entry.left, entry.right = key, _EMPTY, _EMPTY
    return _merge(entries, heap, number)


@lean_kernel
def _quickest_option(graph: Graph, entries: Records, task: int) -> int:
    """The one that would end first, with its work counted extra as it holds up others."""
    best, least = 0, NEVER
    for number in range(graph.first_option[task], graph.first_option[task + 1]):
        option = graph.options[number]
        cost = max(entries[task].ready, entries[option.anchor].booked_until)
        cost += _WEIGHT_OF_WORK * option.duration
        if cost < least:
            best, least = as_int(number), cost
    return best


@lean_kernel
def _first_events(entries: Records, count: int) -> int:
    """An event's key is twice its time, plus 1 for a machine: arrivals come before choices."""
    events = as_int(_EMPTY)
    for task in range(count):
        if entries[task].waits_for == 0:
            events = _push(entries, events, task, 2 * entries[task].ready)
    return int(events)


@lean_kernel
def _simulate(
    graph: Graph, links: Links, entries: Records, events: int, order: Indices, options: Indices
) -> int:
    """Goes on until `order` is filled with started tasks, and gives the heap of events left."""
    started = 0
    while started < len(order):
        number, entry = events, entries[events]
        now = entry.key >> 1
        events = _merge(entries, entry.left, entry.right)
        if number < len(options):
            options[number] = _quickest_option(graph, entries, number)
            option = graph.options[options[number]]
            machine = entries[option.anchor]
            machine.queue = _push(entries, machine.queue, number, -entry.priority)
            machine.booked_until = max(machine.booked_until, now) + option.duration
            if not machine.is_awake:
                machine.is_awake = True
                events = _push(entries, events, option.anchor, 2 * now + 1)
        elif entry.queue == _EMPTY:
            entry.is_awake = False
        else:
            task = entry.queue
            entry.queue = _merge(entries, entries[task].left, entries[task].right)
            order[started], entries[task].ready = task, now
            started += 1
            end = now + graph.options[options[task]].duration
            events = _push(entries, events, number, 2 * end + 1)
            events = _release_successors(links, entries, events, task, end)
    return events


@lean_kernel
def _release_successors(links: Links, entries: Records, events: int, task: int, end: int) -> int:
    for link in range(links.first[task], links.first[task + 1]):
        successor = entries[links.task[link]]
        successor.ready = max(successor.ready, end + links.lag[link])
        successor.waits_for -= 1
        if successor.waits_for == 0:
            events = _push(entries, events, as_int(links.task[link]), 2 * successor.ready)
    return events


@lean_kernel
def add_up_chains(links: Links, order: Indices, work: Ints) -> None:
    """Adds to each task's work the longest chain along its links, which `order` has before it."""
    for task in order:
        longest = 0
        for link in range(links.first[task], links.first[task + 1]):
            longest = max(longest, work[links.task[link]] + links.lag[link])
        work[task] += longest
