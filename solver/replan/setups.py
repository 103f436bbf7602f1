"""Which setups have begun: those that the earlier plan had, once machine and setter were free."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from solver.check.worktime import work_times
from solver.compile.state.choices import stations
from solver.compile.state.families import Families
from solver.instance import Verb
from solver.past import Changeover, Fact, Piece
from solver.replan.bookings import Bookings
from solver.replan.earlier import pieces_of
from solver.replan.known import Known
from solver.schema.schedule import ScheduledSetup


class Setups:
    def __init__(self, known: Known, families: Families, bookings: Bookings, now: int) -> None:
        self._known, self._shop, self._bookings, self._now = known, known.shop, bookings, now
        self.families = families
        self._loaded: set[tuple[int, int]] = set()
        self._planned: dict[tuple[str, int], list[ScheduledSetup]] = defaultdict(list)
        """By machine, and the start of what they were planned for."""
        for setup in known.setups:
            entry = known.entries.get(setup.after)
            starts = (work.start for work in (pieces_of(entry) if entry else ()))
            if (start := next((time for time in starts if time >= setup.end), None)) is not None:
                self._planned[setup.resource, start].append(setup)

    def prepare(self, task: int, piece: Piece, ready: int, is_certain: bool = False) -> str | None:
        """Notes the setups before a piece, or says why there was no time for them."""
        found, plan = [], self._known.plans.get(task)
        starts = [each.start for each in plan.pieces] if plan else [piece.start]
        planned = min(starts, key=lambda start: abs(start - piece.start))
        machines = stations(self._shop, piece.usages) if piece.end > piece.start else set()
        for machine in machines:
            ticks = self.families.ticks(machine, self._shop.tasks[task].family, piece.start)
            if ticks and (machine, piece.start) not in self._loaded:
                setup = self._setup(task, machine, planned, ticks, ready, piece.start)
                if setup and not setup.remaining:
                    found.append(setup)
                elif not is_certain:
                    return f"{self._shop.resources[machine].id} was not set up in time"
        self._loaded.update((machine, piece.start) for machine in machines)
        for setup in found:
            self._take(setup)
        return None

    def begin_next(self, facts: Mapping[int, Fact], ready: Callable[[int, Piece], int]) -> None:
        """The setup for the first waiting task of each machine."""
        firsts: dict[int, tuple[int, int, Piece]] = {}
        for task, plan in self._known.plans.items():
            earlier = len(self._known.facts[task].pieces) if task in self._known.facts else 0
            begun = max(0, len(facts[task].pieces) - earlier) if task in facts else 0
            for piece in plan.pieces[begun:] if task not in facts or facts[task].rest else ():
                for machine in stations(self._shop, piece.usages) if piece.duration else ():
                    firsts[machine] = min(
                        firsts.get(machine, own := (piece.start, task, piece)), own
                    )
        for machine, (start, task, piece) in sorted(firsts.items(), key=lambda item: item[1]):
            arrives = facts[task].end if task in facts else ready(task, piece)
            ticks = self.families.ticks(machine, self._shop.tasks[task].family)
            setup = self._setup(task, machine, start, ticks, arrives, self._now) if ticks else None
            if setup and self._known.has_setups:
                self._take(setup)

    def _take(self, setup: Changeover) -> None:
        self.families.add_setup(setup)
        self._bookings.hold(f"the setup of {self._shop.resources[setup.machine].id}", setup.piece)

    def _setup(
        self, task: int, machine: int, start: int, ticks: int, ready: int, until: int
    ) -> Changeover | None:
        """As much of it as was done by `until`, for a piece that was planned for `start`."""
        shop, resource = self._shop, self._shop.renewables[machine]
        # Of one that was interrupted, the plan lists both what was done and the rest.
        stretches = self._planned.get((resource.id, start), ())
        planned = max(stretches, key=lambda setup: setup.start, default=None)
        last = self.families.last(
            machine, max(until, self._now + 1) if until == self._now else until
        )
        free = self._bookings.free(machine, until + (until == self._now))
        before, rules = last.task if last else None, resource.setup
        if rules is None or (self._known.has_setups and not self._is_planned(planned, before)):
            return None
        limits = [self._known.since, planned and planned.start, last and last.time, free]
        opens = max(
            time for time in [*limits, ready if rules.attached else None] if isinstance(time, int)
        )
        usages = tuple(self._known.listed(planned, [Verb.REQUIRES])) if planned else ()
        needs: Counter[int] = Counter()
        for usage in usages:
            needs[usage.resource] += usage.max_amount
        time = work_times(shop).of_needs(
            tuple(needs.items()), None if rules.during_downtime else machine
        )
        for since in sorted(
            {opens, *(end for n in needs for end in self._bookings.ends(n, opens))}
        ):
            if (since := time.resume(since)) >= until:
                break
            end = time.done(since, ticks)
            piece = Piece(since, end, tuple(time.segments(since, end)), usages).until(until)
            if self._bookings.shortage(piece) is None:
                names = before, shop.tasks[task].id, shop.families[shop.tasks[task].family]
                return Changeover(machine, *names, piece, piece.duration, ticks - piece.duration)
        return None

    def _is_planned(self, planned: ScheduledSetup | None, before: str | None) -> bool:
        """Whether the plan had it after work of the family that the machine really had."""
        if planned is None or planned.before is None or before is None:
            return planned is not None
        tasks = [self._shop.task_index.get(name) for name in (planned.before, before)]
        found = [self._shop.tasks[task] for task in tasks if task is not None]
        return len(found) < 2 or found[0].load_family == found[1].load_family
