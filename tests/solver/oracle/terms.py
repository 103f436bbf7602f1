"""The exact value of measures and attributes, in the user's units."""

from decimal import Decimal

GROW_WITH_ENDS = (
    "makespan",
    "total_completion",
    "total_flow_time",
    "total_tardiness",
    "max_tardiness",
    "tardy_count",
)
SUMS_OVER_TASKS = ("total_cost", "unscheduled", "moved_tasks", "total_shift", "changed_resources")
OF_A_RESOURCE = ("cycle_time", "peak_usage")
MEASURES = (
    *GROW_WITH_ENDS,
    *SUMS_OVER_TASKS,
    *OF_A_RESOURCE,
    "total_earliness",
    "total_setup_time",
)


def exact(number):
    return number if isinstance(number, int) else Decimal(repr(number))


def weight(item):
    return exact(item.get("weight", 1))


def spelled_out(terms):
    return [{"measure": term} if isinstance(term, str) else term for term in terms]


def total(plant, plan, terms):
    return sum(weight(term) * value(plant, plan, term) for term in spelled_out(terms))


def is_sum_over_tasks(term):
    return "task" in term or term["measure"] in SUMS_OVER_TASKS


def value(plant, plan, term):
    """Without the term's own weight."""
    if is_sum_over_tasks(term):
        return sum(share(plant, plant.tasks[name], run, term) for name, run in plan.items())
    runs, resource = [run for run in plan.values() if run], term.get("resource")
    match term["measure"]:
        case "makespan":
            return max((run.end for run in runs), default=0)
        case "total_setup_time":
            machines = [name for name in plant.sequenced + plant.ovens if resource in (None, name)]
            return sum(ticks for name in machines for _, _, ticks in plant.changeovers(plan, name))
        case "cycle_time":
            if not (sequence := plant.loads(plan, resource)):
                return 0
            (first, opens), (last, closes) = sequence[0][0], sequence[-1][0]
            return closes.end - opens.start + plant.setup(resource, last, first)
        case "max_workload":
            work = [each for run in runs for each in run.work()]
            return max(sum(n for name, _, n in work if name == own) for own in term["resources"])
        case "work_in_progress":
            members = [
                (order, [r for t, r in plan.items() if r and plant.tasks[t].get("order") == name])
                for name, order in plant.orders.items()
            ]
            return sum(
                weight(order) * (max(r.end for r in own) - min(r.start for r in own))
                for order, own in members
                if own
            )
        case "peak_usage":
            ticks = range(max((run.end for run in runs), default=0))
            loads = (sum(run.level("requires", resource, tick) for run in runs) for tick in ticks)
            return max(loads, default=0)
    return _over_deliverables(term["measure"], list(_deliveries(plant, plan)))


def _deliveries(plant, plan):
    """(order or task, release, end) of each deliverable that is present."""
    for name, order in plant.orders.items():
        ends = [run.end for t, run in plan.items() if run and plant.tasks[t].get("order") == name]
        if ends:
            yield order, order.get("release", 0), max(ends)
    for name, run in plan.items():
        task = plant.tasks[name]
        if run and ("order" not in task or "due" in task):
            order = plant.orders.get(task.get("order"), {})
            yield task, max(task.get("release", 0), order.get("release", 0)), run.end


def _over_deliverables(measure, deliveries):
    lateness = [(weight(item), end - item["due"]) for item, _, end in deliveries if "due" in item]
    match measure:
        case "total_completion":
            return sum(weight(item) * end for item, _, end in deliveries)
        case "total_flow_time":
            return sum(weight(item) * (end - release) for item, release, end in deliveries)
        case "total_tardiness":
            return sum(factor * max(0, late) for factor, late in lateness)
        case "total_earliness":
            return sum(factor * max(0, -late) for factor, late in lateness)
        case "max_tardiness":
            return max((factor * max(0, late) for factor, late in lateness), default=0)
        case "tardy_count":
            return sum(factor for factor, late in lateness if late > 0)
    raise ValueError(f"unknown measure {measure}")


def share(plant, task, run, term):
    """What one task adds to a term that `is_sum_over_tasks`."""
    if "task" in term:
        return _attribute(task, run, term) if run and term["task"] == task["id"] else 0
    measure, baseline = term["measure"], task.get("baseline")
    if measure == "unscheduled":
        return 0 if run else weight(task)
    if measure == "total_cost":
        if not run:
            return 0
        running = sum(n * _price(plant.resources[name], tick) for name, tick, n in run.work())
        return exact(task.get("cost", 0)) + exact(mode_of(task, run).get("cost", 0)) + running
    if not baseline:
        return 0
    if measure == "moved_tasks":
        return int(not run or run.start != baseline["start"])
    if not run:
        return 0
    if measure == "total_shift":
        return abs(run.start - baseline["start"])
    return int("resources" in baseline and set(baseline["resources"]) != run.resources("requires"))


def _price(resource, tick):
    rates = [r["cost_per_tick"] for r in resource.get("rates", []) if r["start"] <= tick < r["end"]]
    return exact(max(rates, default=resource.get("cost_per_tick", 0)))


def mode_of(task, run):
    return (task.get("modes") or [{}])[run.mode]


def _attribute(task, run, term):
    usages = run.usages + (run.parts[0].usages if run.parts else ())
    amounts = [n for _, usage, n in usages if usage["resource"] == term.get("resource")]
    match term["attribute"]:
        case "present":
            return 1
        case "mode":
            return int(mode_of(task, run)["id"] == term["mode"])
        case "uses":
            return int(bool(amounts))
        case "amount":
            return sum(amounts)
    return getattr(run, term["attribute"])
