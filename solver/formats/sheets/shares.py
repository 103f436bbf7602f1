"""A resource that is shared in parts, as in `Welder[50%]`, counts in percent."""

from collections.abc import Iterator

from solver.formats.sheets.resources import is_stock
from solver.formats.source import Document, Source

_WHOLE = 100


def count_in_percent(source: Source, document: Document) -> None:
    steps = [step for routing in document.get("routings", ()) for step in routing["steps"]]
    setups = [each["setup"] for each in document.get("resources", ()) if "setup" in each]
    lists = list(_usage_lists([*document.get("tasks", ()), *steps, *setups]))
    amounts = [(u["resource"], u["amount"]) for own in lists for u in own if "amount" in _keys(u)]
    parted = {name for name, amount in amounts if isinstance(amount, float)}
    crewed = {
        c["id"] for c in document.get("calendars", ()) for s in c["shifts"] if "capacity" in s
    }
    scaled = set()
    for number, resource in enumerate(document.get("resources", ())):
        has_parts = resource["id"] in parted or isinstance(resource.get("capacity"), float)
        if has_parts and not is_stock(resource) and resource.get("calendar") not in crewed:
            scaled.add(resource["id"])
            for owner in (resource, *resource.get("capacity_changes", ())):
                owner["capacity"] = round(owner.get("capacity", 1) * _WHOLE)
            place = source.places.get(f"/resources/{number}", "")
            source.warn(place, f"{resource['id']!r} is shared in parts, so it counts in percent")
    for usages in lists if scaled else ():
        for position, usage in enumerate(usages):
            full = usage if isinstance(usage, dict) else {"resource": usage, "amount": 1}
            if full.get("resource") in scaled:
                usages[position] = full | {"amount": round(full["amount"] * _WHOLE)}


def _keys(usage: str | Document) -> Document:
    return usage if isinstance(usage, dict) else {}


def _usage_lists(tasks: list[Document]) -> Iterator[list[Document]]:
    for work in (part for task in tasks for part in (task, *task.get("modes", ()))):
        usages = work.get("requires", [])
        yield usages
        yield from (usage["choose"] for usage in usages if "choose" in _keys(usage))
