"""Writes instances that nothing was tuned on into a folder that `benchmarks.compare` reads."""

import json
import random
from itertools import pairwise
from pathlib import Path
from typing import Any

import click

from benchmarks.factory import factory
from benchmarks.lines import CHANGES, changed_line, flow_line, machine_load_bound
from benchmarks.plant import plant
from benchmarks.rules import RULES, with_rules
from solver import solve
from solver.kernels.warm import warm_up

Document = dict[str, Any]


def job_shop(jobs: int, machines: int, seed: int) -> Document:
    """Taillard's kind: each job visits all machines in a random order, for 1 to 99 ticks."""
    chance = random.Random(seed)
    tasks = [
        {
            "id": f"J{job}.{step}",
            "order": f"J{job}",
            "duration": chance.randint(1, 99),
            "requires": [f"M{machine}"],
            "predecessors": [f"J{job}.{step - 1}"] if step else [],
        }
        for job in range(jobs)
        for step, machine in enumerate(chance.sample(range(machines), machines))
    ]
    return {
        "resources": [{"id": f"M{machine}"} for machine in range(machines)],
        "orders": [{"id": f"J{job}"} for job in range(jobs)],
        "tasks": tasks,
    }


def project(size: int, seed: int) -> Document:
    """Four scarce crews, and a sparse network."""
    chance = random.Random(seed)
    tasks = [
        {
            "id": number,
            "duration": chance.randint(1, 10),
            "requires": [
                {"resource": f"R{crew}", "amount": chance.randint(1, 10)}
                for crew in chance.sample(range(4), chance.randint(2, 4))
            ],
            "predecessors": chance.sample(range(max(0, number - 40), number), min(2, number // 10)),
        }
        for number in range(size)
    ]
    crews = [{"id": f"R{crew}", "capacity": chance.randint(18, 26)} for crew in range(4)]
    return {"resources": crews, "tasks": tasks}


def _families(seed: int, scale: bool) -> dict[str, list[Document]]:
    if scale:
        return {
            "jobshop-10k": [job_shop(100, 100, seed)],
            "jobshop-100k": [job_shop(1000, 100, seed)],
            "factory-10k": [factory(2000, seed)],
            "factory-100k": [factory(20_000, seed)],
            "plant-10k": [plant(2000, seed)],
        }
    return {
        "jobshop": [job_shop(25, 18, seed), job_shop(40, 20, seed)],
        "project": [project(100, seed), project(150, seed)],
        "shop": [factory(30, seed, plain=True)],
        "factory": [factory(30, seed), factory(60, seed)],
        "plant": [plant(100, seed)],
    }


def _write(folder: Path, files: list[tuple[str, str, Document, float | str]]) -> None:
    rows = ["family,file,lower_bound,best_known"]
    for family, name, document, known in files:
        (folder / family).mkdir(parents=True, exist_ok=True)
        (folder / family / f"{name}.json").write_text(json.dumps(document))
        rows.append(f"{family},{name}.json,,{known}")
    (folder / "best-known.csv").write_text("\n".join(rows) + "\n")


def _with_rules(
    orders: int, seed: int, seconds: float
) -> list[tuple[str, str, Document, float | str]]:
    problem = factory(orders, seed)
    warm_up()
    schedule = solve(problem, {"time_limit": seconds}).model_dump(mode="json")
    singles = RULES[1:-1]
    turn = random.Random(seed).sample(singles, len(singles))
    sets = [[rule] for rule in RULES] + [list(pair) for pair in pairwise(turn)][::2]
    return [
        (
            "pairs" if len(rules) > 1 else "rules",
            "+".join(rule.__name__.replace("_", "-") for rule in rules),
            *with_rules(problem, schedule, rules, seed),
        )
        for rules in sets
    ]


def _lines(orders: int, seed: int) -> list[tuple[str, str, Document, float | str]]:
    long = flow_line(500, 20, seed)
    return [
        *(
            ("line", change.__name__.replace("_", "-"), changed_line(change, orders, 15, seed), "")
            for change in CHANGES
        ),
        ("long-line", "500x20", long, machine_load_bound(long)),
    ]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", default=1)
@click.option("--scale", is_flag=True, help="Problems of 10,000 and 100,000 tasks instead.")
@click.option("--rules", type=int, help="A factory of so many orders with everyday rules instead.")
@click.option("--seconds", default=10.0, help="For the schedule that those rules are fitted to.")
@click.option("--lines", type=int, help="Flow lines of so many orders, and one of 500, instead.")
def main(
    folder: Path, seed: int, scale: bool, rules: int | None, seconds: float, lines: int | None
) -> None:
    if lines:
        _write(folder, _lines(lines, seed))
    elif rules:
        _write(folder, _with_rules(rules, seed, seconds))
    else:
        found = _families(seed, scale).items()
        sized = ((f, len(d.get("tasks") or d["orders"]), d) for f, each in found for d in each)
        _write(folder, [(family, f"{family}-{size}", d, "") for family, size, d in sized])


if __name__ == "__main__":
    main()
