"""The arrays that the annealing kernel works on."""

from typing import NamedTuple

from solver.kernels.jit import Ints, Records
from solver.kernels.random import RandomState
from solver.search.evaluation.ledger import Ledger
from solver.search.generation.scheme import Scheme
from solver.search.model.activity_list import ActivityList
from solver.search.model.records import record_type
from solver.search.prices.state import Prices

CONTROL = record_type(
    "level is_exact is_priced by_groups window tries cursor built first last moves stamp "
    "pace presence_tries presence_changes sweeps derailed",
    "temperature scale penalty uphill_share steering",
)
"""`level` may get worse, and those before it may not; with `NONE` only the penalties count.

The sweep is at `cursor` and steps by `pace`; the kept plan's times are up to date before `built`. A
move has edited the positions from `first` to `last`. A unit of penalty costs `scale`, and the kept
plan has `penalty` of them.
"""
PROPOSAL = record_type("variant other other_variant swaps")
"""A task goes to the place of `other`, and that to its own if it `swaps`, with these variants."""


class State(NamedTuple):
    plan: ActivityList
    """The trial. Between moves it equals `kept`."""
    kept: ActivityList
    best: ActivityList
    spare: ActivityList
    """The plan as the sweep began."""
    scheme: Scheme
    ledger: Ledger
    prices: Prices
    kinds: Ints
    """The kinds of move, each as often as it is to be tried."""
    proposal: Records
    carried: Ints
    is_carried: Ints
    """Both are scratch, by task."""
    stamps: Ints
    """By check: the last trial that has looked at it."""
    random: RandomState
    control: Records
