"""How late the due dates and the objectives let each task end."""

from typing import NamedTuple

from solver.check.picture import Picture
from solver.instance import Instance, Linear, Term

_OF_COMPLETIONS = {"total_completion", "total_flow_time", "work_in_progress"}


class Limits(NamedTuple):
    ends: dict[int, int]
    """By task that is present, parts and setups too."""
    fixed: set[int]
    """The stated tasks whose times some sum depends on."""


def due_ends(picture: Picture) -> dict[int, int]:
    """By the deliverables alone. Those without a due date may end at the makespan."""
    instance, placed = picture.instance, picture.placed
    makespan = max((each.end for each in placed.values()), default=0)
    ends = dict.fromkeys(placed, instance.horizon)
    for item in instance.deliverables:
        present = [task for task in item.tasks if task in placed]
        completion = max((placed[task].end for task in present), default=0)
        for task in present:
            ends[task] = min(
                ends[task], max(completion, makespan if item.due is None else item.due)
            )
    for task in ends:
        deadline, own = instance.tasks[task].deadline, ends[instance.stated_task(task)]
        ends[task] = max(placed[task].end, own if deadline is None else min(own, deadline))
    return ends


def limits_of(picture: Picture, keeps_completions: bool) -> Limits:
    instance, placed = picture.instance, picture.placed
    names = {term.name for term in instance.terms}
    ends = due_ends(picture)
    bounded = {term.name for term in _not_just_minimised(instance)}
    if keeps_completions or names & _OF_COMPLETIONS or "total_earliness" in bounded:
        for item in instance.deliverables:
            present = [task for task in item.tasks if task in placed]
            completion = max((placed[task].end for task in present), default=0)
            ends |= {task: min(ends[task], completion) for task in present}
    if "makespan" in names:
        makespan = max((each.end for each in placed.values()), default=0)
        ends = {task: min(end, makespan) for task, end in ends.items()}
    fixed = {t.task for t in instance.terms if t.task is not None and t.name in ("start", "end")}
    for term in (term for term in instance.terms if term.name == "cycle_time"):
        sequence = picture.sequences[term.subjects[0]]
        fixed.update(map(instance.stated_task, sequence[-1:] + sequence[: "cycle_time" in bounded]))
    for task, own in placed.items():
        found = instance.tasks[task]
        is_kept = "moved_tasks" in names and own.start == found.baseline_start
        is_kept |= "total_shift" in names and found.baseline_start is not None
        if is_kept or ("work_in_progress" in bounded and found.order is not None):
            fixed.add(task)
    return Limits({t: min(end, ends[instance.stated_task(t)]) for t, end in ends.items()}, fixed)


def _not_just_minimised(instance: Instance) -> list[Term]:
    """Those for which less may not be better."""
    terms = [term for level in instance.levels for term in level.terms if term.coefficient < 0]
    return terms + [
        t for rule in instance.constraints if isinstance(rule, Linear) for t in rule.terms
    ]
