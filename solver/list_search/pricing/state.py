"""The arrays of a sweeping search."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints
from solver.kernels.random import RandomState
from solver.list_search.editing import Editor, new_editor
from solver.list_search.model import Model
from solver.list_search.moves import FURTHEST_FAMILY
from solver.list_search.plans import copy_of
from solver.list_search.pricing.charges import Charges
from solver.list_search.shop import Shop, empty_shop
from solver.list_search.tables import NONE, Floats, Plan, Records, record_type

NODE = record_type("previous next gates", "inward onward slack lead price mean_price")
"""A task with its neighbours on its machine, and the first gate of the mark before it.

`inward` is what a tick of delay costs on the link that its brief spells out, and `onward` on all
links to its successors, which can bear `slack` working ticks. `price` is all that a tick of delay
at its end costs, and `lead` how far its charges take it to be ahead of the clock.
"""
GATE = record_type("variant", "price")
"""A unit at a mark: the variant that needs it next, and what a tick of delay there costs."""
POOL = record_type("first_task near variant first_unit", "price")
"""By unit. A machine's first task, and a task near the sweep. The rest is scratch for the gates."""
MOVE = record_type("variant other other_variant swaps")
"""A task goes to the place of `other`, and that to its own if it `swaps`, with these variants."""
CONTROL = record_type(
    "cursor built window tries has_optional_tasks moves work sweeps",
    "temperature softness mean_price overrun",
)
"""The kept plan is built for the first `built` positions; later times are those of before.
`softness` is the slack, in ticks, at which a link passes on a third of a tight one's price.
`overrun` is what a tick costs on top, at first sight, once it holds up a successor."""


class Sweep(NamedTuple):
    plan: Plan
    """The trial. Between moves it equals `kept`."""
    kept: Plan
    best: Plan
    shop: Shop
    editor: Editor
    charges: Charges
    nodes: Records
    link_prices: Floats
    """By row of the predecessors."""
    gates: Records
    """By mark and unit."""
    pools: Records
    waits: Ints
    """Scratch: in list order, when each resource was ready for each task."""
    shares: Floats
    """Scratch, for each predecessor and resource of one task."""
    move: Records
    lineup: Ints
    """Scratch: variants in the order that a move would give them on a machine."""
    families: Ints
    """Scratch, by resource."""
    setup_totals: Ints
    kinds: Ints
    """The kinds of move, each as often as it is to be tried."""
    random: RandomState
    control: Records


def new_sweep(
    model: Model, plan: Plan, charges: Charges, kinds: Ints, random: RandomState
) -> Sweep:
    shop, holds, variants = empty_shop(model, True), model.tables.holds, model.tables.variants
    tasks = model.tables.tasks
    pools = np.zeros(len(shop.units), POOL)
    pools["first_unit"][holds["units"]] = holds["units"]
    pools["first_unit"][-1] = model.unit_count
    pools["first_unit"] = np.maximum.accumulate(pools["first_unit"])
    gates = np.zeros(len(shop.sides) * len(shop.units), GATE)
    gates["variant"] = NONE
    hold_counts = variants["holds_end"] - variants["holds"]
    most_holds = np.maximum.reduceat(hold_counts, tasks["variants"])
    most_links = (tasks["predecessors_end"] - tasks["predecessors"]).max()
    return Sweep(
        plan=copy_of(plan),
        kept=copy_of(plan),
        best=copy_of(plan),
        shop=shop,
        editor=new_editor(model.size),
        charges=charges,
        nodes=np.zeros(model.size, NODE),
        link_prices=np.zeros(len(model.tables.predecessors)),
        gates=gates,
        pools=pools,
        waits=np.zeros(most_holds.sum(), np.int64),
        shares=np.zeros(most_holds.max() + most_links),
        move=np.zeros(1, MOVE),
        lineup=np.zeros(FURTHEST_FAMILY + 1, np.int64),
        families=np.zeros(model.resource_count, np.int64),
        setup_totals=np.zeros(model.resource_count, np.int64),
        kinds=kinds,
        random=random,
        control=np.zeros(1, CONTROL),
    )
