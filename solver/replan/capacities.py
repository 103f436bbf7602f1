"""Gives resources the capacity that the started tasks take, and no more."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from solver.check.picture import Holding, Picture, net_changes
from solver.replan.draft import Draft
from solver.replan.hours import CapacityWindow, raise_capacity, without
from solver.replan.runs import passing_stops
from solver.spans import FOREVER, complement, merged


def cover_overloads(draft: Draft, past: Picture, future: Picture) -> None:
    """What the providers that are still to start were planned to give is left to them."""
    for number, held in past.held.items():
        resource = past.instance.renewables[number]
        if resource.sequenced:
            held = [(past.placed[t].start, past.free(t), 1, t) for t in past.sequences[number]]
        provided = [*past.provided.get(number, ()), *future.provided.get(number, ())]
        if needed := list(_overloads(resource.capacity, held, provided)):
            raise_capacity(draft, number, needed)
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
) -> Iterator[CapacityWindow]:
    changes, capacities = Counter(net_changes((1, held), (-1, provided))), dict(steps)
    load = capacity = 0
    for time, until in pairwise(sorted(changes.keys() | capacities.keys())):
        load, capacity = load + changes[time], capacities.get(time, capacity)
        if load > capacity:
            yield time, until, load
