"""Fills in from the plan what an actual leaves out."""

import contextlib
from itertools import pairwise
from typing import Any

from solver.check.matching import Unmatched
from solver.compile.state.choices import HELD, given_usage, matched, whole_modes
from solver.compile.state.hours import Hours
from solver.instance import Verb
from solver.past import Fact, Piece
from solver.replan.known import Known
from solver.schema.state import Actual, ActualPart, Pause


class Filler:
    def __init__(self, known: Known, hours: Hours, now: int) -> None:
        self._known, self._shop, self._hours, self._now = known, known.shop, hours, now

    def filled(self, task: int, actual: Actual) -> tuple[Actual, int]:
        """The actual has its times and lengths in ticks. Also gives the planned duration."""
        begun, plan = self._known.facts.get(task), self._known.plans.get(task)
        begun = None if begun and begun.is_timeless else begun
        if not actual.started or (first := begun or plan) is None:
            return actual, 0
        pieces = [piece for fact in (begun, plan) if fact for piece in fact.pieces]
        expected = sum(piece.duration for piece in pieces) + (0 if plan else first.rest)
        now, start, end = self._now, actual.start, actual.end
        assert not isinstance(end, str)
        if actual.done and end is None and start in (None, first.start):
            start, end = min(first.start, now), min(pieces[-1].end, now)
        elif start is None and (first.start <= now if end is None else first.start < end):
            start = first.start if expected or end is None else None
        update: dict[str, Any] = {"start": start, "end": end}
        if begun and begun.is_finished and end is not None and actual.quantity_done is None:
            update["quantity_done"] = begun.units
        if (start, end) == (first.start, pieces[-1].end) and actual.pauses is None:
            gaps = (pair for piece in pieces for pair in pairwise(piece.segments))
            update["pauses"] = [Pause.model_construct(start=a[1], end=b[0]) for a, b in gaps]
        actual = actual.model_copy(update=update)
        is_other_way = actual.requires is not None or actual.mode not in (None, first.mode.id)
        is_in_parts = pieces[1:] or first.rest
        if (
            is_in_parts
            and actual.parts is None
            and (begun or not is_other_way)
            and start is not None
        ):
            actual = actual.model_copy(update={"parts": self._parts(actual, begun, pieces)})
        way = (
            plan if plan and actual.parts and begun and actual.parts[len(begun.pieces) :] else first
        )
        return self._with_choices(actual, way, bool(begun)), expected

    def _with_choices(self, actual: Actual, way: Fact, has_begun: bool) -> Actual:
        usages, update = (*way.pieces[0].usages, *way.moves), dict[str, Any]()
        listed = {v: [given_usage(self._shop, u) for u in usages if u.verb is v] for v in Verb}
        modes = {mode.id: mode for mode in whole_modes(self._shop, way.task)}
        mode = modes.get(actual.mode, way.mode)
        is_same = actual.requires is None and actual.mode in (None, way.mode.id)
        with contextlib.suppress(Unmatched):
            told = listed[Verb.REQUIRES] if actual.requires is None else actual.requires
            if not is_same:
                matched(self._shop, mode, Verb.REQUIRES, {Verb.REQUIRES: told})
            update = {"mode": actual.mode or mode.id, "requires": told}
        for verb in (
            (Verb.PROVIDES, Verb.CONSUMES, Verb.PRODUCES)
            if update and mode.id == way.mode.id
            else ()
        ):
            own = (u for u in mode.usages if u.verb is verb)
            has_choice = any(u.group >= 0 or u.min_amount < u.max_amount for u in own)
            if getattr(actual, verb.key) is None and (has_begun or has_choice):
                update[verb.key] = listed[verb]
        return actual.model_copy(update=update)

    def _parts(self, actual: Actual, begun: Fact | None, pieces: list[Piece]) -> list[ActualPart]:
        """Those that it has done or was planned to do within the report."""
        start, end, left = actual.start, actual.end, actual.remaining
        assert isinstance(start, int) and not isinstance(end, str) and not isinstance(left, str)
        until, count = self._now if end is None else end, len(begun.pieces) if begun else 0
        waits = bool(begun and begun.rest and not begun.remaining)
        stays = waits and actual.suspended and actual.requires is None
        kept = [p for p in pieces[: count if stays else None] if p.start < until and start < p.end]
        kept = kept or [pieces[0]._replace(end=until)]
        if begun and waits and len(kept) <= count and not actual.suspended:
            # It has gone on earlier than planned.
            done = begun.rest - (0 if end is not None else begun.rest if left is None else left)
            if end is not None or done > 0 or begun.is_suspended:
                usages = pieces[count:][0].usages if pieces[count:] else kept[-1].usages
                since = min(until, max(kept[-1].end, self._hours.start_before(usages, until, done)))
                kept.append(Piece(since, until, (), usages))
        parts = [ActualPart.model_construct(start=piece.start, end=piece.end) for piece in kept]
        parts[0].start = start
        for part, piece in zip(parts, kept, strict=True):
            for verb in HELD:
                own = [given_usage(self._shop, u) for u in piece.usages if u.verb is verb]
                setattr(part, verb.key, own)
        last = kept[-1]
        is_followed = any(last is piece for piece in pieces[:-1]) or (waits and len(kept) <= count)
        if end is not None or not is_followed or last.end > until:
            parts[-1].end = end
            parts[-1].remaining = (
                last.duration - last.worked(until) if is_followed and end is None else None
            )
        if actual.requires is not None and not (waits and len(kept) <= count):
            parts[-1].requires = actual.requires
        return parts
