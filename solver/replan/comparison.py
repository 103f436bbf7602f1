"""How one schedule differs from another."""

import math
from fractions import Fraction

from solver.compile.context import exact
from solver.instance import as_number
from solver.replan.earlier import Plan, completions, required_by
from solver.schema.replan import (
    ChangeKind,
    Comparison,
    MeasureChange,
    OrderChange,
    Position,
    TaskChange,
)
from solver.schema.schedule import Measures, Number, ScheduledTask


def compare(before: Plan, after: Plan) -> Comparison:
    """Tasks are matched by id. Measures are each schedule's own, in its own ticks."""
    clock = after.clock()
    old, new = before.tasks_on(clock), after.tasks_on(clock)
    pairs = [(name, old.get(name), new.get(name)) for name in new | old]
    changed = [
        TaskChange(
            id=name,
            changes=changes,
            shift=second.start - first.start if first and second else None,
            before=_position(first),
            after=_position(second),
        )
        for name, first, second in pairs
        if (changes := _changes(first, second))
    ]
    measures = _measures(_flat(before.schedule.measures), _flat(after.schedule.measures))
    orders = _orders(before, completions(old.values()), after, completions(new.values()))
    unchanged = len(pairs) - len(changed)
    return Comparison(tasks=changed, unchanged=unchanged, measures=measures, orders=orders)


def _orders(
    before: Plan, old: dict[str, int], after: Plan, new: dict[str, int]
) -> list[OrderChange]:
    scale = Fraction(before.clock().seconds_per_tick, after.clock().seconds_per_tick)
    scale = scale if before.clock().is_dated and after.clock().is_dated else Fraction(1)
    was_late = {order.id: math.ceil(order.tardiness * scale) for order in before.schedule.orders}
    is_late = {order.id: order.tardiness for order in after.schedule.orders}
    return [
        OrderChange(
            id=name,
            before=old.get(name),
            after=new.get(name),
            tardiness_before=was_late.get(name),
            tardiness_after=is_late.get(name),
        )
        for name in is_late | was_late
    ]


def _changes(before: ScheduledTask | None, after: ScheduledTask | None) -> list[ChangeKind]:
    if before is None or after is None:
        return ["added" if before is None else "removed"]
    # What lies before the origin is cut off in ticks, but not in dates.
    is_cut = before.start <= 0 == after.start and after.start_at in (None, before.start_at)
    start = 0 if is_cut else before.start
    differs: dict[ChangeKind, bool] = {
        "moved": start != after.start,
        "resized": max(start, before.end) - start != after.end - after.start,
        "reassigned": before.mode != after.mode
        or set(required_by(before)) != set(required_by(after)),
    }
    return [kind for kind, does in differs.items() if does]


def _position(task: ScheduledTask | None) -> Position | None:
    if task is None:
        return None
    return Position(
        start=task.start,
        end=task.end,
        mode=task.mode,
        resources=required_by(task),
        start_at=task.start_at,
        end_at=task.end_at,
    )


_Values = dict[tuple[str, str | None], Number]
"""By measure and resource."""


def _flat(measures: Measures) -> _Values:
    values: _Values = {}
    for name, value in measures.items():
        if isinstance(value, dict):
            values |= {(name, resource): number for resource, number in value.items()}
        else:
            values[name, None] = value
    return values


def _measures(before: _Values, after: _Values) -> list[MeasureChange]:
    changes = []
    for name, resource in after | before:
        old, new = before.get((name, resource)), after.get((name, resource))
        more = None if old is None or new is None else as_number(exact(new) - exact(old))
        changes.append(
            MeasureChange(name=name, resource=resource, before=old, after=new, difference=more)
        )
    return changes
