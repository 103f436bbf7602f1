"""Which tasks have started: those that are reported, and those that went to plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from solver.compile.context import Context
from solver.replan.actuals import Reports
from solver.replan.draft import Draft
from solver.replan.runs import Hours, Run, as_planned, needs
from solver.schema.replan import Actual
from solver.schema.schedule import ScheduledTask


def started_tasks(
    draft: Draft,
    context: Context,
    plan: Mapping[int, ScheduledTask],
    begun: Set[int],
    settled: Set[str],
    actuals: Sequence[Actual],
) -> dict[int, Run]:
    """`begun` have started by the plan. Raises `InvalidInput` with the faults in `context`."""
    hours = Hours(draft.instance)
    reports = Reports(draft, context, hours)
    reported = reports.tasks(actuals)
    planned = {
        task: as_planned(draft, task, entry, entry.id in settled)
        for task, entry in plan.items()
        if task in reported or task in begun
    }
    found = (reports.run(task, *report, planned.get(task)) for task, report in reported.items())
    runs = {run.task: run for run in found if run}
    context.raise_faults()

    assumed = [run for task, run in planned.items() if task not in reported]
    for run in assumed:
        if plan[run.task].id not in settled or run.end > draft.now:
            _follow_hours(run, hours, draft.now)
        runs[run.task] = run
    doubtful = {run.task for run in assumed if plan[run.task].id not in settled}
    _Doubts(draft, runs, doubtful, hours).remove_impossible(plan.keys())
    return runs


def _follow_hours(run: Run, hours: Hours, now: int) -> None:
    """A new stop or idle time has held it up."""
    time = hours.of(run.usages)
    run.end = time.done(run.start, run.expected)
    run.remaining = max(0, time.before(run.end) - time.before(now))


class _Doubts:
    """A task without a report cannot have gone to plan where what is known rules that out."""

    def __init__(
        self, draft: Draft, runs: dict[int, Run], doubtful: set[int], hours: Hours
    ) -> None:
        self._draft, self._instance = draft, draft.instance
        self._runs, self._doubtful, self._hours = runs, doubtful, hours
        self._successors: dict[int, list[int]] = defaultdict(list)
        for link in self._instance.precedences:
            if link.from_end and not link.to_end and link.min_lag >= 0:
                self._successors[link.before].append(link.after)

    def remove_impossible(self, planned: Set[int]) -> None:
        for task in planned:
            if task not in self._runs or self._runs[task].remaining:
                self._remove_successors(task)
        holders: dict[int, int] = {}
        for run in sorted(self._runs.values(), key=lambda r: (r.start, r.task in self._doubtful)):
            if run.task not in self._runs or not run.expected:
                continue
            held = [number for number, is_held in needs(self._instance, run.usages) if is_held]
            if run.task in self._doubtful and (reason := self._obstacle(run, held, holders)):
                self._remove(run.task, reason)
                self._remove_successors(run.task)
            elif run.remaining:
                holders |= {n: run.task for n in held if self._instance.renewables[n].is_machine}

    def _obstacle(self, run: Run, held: list[int], holders: dict[int, int]) -> str | None:
        if self._hours.of(run.usages).resume(run.start) > run.start:
            return "what it requires was stopped or idle"
        for number in held:
            resource = self._instance.renewables[number]
            since, capacity = resource.capacity[-1]
            if not capacity and since <= run.start and not resource.has_providers:
                return f"{resource.id} was stopped"
            if holders.get(number) in self._runs:
                return f"{self._instance.tasks[holders[number]].id} still holds {resource.id}"
        return None

    def _remove_successors(self, first: int) -> None:
        unfinished = [first]
        for task in unfinished:
            for successor in self._successors.get(task, ()):
                if successor in self._doubtful:
                    self._remove(successor, f"{self._instance.tasks[task].id} is not finished")
                    unfinished.append(successor)

    def _remove(self, task: int, reason: str) -> None:
        self._doubtful.remove(task)
        when = self._draft.when(self._runs.pop(task).start)
        message = f"is taken not to have started at {when}, as {reason}; if it did, report it"
        self._draft.warn_of(task, "", message)
