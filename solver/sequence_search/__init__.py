"""Tabu search on the sequences of machines, for the least makespan."""

from solver.compile import compile_document
from solver.sequence_search.model import Model, prepare
from solver.sequence_search.scope import accepts
from solver.sequence_search.search import SequenceSearch

__all__ = ["Model", "SequenceSearch", "accepts", "prepare", "warm_up"]


def warm_up() -> None:
    """Compiles or loads every kernel: for a plain shop, and for one with further rules."""
    for release in 0, 1:
        tasks = [
            {"id": name, "duration": 1, "release": release, "requires": ["m"]} for name in "ab"
        ]
        instance = compile_document({"resources": [{"id": "m"}], "tasks": tasks})
        search = SequenceSearch(prepare(instance), 0)
        while not search.moves:
            search.advance(0, 0)
