"""The operator's limits on a problem and on a job's options."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from app.settings import Settings, variable
from solver.errors import Fault, InvalidInput
from solver.schema import Options
from solver.schema.tasks import MOST_PARTS

_VERBS = ("requires", "provides", "consumes", "produces")
_WINDOWS = ("idle_times", "capacity_changes", "overtime", "changes", "rates")


def _lists(owners: Iterable[object], *keys: str) -> Iterator[list[Any]]:
    """The document has not been validated yet, so anything may stand anywhere."""
    for owner in owners:
        if isinstance(owner, dict):
            for key in keys:
                if isinstance(found := owner.get(key), list):
                    yield found


def _items(owners: Iterable[object], *keys: str) -> list[object]:
    return [item for found in _lists(owners, *keys) for item in found]


def _objects(document: object, key: str) -> list[dict[str, Any]]:
    return [item for item in _items([document], key) if isinstance(item, dict)]


def _parts(task: object) -> int:
    split = task.get("split") if isinstance(task, dict) else None
    most = split.get("max_parts") if isinstance(split, dict) else None
    return int(most) if isinstance(most, int | float) and 0 < most <= MOST_PARTS else 0


def _sizes(tasks: list[object], times: int) -> tuple[int, int, int]:
    """The tasks, modes and steps of profiles in so many copies. A part counts as a task."""
    modes, parts = _items(tasks, "modes"), [_parts(task) for task in tasks]
    further = sum(
        n * len(_items([task], "modes")) for task, n in zip(tasks, parts, strict=True) if n
    )
    usages = _items(tasks + modes, *_VERBS)
    usages += _items(usages, "choose")
    steps = sum(map(len, _lists(usages, "profile")))
    return times * (len(tasks) + sum(parts)), times * (len(modes) + further), times * steps


def check_counts(document: object, settings: Settings) -> None:
    """Runs before validation, which costs far more time and memory."""
    uses = Counter(str(each.get("routing")) for each in _objects(document, "orders"))
    sizes = [_sizes(_items([document], "tasks"), 1)]
    sizes += [
        _sizes(_items([r], "steps"), uses[str(r.get("id"))]) for r in _objects(document, "routings")
    ]
    tasks, modes, profile_steps = map(sum, zip(*sizes, strict=True))
    place = "/tasks" if tasks == sizes[0][0] else "/orders"
    windows = _lists(_items([document], "resources"), *_WINDOWS)
    counts = [
        (place, "tasks", tasks),
        (place, "modes", modes),
        (place, "profile_steps", profile_steps),
        ("/resources", "windows", sum(map(len, windows))),
    ]
    faults = [
        _past(path, f"holds {count:,} {what.replace('_', ' ')}", settings, f"max_{what}")
        for path, what, count in counts
        if count > getattr(settings, f"max_{what}")
    ]
    if faults:
        raise InvalidInput(faults)


def option_faults(options: Options, settings: Settings) -> Iterator[Fault]:
    for name in ("time_limit", "threads"):
        given = getattr(options, name) if name in options.model_fields_set else None
        if given is not None and given > getattr(settings, f"max_{name}"):
            yield _past(f"/{name}", "is too high", settings, f"max_{name}")


def _past(path: str, what: str, settings: Settings, field: str) -> Fault:
    most = getattr(settings, field)
    return Fault(path=path, message=f"{what}; this service takes {most:,.10g} ({variable(field)})")
