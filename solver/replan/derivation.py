"""The steps from a changed problem and an earlier plan to the problem that is solved."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solver.compile import compile_document
from solver.compile.context import Context
from solver.compile.state.deviations import revisable
from solver.compile.state.hours import with_earlier_hours
from solver.compile.state.reports import earliest_time
from solver.errors import Fault, InvalidInput, abridged
from solver.instance import Instance
from solver.memory import paused_collector
from solver.replan.change import rank_change, set_baselines
from solver.replan.draft import Draft
from solver.replan.earlier import Document, Plan
from solver.replan.frozen import freeze
from solver.replan.known import Known
from solver.replan.pins import Pins
from solver.replan.promise import make_room
from solver.replan.started import Started
from solver.replan.warm_start import warm_start
from solver.schema.parse import parse
from solver.schema.replan import Situation


class Replan(NamedTuple):
    problem: Document
    """An ordinary problem. Keep it with its schedule, as the `Plan` of the next re-plan."""
    warm_start: Document
    """For the option of that name."""
    warnings: list[Fault]
    """Each rule that the past has broken, and each guess that was made."""


@paused_collector()
def derive(
    problem: Mapping[str, Any], earlier: Plan, situation: Situation | Mapping[str, Any]
) -> Replan:
    """`problem` is the user's own with their changes, never one that was derived.

    Raises `InvalidInput`. Paths point into the situation, or under `/problem` into the problem.
    """
    situation = parse(Situation, situation)
    try:
        instance, old = (
            compile_document(problem, with_state=False),
            compile_document(earlier.problem),
        )
        stood = earlier.now_on(instance.clock)
        first = min([0, *(each.start for each in earlier.planned_on(instance.clock, old).values())])
    except InvalidInput as error:
        raise error.under("/problem") from None
    context = Context(instance.clock)
    now = max(0, context.point(situation.now, "/now", up=True))
    until = context.point(situation.frozen_until, "/frozen_until", up=True, end_of_day=True)
    if until is not None and until < now and not context.faults:
        context.fault("/frozen_until", "is before `now`; move it or leave it out")
    context.raise_faults()
    if stood is not None and now < stood:
        now, when = stood, instance.clock.iso(stood) or stood
        message = f"is before {when}, where the earlier plan already stood, and was moved there"
        context.warn("/now", f"{message}, so what has started stays", is_urgent=True)
    if instance.problem.calendars and 2 * now > instance.horizon:
        instance = compile_document(problem, now + instance.horizon, with_state=False)

    draft = Draft(problem, instance, now)
    first = min(first, earliest_time(context, [*situation.actuals, *instance.problem.actuals]))
    known = Known(with_earlier_hours(instance, first), earlier, old)
    facts = Started(draft, context, known, situation).facts
    pins = Pins(draft, context, situation, earlier, facts.keys())
    index = instance.task_index
    plan = {index[name]: entry for name, entry in known.entries.items() if name in index}
    set_baselines(draft, {task: entry for task, entry in plan.items() if task not in facts})
    pins.write()
    if situation.promise is not None:
        make_room(draft, context, situation.promise, known.entries.values())
    future = _compiled(draft)
    if until is not None:
        freeze(draft, future, pins.applied_to(plan), known.setups, until, pins.by_task.keys())
    rank_change(draft, situation.change)

    deviations = future.past.deviations if future.past else {}
    record = old.problem.replanned
    told = {*(record.warned if record else ()), *(old.past.deviations if old.past else ())}
    told |= draft.guessed
    may_return = revisable(instance.tasks[t].id for t in facts if not facts[t].is_finished)
    draft.record["warned"] = sorted({*deviations, *told & may_return})
    own = [
        *instance.warnings,
        *draft.warnings,
        *(f for key, f in deviations.items() if key not in told),
    ]
    said = InvalidInput(instance.sources.faults(own)).under("/problem").faults
    hints = warm_start(future, plan, known.setups, situation.promise)
    return Replan(draft.document(), hints, abridged([*context.warnings, *said]))


def _compiled(draft: Draft) -> Instance:
    try:
        return compile_document(draft.document())
    except InvalidInput as error:
        raise error.under("/problem") from None
