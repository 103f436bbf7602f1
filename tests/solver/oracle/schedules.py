"""Converts between the oracle's plans and schedule documents."""

from tests.solver.oracle.runs import VERBS
from tests.solver.oracle.terms import mode_of


def entry_of(task, run):
    """A task as a schedule lists it."""
    if run is None:
        return {"id": task["id"], "present": False}
    edges = sorted(set(run.ticks) ^ {tick + 1 for tick in run.ticks})
    entry = {
        "id": task["id"],
        "present": True,
        "start": run.start,
        "end": run.end,
        "duration": run.duration,
        "mode": mode_of(task, run).get("id"),
        "segments": [list(pair) for pair in zip(edges[::2], edges[1::2], strict=True)],
    }
    for verb in VERBS:
        entry[verb] = [_listed(verb, usage, n) for each, usage, n in run.usages if each == verb]
    return entry


def _listed(verb, usage, amount):
    listed = {"resource": usage["resource"]}
    listed |= {"profile": usage["profile"]} if "profile" in usage else {"amount": amount}
    if usage.get("at") == ("start" if verb == "produces" else "end"):
        listed["at"] = usage["at"]
    if usage.get("per_tick"):
        listed["per_tick"] = True
    return listed


def schedule_of(oracle, plan):
    return {"tasks": [entry_of(task, plan[name]) for name, task in oracle.plant.tasks.items()]}


def plan_of(oracle, schedule):
    """Fails unless each task of the schedule document is listed as one of its options."""
    plan = {}
    for (name, task), given in zip(oracle.plant.tasks.items(), schedule["tasks"], strict=True):
        stated = {verb: [] for verb in VERBS} | given
        runs = [
            run for run in oracle.options[name] if entry_of(task, run).items() <= stated.items()
        ]
        assert runs, f"no way to run the task: {given}"
        plan[name] = runs[0]
    return plan
