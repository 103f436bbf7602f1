"""Each resource's load or level, as steps over time."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

from solver.check.measures import Measures
from solver.check.picture import Picture, net_changes
from solver.instance import Instance
from solver.memory import paused_collector
from solver.report.shop import shop_picture
from solver.schema.usage import (
    LevelStep,
    LoadStep,
    RenewableUsage,
    StockUsage,
    Stretch,
    UsageReport,
)
from solver.solution import Solution
from solver.spans import FOREVER, Span, merged


def usage_report(instance: Instance, solution: Solution) -> UsageReport:
    with paused_collector():
        picture = shop_picture(Picture(instance, solution))
        makespan = Measures(picture).makespan()
        # Resources with equal hours share their stretches, of which decades have very many.
        up_to = cache(partial(_up_to, last=makespan))
        resources = [
            _stock(picture, number)
            if number in instance.stocks
            else _renewable(picture, number, makespan, up_to)
            for number in range(len(instance.resources))
        ]
        return UsageReport(makespan=makespan, resources=resources)


def _stock(picture: Picture, number: int) -> StockUsage:
    stock = picture.instance.stocks[number]
    steps: list[LevelStep] = []
    for time, level in picture.levels(number):
        if not steps or steps[-1].level != level:
            steps.append(LevelStep(time=time, level=level))
    return StockUsage(id=stock.id, capacity=stock.capacity, steps=steps)


def _renewable(
    picture: Picture, number: int, makespan: int, up_to: Callable[[tuple[Span, ...]], list[Stretch]]
) -> RenewableUsage:
    resource, steps = picture.instance.renewables[number], _load_steps(picture, number, makespan)
    limits = pairwise([*resource.capacity, (FOREVER, 0)])
    stops = [(start, end) for (start, capacity), (end, _) in limits if capacity == 0]
    return RenewableUsage(
        id=resource.id,
        steps=steps,
        idle_times=up_to(resource.idle),
        stops=up_to(merged([*stops, *resource.waited_out])) if resource.max_capacity else [],
        peak=max(step.held for step in steps),
        utilisation=utilisation(picture, number, makespan),
    )


def utilisation(picture: Picture, number: int, makespan: int) -> float:
    """Working use over what is available outside idle times."""
    free = picture.times.of_task((number,))
    steps = pairwise([*picture.instance.renewables[number].capacity, (FOREVER, 0)])
    supply = [(start, end, amount) for (start, amount), (end, _) in steps if start < makespan]
    supply += [each[:3] for each in picture.provided.get(number, ())]
    available = sum(n * (free.before(min(b, makespan)) - free.before(a)) for a, b, n in supply)
    worked = sum(amount * (end - start) for start, end, amount, _ in picture.working(number))
    return round(worked / available, 6) if available else 0


def _up_to(spans: tuple[Span, ...], last: int) -> list[Stretch]:
    return [Stretch(start=start, end=min(end, last)) for start, end in spans if start < last]


def _load_steps(picture: Picture, number: int, makespan: int) -> list[LoadStep]:
    held, worked = picture.held.get(number, []), picture.working(number)
    capacity = pairwise([(0, 0), *picture.instance.renewables[number].capacity])
    changes = {
        "capacity": {time: new - old for (_, old), (time, new) in capacity if time <= makespan},
        "provided": net_changes((1, picture.provided.get(number, []))),
        "held": net_changes((1, held)),
        "working": net_changes((1, worked)),
    }
    steps: list[LoadStep] = []
    before = dict.fromkeys(changes, 0)
    for time in sorted({time for series in changes.values() for time in series}):
        now = {name: before[name] + series.get(time, 0) for name, series in changes.items()}
        if not steps or now != before:
            steps.append(LoadStep(time=time, **now))
        before = now
    return steps
