"""Sums up what each order's chain has waited for."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from solver.analysis.chains import Chain, Gap, Walker
from solver.analysis.obstacles import Obstacles
from solver.analysis.timeline import MOST_BEHIND, Share, Timeline
from solver.check.picture import Picture
from solver.check.worktime import Needs
from solver.explain.plain import Chains
from solver.instance import Instance, Order
from solver.memory import paused_collector
from solver.report.shop import shop_picture
from solver.report.usage import utilisation
from solver.schema.analysis import Analysis
from solver.solution import Solution

_Document = dict[str, Any]


def analyse_solution(instance: Instance, solution: Solution) -> Analysis:
    """Of a valid solution."""
    with paused_collector():
        picture = shop_picture(Picture(instance, solution))
        orders = list(_Analyst(picture).orders(instance))
        waited: Counter[str] = Counter()
        for wait in (wait for order in orders for wait in order["waits"]):
            waited[wait["resource"]] += wait["ticks"] * (wait["cause"] == "busy")
        makespan = max((placed.end for placed in picture.placed.values()), default=0)
        bottlenecks = [
            {
                "resource": name,
                "ticks": ticks,
                "utilisation": utilisation(picture, instance.resource_index[name], makespan),
            }
            for name, ticks in (+waited).most_common()
        ]
        return Analysis.model_validate({"orders": orders, "bottlenecks": bottlenecks})


class _Analyst:
    def __init__(self, picture: Picture) -> None:
        self._picture, self._instance = picture, picture.instance
        self._obstacles = Obstacles(picture)
        self._names = [order.id for order in picture.instance.orders]

    def orders(self, future: Instance) -> Iterator[_Document]:
        """`future` is the instance that was solved."""
        instance, placed = self._instance, self._picture.placed
        walker, alone = Walker(self._picture, self._obstacles), Chains(future)
        chains = [
            walker.chain(order) if placed.keys() & order.tasks else Chain([], 0, [])
            for order in instance.orders
        ]
        shares = self._shares({gap for chain in chains for gap in chain.gaps})
        for number, (order, chain) in enumerate(zip(instance.orders, chains, strict=True)):
            end = placed[chain.tasks[0]].end if chain.tasks else None
            due = instance.deliverables[number].due
            yield {
                "id": order.id,
                "tardiness": 0 if end is None or due is None else max(0, end - due),
                "earliest_alone": None if end is None else min(end, self._alone(alone, order)),
                "work": chain.work,
                "waits": self._waits(number, chain.gaps, shares),
                "chain": self._picture.names(*reversed(chain.tasks)),
            }

    def _alone(self, alone: Chains, order: Order) -> int:
        return max(alone.span(task)[1] for task in order.tasks if task in self._picture.placed)

    def _shares(self, gaps: set[Gap]) -> dict[Gap, list[Share]]:
        alike: dict[tuple[Needs, bool, bool], list[Gap]] = defaultdict(list)
        for gap in gaps:
            alike[gap.needs, gap.may_pause, gap.is_pause].append(gap)
        found: dict[Gap, list[Share]] = {}
        for (needs, may_pause, is_pause), own in alike.items():
            layers = [layer for need in needs for layer in self._obstacles.layers(*need)]
            layers = [layer for layer in layers if not (is_pause and layer.cause == "busy")]
            if not layers:
                found |= {gap: [Share(None, gap.until - gap.since)] for gap in own}
                continue
            shares = Timeline(layers, may_pause, own).shares(self._obstacles.holders)
            found.update(zip(own, shares, strict=True))
        return found

    def _waits(
        self, order: int, gaps: Sequence[Gap], shares: dict[Gap, list[Share]]
    ) -> list[_Document]:
        ticks: Counter[tuple[int, str, int | None]] = Counter()
        others: dict[tuple[int, str, int | None], list[int]] = defaultdict(list)
        for gap in reversed(gaps):
            for layer, count, behind in shares[gap]:
                key = (gap.task, *(layer[:2] if layer else (gap.cause, gap.resource)))
                ticks[key] += count
                others[key] += behind
        return [
            {
                "cause": cause,
                "resource": None if resource is None else self._instance.resources[resource].id,
                "ticks": count,
                "behind": self._last_of(others[task, cause, resource], order),
                "task": self._instance.tasks[task].id,
            }
            for (task, cause, resource), count in ticks.items()
        ]

    def _last_of(self, orders: list[int], own: int) -> list[str]:
        distinct = dict.fromkeys(reversed(orders))
        distinct.pop(own, None)
        return [self._names[order] for order in islice(distinct, MOST_BEHIND)][::-1]
