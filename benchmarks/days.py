"""Runs a plant on an ERP's daily snapshots, and prints what each re-plan costs.

At noon of each working day the shop is up to 90 minutes behind its plan. Finished orders leave the
book, as many new ones arrive, and the origin moves to that morning. No column should grow.
"""

import json
import random
import time
from collections.abc import Callable
from datetime import date, datetime, timedelta
from statistics import mean
from typing import NamedTuple
from zoneinfo import ZoneInfo

import click

import solver
from benchmarks.plant import MONDAY, Document, plant
from solver.replan import Plan, derive
from solver.schema import Schedule
from solver.schema.schedule import ScheduledTask

_WAYS: dict[str, Document] = {
    "default": {},
    "first": {"change": {"rank": "first"}},
    "weighed": {"change": {"rank": "weighed"}},
    "tolerance": {"change": {"tolerance": 0.05}},
    "promise": {},
}


def _day(number: int) -> date:
    return MONDAY + timedelta(number // 5 * 7 + number % 5)


class Erp:
    """The book of open orders, and what the shop has reported on them."""

    def __init__(self, orders: int, seed: int) -> None:
        self.book, self.chance, self.count = plant(orders, seed), random.Random(seed), orders
        self.resources = {each["id"]: each for each in self.book["resources"]}
        self.steps = {r["id"]: {s["id"]: s for s in r["steps"]} for r in self.book["routings"]}
        self.actuals: dict[str, Document] = {}
        self.bars = 0

    def snapshot(self, day: int, schedule: Schedule) -> tuple[Document, Document]:
        """The problem and the situation at that day's noon."""
        now = f"{_day(day)}T12:00"
        noon = datetime.fromisoformat(now).replace(tzinfo=ZoneInfo(self.book["time"]["timezone"]))
        origin = datetime.fromisoformat(self.book["time"]["origin"]).replace(tzinfo=noon.tzinfo)
        reached = int(noon.timestamp() - origin.timestamp()) // 60 - self.chance.randint(0, 90)
        tasks = [task for task in schedule.tasks if isinstance(task, ScheduledTask)]
        for task in sorted(tasks, key=lambda task: task.start):
            if task.start < reached and not self.actuals.get(task.id, {}).get("done"):
                self._report(task, reached)
        self._count_bars(now)
        self._renew_orders(day)
        self.book["now"], self.book["time"]["origin"] = now, f"{_day(day)}T06:00"
        actuals = list(self.actuals.values())
        situation = {"now": now, "unreported": "not_started", "actuals": actuals}
        return json.loads(json.dumps(self.book)), situation

    def _report(self, task: ScheduledTask, reached: int) -> None:
        order = next(each for each in self.book["orders"] if each["id"] == task.order)
        step = self.steps[order["routing"]][task.id.split(".")[1]]
        if task.id not in self.actuals and step.get("consumes"):
            self.bars -= order["quantity"]
        if setup := self.resources[task.requires[0].resource].get("setup"):
            setup["family"] = step.get("family", order["routing"])
        left = sum(max(0, end - max(start, reached)) for start, end in task.segments)
        progress: Document
        if not left:
            progress = {"end": task.end_at, "done": True}
        elif isinstance(step["duration"], dict):
            units_left = max(1, int(left / step["duration"]["per_unit"]))
            progress = {"quantity_done": max(0, order["quantity"] - units_left)}
        else:
            progress = {"remaining": left}
        self.actuals[task.id] = {"task": task.id, "start": task.start_at} | progress

    def _count_bars(self, now: str) -> None:
        bars = self.resources["bars"]
        self.bars += sum(change["amount"] for change in bars["changes"] if change["time"] < now)
        bars["changes"] = [change for change in bars["changes"] if change["time"] >= now]
        bars["on_hand"] = self.bars

    def _renew_orders(self, day: int) -> None:
        for order in list(self.book["orders"]):
            names = [f"{order['id']}.{step}" for step in self.steps[order["routing"]]]
            if all(self.actuals.get(name, {}).get("done") for name in names):
                self.book["orders"].remove(order)
                self.actuals = {n: each for n, each in self.actuals.items() if n not in names}
                self._add_order(day)

    def _add_order(self, day: int) -> None:
        chance, morning = self.chance, f"{_day(day + 1)}T06:00"
        order: Document = {"id": f"SO{self.count}", "routing": chance.choice(list(self.steps))}
        order |= {"quantity": chance.randint(10, 80), "weight": chance.choice([1, 1, 2, 4])}
        order |= {"release": morning, "due": str(_day(day + chance.randint(4, 14)))}
        self.book["orders"].append(order)
        self.resources["bars"]["changes"].append({"time": morning, "amount": order["quantity"]})
        self.count += 1


class Cost(NamedTuple):
    kilobytes: float
    warnings: float
    deriving: float
    first_schedule: float
    """The seconds from the start of deriving."""
    processor: float
    """The processor's seconds in that time, which tell more on a busy machine."""

    def __str__(self) -> str:
        return "{:9.1f} {:9.1f} {:9.2f} {:9.2f} {:9.2f}".format(*self)


def _solved(
    problem: Document, options: Document, on_schedule: Callable[[Schedule], None] | None = None
) -> Schedule:
    """Where the time limit was too short, the days still have to go on."""
    schedule = solver.solve(problem, options, on_schedule)
    if schedule.status == "unknown":
        patient = options | {"time_limit": 60, "max_solutions": 1}
        schedule = solver.solve(problem, patient, on_schedule)
    if not schedule.tasks:
        raise click.ClickException(f"no schedule: {schedule.conflict or schedule.message}")
    return schedule


def _replan(
    problem: Document, earlier: Plan, situation: Document, options: Document
) -> tuple[Plan, Cost]:
    times: list[tuple[float, float]] = []
    started, used = time.perf_counter(), time.process_time()

    def note(_: object = None) -> None:
        times.append((time.perf_counter() - started, time.process_time() - used))

    derived, warm_start, warnings = derive(problem, earlier, situation)
    note()
    schedule = _solved(derived, options | {"warm_start": warm_start}, note)
    note()
    size, count = len(json.dumps(derived)) / 1000, len(warnings) + len(schedule.warnings)
    return Plan(derived, schedule), Cost(size, count, times[0][0], *times[1])


@click.command(help=__doc__)
@click.option("--orders", default=150, show_default=True)
@click.option("--days", default=60, show_default=True)
@click.option("--seconds", default=3.0, show_default=True, help="The time limit of each job.")
@click.option("--threads", default=2, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(orders: int, days: int, seconds: float, threads: int, seed: int) -> None:
    erp, options = Erp(orders, seed), {"time_limit": seconds, "threads": threads, "seed": seed}
    problem, costs = plant(orders, seed), []
    plan = Plan(problem, _solved(problem, options))
    click.echo("day way       tasks        kB  warnings  derive s   first s     cpu s")
    for day in range(days):
        problem, situation = erp.snapshot(day, plan.schedule)
        way = list(_WAYS)[day % len(_WAYS)]
        if way == "promise":
            situation["promise"] = problem["orders"][-1]["id"]
        plan, cost = _replan(problem, plan, situation | _WAYS[way], options)
        costs.append(cost)
        click.echo(f"{day + 1:3} {way:9} {len(plan.schedule.tasks):5} {cost}")
    for label, some in (("mean, first ten", costs[:10]), ("mean, last ten", costs[-10:])):
        click.echo(f"{label:19} {Cost(*map(mean, zip(*some, strict=True)))}")
    click.echo(f"{'largest':19} {Cost(*map(max, zip(*costs, strict=True)))}")


if __name__ == "__main__":
    main()
