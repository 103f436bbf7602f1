"""The tasks that the caller reports on."""

import contextlib
from collections.abc import Sequence

from solver.check.matching import Unmatched
from solver.check.worktime import ALWAYS
from solver.compile.context import Context
from solver.instance import Mode, Verb
from solver.replan.choices import (
    Usages,
    has_choice,
    listed,
    matched,
    mode_number,
    nearest_duration,
    whole_modes,
)
from solver.replan.draft import Draft
from solver.replan.runs import Hours, Run, is_partial
from solver.schema.state import Actual

_FACTS = ("start", "end", "remaining", "mode", "requires")


class Reports:
    """Faults and rounding go to `context`, with paths into the situation."""

    def __init__(self, draft: Draft, context: Context, hours: Hours) -> None:
        self._draft, self._instance, self._now = draft, draft.instance, draft.now
        self._context, self._hours = context, hours

    def tasks(self, actuals: Sequence[Actual]) -> dict[int, tuple[Actual, str]]:
        found: dict[int, tuple[Actual, str]] = {}
        for number, actual in enumerate(actuals):
            path = f"/actuals/{number}"
            task = self._context.find(
                self._instance.task_index, actual.task, "task", f"{path}/task"
            )
            if task in found:
                self._context.fault(
                    f"{path}/task", f"is reported at {found[task][1]} too; join them"
                )
            elif task is not None:
                found[task] = actual, path
        return found

    def run(self, task: int, actual: Actual, path: str, planned: Run | None) -> Run | None:
        """None for a task that has not started, or a report with a fault."""
        faults = len(self._context.faults)
        self._refuse_clashes(actual, path)
        if not actual.started:
            return None
        start, end = (
            self._past(actual.start, f"{path}/start"),
            self._past(actual.end, f"{path}/end"),
        )
        remaining = self._context.work(actual.remaining, f"{path}/remaining")
        if start is not None and end is not None and end < start:
            self._context.fault(f"{path}/end", "is before `start`; mend one")
        if remaining == 0:
            self._context.fault(f"{path}/remaining", "is 0; give the task's `end` instead")
        run = self._choices(task, actual, path, planned)
        if run is None or len(self._context.faults) > faults:
            return None
        if start is None and (start := self._likely_start(run, planned, end)) is None:
            self._context.fault(f"{path}/start", "is required, as it was not planned to have begun")
            return None
        run.start = start
        if self._instance.tasks[task].parts or (planned and planned.parts):
            run.parts = self._parts(run, planned, end)
        last = run.pieces[-1]
        if end is not None or not (run.expected or remaining):
            last.end = last.start if end is None else end
            return run
        followed = planned.parts[:-1] if planned else []
        last.remaining = remaining = remaining or self._remaining(run, followed)
        if last in followed:
            time = self._hours.of(last)
            left = time.before(last.end) - time.before(self._now)
            last.remaining = min(remaining, max(0, left))
        run.rest = remaining - last.remaining
        if last.remaining:
            last.end = self._hours.end_of(last, self._now)
        return run

    def _parts(self, run: Run, planned: Run | None, end: int | None) -> list[Run]:
        """The planned ones that lie within the report, or one where it took other resources."""
        until = self._now if end is None else end
        same = planned.parts if planned and planned.usages is run.usages else []
        parts = [part for part in same if part.start < until and run.start < part.end]
        parts = parts or [run.as_part()]
        parts[0].start = run.start
        return parts

    def _refuse_clashes(self, actual: Actual, path: str) -> None:
        for key in _FACTS:
            if not actual.started and getattr(actual, key) is not None:
                self._context.fault(
                    f"{path}/{key}", "does not go with `started: false`; remove one"
                )
        if actual.end is not None and actual.remaining is not None:
            self._context.fault(f"{path}/remaining", "does not go with `end`; remove one")

    def _past(self, given: int | str | None, path: str) -> int | None:
        tick = self._context.point(given, path, up=True)
        if tick is not None and tick > self._now:
            hint = "; for a task under way, give `remaining`" if path.endswith("end") else ""
            self._context.fault(path, f"is after `now`, so it has not happened{hint}")
        if tick is not None and tick < 0:
            self._context.warn(path, "is before the problem's origin, and counts as the origin")
            return 0
        return tick

    def _likely_start(self, run: Run, planned: Run | None, end: int | None) -> int | None:
        if end is None:
            return planned.start if planned and planned.start <= self._now else None
        if planned and planned.start < end and run.expected:
            return planned.start
        time = self._hours.of_all(u for u in run.usages["requires"] if not is_partial(u))
        time = ALWAYS if run.usages["provides"] else time
        return min(end, time.tick(max(0, time.before(end) - run.expected))) if run.expected else end

    def _remaining(self, run: Run, followed: Sequence[Run]) -> int:
        """`followed` are the parts that were planned to have another after them."""
        left = run.expected
        for piece in run.pieces:
            time = self._hours.of(piece)
            until = min(piece.end, self._now) if piece in followed else self._now
            # It may have begun ahead of its shift, or be at work after it.
            ahead = min(time.resume(piece.start), until) - piece.start
            left -= ahead + time.before(until) - time.before(piece.start)
        if left < 0:
            message = "should be done by now, and is taken to need one more tick; "
            self._draft.warn_of(run.task, "", message + "give its `end` or `remaining`")
        return max(1, left)

    def _choices(self, task: int, actual: Actual, path: str, planned: Run | None) -> Run | None:
        """A run without its times."""
        if planned and actual.requires is None and actual.mode in (None, planned.mode):
            return Run(task, planned.mode, planned.usages, 0, 0, planned.expected)
        modes = whole_modes(self._instance, task)
        if actual.mode is not None:
            number = mode_number(self._instance, task, actual.mode)
            modes = () if number is None else (modes[number],)
        elif actual.requires is None and len(modes) > 1:
            modes = ()
        known = ", ".join(mode.id for mode in self._instance.tasks[task].modes if mode.id)
        place, fault = "mode", f"needs a `mode`, one of {known}" if known else "has no modes"
        # The resources tell the mode; where several fit, the planned one comes first.
        for mode in sorted(modes, key=lambda mode: planned is None or mode.id != planned.mode):
            duration = nearest_duration(mode, planned.expected if planned else 0)
            try:
                usages = self._usages(mode, duration, actual, planned.usages if planned else {})
            except Unmatched as error:
                place, fault = "requires", str(error)
                continue
            profiles = [u["profile"] for each in usages.values() for u in each if "profile" in u]
            return Run(task, mode.id, usages, 0, 0, len(profiles[0]) if profiles else duration)
        self._context.fault(f"{path}/{place}", f"{actual.task} {fault}")
        return None

    def _usages(self, mode: Mode, duration: int, actual: Actual, planned: Usages) -> Usages:
        """Raises `Unmatched`. What the report leaves open is as planned, where that fits."""
        told = actual.model_dump(include={"requires"}, exclude_none=True)
        kept = {v.key: planned[v.key] for v in Verb if v.key in planned and has_choice(mode, v)}
        with contextlib.suppress(Unmatched):
            return listed(
                self._instance, mode, matched(self._instance, mode, duration, kept | told)
            )
        return listed(self._instance, mode, matched(self._instance, mode, duration, told))
