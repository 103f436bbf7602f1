"""Walks back from an order's completion, along the links that decide it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solver.analysis.obstacles import Obstacles
from solver.check.links import allowed
from solver.check.picture import Picture
from solver.check.worktime import Needs
from solver.compile.context import Context
from solver.instance import Order, Precedence, Verb
from solver.schema.analysis import Cause


class Gap(NamedTuple):
    """Time in which a task did not work."""

    task: int
    since: int
    until: int
    cause: Cause
    """Of the ticks in which all that it needs was free."""
    resource: int | None = None
    needs: Needs = ()
    work: int = 0
    may_pause: bool = True
    is_pause: bool = False
    """The task holds its resources itself."""


class Chain(NamedTuple):
    """The last task first."""

    tasks: list[int]
    work: int
    gaps: list[Gap]


class Walker:
    def __init__(self, picture: Picture, obstacles: Obstacles) -> None:
        self._picture, self._obstacles = picture, obstacles
        instance = self._instance = picture.instance
        past = instance.problem.replanned
        now = past.now if past else instance.problem.now
        self._now = -1 if now is None else Context(instance.clock).point(now, "", up=True)
        self._begun = {actual.task for actual in instance.problem.actuals if actual.started}
        self._begun.update(past.just_started if past else ())
        self._links: dict[int, list[Precedence]] = defaultdict(list)
        self._tied: set[int] = set()
        """Those that a maximum lag may have held back."""
        for link in instance.precedences:
            if link.before in picture.placed and link.after in picture.placed:
                self._links[link.after].append(link)
                if link.max_lag is not None or (
                    link.handover and link.handover.max_lag is not None
                ):
                    self._tied.add(link.before)
                if link.handover and link.handover.transfer_batch:
                    self._tied.add(link.after)

    def chain(self, order: Order) -> Chain:
        """The work and the gaps fill the time from the order's release to its completion."""
        picture, placed = self._picture, self._picture.placed
        present = [task for task in order.tasks if task in placed]
        task = max(reversed(present), key=lambda each: placed[each].end)
        tasks, work, gaps, cursor = dict[int, None](), 0, list[Gap](), placed[task].end
        while True:
            tasks[task] = None
            options = [(self._ready_by(k), k) for k in self._links[task] if k.before not in tasks]
            ready, link = max(options, key=lambda option: option[0], default=(0, None))
            ready = min(cursor, max(ready, order.release))
            for start, end in picture.segments(task):
                work += max(0, min(end, cursor) - max(start, ready))
            own = [*self._gaps(task, ready)]
            following = ready
            if link and ready > order.release:
                before = placed[link.before]
                following = min(ready, before.end if link.points[0] else before.start)
                own.append(Gap(task, following, ready, "lag"))
            clipped = (
                gap._replace(
                    since=max(gap.since, following, order.release), until=min(gap.until, cursor)
                )
                for gap in own
            )
            gaps += [gap for gap in clipped if gap.since < gap.until]
            if link is None or following <= order.release:
                return Chain([*tasks], work, gaps)
            task, cursor = link.before, following

    def _ready_by(self, link: Precedence) -> int:
        """When a link would let its task start."""
        placed = self._picture.placed[link.after]
        return min(
            placed.start, allowed(self._picture, link) - link.to_end * (placed.end - placed.start)
        )

    def _gaps(self, task: int, ready: int) -> Iterator[Gap]:
        """All from `ready` to the task's end, the last first."""
        picture, pieces = self._picture, self._picture.pieces(task)
        for place, piece in reversed([*enumerate(pieces)]):
            segments = picture.segments(piece)
            needs = self._needs(piece, at_start=False) if segments[1:] else ()
            for (_, since), (until, _) in zip(segments[-2::-1], segments[::-1], strict=False):
                yield Gap(task, since, until, "idle", needs=needs, is_pause=True)
            since = picture.placed[pieces[place - 1]].end if place else ready
            if not place and since < picture.placed[piece].start:
                held = [*self._held_back(task, since)]
                yield from self._wait(task, piece, max([since, *(gap.until for gap in held)]))
                yield from reversed(held)
            else:
                yield from self._wait(task, piece, since)

    def _held_back(self, task: int, since: int) -> Iterator[Gap]:
        """By dates that were set, and by stocks. Whatever else was in the way did not matter."""
        found, placed = self._instance.tasks[task], self._picture.placed[task]
        # Earlier releases stated the past by fixed starts, and `now` by releases.
        is_past = placed.start < self._now or found.id in self._begun
        limit = placed.start if found.fixed_start is not None and not is_past else since
        limit = max(limit, found.release if found.release > self._now else since)
        if limit > since:
            yield Gap(task, since, since := limit, "pin")
        for usage, amount in self._picture.usages(task):
            if usage.verb in (Verb.CONSUMES, Verb.PRODUCES) and since < placed.start:
                total = usage.profile[0] if usage.profile else amount
                total *= placed.duration if usage.per_tick else 1
                span = placed.end - placed.start if usage.at_end and not usage.profile else 0
                change = total if usage.verb is Verb.PRODUCES else -total
                limit = self._obstacles.stocked_from(
                    usage.resource, change, since + span, placed.start + span
                )
                if limit - span > since:
                    yield Gap(task, since, since := limit - span, "stock", usage.resource)

    def _wait(self, task: int, piece: int, since: int) -> Iterator[Gap]:
        placed = self._picture.placed[piece]
        until = placed.start
        if since >= until:
            return
        needs, may_pause = self._needs(piece), self._instance.tasks[task].interruptible
        rest: Cause = "lag" if task in self._tied else "choice"
        wait = Gap(task, since, until, rest, None, needs, placed.duration, may_pause)
        for setup in sorted(self._obstacles.setups.get(piece, ()), key=lambda each: -each.end):
            machine = ((setup.machine, 1),)
            setter = () if setup.task is None else self._needs(setup.task)
            opens, start, end = [
                max(since, min(until, time)) for time in (setup.opens, setup.start, setup.end)
            ]
            yield wait._replace(since=end, until=until)
            yield Gap(task, start, end, "setup", setup.machine, machine + setter, is_pause=True)
            yield Gap(task, opens, start, rest, None, machine + setter, setup.end - setup.start)
            until = opens
        yield wait._replace(until=until)

    def _needs(self, piece: int, at_start: bool = True) -> Needs:
        needs: Counter[int] = Counter()
        for usage, amount in self._picture.usages(piece):
            if usage.verb is Verb.REQUIRES and not (at_start and usage.last and not usage.first):
                needs[usage.resource] += amount
        return tuple(needs.items()) if self._picture.placed[piece].duration else ()
