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
        if entry.path.name in hosts:
            given = load(entry.path).problem
            plain = given.model_dump(mode="json", by_alias=True, exclude_defaults=True)
            for name, problem in with_idle_rules(plain).items():
                path = _written(f"{entry.path.stem}+{name}", problem)
                yield Entry("idle-rules", path, entry.best_known)


def _written(name: str, problem: Document) -> Path:
    _FOLDER.mkdir(exist_ok=True)
    path = _FOLDER / f"{name}.json"
    path.write_text(json.dumps(problem))
    return path
