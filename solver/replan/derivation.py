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
from solver.replan.blocking import lift_blocking
from solver.replan.capacities import cover_overloads
from solver.replan.change import rank_change, set_baselines
from solver.replan.constraints import relax_constraints
from solver.replan.draft import Draft
from solver.replan.earlier import Document, Plan
from solver.replan.frozen import freeze
from solver.replan.history import write_runs
from solver.replan.hours import fit_hours
from solver.replan.limits import Limits
from solver.replan.outlook import Outlook, past_picture
from solver.replan.past import started_tasks
from solver.replan.pins import Pins
from solver.replan.promise import make_room
from solver.replan.runs import Run
from solver.replan.sequences import close_gaps, excuse_setups
from solver.replan.setups import PlannedSetups, keep_begun
from solver.replan.stocks import correct_stocks
from solver.schema.parse import parse
from solver.schema.replan import Situation
from solver.schema.schedule import ScheduledTask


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
        pins = Pins(draft, context, situation, earlier, runs.keys())
        warm_start = _rewrite(draft, runs, plan, pins, until, earlier)
        if situation.promise is not None:
            make_room(draft, context, situation.promise, known.values(), runs)
        at_now = [instance.tasks[task].id for task, run in runs.items() if run.start == now]
        draft.record["just_started"] = at_now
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
    pins: Pins,
    until: int | None,
    earlier: Plan,
) -> Document:
    """Gives the warm start."""
    waiting = {task: entry for task, entry in plan.items() if task not in runs}
    ahead = {task: entry for task, entry in waiting.items() if entry.start >= draft.now}
    starts = {task: max(draft.now, entry.start) for task, entry in waiting.items()}
    setups = PlannedSetups(earlier.setups_on(draft.instance.clock))
    first_deviation = len(draft.warnings)
    pieces = [piece for run in runs.values() for piece in run.pieces]
    write_runs(draft, runs.values(), fit_hours(draft, pieces))
    set_baselines(draft, waiting)

    def picture_of_past() -> Picture:
        return past_picture(_compiled(draft), runs, plan, setups)

    past = picture_of_past()
    if lift_blocking(draft, past, starts):
        past = picture_of_past()
    if excuse_setups(draft, past):
        past = picture_of_past()
    outlook = Outlook(past, runs, plan, setups, draft.now)
    keep_begun(draft, outlook.whole, past.placed, setups)
    cover_overloads(draft, past, outlook.future)
    close_gaps(draft, past, outlook.future)
    correct_stocks(draft, past, outlook.future)
    open_ends = {t: max(draft.now, r.pieces[-1].end) + r.rest for t, r in runs.items() if r.rest}
    Limits(draft, past, plan.keys(), open_ends).relax()
    relax_constraints(draft, past, open_ends.keys())
    _warn_once(draft, first_deviation, set(earlier.warned()))
    pins.write()
    ahead = pins.applied_to(ahead)
    if until is not None and any(entry.start < until for entry in ahead.values()):
        freeze(draft, picture_of_past(), ahead, setups, until, pins.by_task.keys())
    return outlook.warm_start(starts)


def _warn_once(draft: Draft, first: int, warned: Set[str]) -> None:
    """Each re-plan meets the whole past anew, but tells only of the deviations that are new."""
    digests = {
        warning: hashlib.sha256(warning.message.encode(errors="replace")).hexdigest()[:12]
        for warning in draft.warnings[first:]
    }
    draft.warnings[first:] = [warning for warning, own in digests.items() if own not in warned]
    draft.record["warned"] = sorted(set(digests.values()))


def _compiled(draft: Draft) -> Instance:
    try:
        return compile_document(draft.document())
    except InvalidInput as error:
        raise error.under("/problem") from None
