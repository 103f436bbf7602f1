"""The arrays that hold the prices of a schedule."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Floats, Ints, Records
from solver.search.generation.scheme import Scheme
from solver.search.model.build import Model
from solver.search.model.records import NONE, record_type, sizes_of
from solver.search.parameters import MOVES
from solver.search.prices.charges import Charges

_NODE = record_type("previous next gates", "inward onward slack price mean_price")
"""A task with its neighbours on its machine, and the first gate of the checkpoint before it.

`inward` is what a tick of delay costs on the link that its brief spells out, and `onward` on all
links to its successors, which can bear `slack` working ticks. `price` is all that a tick of delay
at its end costs.
"""
_GATE = record_type("variant", "price")
"""A unit at a checkpoint: the variant that needs it next, and what a tick of delay there costs."""
_POOL = record_type("first_task near variant first_unit", "price")
"""By unit. A machine's first task, and a task near the sweep. The rest is scratch for the gates."""
_LEVELS = record_type("updates", "softness memory mean_price")
"""`softness` is the slack, in ticks, at which a link passes on a third of a tight one's price."""


class Prices(NamedTuple):
    charges: Charges
    nodes: Records
    links: Floats
    """By row of the predecessors."""
    gates: Records
    """By checkpoint and unit."""
    pools: Records
    waits: Ints
    """Scratch: in list order, when each resource was ready for each task."""
    shares: Floats
    """Scratch, for each predecessor and resource of one task."""
    lineup: Ints
    """Scratch: variants in the order that a move would give them on a machine."""
    levels: Records


def new_prices(model: Model, scheme: Scheme, charges: Charges) -> Prices:
    tasks, holds = model.tables.tasks, scheme.holds
    pools = np.zeros(len(scheme.units), _POOL)
    pools["first_unit"][holds["units"]] = holds["units"]
    pools["first_unit"][scheme.stand_in] = scheme.stand_in
    pools["first_unit"] = np.maximum.accumulate(pools["first_unit"])
    gates = np.zeros(len(scheme.sides) * len(scheme.units), _GATE)
    gates["variant"] = NONE
    most_holds = np.maximum.reduceat(sizes_of(scheme.briefs, "holds") + 1, tasks["variants"])
    return Prices(
        charges=charges,
        nodes=np.zeros(model.size, _NODE),
        links=np.zeros(len(model.tables.predecessors)),
        gates=gates,
        pools=pools,
        waits=np.zeros(most_holds.sum(), np.int64),
        shares=np.zeros(most_holds.max() + sizes_of(tasks, "predecessors").max()),
        lineup=np.zeros(MOVES.furthest_family + 1, np.int64),
        levels=np.zeros(1, _LEVELS),
    )
