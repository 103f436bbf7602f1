"""Lifts the limits in time that the past has broken, or left no time to keep."""

from collections.abc import Mapping, Set

from solver.check.links import allowed, clock_of, handover_fault
from solver.check.picture import Picture
from solver.check.worktime import ALWAYS
from solver.compile.lateness import rewards_lateness
from solver.instance import Precedence
from solver.replan.draft import Draft
from solver.solution import Placement


class Limits:
    """`planned` are the tasks of the earlier schedule. A new task's own limits always hold."""

    def __init__(
        self, draft: Draft, past: Picture, planned: Set[int], open_ends: Mapping[int, int]
    ) -> None:
        """`open_ends` are the earliest ends of the started tasks that have parts to come."""
        self._open_ends = open_ends
        self._draft, self._instance = draft, draft.instance
        self._past, self._planned = past, planned
        self._late_orders: set[int | None] = set()

    def relax(self) -> None:
        draft, tasks = self._draft, self._instance.stated
        lapsed = set()
        for task in range(len(tasks)):
            if placed := self._past.placed.get(task):
                self._started(task, placed._replace(end=self._earliest(task, end=True)))
            elif self._waiting(task):
                lapsed.add(task)
        for task, found in enumerate(tasks):
            is_bound = task not in lapsed and task not in self._past.placed
            if is_bound and found.order in self._late_orders and found.deadline is not None:
                draft.tasks[task]["deadline"] = max(0, found.deadline)
        for link in self._instance.precedences:
            self._link(link)
        for given in draft.tasks:
            if given.get("predecessors"):
                given["predecessors"] = [n for n in given["predecessors"] if n is not None]
        self._horizon(has_lost_limits=bool(lapsed))

    def _earliest(self, task: int, end: bool) -> int:
        if placed := self._past.placed.get(task):
            return self._open_ends.get(task, placed.end) if end else placed.start
        found = self._instance.tasks[task]
        start = max(self._draft.now, found.release)
        return start + min(mode.min_duration for mode in found.modes) if end else start

    def _started(self, task: int, placed: Placement) -> None:
        draft, found = self._draft, self._instance.tasks[task]
        start, end, span = (
            draft.when(placed.start),
            draft.when(placed.end),
            placed.end - placed.start,
        )
        if placed.start < found.release:
            draft.warn_of(task, "", f"started at {start}, before its release")
            if (
                found.order is not None
                and placed.start < self._instance.orders[found.order].release
            ):
                order = draft.root["orders"][found.order]
                earlier = order["release"] if isinstance(order["release"], int) else placed.start
                order["release"] = min(earlier, placed.start)
            if draft.tasks[task].get("release") is not None:
                draft.tasks[task]["release"] = placed.start
        if found.deadline is not None and placed.end > found.deadline:
            self._lift_deadline(task, f"ends at {end}, after its deadline")
        if found.fixed_start not in (None, placed.start):
            draft.warn_of(task, "/fixed_start", f"started at {start}, not at its fixed start")
        if found.max_span is not None and span > found.max_span:
            del draft.tasks[task]["max_span"]
            draft.warn_of(task, "/max_span", f"spans {draft.ticks(span)}, more than it may")
        pieces = (self._past.placed[piece] for piece in self._past.pieces(task))
        pauses = any(piece.end - piece.start > piece.duration for piece in pieces)
        if pauses and not self._instance.problem.tasks[task].interruptible:
            del draft.tasks[task]["interruptible"]
            draft.warn_of(task, "/interruptible", "pauses, though it must not")

    def _waiting(self, task: int) -> bool:
        """Whether its deadline has lapsed. A fixed start that has passed lapses too."""
        draft, found = self._draft, self._instance.tasks[task]
        draft.tasks[task]["release"] = max(draft.now, found.release)
        if task not in self._planned:
            return False
        if found.fixed_start is not None and found.fixed_start < draft.now:
            del draft.tasks[task]["fixed_start"]
            draft.warn_of(task, "/fixed_start", "has missed its fixed start, which lapses")
        if found.deadline is None or not self._is_too_late(task, found.deadline):
            return False
        self._lift_deadline(task, "can no longer meet its deadline, which lapses")
        return True

    def _is_too_late(self, task: int, limit: int) -> bool:
        """Even if it starts now."""
        return (
            self._draft.now + min(m.min_duration for m in self._instance.tasks[task].modes) > limit
        )

    def _lift_deadline(self, task: int, message: str) -> None:
        """An order's deadline passes to those of its tasks that can still meet it."""
        self._draft.warn_of(task, "", message)
        self._draft.tasks[task].pop("deadline", None)
        if (order := self._instance.tasks[task].order) is not None:
            self._draft.root["orders"][order].pop("deadline", None)
            self._late_orders.add(order)

    def _link(self, link: Precedence) -> None:
        started = [task in self._past.placed for task in (link.before, link.after)]
        if not any(started) or not all(map(self._is_expected, (link.before, link.after))):
            return
        too_soon, too_late = self._breaches(link)
        if not (too_soon or too_late):
            return
        before, after = self._past.names(link.before, link.after)
        fault = "too soon" if too_soon else "too late"
        self._draft.warn(
            link.path, f"{after} comes {fault} for its link from {before}, which lapses"
        )
        # Its lower limit is kept by now, or broken for good.
        section, position, *rest = link.path[1:].split("/")
        given = self._draft.root[section][int(position)]
        if rest:
            names = given["predecessors"] = list(given["predecessors"])
            names[int(rest[-1])] = None
        else:
            given.clear()

    def _breaches(self, link: Precedence) -> tuple[bool, bool]:
        """Whether `after` comes too soon, and too late, whatever is planned from now on."""
        stated, (from_end, to_end) = link.handover, link.points
        time = clock_of(self._past, stated) if stated else ALWAYS
        since, until = self._earliest(link.before, from_end), self._earliest(link.after, to_end)
        low, high = stated[:2] if stated else (link.min_lag, link.max_lag)
        lag = time.before(until) - time.before(since)
        too_late = self._is_known(link.before, from_end) and high is not None and lag > high
        if not self._is_known(link.after, to_end):
            return False, too_late
        if not stated:
            return lag < low, too_late
        if link.before in self._past.placed and self._open_ends.keys().isdisjoint(link[:2]):
            return not too_late and bool(handover_fault(self._past, link, stated)), too_late
        if not stated.transfer_batch:
            return lag < low or until < since <= since + low, too_late
        if link.before not in self._past.placed:
            return True, False
        return until < allowed(self._past, link), too_late

    def _is_known(self, task: int, end: bool) -> bool:
        return task in self._past.placed and not (end and task in self._open_ends)

    def _is_expected(self, task: int) -> bool:
        is_known = task in self._planned or task in self._past.placed
        return is_known or not self._instance.tasks[task].optional

    def _horizon(self, has_lost_limits: bool) -> None:
        draft, instance, horizon = self._draft, self._instance, self._instance.given_horizon
        ends = [self._earliest(task, end=True) for task in self._past.placed]
        last = max([draft.now, *ends])
        if horizon is None:
            if has_lost_limits and any(rewards_lateness(each.terms) for each in instance.levels):
                draft.root["horizon"] = last + instance.horizon
            return
        waiting = self._planned - self._past.placed.keys()
        if any(end > horizon for end in ends) or any(
            self._is_too_late(task, horizon) for task in waiting
        ):
            draft.root["horizon"] = last + max(0, horizon)
            moved = draft.when(draft.root["horizon"])
            draft.warn("/horizon", f"can no longer be kept, and moves to {moved}")
