"""Everyday rules to add to a factory, each in a way that a known schedule keeps.

So the optimum with the rule is no worse than that schedule.
"""

import copy
import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import accumulate, combinations, pairwise
from typing import Any

from benchmarks.factory import DAY

Document = dict[str, Any]


class Plant:
    """A problem from `benchmarks.factory` that is being changed, and a schedule of it."""

    def __init__(self, problem: Document, schedule: Document, seed: int) -> None:
        self.problem, self.chance = copy.deepcopy(problem), random.Random(seed)
        self.tasks: list[Document] = self.problem["tasks"]
        self.at: dict[str, Document] = {row["id"]: row for row in schedule["tasks"]}
        self.routes: dict[str, list[Document]] = defaultdict(list)
        for task in self.tasks:
            self.routes[task["order"]].append(task)

    def links(self) -> list[tuple[str, Document]]:
        return [(before, task) for task in self.tasks for before in task.get("predecessors", [])]

    def wait(self, before: str, task: Document) -> int:
        return int(self.at[task["id"]]["start"] - self.at[before]["end"])

    def limit_wait(self, before: str, task: Document, spare: int) -> None:
        task["predecessors"].remove(before)
        link = {"before": before, "after": task["id"], "max_lag": self.wait(before, task) + spare}
        self.problem.setdefault("precedences", []).append(link)

    def constrain(self, kind: str, **fields: object) -> None:
        self.problem.setdefault("constraints", []).append({"type": kind, **fields})

    def add_stock(self, name: str, **fields: object) -> None:
        self.problem["resources"].append({"id": name, "kind": "non_renewable", **fields})

    def count(self, measure: str, weight: float) -> None:
        self.problem["objectives"][0]["minimize"].append({"measure": measure, "weight": weight})


def none(plant: Plant) -> None:
    """The factory as it is."""


def one_max_lag(plant: Plant) -> None:
    plant.limit_wait(*plant.links()[0], spare=7 * DAY)


def shelf_life(plant: Plant) -> None:
    for before, task in plant.links():
        if plant.wait(before, task) < 240 and plant.chance.random() < 0.2:
            plant.limit_wait(before, task, spare=120)


def deadlines(plant: Plant) -> None:
    orders = plant.problem["orders"]
    for order in plant.chance.sample(orders, len(orders) // 4):
        end = plant.at[plant.routes[order["id"]][-1]["id"]]["end"]
        order["deadline"] = max(order["due"], end) + 120


def pinned(plant: Plant) -> None:
    known = [task for task in plant.tasks if task["id"] in plant.at]
    for task in plant.chance.sample(known, len(known) // 25):
        task["fixed_start"] = plant.at[task["id"]]["start"]


def same_machine(plant: Plant) -> None:
    for route in plant.routes.values():
        for a, b in combinations(route, 2):
            is_choice = len(a["modes"]) > 1 and len(b["modes"]) > 1
            if is_choice and plant.at[a["id"]]["mode"] == plant.at[b["id"]]["mode"]:
                among = sorted({mode["id"] for mode in a["modes"] + b["modes"]})
                plant.constrain("same_resource", tasks=[a["id"], b["id"]], resources=among)


def consecutive(plant: Plant) -> None:
    rows = sorted(plant.at.values(), key=lambda row: (row["mode"], row["start"]))
    pairs = [(a["id"], b["id"]) for a, b in pairwise(rows) if a["mode"] == b["mode"]]
    for before, after in plant.chance.sample(pairs, max(1, len(plant.routes) // 12)):
        plant.constrain("consecutive", before=before, after=after)


def budget(plant: Plant) -> None:
    spent = 0
    for task in plant.tasks:
        for mode in task.get("modes", []):
            mode["cost"] = mode["duration"] * (1 + int(mode["id"][-1]))
            spent += mode["cost"] * (mode["id"] == plant.at[task["id"]]["mode"])
    plant.constrain("linear", terms=["total_cost"], max=spent)


def crew_at_start(plant: Plant) -> None:
    for task in plant.tasks:
        if task.get("requires") == ["crew"]:
            del task["requires"]
            for mode in task["modes"]:
                profile = ([1] * 15 + [0] * mode["duration"])[: mode["duration"]]
                mode["requires"].append({"resource": "crew", "profile": profile})


def named_people(plant: Plant) -> None:
    resources = plant.problem["resources"]
    size = next(resource["capacity"] for resource in resources if resource["id"] == "crew")
    free = {f"P{number}": 0 for number in range(size)}
    resources += [{"id": person} for person in free]
    staffed = (task for task in plant.tasks if "requires" in task)
    for task in sorted(staffed, key=lambda task: plant.at[task["id"]]["start"]):
        row = plant.at[task["id"]]
        person = next(name for name, time in free.items() if time <= row["start"])
        free[person] = row["end"]
        task["requires"] = [{"choose": sorted({person, *plant.chance.sample([*free], 2)})}]


def deliveries(plant: Plant) -> None:
    arriving: dict[int, int] = defaultdict(int)
    for first, *_ in plant.routes.values():
        amount = plant.chance.randint(1, 9)
        first.setdefault("consumes", []).append({"resource": "steel", "amount": amount})
        arriving[plant.at[first["id"]]["start"] // DAY * DAY] += amount
    plant.add_stock(
        "steel", changes=[{"time": t, "amount": n} for t, n in sorted(arriving.items())]
    )


def pallets(plant: Plant) -> None:
    moves = []
    for route in plant.routes.values():
        route[0].setdefault("consumes", []).append("pallets")
        route[-1]["produces"] = ["pallets"]
        moves += [(plant.at[route[0]["id"]]["start"], 1), (plant.at[route[-1]["id"]]["end"], -1)]
    plant.add_stock("pallets", initial=max(accumulate(step for _, step in sorted(moves))))


def hired_help(plant: Plant) -> None:
    plant.tasks.append({"id": "hired help", "duration": 480, "provides": ["crew"]})


def optional_orders(plant: Plant) -> None:
    for route in plant.chance.sample([*plant.routes.values()], len(plant.routes) // 5):
        names = [task["id"] for task in route]
        for task in route:
            task["optional"] = True
            plant.constrain("select", tasks=names, min=len(names), **{"if": task["id"]})
    plant.count("unscheduled", 2000)


def just_in_time(plant: Plant) -> None:
    plant.count("total_earliness", 0.1)


def setup_cost(plant: Plant) -> None:
    plant.count("total_setup_time", 1)


def late_fee(plant: Plant) -> None:
    plant.count("tardy_count", 100)


def level_crew(plant: Plant) -> None:
    plant.problem["objectives"].append(
        {"minimize": [{"measure": "peak_usage", "resource": "crew"}]}
    )


def mixed(plant: Plant) -> None:
    for rule in (shelf_life, deadlines, same_machine, deliveries, crew_at_start, setup_cost):
        rule(plant)


Rule = Callable[[Plant], None]
RULES: list[Rule] = [
    *(none, one_max_lag, shelf_life, deadlines, pinned, same_machine, consecutive, budget),
    *(crew_at_start, named_people, deliveries, pallets, hired_help, optional_orders),
    *(just_in_time, setup_cost, late_fee, level_crew, mixed),
]


def with_rules(
    problem: Document, schedule: Document, rules: Iterable[Rule], seed: int = 1
) -> tuple[Document, float]:
    """The problem with these rules, and the known schedule's value on its first level."""
    plant = Plant(problem, schedule, seed)
    for rule in rules:
        rule(plant)
    first = plant.problem["objectives"][0]["minimize"]
    terms = [{"measure": term, "weight": 1} if isinstance(term, str) else term for term in first]
    value = sum(term["weight"] * schedule["measures"].get(term["measure"], 0) for term in terms)
    return plant.problem, round(value, 6)
