"""Patterson: the size, the capacities, then each activity's duration, demands and successors."""

from solver.formats import projects
from solver.formats.lines import MOST_ITEMS, Lines, numeric_lines
from solver.formats.source import Document, Source
from solver.schema.fields import LARGEST_NUMBER


class _Numbers:
    """An activity may run over several lines."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self.line = lines.take("the size")

    def take(self, what: str, low: int = 0, high: int = LARGEST_NUMBER) -> int:
        if not self.line.left:
            self.line = self._lines.take(what)
        return self.line.take(what, low, high)


def read(source: Source) -> Document:
    lines = numeric_lines(source)
    numbers = _Numbers(lines)
    count = numbers.take("the number of activities", 1, MOST_ITEMS)
    kinds = numbers.take("the number of resources", 0, projects.MOST_RESOURCES)
    numbers.line.finish()
    capacities = [numbers.take("a capacity") for _ in range(kinds)]
    numbers.line.finish()
    activities = [_activity(numbers, number, count, kinds) for number in range(1, count + 1)]
    lines.finish(f"the last of {count} activities")
    return {
        "resources": projects.resources(capacities),
        "tasks": projects.tasks(source, activities),
    }


def _activity(numbers: _Numbers, number: int, count: int, kinds: int) -> projects.Activity:
    name = f"activity {number} of {count}"
    duration = numbers.take(f"the duration of {name}")
    line = numbers.line
    demands = [numbers.take(f"a demand of {name}") for _ in range(kinds)]
    links = numbers.take(f"the number of successors of {name}", 0, count)
    successors = [numbers.take(f"a successor of {name}", 1, count) - 1 for _ in range(links)]
    numbers.line.finish()
    return projects.Activity(line, [projects.mode(duration, demands)], successors)
