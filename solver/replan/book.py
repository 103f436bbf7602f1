"""How the problem differs from the earlier one in what the past bears on."""

import math
from collections.abc import Mapping
from dataclasses import replace

from solver.compile.context import Context
from solver.compile.state.choices import stations
from solver.compile.state.families import Families
from solver.instance import Verb
from solver.past import Fact
from solver.replan.draft import Draft
from solver.replan.earlier import pieces_of
from solver.replan.known import Known
from solver.schema.state import Actual


def note_departures(
    draft: Draft, known: Known, actuals: Mapping[str, Actual], families: Families, as_planned: bool
) -> None:
    """A task that has left the problem has still set its machines up, and moved its stocks."""
    old, shop, now = known.old, known.shop, draft.now
    for name in sorted(old.task_index.keys() - shop.task_index.keys()):
        entry, actual, number = known.entries.get(name), actuals.get(name), old.task_index[name]
        fact = old.past.facts.get(number) if old.past else None
        is_planned = entry is not None and (entry.start < now if as_planned else entry.end <= now)
        if not (actual.started if actual else fact or is_planned):
            continue
        if actual is None and entry and entry.start < now < entry.end:
            draft.warn("/tasks", f"{name} is gone, though it was planned to be under way")
        last = entry and pieces_of(entry)[-1]
        usages = (
            tuple(known.listed(last, Verb))
            if last
            else known.piece(fact.pieces[-1]).usages
            if fact
            else ()
        )
        machines = stations(shop, usages)
        if actual and actual.requires is not None:
            names = (
                usage if isinstance(usage, str) else usage.resource for usage in actual.requires
            )
            machines = {
                shop.resource_index.get(each, -1) for each in names
            } & shop.renewables.keys()
        end = known.time(fact.end) if fact and fact.is_finished else entry.end if entry else now
        end = (
            end
            if actual is None or actual.end is None
            else Context(shop.clock).point(actual.end, "", up=True)
        )
        for machine in () if fact and fact.is_timeless else machines:
            families.tell(machine, old.families[old.tasks[number].family], min(end, now), name)
        moved = {old.resources[n].id for n in old.plain.tasks[number].resources & old.stocks.keys()}
        for stock in sorted(
            shop.resource_index[each] for each in moved & shop.resource_index.keys()
        ):
            if getattr(shop.problem.resources[stock], "on_hand", 0) is None:
                message = (
                    f"{name} has left the problem, so what it moved of {shop.resources[stock].id} "
                    "no longer counts; state the stock's level as `on_hand`"
                )
                draft.warn(f"/resources/{stock}", message)


def note_counts(draft: Draft, known: Known, families: Families, stated_now: int | None) -> None:
    """A level or a family that is only carried over from the earlier problem dates from then."""
    old, shop, record = known.old, known.shop, known.old.problem.replanned
    is_fresh = stated_now is not None and stated_now > known.since
    is_same_book = known.time(0) == 0 and old.task_index.keys() <= shop.task_index.keys()
    is_stale = not is_fresh and (stated_now is not None or is_same_book)
    stated, early = (
        stated_now if is_fresh else draft.now,
        set(record.just_started if record else ()),
    )
    assert stated is not None
    for number, given in enumerate(shop.problem.resources):
        place = old.resource_index.get(given.id)
        was = None if place is None else old.problem.resources[place]
        family, before = (
            getattr(getattr(each, "setup", None), "family", None) for each in (given, was)
        )
        if family is not None and (family != before or is_fresh or known.time(0)):
            families.tell(number, family, stated)
        if (level := getattr(given, "on_hand", None)) is None:
            continue
        time, at = stated, None
        if is_stale and level == getattr(was, "on_hand", None):
            at = record.counted.get(given.id) if record else None
            time = (
                known.since
                if at is None
                else known.time(at if isinstance(at, int) else math.ceil(old.clock.point(at)))
            )
        if time < draft.now:
            draft.record.setdefault("counted", {})[given.id] = draft.point(time)
            # Of an older count, the record has those that had started by then.
            facts = known.facts.items() if at is None else ()
            early |= {shop.tasks[task].id for task, fact in facts if fact.start == time}
    if "counted" in draft.record:
        early |= {actual.task for actual in shop.problem.actuals if actual.started}
        draft.record["just_started"] = sorted(early & shop.task_index.keys())


def with_todays_work(draft: Draft, known: Known, plan: Fact) -> Fact:
    """A task that was planned to be under way takes on a new duration, if there is time left."""
    now, last, mode = draft.now, plan.pieces[-1], plan.mode
    quantity = known.shop.tasks[plan.task].quantity
    earlier = known.old.plain.tasks[known.old.task_index[known.shop.tasks[plan.task].id]].quantity
    planned = sum(piece.duration for piece in plan.pieces)
    is_loaded = stations(known.shop, last.usages) & known.shop.batch_machines.keys()
    more = (
        min(max(planned, mode.min_duration), max(mode.max_duration, planned * bool(is_loaded)))
        - planned
    )
    if plan.start >= now or (quantity == earlier and not more):
        return plan
    if last.end <= now:
        return replace(plan, units=None if quantity == earlier else earlier)
    if quantity != earlier and planned + more <= plan.worked(now):
        warn_of_quantity(draft, plan.task, earlier)
        return plan
    ticks = max(1, last.duration + more)
    segments = _resized(last.segments, ticks)
    return replace(plan, pieces=[*plan.pieces[:-1], last._replace(segments=segments)])


def _resized(segments: tuple[tuple[int, int], ...], ticks: int) -> tuple[tuple[int, int], ...]:
    kept: list[tuple[int, int]] = []
    for start, end in segments:
        length = ticks if (start, end) == segments[-1] else min(ticks, end - start)
        kept, ticks = kept + [(start, start + length)] * (length > 0), ticks - length
    return tuple(kept)


def warn_of_quantity(draft: Draft, task: int, earlier: int) -> None:
    message = (
        f"has started on {earlier} units and is taken to go on as planned, though the quantity is "
        f"now {draft.instance.tasks[task].quantity}; state the whole quantity and `quantity_done`"
    )
    draft.warn_of(task, "", message)
