"""Taillard's own files (1993). A flow shop has a row of times for each machine. A job shop has a
row of times for each job, and then a row of machines for each."""

import re

from solver.formats.collections import TAILLARD_TITLE, chosen_text
from solver.formats.lines import MOST_ITEMS, Line, Lines, Misread, content_lines, is_numeric
from solver.formats.shops import MOST_MACHINES, shop_document
from solver.formats.source import Document, Source

_LABEL = re.compile(r"(?:processing )?times ?:?|machines ?:?", re.IGNORECASE)
_MOST_IN_HEAD = 6
"""The size, and perhaps seeds and bounds."""


def read(source: Source) -> Document:
    head, *rows = _numbers(source)
    count = head.take("the number of jobs", 1, MOST_ITEMS)
    machines = head.take("the number of machines", 1, MOST_MACHINES)
    if len(head.words) > _MOST_IN_HEAD:
        head.finish()
    lines = Lines(rows, [head, *rows][-1])
    is_flow = len(rows) <= machines and bool(rows) and len(rows[0].words) == count
    if is_flow:
        columns = _matrix(lines, machines, count, "a duration")
        times = [(columns[0][0], [row[job] for _, row in columns]) for job in range(count)]
        routes = [list(range(1, machines + 1))] * count
    else:
        times = _matrix(lines, count, machines, "a duration")
        routes = [row for _, row in _matrix(lines, count, machines, "a machine", 1, machines)]
    lines.finish("the last row")
    jobs = [
        (line, [{"requires": [f"M{m}"], "duration": d} for m, d in zip(route, own, strict=True)])
        for (line, own), route in zip(times, routes, strict=True)
    ]
    document = shop_document(source, range(1, machines + 1), jobs)
    if is_flow and machines > 1:
        source.warn(head.place, "was read as a flow shop with one sequence for all machines")
        names = [resource["id"] for resource in document["resources"]]
        document["constraints"] = [{"type": "same_sequence", "resources": names}]
    return document


def _numbers(source: Source) -> list[Line]:
    """The size first. It follows the title, wherever that stands."""
    lines: list[Line] = []
    follows_title = False
    for number, text in content_lines(chosen_text(source)):
        if is_numeric(text):
            lines.insert(0 if follows_title else len(lines), Line(number, text))
        elif not (TAILLARD_TITLE.match(text) or _LABEL.fullmatch(text)):
            if lines:
                raise Misread(Line(number, text), "is no row of numbers; remove it")
            source.warn(f"line {number}", f"was taken as a title: {text[:60]!r}")
        follows_title = bool(TAILLARD_TITLE.match(text))
    if not lines:
        raise Misread(Line(1, ""), "the file has no line of numbers")
    return lines


def _matrix(
    lines: Lines, height: int, width: int, what: str, *limits: int
) -> list[tuple[Line, list[int]]]:
    rows = []
    for number in range(1, height + 1):
        line = lines.take(f"row {number} of {height}")
        rows.append((line, [line.take(what, *limits) for _ in range(width)]))
        line.finish()
    return rows
