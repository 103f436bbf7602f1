"""The past and what was planned to follow it, in the problem that has the past pinned."""

from collections.abc import Mapping

from solver.check.picture import Picture
from solver.instance import Instance
from solver.replan.choices import listed, placement, placements
from solver.replan.earlier import Document
from solver.replan.runs import Run
from solver.replan.setups import PlannedSetups, listing
from solver.schema.schedule import ScheduledTask
from solver.solution import Placement, Solution


def _solution(instance: Instance, placed: Mapping[int, Placement]) -> Solution:
    return [placed.get(task) for task in range(len(instance.tasks))]


def past_picture(
    instance: Instance,
    runs: Mapping[int, Run],
    plan: Mapping[int, ScheduledTask],
    setups: PlannedSetups,
) -> Picture:
    """A task with parts to come ends as planned, if it still can."""

    def pinned(task: int, start: int, end: int) -> Placement:
        (mode,) = instance.tasks[task].modes
        amounts = tuple(usage.max_amount for usage in mode.usages)
        return Placement(0, start, end, mode.min_duration, amounts)

    placed = {}
    for task, run in runs.items():
        end = run.pieces[-1].end + run.rest
        end = max(end, plan[task].end) if run.rest and task in plan else end
        placed[task] = pinned(task, run.start, end)
        for number, part in zip(instance.tasks[task].parts, run.parts, strict=False):
            placed[number] = pinned(number, part.start, part.end)
    picture = Picture(instance, _solution(instance, placed))
    return Picture(instance, setups.settled_in(picture)) if instance.setup_tasks else picture


class Outlook:
    def __init__(
        self,
        past: Picture,
        runs: Mapping[int, Run],
        plan: Mapping[int, ScheduledTask],
        setups: PlannedSetups,
        now: int,
    ) -> None:
        instance = self._instance = past.instance
        self._past, self._missed, ahead = past, dict[int, Placement](), dict[int, Placement]()
        for task, entry in plan.items():
            if task not in runs:
                (ahead if entry.start >= now else self._missed).update(
                    placements(instance, task, entry)
                )
            elif runs[task].rest:
                ahead |= self._further_parts(runs[task], entry, now)
        self.future = self.whole = Picture(instance, _solution(instance, ahead))
        """`whole` has the past too, and the setups, wherever one of those could be under way."""
        if any(
            r.setup and (r.setup.work or r.setup.attached) for r in instance.renewables.values()
        ):
            both = Picture(instance, _solution(instance, ahead | past.placed))
            planned = zip(both.solution, setups.placed_in(both), strict=True)
            self.whole = Picture(instance, [kept or other for kept, other in planned])

    def _further_parts(self, run: Run, entry: ScheduledTask, now: int) -> dict[int, Placement]:
        numbers = self._instance.tasks[run.task].parts[len(run.parts) :]
        parts = [part for part in entry.parts or () if part.start >= max(now, run.parts[-1].end)]
        if len(parts) > len(numbers) or sum(part.duration for part in parts) != run.rest:
            return {}
        found = zip(numbers, parts, strict=False)
        placed = {
            n: own for n, p in found if (own := placement(self._instance, n, 0, p, p.duration))
        }
        return placed if len(placed) == len(parts) else {}

    def warm_start(self, starts: Mapping[int, int]) -> Document:
        """`starts` are those to propose for the waiting tasks."""
        placed = self._missed | self.whole.placed | self._past.placed
        tasks = sorted({*starts, *(task for task in placed if task < len(self._instance.stated))})
        document: Document = {"tasks": [self._hint(t, placed, starts.get(t)) for t in tasks]}
        setups = [setup for _, setup in listing(self._instance, placed)]
        return document | {"setups": setups} if setups else document

    def _hint(self, task: int, placed: Mapping[int, Placement], start: int | None) -> Document:
        instance, found = self._instance, self._instance.tasks[task]
        hint: Document = {"id": found.id, "start": start}
        if (own := placed.get(task)) is None:
            return hint
        hint |= {"mode": found.modes[own.mode].id, "duration": own.duration}
        if start is None:
            hint["start"] = own.start
        else:
            hint |= listed(instance, found.modes[own.mode], own.amounts)
        for number in (number for number in found.parts if number in placed):
            part = placed[number]
            held = listed(instance, instance.tasks[number].modes[part.mode], part.amounts)
            times = {"start": part.start + hint["start"] - own.start, "duration": part.duration}
            hint.setdefault("parts", []).append(
                times | {k: held[k] for k in ("requires", "provides")}
            )
        return hint
