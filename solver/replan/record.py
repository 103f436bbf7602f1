"""Writes what has started into the derived problem, as actuals."""

from itertools import pairwise

from solver.compile.state.choices import HELD, given_usage
from solver.compile.state.families import Families
from solver.instance import Instance, Usage, Verb
from solver.past import Fact, Piece
from solver.replan.draft import Draft
from solver.replan.earlier import Document


def listing(instance: Instance, usages: tuple[Usage, ...], verb: Verb) -> list[Document]:
    own = (given_usage(instance, usage) for usage in usages if usage.verb is verb)
    return [
        {key: value for key, value in vars(usage).items() if value is not None} for usage in own
    ]


def actual_of(draft: Draft, fact: Fact) -> Document:
    found, now = draft.instance.tasks[fact.task], draft.now
    actual: Document = {"task": found.id} | ({} if fact.mode.id is None else {"mode": fact.mode.id})
    usages = (*fact.pieces[-1].usages, *fact.moves)
    is_vague = fact.mode.id is None and found.modes[0].id is not None and not fact.remaining
    for verb in Verb:
        is_used = any(usage.verb is verb for usage in (*usages, *fact.mode.usages))
        if is_used and not (verb in HELD and (is_vague or fact.is_timeless)):
            actual[verb.key] = listing(draft.instance, usages, verb)
    actual |= {} if fact.units is None else {"quantity_done": fact.units}
    if fact.is_timeless:
        return actual | {"done": True}
    pieces = [piece.until(now) for piece in fact.pieces]
    actual["start"] = draft.point(fact.start)
    actual["pauses"] = [
        {"start": draft.point(since), "end": draft.point(until)}
        for piece in pieces
        for (_, since), (until, _) in pairwise([(0, piece.start), *piece.segments, (piece.end, 0)])
        if since < until
    ]
    if fact.is_finished:
        actual["end"] = draft.point(fact.end)
    else:
        actual["remaining"] = fact.remaining + fact.rest
        actual |= {"suspended": True} if fact.is_suspended and not fact.remaining else {}
    if pieces[1:] or fact.rest:
        actual["parts"] = [_part(draft, piece) for piece in pieces]
        if fact.remaining:
            actual["parts"][-1] |= {"end": None, "remaining": fact.remaining}
    return actual


def _part(draft: Draft, piece: Piece) -> Document:
    times = {"start": draft.point(piece.start), "end": draft.point(piece.end)}
    return times | {verb.key: listing(draft.instance, piece.usages, verb) for verb in HELD}


def note_machines(draft: Draft, families: Families) -> None:
    """The setups of tasks that are in the problem, and each machine's last family otherwise."""
    instance, told = draft.instance, families.told()
    for setup in families.setups:
        if setup.after in instance.task_index:
            names = dict(zip(("before", "after", "family"), setup[1:4], strict=True))
            entry = (
                {"resource": instance.resources[setup.machine].id}
                | names
                | _part(draft, setup.piece)
            )
            del entry["provides"]
            entry |= {"duration": setup.duration, "remaining": setup.remaining}
            draft.record.setdefault("begun_setups", []).append(entry)
        elif not setup.remaining:
            own = setup.piece.end, setup.family
            told[setup.machine] = max(told.get(setup.machine, own), own)
    for machine, (time, family) in told.items():
        if instance.renewables[machine].setup:
            entry = {"family": family, "at": draft.point(time)}
            draft.record.setdefault("families", {})[instance.resources[machine].id] = entry
