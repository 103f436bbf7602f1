"""Writes out what routings and quantities stand for, and folds a drawn problem into them."""

import math
import random
from fractions import Fraction

from tests.solver.oracle.runs import VERBS


def written_out(document):
    """Rates have to be in ticks."""
    orders = {order["id"]: order for order in document.get("orders", [])}
    routings = {routing["id"]: routing["steps"] for routing in document.get("routings", [])}
    tasks, links = list(document.get("tasks", [])), list(document.get("precedences", []))
    for name, order in orders.items():
        last = []
        for step in routings.get(order.get("routing"), []):
            own = f"{name}.{step['id']}"
            tasks.append(
                {"family": order["routing"]} | step | {"id": own, "order": name, "predecessors": []}
            )
            for before in step.get("predecessors", last):
                links.append({"before": f"{name}.{before}", "after": own} | step.get("link", {}))
            last = [step["id"]]
    counts = [
        task.get("quantity") or orders.get(task.get("order"), {}).get("quantity", 1)
        for task in tasks
    ]
    tasks = [
        _times(task, count) | {"quantity": count} for task, count in zip(tasks, counts, strict=True)
    ]
    return document | {"tasks": tasks, "precedences": links}


def _times(value, quantity):
    if isinstance(value, list):
        return [_times(each, quantity) for each in value]
    if not isinstance(value, dict):
        return value
    if value.get("per_unit") is True:
        if "profile" in value:
            return value | {"profile": [step * quantity for step in value["profile"]]}
        return value | {"amount": value.get("amount", 1) * quantity}
    if "per_unit" in value:
        return math.ceil(value.get("fixed", 0) + Fraction(str(value["per_unit"])) * quantity)
    is_rate = isinstance(value.get("duration"), dict) and "per_unit" in value["duration"]
    found = {"fixed_part": value["duration"].get("fixed", 0)} if is_rate else {}
    return found | {key: _times(each, quantity) for key, each in value.items()}


def routed(document, seed):
    """Two orders make the first two tasks, each in its own quantity."""
    chance, steps = random.Random(seed), []
    for task in document["tasks"][:2]:
        step = {k: v for k, v in task.items() if k not in ("order", "predecessors", "fixed_start")}
        if type(step.get("duration")) is int and "profile" not in str(step):
            step["duration"] = {
                "fixed": chance.randint(0, 1),
                "per_unit": chance.choice([0.3, 0.5, 1]),
            }
        for verb in set(VERBS[2:]) & step.keys():
            step[verb] = [_per_unit(usage) for usage in step[verb]]
        steps.append(step)
    link = {
        "type": chance.choice(["end_to_start", "start_to_start"]),
        "min_lag": chance.randint(0, 2),
    }
    steps[-1] |= chance.choice([{}, {"link": link}, {"predecessors": []}]) if steps[1:] else {}
    return {
        "horizon": 12,
        "resources": document["resources"],
        "routings": [{"id": "red", "steps": steps}],
        "orders": [
            {"id": name, "routing": "red", "quantity": chance.randint(1, 3)} for name in "AB"
        ],
        "objectives": [
            {"minimize": [chance.choice(["makespan", "total_completion"]), "unscheduled"]}
        ],
    }


def _per_unit(usage):
    usage = {"resource": usage} if isinstance(usage, str) else usage
    is_plain = "choose" not in usage and not isinstance(usage.get("amount"), dict)
    return usage | {"per_unit": True} if is_plain else usage
