"""The rules between tasks. Capacities and stocks are the plant's `margins`."""

from itertools import combinations
from math import inf

from tests.solver.oracle.runs import is_down
from tests.solver.oracle.terms import exact, total


def go_together(plant, pair):
    """Whether the runs of two present tasks, by id, keep the rules that concern just them."""
    links = [p for p in plant.precedences if p["before"] in pair and p["after"] in pair]
    relations = plant.rules("same_resource", "different_resource")
    return all(_keeps_lag(link, pair) for link in links) and all(
        _keeps_relation(plant, rule, *pair.values())
        for rule in relations
        if len(pair) == 2 and pair.keys() <= set(rule["tasks"])
    )


def _keeps_lag(link, runs):
    origin, target = link.get("type", "end_to_start").split("_to_")
    lag = getattr(runs[link["after"]], target) - getattr(runs[link["before"]], origin)
    return link.get("min_lag", 0) <= lag <= link.get("max_lag", inf)


def _keeps_relation(plant, rule, *runs):
    among = set(rule.get("resources", plant.resources))
    one, other = (run.resources("requires") & among for run in runs)
    return one == other if rule["type"] == "same_resource" else not one & other


def keeps_whole_plan_rules(plant, plan):
    return (
        all(_keeps_sequence(plant, plan, machine) for machine in plant.sequenced)
        and all(_keeps_select(plan, rule) for rule in plant.rules("select"))
        and all(_keeps_consecutive(plant, plan, rule) for rule in plant.rules("consecutive"))
        and all(_keeps_same_sequence(plant, plan, rule) for rule in plant.rules("same_sequence"))
        and all(_keeps_linear(plant, plan, rule) for rule in plant.rules("linear"))
    )


def _keeps_sequence(plant, plan, machine):
    resource = plant.renewables[machine]
    always_counts = resource.get("setup", {}).get("during_downtime", False)
    for before, after, ticks in plant.changeovers(plan, machine):
        between = range(0 if before is None else plan[before].end, plan[after].start)
        counted = [tick for tick in between if always_counts or not is_down(resource, tick)]
        if len(counted) < ticks:
            return False
        is_gap = any(not is_down(resource, tick) for tick in counted[ticks:])
        if is_gap and before is not None and resource.get("no_gaps"):
            return False
    return True


def _keeps_select(plan, rule):
    present = sum(plan[name] is not None for name in rule["tasks"])
    applies = "if" not in rule or plan[rule["if"]]
    return not applies or rule.get("min", 0) <= present <= rule.get("max", inf)


def _keeps_consecutive(plant, plan, rule):
    sequences = (plant.sequence(plan, machine) for machine in plant.sequenced)
    return all(
        sequence.index(rule["after"]) == sequence.index(rule["before"]) + 1
        for sequence in sequences
        if rule["before"] in sequence and rule["after"] in sequence
    )


def _keeps_same_sequence(plant, plan, rule):
    leads = set()
    for machine in rule["resources"]:
        orders = [plant.tasks[name].get("order") for name in plant.sequence(plan, machine)]
        leads.update(combinations(filter(None, orders), 2))
    return not any(one != other and (other, one) in leads for one, other in leads)


def _keeps_linear(plant, plan, rule):
    value = total(plant, plan, rule["terms"])
    return exact(rule.get("min", -inf)) <= value <= exact(rule.get("max", inf))
