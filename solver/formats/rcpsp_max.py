"""RCPSP/max as ProGen/max writes it: successors with start-to-start lags in brackets."""

from solver.formats import projects
from solver.formats.lines import MOST_ITEMS, Line, Misread, numeric_lines
from solver.formats.source import Document, Source
from solver.schema.fields import LARGEST_NUMBER


def read(source: Source) -> Document:
    lines = numeric_lines(source)
    head = lines.take("the size")
    # The source and the sink are not counted in the file.
    count = head.take("the number of activities", 0, MOST_ITEMS) + 2
    renewables = head.take("the number of resources", 0, projects.MOST_RESOURCES)
    stocks = head.take("the number of stocks", 0, projects.MOST_RESOURCES) if head.left else 0
    if head.left and head.take("the number of doubly constrained resources"):
        raise Misread(head, "doubly constrained resources are not supported")
    head.finish()

    precedences: list[Document] = []
    for number in range(count):
        line = lines.take(f"the successors of activity {number}")
        for link in _links(line, number, count):
            source.places[f"/precedences/{len(precedences)}"] = line.place
            precedences.append(link)
    activities = []
    for number in range(count):
        line = lines.take(f"the duration of activity {number}")
        line.expect(number, "the activity's number")
        line.expect(1, "the mode's number")
        modes = [projects.take_mode(line, renewables, stocks)]
        activities.append(projects.Activity(line, modes, []))
    resources = []
    if renewables or stocks:
        resources = projects.take_resources(lines.take("the capacities"), renewables, stocks)
    lines.finish("the capacities")

    tasks = projects.tasks(source, activities, first_id=0)
    # Lags from and to the source are release dates and deadlines.
    tasks[0]["fixed_start"] = 0
    return {"resources": resources, "tasks": tasks, "precedences": precedences}


def _links(bracketed: Line, number: int, count: int) -> list[Document]:
    line = Line(bracketed.number, bracketed.text.replace("[", " ").replace("]", " "))
    line.expect(number, "the activity's number")
    if line.take("the number of modes") != 1:
        raise Misread(line, "RCPSP/max is read with one mode for each activity only")
    links = line.take("the number of successors")
    successors = [line.take("a successor", 0, count - 1) for _ in range(links)]
    lags = [line.take("a lag", -LARGEST_NUMBER) for _ in range(links)]
    line.finish()
    return [
        {"before": str(number), "after": str(after), "type": "start_to_start", "min_lag": lag}
        for after, lag in zip(successors, lags, strict=True)
    ]
