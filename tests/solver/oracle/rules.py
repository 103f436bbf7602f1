"""The rules between tasks. Capacities and stocks are the plant's `margins`."""

from itertools import combinations
from math import inf

from tests.solver.oracle.floor import has_room, keeps_sequence, share_well
from tests.solver.oracle.links import keeps_link
from tests.solver.oracle.terms import exact, total


def go_together(plant, pair):
    """Whether the runs of two present tasks, by id, keep the rules that concern just them."""
    links = [p for p in plant.precedences if p["before"] in pair and p["after"] in pair]
    relations = plant.rules("same_resource", "different_resource")
    is_shared_well = len(pair) < 2 or not plant.ovens or share_well(plant, pair)
    return (
        is_shared_well
        and all(keeps_link(plant, link, pair) for link in links)
        and all(
            _keeps_relation(plant, rule, *pair.values())
            for rule in relations
            if len(pair) == 2 and pair.keys() <= set(rule["tasks"])
        )
    )


def _keeps_relation(plant, rule, *runs):
    among = set(rule.get("resources", plant.resources))
    one, other = (run.resources("requires") & among for run in runs)
    return one == other if rule["type"] == "same_resource" else not one & other


def keeps_rules_with_setups(plant, plan):
    return has_room(plant, plan) and all(
        _keeps_linear(plant, plan, r) for r in plant.rules("linear")
    )


def keeps_whole_plan_rules(plant, plan):
    """Those to which it does not matter where the setups lie."""
    return (
        all(keeps_sequence(plant, plan, machine) for machine in plant.sequenced + plant.ovens)
        and all(_keeps_select(plan, rule) for rule in plant.rules("select"))
        and all(_keeps_consecutive(plant, plan, rule) for rule in plant.rules("consecutive"))
        and all(_keeps_same_sequence(plant, plan, rule) for rule in plant.rules("same_sequence"))
    )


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
