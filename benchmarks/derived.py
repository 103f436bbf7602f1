"""The families that every comparison adds to a folder's own."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.dated import DATED
from benchmarks.idle_rules import Document, with_idle_rules
from benchmarks.instances import Entry, load

_FOLDER = Path(__file__).parent / "results"
_DATED_SECONDS = 2


def derived_entries(entries: Sequence[Entry], hosts: set[str]) -> Iterator[Entry]:
    """`hosts` are the names of the files that get rules which cannot bind."""
    for name, (problem, known) in DATED.items():
        yield Entry("dated", _written(f"{name}-no-horizon", problem), known, _DATED_SECONDS)
    for entry in entries:
        if entry.family == "blocking":
            path = _written(f"{entry.path.stem}+key", _by_key(json.loads(entry.path.read_text())))
            yield Entry("blocking-key", path, entry.best_known)
        if entry.path.name in hosts:
            given = load(entry.path).problem
            plain = given.model_dump(mode="json", by_alias=True, exclude_defaults=True)
            for name, problem in with_idle_rules(plain).items():
                path = _written(f"{entry.path.stem}+{name}", problem)
                yield Entry("idle-rules", path, entry.best_known)


def _by_key(problem: Document) -> Document:
    """Those files state blocking as no-wait links between tasks that may stretch."""
    for task in problem["tasks"]:
        if isinstance(task["duration"], dict):
            task["duration"] = task["duration"]["min"]
    for link in problem["precedences"]:
        link |= {"max_lag": None, "blocking": True}
    return problem


def _written(name: str, problem: Document) -> Path:
    _FOLDER.mkdir(exist_ok=True)
    path = _FOLDER / f"{name}.json"
    path.write_text(json.dumps(problem))
    return path
