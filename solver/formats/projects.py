"""Builds the document of a resource-constrained project."""

from collections.abc import Sequence
from typing import NamedTuple

from solver.formats.lines import Line
from solver.formats.source import Document, Source

MOST_RESOURCES = 10_000


class Activity(NamedTuple):
    line: Line
    modes: list[Document]
    successors: list[int]
    """Positions among the activities."""


def mode(duration: int, renewable: Sequence[int], non_renewable: Sequence[int] = ()) -> Document:
    found: Document = {"duration": duration}
    for verb, letter, amounts in (("requires", "R", renewable), ("consumes", "N", non_renewable)):
        if any(amounts):
            found[verb] = [
                {"resource": f"{letter}{number}", "amount": amount}
                for number, amount in enumerate(amounts, 1)
                if amount
            ]
    return found


def take_mode(line: Line, renewables: int, stocks: int) -> Document:
    """The rest of a line: a duration, then a demand for each resource."""
    duration = line.take("the duration")
    demands = [line.take("a demand") for _ in range(renewables + stocks)]
    line.finish()
    return mode(duration, demands[:renewables], demands[renewables:])


def resources(capacities: Sequence[int], levels: Sequence[int] = ()) -> list[Document]:
    return [
        *({"id": f"R{n}", "capacity": most} for n, most in enumerate(capacities, 1)),
        *(
            {"id": f"N{n}", "kind": "non_renewable", "initial": level}
            for n, level in enumerate(levels, 1)
        ),
    ]


def take_resources(line: Line, renewables: int, stocks: int) -> list[Document]:
    amounts = [line.take("a resource's availability") for _ in range(renewables + stocks)]
    line.finish()
    return resources(amounts[:renewables], amounts[renewables:])


def tasks(source: Source, activities: Sequence[Activity], first_id: int = 1) -> list[Document]:
    found: list[Document] = []
    for position, (line, modes, _) in enumerate(activities):
        source.places[f"/tasks/{position}"] = line.place
        numbered = [{"id": str(number), **each} for number, each in enumerate(modes, 1)]
        work = modes[0] if len(modes) == 1 else {"modes": numbered}
        found.append({"id": str(position + first_id), **work})
    for task, activity in zip(found, activities, strict=True):
        for after in activity.successors:
            links = found[after].setdefault("predecessors", [])
            source.places[f"/tasks/{after}/predecessors/{len(links)}"] = activity.line.place
            links.append(task["id"])
    return found
