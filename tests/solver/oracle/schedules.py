"""Converts between the oracle's plans and schedule documents."""

from tests.solver.oracle.floor import setup_options, setups_in, with_setups
from tests.solver.oracle.runs import VERBS
from tests.solver.oracle.terms import mode_of


def work_of(run, verbs):
    edges = sorted(set(run.ticks) ^ {tick + 1 for tick in run.ticks})
    segments = [list(pair) for pair in zip(edges[::2], edges[1::2], strict=True)]
    listed = {
        v: [_listed(v, usage, n) for each, usage, n in run.usages if each == v] for v in verbs
    }
    return {"start": run.start, "end": run.end, "segments": segments} | listed


def entry_of(task, run):
    """A task as a schedule lists it."""
    if run is None:
        return {"id": task["id"], "present": False}
    entry = {"id": task["id"], "present": True, "mode": mode_of(task, run).get("id")}
    entry |= work_of(run, VERBS[2:] if run.parts else VERBS) | {"duration": run.duration}
    if run.parts:
        entry["parts"] = [work_of(p, VERBS[:2]) | {"duration": p.duration} for p in run.parts]
        entry["segments"] = [span for part in entry["parts"] for span in part["segments"]]
    return entry


def _listed(verb, usage, amount):
    listed = {key: usage[key] for key in ("resource", "first", "last") if key in usage}
    listed |= {"profile": usage["profile"]} if "profile" in usage else {"amount": amount}
    if usage.get("at") == ("start" if verb == "produces" else "end"):
        listed["at"] = usage["at"]
    if usage.get("per_tick"):
        listed["per_tick"] = True
    return listed


def schedule_of(oracle, plan):
    return {
        "tasks": [entry_of(task, plan[name]) for name, task in oracle.plant.tasks.items()],
        "setups": [
            {"resource": machine, "after": name} | work_of(setup, VERBS[:1])
            for (machine, name, _), setup in setups_in(plan).items()
        ],
    }


def plan_of(oracle, schedule):
    """Fails unless each task and setup of the schedule document is listed as one of its options."""
    plan, plant = {}, oracle.plant
    for (name, task), given in zip(plant.tasks.items(), schedule["tasks"], strict=True):
        stated = {verb: [] for verb in VERBS} | given
        stated["parts"] = [{"provides": []} | part for part in given.get("parts", [])]
        runs = [
            run for run in oracle.options[name] if entry_of(task, run).items() <= stated.items()
        ]
        assert runs, f"no way to run the task: {given}"
        plan[name] = runs[0]
    listed = [each for each in schedule["setups"] if each["resource"] in plant.with_setter]
    setups = {}
    for key, runs in setup_options(plant, plan).items():
        own = [each for each in listed if each["resource"] == key[0]]
        found = [r for r in runs if any(work_of(r, VERBS[:1]).items() <= s.items() for s in own)]
        assert found, f"no way to do the setup {key}: {own}"
        setups[key] = found[0]
    assert len(setups) == len(listed)
    return with_setups(plan, setups)
