"""OR-Library job shop: `jobs machines`, then for each job a line of `machine duration` pairs."""

from collections.abc import Sequence

from solver.formats.lines import MOST_ITEMS, Line, Misread, numeric_lines
from solver.formats.shops import MOST_MACHINES, shop_document
from solver.formats.source import Document, Source

_END = ["-1", "-1"]


def read(source: Source) -> Document:
    lines = numeric_lines(source)
    if routes := _without_size(lines.all):
        source.warn(routes[0].place, "has no size, so it was read as the first job")
        machines = len(routes[0].words) // 2
        return shop_document(
            source, range(machines), [(r, _operations(r, machines)) for r in routes]
        )
    head = lines.take("the size")
    count = head.take("the number of jobs", 1, MOST_ITEMS)
    machines = head.take("the number of machines", 1, MOST_MACHINES)
    head.finish()
    jobs = []
    for number in range(1, count + 1):
        line = lines.take(f"job {number} of {count}")
        jobs.append((line, _operations(line, machines)))
    lines.finish(f"the last of {count} jobs")
    _check_last_job(source, [line for line, _ in jobs], machines)
    return shop_document(source, range(machines), jobs)


def _without_size(lines: Sequence[Line]) -> Sequence[Line]:
    """The lines, if each plainly visits every machine once."""
    machines = {str(number) for number in range(len(lines[0].words) // 2)}
    are_jobs = all(
        len(line.words) == 2 * len(machines) and set(line.words[::2]) == machines for line in lines
    )
    return lines if are_jobs and len(machines) > 2 and lines[1:] else ()


def _operations(line: Line, machines: int) -> list[Document]:
    words = line.left - (len(_END) if line.words[-2:] == _END else 0)
    take, last = line.take, machines - 1
    return [
        {"requires": [f"M{take('a machine', 0, last)}"], "duration": take("a duration")}
        for _ in range(0, max(words, 1), 2)
    ]


def _check_last_job(source: Source, lines: Sequence[Line], machines: int) -> None:
    """Jobs may differ in length, so a cut between two pairs shows only against the other jobs."""
    *others, last = lines
    if not others or last.words[-2:] == _END:
        return
    if all(line.words[-2:] == _END for line in others):
        raise Misread(last, "lacks the `-1 -1` that ends the other jobs; is the file cut short?")
    if all(len(line.words) == 2 * machines > len(last.words) for line in others):
        doubt = "is the only job with fewer operations than machines; is the file cut short?"
        if not source.text.endswith("\n"):
            raise Misread(last, f"{doubt} If not, end the line with `-1 -1`")
        source.warn(last.place, doubt)
