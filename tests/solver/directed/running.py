"""Runs a directed phase alone, with no other searcher to help it."""

import copy
from typing import NamedTuple

from solver.check import verify
from solver.compile import compile_document
from solver.directed.search import PhaseResult, run_phase
from solver.schema.options import Branching

PROPAGATIONS = ("auto", "disjunctions", "timetabling", "task_intervals")
_TIMES = {"duration", "release", "deadline", "fixed_start", "due", "max_span", "horizon"} | {
    *("start", "end", "time", "min_lag", "max_lag", "default", "times", "work"),
}


class Outcome(NamedTuple):
    result: PhaseResult
    values: list | None
    """Of the last schedule, as a user sees them."""
    schedules: list
    """For each, the present tasks' placements by id."""


def search(document, *branchings, first_only=False, shaving=False, max_nodes=None, **settings):
    instance, found = compile_document(document), []
    result = run_phase(
        instance,
        [Branching.model_validate(branching) for branching in branchings],
        first_only=first_only,
        offer=found.append,
        max_nodes=max_nodes,
        shaving=shaving,
        **{"best": lambda: None, "should_stop": lambda: False} | settings,
    )
    values = None
    if found:
        raw = verify(instance, found[-1]).values
        values = [level.shown(value) for level, value in zip(instance.levels, raw, strict=True)]
    schedules = [
        {task.id: placed for task, placed in zip(instance.tasks, solution, strict=True) if placed}
        for solution in found
    ]
    return Outcome(result, values, schedules)


def with_propagation(document, choice):
    """`disjunctions` is given to machines only."""
    document, instance = copy.deepcopy(document), compile_document(document)
    for number, resource in instance.renewables.items():
        if resource.is_machine or choice != "disjunctions":
            document["resources"][number]["propagation"] = choice
    return document


def stretched(value, factor, is_time=False):
    """A document without profiles, with all its times multiplied."""
    if isinstance(value, list):
        return [stretched(item, factor, is_time) for item in value]
    if isinstance(value, dict):
        return {
            key: stretched(
                item, factor, is_time or key in _TIMES or (key == "initial" and type(item) is dict)
            )
            for key, item in value.items()
        }
    return value * factor if is_time and type(value) is int else value
