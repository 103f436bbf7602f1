"""A backward pass: from the last task to the first, each moves as far as all others let it.

This is the right justification of Valls, Ballestin and Quintanilla (2005). Machines with a sequence
keep it. The rules are the checker's, which also has to pass the result.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from solver.check.links import link_fault
from solver.check.measures import Measures
from solver.check.picture import Changeover, Picture, work_time_of
from solver.check.resource_rules import setup_opens
from solver.check.worktime import ALWAYS
from solver.instance import Precedence
from solver.portfolio.late.limits import Limits
from solver.portfolio.late.room import Room
from solver.solution import Solution

_MOST_TRIES = 200


class BackwardPass:
    def __init__(self, picture: Picture, limits: Limits) -> None:
        instance = self._instance = picture.instance
        self.solution = list(picture.solution)
        self._picture = picture = Picture(instance, self.solution)
        self._limits, self._room = limits, Room(picture)
        self._has_tariffs = any(term.name == "total_cost" for term in instance.terms) and any(
            resource.rates[1:] for resource in instance.renewables.values()
        )
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        for link in instance.precedences:
            self._links[link.before].append(link)
            self._links[link.after].append(link)
        self._following: dict[int, list[tuple[int, Changeover]]] = defaultdict(list)
        """By stated task: the changeovers that could no longer be done if it came later."""
        self._stuck = set(picture.providers) | {
            a for own in instance.blocked_by.values() for a in own
        }
        self._stuck |= picture.released.keys()
        for machine, changeovers in picture.changeovers.items():
            self._note(machine, changeovers)

    def _note(self, machine: int, changeovers: Sequence[Changeover]) -> None:
        instance, picture = self._instance, self._picture
        resource = instance.renewables[machine]
        for changeover in changeovers:
            before, after, ticks = changeover
            causes = [] if before is None else self._together(before)
            if resource.setup and resource.setup.attached and ticks:
                for task in map(instance.stated_task, self._together(after)):
                    causes += [
                        task,
                        *(link.before for link in instance.links_to_start.get(task, ())),
                    ]
            for task in map(instance.stated_task, causes):
                self._following[task].append((machine, changeover))
        if resource.no_gaps and changeovers[1:]:
            self._stuck.update(picture.sequences[machine])

    def _together(self, task: int) -> list[int]:
        load = self._picture.load_of.get(task)
        return list(load.tasks) if load else [task]

    def run(self, should_stop: Callable[[], bool]) -> Solution:
        picture, tasks = self._picture, self._instance.tasks
        movers = [t for t in picture.placed if not tasks[t].parts and self._together(t)[0] == t]
        ranks = {
            task: (picture.placed[task].end, picture.placed[task].start, task) for task in movers
        }
        for task in sorted(movers, key=ranks.__getitem__, reverse=True):
            if should_stop():
                break
            if all(map(self._is_free, group := self._together(task))):
                self._move(group)
        return self.solution

    def _is_free(self, task: int) -> bool:
        found, stated = self._instance.tasks[task], self._instance.stated_task(task)
        if found.machine is not None:
            past = self._instance.problem.replanned
            return not (past and isinstance(past.now, int) and found.release < past.now)
        is_first = task == self._picture.pieces(stated)[0]
        is_pinned = is_first and self._instance.tasks[stated].fixed_start is not None
        is_bound = stated in self._limits.fixed or not self._stuck.isdisjoint((task, stated))
        return not (is_pinned or is_bound or found.fixed_start is not None)

    def _move(self, group: Sequence[int]) -> None:
        first = self._picture.placed[group[0]]
        limit = min(map(self._latest_end, group))
        if limit <= first.end:
            return
        old = self._own(group)
        time = old.work_time.get(group[0], ALWAYS)
        start = max(first.start, time.tick(max(0, time.before(limit) - first.duration)))
        self._room.hold(old, -1)
        start = start if first.duration else limit
        allows = partial(self._allows, group, limit, old)
        for _ in range(_MOST_TRIES):
            if start > first.start and not allows(start):
                starts = range(first.start + 1, start)
                start = first.start + bisect_left(starts, True, key=lambda s: not allows(s))
            if start <= first.start:
                break
            self._put(group, start)
            if (earlier := self._next_try(group, old)) is None:
                self._room.hold(new := self._own(group), 1)
                self._room.rebook(old, new)
                return
            start = min(start - 1, earlier)
        self._put(group, first.start)
        self._room.hold(old, 1)

    def _latest_end(self, task: int) -> int:
        """By what is quick to tell."""
        instance, placed = self._instance, self._picture.placed
        found, stated = instance.tasks[task], instance.stated_task(task)
        if found.owner is not None and found.machine is not None:
            return placed[found.owner].start
        if found.owner is not None and task + 1 in self._picture.pieces(stated):
            return placed[task + 1].start
        ends = [self._limits.ends[task]]
        for link in self._links.get(stated, ()):
            if link.before == stated != link.after and link.from_end and link.after in placed:
                other = placed[link.after]
                ends.append((other.end if link.to_end else other.start) - link.min_lag)
        for _, (before, after, ticks) in self._following.get(stated, ()):
            ends += [placed[after].start - ticks] if before == task else []
        return min(ends)

    def _own(self, group: Sequence[int]) -> Picture:
        wholes = {
            self._instance.stated_task(t) for t in group if self._instance.tasks[t].machine is None
        }
        return Picture(self._instance, self.solution, only={*group, *wholes})

    def _put(self, group: Sequence[int], start: int) -> None:
        """At the first working tick from then on."""
        picture, instance = self._picture, self._instance
        for task in group:
            placed = picture.placed[task]
            time = ALWAYS
            if placed.duration:
                mode = picture.mode(task)
                time = work_time_of(instance, mode, placed.amounts, start, placed.duration)
                picture.work_time[task] = time
            moved = placed._replace(start=time.resume(start), end=time.done(start, placed.duration))
            self.solution[task] = picture.placed[task] = moved
            if (whole := instance.tasks[task].owner) is not None and task in instance.tasks[
                whole
            ].parts:
                parts = [picture.placed[part] for part in picture.pieces(whole)]
                moved = picture.placed[whole]._replace(start=parts[0].start, end=parts[-1].end)
                self.solution[whole] = picture.placed[whole] = moved

    def _allows(self, group: Sequence[int], limit: int, old: Picture, start: int) -> bool:
        """By the rules that a later start can only make harder to keep."""
        self._put(group, start)
        picture = self._picture
        if any(picture.placed[task].end > limit for task in group):
            return False
        if self._instance.tasks[group[0]].machine is not None:
            return True
        for stated in map(self._instance.stated_task, group):
            if any(link_fault(picture, link) for link in self._links.get(stated, ())):
                return False
            if not all(self._is_set_up(*each) for each in self._following.get(stated, ())):
                return False
        return not old.booked or self._room.stocks_allow(old, self._own(group))

    def _is_set_up(self, machine: int, changeover: Changeover) -> bool:
        picture, (before, after, ticks) = self._picture, changeover
        if not ticks:
            return picture.free(before) <= picture.placed[after].start
        opens = setup_opens(picture, machine, before, after)
        if (setup := self._instance.setup_tasks.get((after, machine))) is not None:
            return opens <= picture.placed[setup].start
        return picture.times.of_setups(machine).done(opens, ticks) <= picture.placed[after].start

    def _next_try(self, group: Sequence[int], old: Picture) -> int | None:
        """None where the tasks can stay as they are put."""
        new, placed = self._own(group), self._picture.placed[group[0]]
        time = new.work_time.get(group[0], ALWAYS)
        if ticks := max(self._excesses(new, old), default=0):
            return time.tick(max(0, time.before(placed.start) - ticks))
        if clash := self._room.clash(new):
            ticks = max(1, time.before(clash[1]) - time.before(clash[0]))
            return time.tick(max(0, time.before(placed.start) - ticks))
        return None

    def _excesses(self, new: Picture, old: Picture) -> Iterator[int]:
        """Working ticks to go back by, for what is wrong with the tasks themselves."""
        for task, placed in new.placed.items():
            found, span = self._instance.tasks[task], placed.end - placed.start
            most = found.max_span if found.interruptible else placed.duration
            if most is not None and span > most:
                segments = self._picture.segments(task)
                yield segments[-1][1] - segments[-1][0] if segments[1:] and not found.parts else 1
        if len({new.placed[task][1:3] for task in new.placed if task in self._picture.load_of}) > 1:
            yield 1
        if self._has_tariffs and Measures(new).total_cost() > Measures(old).total_cost():
            yield max(1, max(placed.duration for placed in new.placed.values()) // 4)
