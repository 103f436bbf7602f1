"""What a tabu search remembers: the forbidden moves, its best schedule, and the move to make."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import Ints, Record, Records, inner_kernel
from solver.kernels.random import RandomState, below, random_state
from solver.search.tabu.records import Graph, Indices

WEIGHT_UNIT = 16
_PAIR_SLOTS = 1 << 13
_PAIR_MIXER = 2654435761

_STATE = np.dtype(
    [
        (name, np.int64)
        for name in (
            "iteration",
            "improved_at",
            "best",  # The least makespan of this run.
            "kicks",  # Random moves still to make before the run begins.
            "patience",  # Iterations without a new best that end the run.
            "pair_tenure",
            "option_tenure",
            "work_weight",  # What a tick of added work adds to a score, in WEIGHT_UNITs.
            "score",  # From here on: the best move found in this iteration.
            "ties",
            "task",
            "option",
            "target",
        )
    ],
    align=True,
)


class Memory(NamedTuple):
    state: Records
    """One record."""
    random: RandomState
    pair_free_at: Ints
    """When one task may again come before another. Hashed: a clash only forbids a move too many."""
    option_free_at: Ints
    last_target: Indices
    """Where each option's place on its machine was last found."""
    path: Indices
    best_order: Indices
    best_options: Indices


def new_memory(graph: Graph, seed: int) -> Memory:
    return Memory(
        state=np.zeros(1, _STATE),
        random=random_state(seed),
        pair_free_at=np.zeros(_PAIR_SLOTS, np.int64),
        option_free_at=np.zeros(len(graph.options), np.int64),
        last_target=graph.options["anchor"].astype(np.uint32),
        path=np.zeros_like(graph.order),
        best_order=np.zeros_like(graph.order),
        best_options=np.zeros_like(graph.order),
    )


@inner_kernel
def pair_slot(first: Record, second: Record) -> int:
    return int((((first.number * _PAIR_MIXER) >> 16) + second.number) & (_PAIR_SLOTS - 1))


@inner_kernel
def propose(memory: Memory, score: int, node: Record, option: int, target: int) -> None:
    """Keeps the move with the lowest score, drawing lots among equals."""
    state = memory.state[0]
    if score > state.score:
        return
    state.ties = state.ties + 1 if score == state.score else 1
    if state.ties == 1 or below(memory.random, state.ties) == 0:
        state.score, state.task, state.option, state.target = score, node.number, option, target
