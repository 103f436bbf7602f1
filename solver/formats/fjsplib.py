"""FJSPLIB: a line for each job, where each operation lists its `machine duration` choices."""

from collections import Counter

from solver.formats.lines import MOST_ITEMS, Line, Misread, is_numeric, numeric_lines
from solver.formats.shops import MOST_MACHINES, shop_document
from solver.formats.source import Document, Source


def read(source: Source) -> Document:
    lines = numeric_lines(source)
    head = lines.take("the size")
    count = head.take("the number of jobs", 1, MOST_ITEMS)
    machines = head.take("the number of machines", 1, MOST_MACHINES)
    # A third number, the mean number of choices, follows from the rest.
    if head.left > 1 or not is_numeric(head.text):
        raise Misread(head, "must give the jobs, the machines and at most one more number")
    jobs = []
    for number in range(1, count + 1):
        line = lines.take(f"job {number} of {count}")
        steps = line.take("the number of operations", 1)
        jobs.append((line, [_operation(line, machines) for _ in range(steps)]))
        line.finish()
    lines.finish(f"the last of {count} jobs")
    return shop_document(source, range(1, machines + 1), jobs)


def _operation(line: Line, machines: int) -> Document:
    modes = []
    seen: Counter[str] = Counter()
    for _ in range(line.take("an operation's number of machines", 1)):
        machine = f"M{line.take('a machine', 1, machines)}"
        seen[machine] += 1
        name = machine if seen[machine] == 1 else f"{machine}.{seen[machine]}"
        modes.append({"id": name, "duration": line.take("a duration"), "requires": [machine]})
    return {"modes": modes}
