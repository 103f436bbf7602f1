"""The steps from a changed problem and an earlier plan to the problem that is solved."""

import hashlib
from collections.abc import Collection, Mapping, Set
from typing import Any, NamedTuple

from solver.check.picture import Picture
from solver.compile import compile_document, compile_problem
from solver.compile.context import Context
from solver.errors import Fault, InvalidInput, abridged
from solver.instance import Instance
from solver.memory import paused_collector
from solver.replan.capacities import cover_overloads
from solver.replan.change import rank_change, set_baselines
from solver.replan.choices import listed, placement
from solver.replan.constraints import relax_constraints
from solver.replan.draft import Draft
from solver.replan.earlier import Document, Plan
from solver.replan.frozen import freeze
from solver.replan.hours import fit_hours
from solver.replan.limits import Limits
from solver.replan.past import started_tasks
from solver.replan.pinning import pin_runs
from solver.replan.runs import Run
from solver.replan.sequences import excuse_sequences
from solver.replan.stocks import correct_stocks
from solver.schema.parse import parse
from solver.schema.replan import Situation
from solver.schema.schedule import ScheduledTask
from solver.solution import Placement, Solution


class Replan(NamedTuple):
    problem: Document
    """An ordinary problem. Keep it with its schedule, as the `Plan` of the next re-plan."""
    warm_start: Document
    """For the option of that name."""
    warnings: list[Fault]
    """Each rule that was relaxed, and each guess that was made."""


def derive(
    problem: Mapping[str, Any], earlier: Plan, situation: Situation | Mapping[str, Any]
) -> Replan:
    """`problem` is the user's own with their changes, never one that was derived.

    Raises `InvalidInput`. Paths point into the situation, or under `/problem` into the problem.
    """
    situation = parse(Situation, situation)
    try:
        instance = compile_document(problem)
        known = earlier.tasks_on(instance.clock)
    except InvalidInput as error:
        raise error.under("/problem") from None
    context, sources = Context(instance.clock), instance.sources
    now = max(0, context.point(situation.now, "/now", up=True))
    until = context.point(situation.frozen_until, "/frozen_until", up=True, end_of_day=True)
    if until is not None and until < now and not context.faults:
        context.fault("/frozen_until", "is before `now`; move it or leave it out")
    context.raise_faults()
    if (last_now := earlier.now_on(instance.clock)) is not None and now < last_now:
        now, when = last_now, instance.clock.iso(last_now) or last_now
        message = f"is before {when}, where the earlier plan already stood, and was moved there"
        context.warn("/now", f"{message}, so what has started stays", is_urgent=True)

    with paused_collector():
        if instance.problem.calendars and 2 * now > instance.horizon:
            instance = compile_problem(instance.problem, reach=now + instance.horizon)
        draft, index = Draft(problem, instance, now), instance.task_index
        draft.warnings += instance.warnings
        plan = {index[name]: task for name, task in known.items() if name in index}
        _note_lost_work(draft, known.values())
        just_started = earlier.just_started()
        begun = {task for task, e in plan.items() if e.start < now or e.id in just_started}
        runs = started_tasks(draft, context, plan, begun, earlier.settled(), situation.actuals)
        warm_start = _rewrite(draft, runs, plan, until, earlier.warned())
        at_now = [instance.tasks[task].id for task, run in runs.items() if run.start == now]
        draft.root["replanned"]["just_started"] = at_now
        rank_change(draft, situation.change)
        relaxed = InvalidInput(sources.faults(draft.warnings)).under("/problem").faults
        return Replan(draft.document(), warm_start, abridged([*context.warnings, *relaxed]))


def _note_lost_work(draft: Draft, tasks: Collection[ScheduledTask]) -> None:
    for task in tasks:
        number = draft.instance.task_index.get(task.id)
        if number is None and task.start < draft.now < task.end:
            draft.warn("/tasks", f"{task.id} is gone, though it was planned to be under way")
        elif number is not None and task.start < 0:
            draft.warn_of(number, "", "was planned before the new origin; only the rest is kept")


def _rewrite(
    draft: Draft,
    runs: Mapping[int, Run],
    plan: Mapping[int, ScheduledTask],
    until: int | None,
    warned: Collection[str],
) -> Document:
    """Gives the warm start."""
    waiting = {task: entry for task, entry in plan.items() if task not in runs}
    ahead = {task: entry for task, entry in waiting.items() if entry.start >= draft.now}
    first_deviation = len(draft.warnings)
    pin_runs(draft, runs.values(), fit_hours(draft, runs.values()))
    set_baselines(draft, waiting)

    instance = _compiled(draft)
    tasks = range(len(instance.tasks))
    intended = {task: placement(instance, task, entry) for task, entry in waiting.items()}
    past = Picture(instance, _as_solution(instance, runs))
    future = Picture(instance, [intended[task] if task in ahead else None for task in tasks])
    cover_overloads(draft, past, future)
    excuse_sequences(draft, past, future)
    correct_stocks(draft, past, future)
    Limits(draft, past, plan.keys()).relax()
    relax_constraints(draft, past)
    _warn_once(draft, first_deviation, set(warned))
    if until is not None and any(entry.start < until for entry in ahead.values()):
        freeze(draft, _compiled(draft), past.solution, ahead, until)

    starts = {task: max(draft.now, entry.start) for task, entry in waiting.items()}
    placed = intended | past.placed
    return {"tasks": [_hint(instance, t, placed[t], starts.get(t)) for t in sorted(placed)]}


def _warn_once(draft: Draft, first: int, warned: Set[str]) -> None:
    """Each re-plan meets the whole past anew, but tells only of the deviations that are new."""
    digests = {
        warning: hashlib.sha256(warning.message.encode(errors="replace")).hexdigest()[:12]
        for warning in draft.warnings[first:]
    }
    draft.warnings[first:] = [warning for warning, own in digests.items() if own not in warned]
    draft.root["replanned"] = {"now": draft.now, "warned": sorted(set(digests.values()))}


def _compiled(draft: Draft) -> Instance:
    try:
        return compile_document(draft.document())
    except InvalidInput as error:
        raise error.under("/problem") from None


def _as_solution(instance: Instance, runs: Mapping[int, Run]) -> Solution:
    """Of an instance in which they are pinned."""
    solution: list[Placement | None] = [None] * len(instance.tasks)
    for task, run in runs.items():
        (mode,) = instance.tasks[task].modes
        amounts = tuple(usage.max_amount for usage in mode.usages)
        solution[task] = Placement(0, run.start, run.end, mode.min_duration, amounts)
    return solution


def _hint(instance: Instance, task: int, placed: Placement | None, start: int | None) -> Document:
    hint: Document = {"id": instance.tasks[task].id, "start": start}
    if placed is None:
        return hint
    mode = instance.tasks[task].modes[placed.mode]
    hint |= {"mode": mode.id, "duration": placed.duration}
    if start is None:
        return hint | {"start": placed.start}
    return hint | listed(instance, mode, placed.amounts)
