"""Builds the document of a job shop, flexible or not."""

from collections.abc import Sequence

from solver.formats.lines import Line
from solver.formats.source import Document, Source

MOST_MACHINES = 100_000


def shop_document(
    source: Source, machines: range, jobs: Sequence[tuple[Line, list[Document]]]
) -> Document:
    """Each job becomes an order, and its operations a chain of tasks."""
    tasks: list[Document] = []
    for number, (line, operations) in enumerate(jobs, 1):
        order = f"J{number}"
        for step, operation in enumerate(operations, 1):
            task = {"id": f"{order}-{step}", "order": order, **operation}
            if step > 1:
                task["predecessors"] = [tasks[-1]["id"]]
            source.places[f"/tasks/{len(tasks)}"] = line.place
            tasks.append(task)
    return {
        "resources": [{"id": f"M{machine}"} for machine in machines],
        "orders": [{"id": f"J{number}"} for number in range(1, len(jobs) + 1)],
        "tasks": tasks,
    }
