"""Schedules built from a list of tasks, and local search on that list."""

from solver.compile import compile_document
from solver.list_search.building import Builder, construct, left_shifted
from solver.list_search.model import Model, accepts, prepare
from solver.list_search.pricing.planner import Planner
from solver.list_search.pricing.sweeper import Sweeper
from solver.list_search.search import ListSearch

__all__ = ["ListSearch", "Model", "accepts", "construct", "left_shifted", "prepare", "warm_up"]


def warm_up() -> None:
    """Compiles or loads every kernel."""
    task = {"id": "a", "duration": 1, "requires": ["crew"], "consumes": ["money"]}
    money = {"id": "money", "kind": "non_renewable", "initial": 1}
    for capacity in (1, 2):  # A shop, then a project.
        resources = [{"id": "crew", "capacity": capacity}, money]
        model = prepare(compile_document({"resources": resources, "tasks": [task]}))
        construct(model, [None])
        search = ListSearch(model, 0)
        for _ in range(2):  # To dispatch, then to improve.
            search.advance(0, 0)
    builder = Builder(model)
    plan = builder.first_plan()
    Planner(model, plan, builder.outlook, 0).step(1, 1)
    Sweeper(model, plan, plan, 0).step(1, 1)
