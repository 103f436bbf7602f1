"""PSPLIB, single- and multi-mode, and MMLIB, which has the same sections under a shorter head."""

import re

from solver.formats import projects
from solver.formats.lines import MOST_ITEMS, Line, Lines, Misread, is_numeric
from solver.formats.source import Document, Source

_INFORMATION = "PROJECT INFORMATION"
_PRECEDENCES = "PRECEDENCE RELATIONS"
_REQUESTS = "REQUESTS/DURATIONS"
_AVAILABILITIES = "RESOURCE AVAILABILITIES"
_PROJECT_COLUMNS = ("project", "jobs", "release", "due_date", "tardiness_cost", "critical_path")
_COLUMN_HEADS = re.compile(r"(?:jobnr|pronr).*|resources|(?:[rnd]\d+)+")


def _squeezed(text: str) -> str:
    return "".join(text.lower().split()).rstrip(":")


_TITLES = {
    _squeezed(title): title for title in (_INFORMATION, _PRECEDENCES, _REQUESTS, _AVAILABILITIES)
}


class _File:
    """The `key: value` lines of the head, and the rows of numbers in each section."""

    def __init__(self, source: Source) -> None:
        self.head: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        self._last = Line(1, "")
        section: list[Line] | None = None
        for number, raw in enumerate(source.text.split("\n"), 1):
            text = raw.strip()
            if not text.strip("*-") or text.startswith(("#", "//", "%", ";")):
                continue
            line = self._last = Line(number, text)
            if title := _TITLES.get(_squeezed(text)):
                if title in self.sections:
                    raise Misread(line, f"is a second {title}; give one project to a file")
                section = self.sections[title] = [line]
            elif _COLUMN_HEADS.fullmatch(_squeezed(text)):
                continue
            elif section is not None and (is_numeric(text) or text[0].isdigit()):
                section.append(Line(number, text.partition("#")[0]))
            elif section is None and ":" in text:
                key, _, value = text.partition(":")
                self.head[" ".join(key.lower().strip("- ").split())] = Line(number, value.strip())
            else:
                source.warn(line.place, f"was not used: {text[:60]!r}")

    def count(self, key: str, low: int, high: int, default: int | None = None) -> int:
        for name in self.head:
            if name.replace("-", "").startswith(key):
                return self.head.pop(name).take(f"the number after `{name}`", low, high)
        if default is None:
            raise Misread(self._last, f"the head has no line `{key} : N`; is the file cut short?")
        return default

    def rows(self, title: str) -> Lines:
        if title not in self.sections:
            raise Misread(self._last, f"the section {title} is missing; is the file cut short?")
        return Lines(self.sections[title][1:], self.sections[title][-1])


def read(source: Source) -> Document:
    file = _File(source)
    file.count("projects", 1, 1, default=1)
    count = file.count("jobs", 1, MOST_ITEMS)
    renewables = file.count("renewable", 0, projects.MOST_RESOURCES)
    stocks = file.count("nonrenewable", 0, projects.MOST_RESOURCES, default=0)
    file.count("doubly constrained", 0, 0, default=0)

    tasks = projects.tasks(source, _activities(file, count, renewables, stocks))
    resources = []
    if renewables or stocks:
        rows = file.rows(_AVAILABILITIES)
        resources = projects.take_resources(rows.take("the availabilities"), renewables, stocks)
        rows.finish("the availabilities")

    # The field reads these files as makespan problems: horizon and due date bind nothing.
    metadata: Document = {key: line.text for key, line in file.head.items()}
    if _INFORMATION in file.sections:
        metadata |= _project_information(file.rows(_INFORMATION))
    if release := metadata.get("release"):
        for task in tasks:
            task["release"] = release
    document: Document = {"resources": resources, "tasks": tasks}
    return document | {"metadata": metadata} if metadata else document


def _activities(file: _File, count: int, renewables: int, stocks: int) -> list[projects.Activity]:
    rows = file.rows(_PRECEDENCES)
    network = []
    for number in range(1, count + 1):
        line = rows.take(f"job {number} of {count}")
        line.expect(number, "the job's number")
        modes = line.take("the number of modes", 1)
        links = line.take("the number of successors")
        network.append(
            (line, modes, [line.take("a successor", 1, count) - 1 for _ in range(links)])
        )
        line.finish()
    rows.finish(f"the last of {count} jobs")

    rows = file.rows(_REQUESTS)
    activities = []
    for number, (line, modes, successors) in enumerate(network, 1):
        activity = projects.Activity(line, [], successors)
        for mode in range(1, modes + 1):
            row = rows.take(f"mode {mode} of job {number}")
            if mode == 1 or row.left > 2 + renewables + stocks:
                row.expect(number, "the job's number")
            row.expect(mode, "the mode's number")
            activity.modes.append(projects.take_mode(row, renewables, stocks))
        activities.append(activity)
    rows.finish(f"the last of {count} jobs")
    return activities


def _project_information(rows: Lines) -> Document:
    line = rows.take("the project's row")
    information = {key: line.take(f"the column `{key}`") for key in _PROJECT_COLUMNS}
    line.finish()
    rows.finish("the project's row")
    return information
