"""Gives resources the capacity that the started tasks take, and no more."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from solver.check.picture import Holding, Picture, net_changes
from solver.compile.availability import Change
from solver.replan.draft import Draft
from solver.replan.hours import availability, without
from solver.replan.runs import passing_stops
from solver.spans import FOREVER, complement, merged

_Window = tuple[int, int, int]
"""Start, end and capacity."""


def cover_overloads(draft: Draft, past: Picture, future: Picture) -> None:
    """What the providers that are still to start were planned to give is left to them."""
    for number, held in past.held.items():
        resource = past.instance.renewables[number]
        if resource.sequenced:
            spans = ((past.placed[task], task) for task in past.sequences[number])
            held = [(placed.start, placed.end, 1, task) for placed, task in spans]
        provided = [*past.provided.get(number, ()), *future.provided.get(number, ())]
        if needed := list(_overloads(resource.capacity, held, provided)):
            _raise_capacity(draft, number, needed)
            # A task that waits out a stop has its own warning.
            pauses = without(passing_stops(resource), complement(resource.idle, FOREVER))
            for start, end in without(merged(window[:2] for window in needed), pauses):
                message = (
                    f"from {draft.when(start)} to {draft.when(end)}, started tasks hold more of "
                    f"{resource.id} than it has; it has just enough for them there"
                )
                draft.warn(f"/resources/{number}", message)


def _overloads(
    steps: tuple[tuple[int, int], ...], held: list[Holding], provided: list[Holding]
) -> Iterator[_Window]:
    changes, capacities = Counter(net_changes((1, held), (-1, provided))), dict(steps)
    load = capacity = 0
    for time, until in pairwise(sorted(changes.keys() | capacities.keys())):
        load, capacity = load + changes[time], capacities.get(time, capacity)
        if load > capacity:
            yield time, until, load


def _raise_capacity(draft: Draft, number: int, needed: list[_Window]) -> None:
    """The lowest of overlapping changes wins, so the problem's own must make way."""
    kept: list[Change] = list(availability(draft, number).changes)
    for low, high in merged(window[:2] for window in needed):
        pieces = (
            (*piece, c) for a, b, c in kept for piece in ((a, min(b, low)), (max(a, high), b))
        )
        kept = [piece for piece in pieces if piece[0] < piece[1]]
    given, point = draft.resources[number], draft.point
    given["capacity_changes"] = [
        {"start": point(start), "capacity": capacity}
        | ({} if end == FOREVER else {"end": point(end)})
        for start, end, capacity in sorted([*kept, *needed])
    ]
    if given.get("propagation") == "disjunctions" and any(most > 1 for _, _, most in needed):
        del given["propagation"]
