"""Print a plant as JSON, stated as its planner would: `python -m benchmarks.plant ORDERS SEED`.

Orders give a product and a quantity. Parts are cut, machined, perhaps hardened in an oven, and
assembled in another hall. Setters change the machines over, operators load them, and both work two
shifts, of which the late one is thin. Bars are delivered each morning. The objective is weighted
tardiness, with due dates that a good plan cannot all meet.
"""

import json
import random
from datetime import date, timedelta
from typing import Any

import click

Document = dict[str, Any]
MONDAY = date(2027, 1, 4)
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
PRODUCTS = 12
CENTRES = {"saw": 1, "lathe": 2, "mill": 2, "grinder": 1, "oven": 1, "bench": 2}
"""The machines of each for 100 orders."""
_ORDERS_PER_DAY = 13


def _calendar(name: str, early: int | None = None, late: int | None = None) -> Document:
    shifts = [
        {"days": WEEKDAYS, "from": start, "to": end} | ({"capacity": crew} if crew else {})
        for start, end, crew in (("06:00", "14:00", early), ("14:00", "22:00", late))
    ]
    return {"id": name, "shifts": shifts}


def _routing(chance: random.Random, name: str, centres: dict[str, list[str]]) -> Document:
    def step(centre: str, minutes: float, *helpers: Document | str) -> Document:
        machines = chance.sample(centres[centre], min(3, len(centres[centre])))
        rate = {"fixed": 10, "per_unit": round(minutes * chance.uniform(0.6, 1.4), 2)}
        return {"id": centre, "duration": rate, "requires": [{"choose": machines}, *helpers]}

    loader = {"resource": "operators", "first": 10}
    bars = [{"resource": "bars", "per_unit": True}]
    steps = [step("saw", 1.2, "operators") | {"consumes": bars}]
    steps += [step(c, 3.5, loader) for c in chance.sample(["lathe", "mill"], chance.randint(1, 2))]
    if chance.random() < 0.6:
        family, hours = chance.choice([("soft", 3), ("hard", 5)])
        ovens = chance.sample(centres["oven"], min(3, len(centres["oven"])))
        trays = chance.randint(2, 4)
        requires = [{"choose": [{"resource": oven, "amount": trays} for oven in ovens]}]
        steps.append(
            {"id": "oven", "duration": f"{hours}h", "family": family, "requires": requires}
        )
        steps.append(step("grinder", 2, loader))
    steps.append(step("bench", 2.5, "operators"))
    return {"id": name, "steps": steps}


def _working_day(number: int) -> str:
    return (MONDAY + timedelta(number // 5 * 7 + number % 5)).isoformat()


def plant(orders: int, seed: int) -> Document:
    chance, size = random.Random(seed), max(1, round((orders / 100) ** 0.5))
    centres = {c: [f"{c} {n + 1}" for n in range(count * size)] for c, count in CENTRES.items()}
    products = [f"P{number}" for number in range(PRODUCTS * size)]
    resources: list[Document] = []
    for centre, machines in centres.items():
        kind: Document = {"calendar": "two shifts"}
        if centre in ("lathe", "mill", "grinder"):
            kind["setup"] = {"default": chance.choice([20, 30, 45]), "requires": ["setters"]}
        elif centre == "oven":
            kind = {"kind": "batch", "capacity": 10, "setup": {"default": 30}}
        resources += [{"id": machine, **kind} for machine in machines]
    resources += [
        {"id": crew, "calendar": crew, "hold_when_paused": False}
        for crew in ("setters", "operators")
    ]
    days = -(-orders // (_ORDERS_PER_DAY * size))
    book: list[Document] = []
    for number in range(orders):
        release = chance.randint(0, days // 2)
        due = release + 1 + chance.randint(0, days // 2)
        book.append(
            {"id": f"SO{number}", "routing": chance.choice(products)}
            | {"quantity": chance.randint(10, 80), "weight": chance.choice([1, 1, 2, 4])}
            | {"release": _working_day(release), "due": _working_day(due)}
        )
    daily = -(-sum(order["quantity"] for order in book) // max(1, days * 2 // 3))
    deliveries = [{"time": f"{_working_day(day)}T06:00", "amount": daily} for day in range(days)]
    resources.append({"id": "bars", "kind": "non_renewable", "changes": deliveries})
    halls = centres["oven"] + centres["grinder"] + centres["lathe"] + centres["mill"]
    return {
        "name": f"plant-{orders}-{seed}",
        "time": {"origin": f"{MONDAY}T06:00", "unit": "minute", "timezone": "Europe/Berlin"},
        "calendars": [
            _calendar("two shifts"),
            _calendar("setters", 2 * size, size),
            _calendar("operators", 4 * size, 2 * size),
        ],
        "resources": resources,
        "transport": {
            "default": 10,
            "times": {origin: dict.fromkeys(centres["bench"], 30) for origin in halls},
        },
        "routings": [_routing(chance, name, centres) for name in products],
        "orders": book,
        "objectives": [{"minimize": ["total_tardiness"]}],
    }


@click.command(help=__doc__)
@click.argument("orders", type=int)
@click.argument("seed", type=int)
def main(orders: int, seed: int) -> None:
    print(json.dumps(plant(orders, seed)))


if __name__ == "__main__":
    main()
