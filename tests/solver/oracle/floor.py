"""Sequences with their setups, loads, and what stays and setters add to the resources."""

from itertools import product

from tests.solver.oracle.links import allows
from tests.solver.oracle.runs import capacity, is_down, setups_of


def share_well(plant, pair):
    """Two tasks on a batch machine are in one load, or apart."""
    (one, first), (other, second) = pair.items()
    families = [plant.tasks[name].get("family") for name in (one, other)]
    return (
        not plant.machines(first) & plant.machines(second) & set(plant.ovens)
        or first.end <= second.start
        or second.end <= first.start
        or (first[1:4] == second[1:4] and families[0] == families[1])
    )


def _arrival(plant, plan, name, piece):
    run, task = plan[name], plant.tasks[name]
    if earlier := [part.end for part in run.parts if part.start < piece.start]:
        return earlier[-1]
    release = max(task.get("release", 0), plant.orders.get(task.get("order"), {}).get("release", 0))
    links = [p for p in plant.precedences if p["after"] == name and plan[p["before"]]]
    links = [link for link in links if link.get("type", "_start").endswith("_start")]
    times = range(release, piece.start)
    return next(
        (t for t in times if all(allows(plant, p, plan[p["before"]], run, t) for p in links)),
        piece.start,
    )


def _changeovers(plant, plan, machine):
    """(load, ticks, when the machine fell free or None, when the setup can begin)"""
    before, free = None, None
    for load in plant.loads(plan, machine):
        opens = free or 0
        if plant.renewables[machine].get("setup", {}).get("attached"):
            opens = max(opens, *(_arrival(plant, plan, *pair) for pair in load))
        yield load, plant.setup(machine, before, load[0][0]), free, opens
        before, free = load[0][0], max(plant.released(plan, *pair) for pair in load)


def _waits(plant, machine):
    resource = plant.renewables[machine]
    always_counts = resource.get("setup", {}).get("during_downtime", False)
    return lambda tick: not always_counts and is_down(resource, tick)


def keeps_sequence(plant, plan, machine):
    resource, waits = plant.renewables[machine], _waits(plant, machine)
    for load, ticks, free, opens in _changeovers(plant, plan, machine):
        start, duration = load[0][1].start, load[0][1].duration
        counted = [tick for tick in range(free or 0, start) if not waits(tick)]
        if start < (free or 0) or sum(tick >= opens for tick in counted) < ticks:
            return False
        is_gap = any(not is_down(resource, tick) for tick in counted[ticks:])
        if is_gap and free is not None and resource.get("no_gaps"):
            return False
        if machine in plant.ovens and duration > max(piece.own for _, piece in load):
            return False
    return True


def setup_options(plant, plan):
    """By (machine, task, start of its run or part): each way to do the setup before it."""
    return {
        (machine, load[0][0], load[0][1].start): list(
            setups_of(
                plant.renewables[machine]["setup"],
                ticks,
                (opens, load[0][1].start),
                plant.resources,
                _waits(plant, machine),
            )
        )
        for machine in plant.with_setter
        for load, ticks, _, opens in _changeovers(plant, plan, machine)
        if ticks
    }


def with_setups(plan, setups):
    def prepared(name, run):
        own = tuple(
            (m, s) for (m, task, start), s in setups.items() if (task, start) == (name, run.start)
        )
        parts = tuple(prepared(name, part) for part in run.parts)
        return run._replace(parts=parts) if parts else run._replace(setups=own)

    return {name: run and prepared(name, run) for name, run in plan.items()}


def setups_in(plan):
    pieces = [(name, piece) for name, run in plan.items() if run for piece in run.pieces]
    return {(m, name, piece.start): setup for name, piece in pieces for m, setup in piece.setups}


def completions(plant, plan):
    """The plan with each way to place its setups."""
    options = setup_options(plant, plan)
    for taken in product(*options.values()):
        yield with_setups(plan, dict(zip(options, taken, strict=True))) if options else plan


def has_room(plant, plan):
    """With the stays of blocked tasks, and with setups."""
    if not (plant.with_setter or any(link.get("blocking") for link in plant.precedences)):
        return True
    runs = {name: run for name, run in plan.items() if run}
    for name, resource in plant.renewables.items():
        for tick in range(plant.horizon):
            load = 0
            for task, run in runs.items():
                load += plant.held(run, name, tick) - run.level("provides", name, tick)
                last = run.pieces[-1]
                if last.end <= tick < plant.released(plan, task, last) and name in plant.machines(
                    last
                ):
                    load += last.level("requires", name, last.end - 1) if name in plant.ovens else 1
            if load > capacity(resource, tick):
                return False
    return True
