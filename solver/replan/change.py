"""Makes keeping the earlier plan an objective."""

from collections.abc import Mapping

from solver.errors import InvalidInput
from solver.replan.draft import Draft
from solver.replan.earlier import required_by
from solver.schema.replan import Change
from solver.schema.schedule import ScheduledTask

_MEASURES = ("moved_tasks", "changed_resources", "total_shift")


def set_baselines(draft: Draft, waiting: Mapping[int, ScheduledTask]) -> None:
    instance = draft.instance
    known = {resource.id for resource in instance.renewables.values()}
    for task, planned in waiting.items():
        first = planned.parts[0] if planned.parts else planned
        resources = [name for name in required_by(first) if name in known]
        draft.tasks[task]["baseline"] = {"start": max(0, planned.start), "resources": resources}


def rank_change(draft: Draft, change: Change | None) -> None:
    own = {term.name for level in draft.instance.levels for term in level.terms}
    if change is None and own.intersection(_MEASURES):
        return
    change, levels = change or Change(), draft.root["objectives"]
    is_joined = change.rank == "weighed" and bool(levels)
    sign = -1 if is_joined and levels[0].get("maximize") else 1
    terms = [
        {"measure": name, "weight": sign * weight}
        for name in _MEASURES
        if (weight := getattr(change, name))
    ]
    if change.tolerance is not None:
        _check_tolerance(change, bool(terms))
        draft.record["tolerance"] = change.tolerance
    if is_joined:
        key = "minimize" if sign > 0 else "maximize"
        levels[0][key] = [*levels[0][key], *terms]
    elif terms:
        levels.insert(0 if change.rank == "first" else len(levels), {"minimize": terms})


def _check_tolerance(change: Change, is_measured: bool) -> None:
    if change.rank != "last":
        raise InvalidInput.at("/change/rank", "does not go with `tolerance`; remove one of them")
    if not is_measured:
        message = (
            f"buys nothing while no change counts; give one of {', '.join(_MEASURES)} a weight"
        )
        raise InvalidInput.at("/change/tolerance", message)
