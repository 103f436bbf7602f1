"""Which tasks have started: those that are reported, and those that went to plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set

from solver.compile.context import Context
from solver.replan.actuals import Reports
from solver.replan.draft import Draft
from solver.replan.runs import Hours, Run, as_planned, is_held, is_partial, needs
from solver.schema.schedule import ScheduledTask
from solver.schema.state import Actual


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
        run.give_up_parts(max(1, sum(part.start < draft.now for part in run.parts)))
        for place, piece in enumerate(run.pieces):
            if place and run.parts[place - 1].end > piece.start:
                run.give_up_parts(place)
            elif plan[run.task].id not in settled or piece.end > draft.now:
                _follow_hours(piece, hours, draft.now)
        runs[run.task] = run
    _follow_loads(draft, runs, planned, reported.keys())
    doubtful = {run.task for run in assumed if plan[run.task].id not in settled}
    _Doubts(draft, runs, doubtful, hours).remove_impossible(plan.keys())
    return runs


def _follow_hours(run: Run, hours: Hours, now: int) -> None:
    """A new stop or idle time has held it up."""
    time = hours.of(run)
    run.end = time.done(run.start, run.expected)
    run.remaining = max(0, time.before(run.end) - time.before(now))


def _follow_loads(
    draft: Draft, runs: Mapping[int, Run], planned: Mapping[int, Run], reported: Set[int]
) -> None:
    """A report on one task of a load goes for the others that were planned to be in it."""
    instance = draft.instance

    def ovens(run: Run) -> set[int]:
        held = (number for number, usage in needs(instance, run.usages) if is_held(usage))
        return instance.batch_machines.keys() & held if run.expected else set()

    told = {
        (oven, planned[task].start): runs[task]
        for task in reported & runs.keys() & planned.keys()
        for oven in ovens(runs[task]) & ovens(planned[task])
    }
    for run in (run for task, run in runs.items() if told and task not in reported):
        if model := next((told[k] for n in ovens(run) if (k := (n, run.start)) in told), None):
            run.start, run.end, run.remaining = model.start, model.end, model.remaining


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
            if task not in self._runs or not self._runs[task].is_finished:
                self._remove_successors(task)
        holders: dict[int, Run] = {}
        pieces = [piece for run in self._runs.values() for piece in run.pieces]
        for piece in sorted(pieces, key=lambda each: (each.start, each.task in self._doubtful)):
            if not (piece.expected and self._has_begun(piece)):
                continue
            run, held = self._runs[piece.task], self._held(piece)
            if run.task in self._doubtful and (reason := self._obstacle(piece, held, holders)):
                if piece is run.pieces[0]:
                    self._remove(run.task, reason)
                else:
                    run.give_up_parts(run.parts.index(piece))
                    self._warn(piece, "gone on", reason)
                self._remove_successors(run.task)
            elif piece.remaining:
                holders |= {n: piece for n in held if self._keeps_others_off(n)}

    def _has_begun(self, piece: Run) -> bool:
        return piece.task in self._runs and piece in self._runs[piece.task].pieces

    def _held(self, piece: Run) -> list[int]:
        usages = needs(self._instance, piece.usages)
        return [number for number, usage in usages if is_held(usage) and not is_partial(usage)]

    def _keeps_others_off(self, number: int) -> bool:
        resource = self._instance.renewables[number]
        return resource.is_station and not resource.gives_back

    def _obstacle(self, run: Run, held: list[int], holders: dict[int, Run]) -> str | None:
        if self._hours.of(run).resume(run.start) > run.start:
            return "what it requires was stopped or idle"
        for number in held:
            resource = self._instance.renewables[number]
            since, capacity = resource.capacity[-1]
            if not capacity and since <= run.start and not resource.has_providers:
                return f"{resource.id} was stopped"
            holder = holders.get(number)
            is_shared = resource.is_batch and holder and holder.start == run.start
            if holder and self._has_begun(holder) and not is_shared:
                return f"{self._instance.tasks[holder.task].id} still holds {resource.id}"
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
        self._warn(self._runs.pop(task), "started", reason)

    def _warn(self, run: Run, deed: str, reason: str) -> None:
        when = self._draft.when(run.start)
        message = f"is taken not to have {deed} at {when}, as {reason}; if it did, report it"
        self._draft.warn_of(run.task, "", message)
