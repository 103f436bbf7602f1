"""Schedules built from a list of tasks, and local search on that list."""

from solver.compile import compile_document
from solver.list_search.building import construct, left_shifted
from solver.list_search.model import Model, accepts, prepare
from solver.list_search.search import ListSearch

__all__ = ["ListSearch", "Model", "accepts", "construct", "left_shifted", "prepare", "warm_up"]

_TINY = {
    "resources": [{"id": "press"}, {"id": "money", "kind": "non_renewable", "initial": 1}],
    "tasks": [{"id": "a", "duration": 1, "requires": ["press"], "consumes": ["money"]}],
}


def warm_up() -> None:
    """Compiles or loads every kernel."""
    model = prepare(compile_document(_TINY))
    construct(model, [None])
    search = ListSearch(model, 0)
    for _ in range(4):
        search.advance(0, 0)
