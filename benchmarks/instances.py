"""The benchmark's instances: a folder for each family, and `best-known.csv`."""

import csv
import math
from pathlib import Path
from typing import Any, NamedTuple

from solver.compile import compile_document
from solver.formats import read_instance
from solver.instance import Instance


class Entry(NamedTuple):
    family: str
    path: Path
    best_known: float | None
    most_seconds: float = math.inf


def entries(folder: Path) -> list[Entry]:
    with (folder / "best-known.csv").open(newline="") as file:
        return [
            Entry(
                row["family"],
                folder / row["family"] / row["file"],
                float(row["best_known"]) if row["best_known"] else None,
            )
            for row in csv.DictReader(file)
        ]


def load(path: Path) -> Instance:
    if path.suffix == ".cpr":
        return compile_document(_project_with_stocks(path.read_text()))
    return read_instance(path.read_bytes(), filename=path.name)[1]


def _project_with_stocks(text: str) -> dict[str, Any]:
    """The format of Koné, Artigues, Lopez and Mongeau."""
    numbers = iter(map(int, text.split()))
    count, renewables, stocks = next(numbers), next(numbers), next(numbers)
    resources: list[dict[str, Any]] = [
        {"id": f"R{r}", "capacity": next(numbers)} for r in range(renewables)
    ]
    resources += [
        {"id": f"S{s}", "kind": "non_renewable", "initial": next(numbers)} for s in range(stocks)
    ]
    tasks: list[dict[str, Any]] = [
        {"id": n, "predecessors": [], "requires": [], "consumes": [], "produces": []}
        for n in range(1, count + 1)
    ]
    for task in tasks:
        task["duration"] = next(numbers)
        columns = [("requires", f"R{r}") for r in range(renewables)]
        columns += [(verb, f"S{s}") for s in range(stocks) for verb in ("consumes", "produces")]
        for verb, resource in columns:
            if (amount := next(numbers)) and task["id"] not in (1, count):
                task[verb].append({"resource": resource, "amount": amount})
        for _ in range(next(numbers)):
            tasks[next(numbers) - 1]["predecessors"].append(task["id"])
    return {"resources": resources, "tasks": tasks}
