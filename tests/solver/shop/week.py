"""A week of a simulated shop: it plans, works, reports and re-plans, and judges every schedule."""

import random
from collections import Counter

from solver import solve
from solver.replan import Plan, derive
from tests.solver.shop import reports
from tests.solver.shop.documents import Census, outlook_of, problem_of, when
from tests.solver.shop.drawing import draw_book
from tests.solver.shop.floor import Floor
from tests.solver.shop.foreman import Foreman
from tests.solver.shop.judge import faults
from tests.solver.shop.limits import Pin, breaches, has_limits, lift
from tests.solver.shop.mishaps import Mishaps
from tests.solver.shop.witness import witness

REPLANS = 5
TIME_LIMITS = 0.5, 1.5, 4, 10, 30, 120
"""Searchers take turns by shares of the limit, so a short one is quicker where it is enough."""
CHANGES = (None, None, {"rank": "first"}, {"rank": "weighed"}, {"tolerance": 0.1})
WISHES = ("pin", "frozen", "on_hand")
"""What a warning can be about, though all went to plan."""


def first_schedule(problem, warm_start=None):
    options = {"threads": 1, "max_solutions": 1, "warm_start": warm_start}
    for seconds in TIME_LIMITS:
        schedule = solve(problem, options | {"time_limit": seconds})
        if schedule.status != "unknown":
            break
        # Without a horizon CP-SAT unrolls ten years of a calendar, which can take minutes.
        problem = {"horizon": 24 * 42} | problem
    return schedule


class Week:
    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.book = draw_book(chance)
        self.floor = Floor(self.book)
        self.style = chance.choice(["full", "deviations", "snapshot"])
        self.mishaps = Mishaps(chance, self.floor, chance.choice([0, 0.5, 1, 1, 1, 1.5, 1.5, 2]))
        self.origin, self.census = self.book.opens, Census()
        self.plan = self.outlook = None
        self.pins, self.warned, self.counts = {}, [], Counter()
        self.frozen_until = 0
        self.exchanges = []
        """(problem, situation, warnings, schedule) of each job, to look into a failure."""

    def run(self):
        self.settle(None)
        for _ in range(REPLANS):
            self.settle(self.report(self.work()))
        return self.counts + self.mishaps.counts

    def work(self):
        """Some hours pass. A night counts for little, so that some re-plans fall into one."""
        foreman, hours = Foreman(self.floor, self.outlook), self.chance.randint(1, 9)
        self.mishaps.news.clear()
        while hours > 0:
            self.mishaps.before_tick()
            foreman.tick(lambda: self.mishaps.jump_the_queue(foreman))
            hours -= 1 if foreman.working else 0.15
        self.mishaps.before_report()
        return foreman

    def report(self, foreman):
        """The situation for a re-plan, or None where the problem says it all."""
        chance, floor, book = self.chance, self.floor, self.book
        is_first_job = chance.random() < 0.1
        if self.style == "snapshot":
            for order in list(book.orders):
                if all(floor.is_finished(task.id) for task in book.steps(order)):
                    book.remove(order)
            if book.is_dated:
                self.origin = max(self.origin, floor.now - chance.choice([0, 0, floor.now % 24]))
        if self.style == "snapshot" or is_first_job:
            self.census = reports.census(chance, floor, with_families=True)
            for station in floor.stations.values():
                station.doubts = set()
        else:
            reports.note_doubts(floor, foreman)
            if self.mishaps.news & {"scrap", "cancellations"}:
                self.census = reports.census(chance, floor, with_families=False)
        if is_first_job:
            is_erp = self.style == "snapshot"
            actuals = reports.snapshot(chance, floor, None) if is_erp else reports.started(floor)
            self.census = self.census._replace(actuals=actuals)
            reports.note_overruled_families(floor)
            return None
        situation = {"now": when(book, floor.now)}
        if self.style == "snapshot":
            situation["unreported"] = "not_started"
            situation["actuals"] = reports.snapshot(chance, floor, self.outlook)
        elif self.style == "full":
            situation["actuals"] = reports.in_full(floor, self.outlook)
        else:
            situation["actuals"] = reports.deviations(chance, floor, foreman)
        return situation | self.wishes()

    def wishes(self):
        chance, floor, book, wishes = self.chance, self.floor, self.book, {}
        self.pins = {n: p for n, p in self.pins.items() if n in book.tasks and n not in floor.jobs}
        self.frozen_until = floor.now + chance.randint(2, 16)
        if change := chance.choice(CHANGES):
            wishes["change"] = change
        if chance.random() < 0.3:
            wishes["frozen_until"] = when(book, self.frozen_until)
        if chance.random() < 0.15:
            orders = [t.order for t in book.tasks.values() if not floor.is_finished(t.id)]
            wishes["promise"] = chance.choice(orders)
        waiting = [n for n in self.outlook.runs if n in book.tasks and n not in floor.jobs]
        if self.pins and chance.random() < 0.2:
            wishes["unpin"] = [self.pins.popitem()[0]]
        elif waiting and chance.random() < 0.25:
            wishes["pins"] = [self.pin(chance.choice(waiting))]
        return wishes

    def pin(self, name):
        run, chance = self.outlook.runs[name], self.chance
        machine = self.book.resources[chance.choice(run.mode.machines)]
        start = max(run.start, self.floor.now) + chance.choice([0, 2, 5, 24])
        is_timed = chance.random() < 0.6 and not machine.is_down(start)
        task = self.book.tasks[name]
        if task.split and any(len(mode.machines) > 1 for mode in task.modes):
            # Each of its parts chooses a machine, so only its start can be pinned.
            self.pins[name] = Pin(start, None, None)
            return {"task": name, "start": when(self.book, start)}
        self.pins[name] = Pin(start if is_timed else None, machine.id, run.mode.id)
        pin = {"task": name, "requires": [machine.id], "mode": run.mode.id}
        return pin | ({"start": when(self.book, start)} if is_timed else {})

    def submit(self, situation):
        problem = problem_of(self.book, self.origin, self.census)
        self.exchanges.append([problem, situation, [], None])
        if situation is None:
            self.pins, self.warned = {}, []
            schedule = first_schedule(problem)
            warnings = schedule.warnings
        else:
            problem, start, warnings = derive(problem, self.plan, situation)
            schedule = first_schedule(problem, start)
        self.exchanges[-1][2:] = warnings, schedule
        self.counts["first jobs" if situation is None else "re-plans"] += 1
        self.counts["infeasible"] += schedule.status == "infeasible"
        self.plan = Plan(problem, schedule)
        self.judge_warnings(situation, [warning.message for warning in warnings])
        assert schedule.status != "unknown"
        return schedule

    def settle(self, situation):
        """Submits jobs until one has a schedule, giving way a step at a time as a planner would."""
        schedule = self.submit(situation)
        again = situation and {
            key: situation[key] for key in ("now", "unreported") if key in situation
        }
        if situation and schedule.tasks and self.chance.random() < 0.1:
            # As if the job had been cancelled before its first schedule.
            self.plan = Plan(self.plan.problem, type(schedule)(status="unknown"))
            schedule = self.submit(situation := again)
        if not schedule.tasks and situation and "frozen_until" in situation:
            if not has_limits(self.floor, self.pins):
                self.judge_infeasible(situation)
            schedule = self.submit(situation := again)
        if not schedule.tasks:
            self.judge_infeasible(situation)
            lift(self.floor)
            situation, self.pins = again and again | {"unpin": self.pinned()}, {}
            schedule = self.submit(situation)
        if not schedule.tasks:
            self.judge_infeasible(situation)
            schedule = self.submit(situation := self.end_deadlock(again))
        assert schedule.tasks, f"infeasible: nothing stands in the way, yet {schedule.conflict}"
        self.judge_schedule(situation, schedule)

    def pinned(self):
        """The pins that have not lapsed."""
        return [
            n for n, pin in self.pins.items() if pin.start is None or pin.start >= self.floor.now
        ]

    def end_deadlock(self, situation):
        """A step that went ahead may hold a machine that the steps before it still need."""
        floor = self.floor
        fed = (job for job in floor.running if floor.feeder(job.task))
        starved = [job for job in fed if not floor.is_finished(job.task.link.before)]
        ahead = [
            (job, follower)
            for job in floor.jobs.values()
            if floor.blocks(job) and (follower := self.book.follower(job.task))
            if not all(map(floor.is_finished, floor.passed_over(follower)))
        ]
        conflict = self.plan.schedule.conflict
        assert starved or ahead, f"infeasible: nothing stands in the way, yet {conflict}"
        self.counts["deadlocks"] += 1
        for job in starved:
            floor.suspend(job)
        for job, follower in ahead:
            follower.link.blocking = False
            if not job.left:
                floor.leave(job, floor.now)
        actuals = [a for a in reports.started(floor) if a["task"] in {j.task.id for j in starved}]
        if situation:
            return situation | {"actuals": actuals}
        others = [a for a in self.census.actuals if a["task"] not in {j.task.id for j in starved}]
        self.census = self.census._replace(actuals=others + actuals)
        return None

    def judge_infeasible(self, situation):
        planned = self.outlook.runs if situation else ()
        found = witness(random.Random(0), self.floor, self.pins, planned)
        assert not found, f"infeasible: {self.plan.schedule.conflict} is disproved by {found}"

    def judge_warnings(self, situation, messages):
        # A family that has left the book is a matter of the input, and named for each machine.
        messages = [each for each in messages if not each.endswith("so its times go unused")]
        past = [each for each in messages if "cannot stay frozen" not in each]
        repeated = [m for n, m in enumerate(past) if m in self.warned + past[:n]]
        assert not (situation and repeated), f"warning: given twice: {repeated}"
        if not self.mishaps.rate:
            unfounded = [m for m in messages if not any(word in m for word in WISHES)]
            assert not unfounded, f"warning: all went to plan, yet {unfounded}"
        self.warned += messages
        self.counts["warnings"] += len(messages)

    def judge_schedule(self, situation, schedule):
        floor, earlier = self.floor, self.outlook
        assert all(0 <= task.start <= task.end for task in schedule.tasks)
        self.outlook = outlook_of(schedule, floor, self.origin)
        assert not (found := faults(floor, self.outlook)), found
        for breach in breaches(floor, self.outlook, self.pins):
            assert breach.may_lapse, f"limit: {breach} still binds"
            assert any(breach.task in each for each in self.warned), f"limit: {breach} is not named"
        warnings = [each.message for each in (*self.exchanges[-1][2], *schedule.warnings)]
        if situation and "frozen_until" in situation:
            self.judge_frozen(situation, earlier, warnings)
        if situation and "promise" in situation:
            self.judge_promise(situation["promise"], earlier, warnings)

    def judge_frozen(self, situation, earlier, warnings):
        def place(run):
            return run.start, run.mode, run.parts[0].machine

        moved = [
            name
            for name, run in self.outlook.runs.items()
            if name in earlier.runs.keys() - self.floor.jobs.keys() - self.pins.keys()
            and self.floor.now <= earlier.runs[name].start < self.frozen_until
            and place(run) != place(earlier.runs[name])
        ]
        is_calm = not (self.mishaps.rate or "pins" in situation or self.style == "snapshot")
        assert not (moved and is_calm), f"frozen: {moved} moved though all went to plan"
        assert not moved or any("frozen" in each for each in warnings), f"frozen: {moved} moved"

    def judge_promise(self, promised, earlier, warnings):
        for order in self.book.orders.values():
            steps = [task.id for task in self.book.steps(order.id)]
            is_decided = all(name in self.floor.jobs for name in steps)
            if order.id == promised or is_decided or steps[0] not in earlier.runs:
                continue
            limit = max(order.due, self.floor.now, *(earlier.runs[name].end for name in steps))
            if max(self.outlook.runs[name].end for name in steps) > limit:
                assert any(order.id in each for each in warnings), f"promise: it delays {order.id}"
