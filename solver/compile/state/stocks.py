"""Each stock's level at `now`, and what comes and goes from then on whatever is planned."""

from collections import Counter, defaultdict

from solver.compile.context import Context
from solver.compile.state.future import Future
from solver.instance import Stock, Verb


class Stocks:
    def __init__(self, future: Future, context: Context) -> None:
        self._future, self._now, record = future, future.now, future.plain.problem.replanned
        counted, early = (record.counted, set(record.just_started)) if record else ({}, set())
        self._counted = {
            number: context.point(counted.get(stock.id, future.now), "/replanned/counted", up=True)
            for number, stock in future.plain.stocks.items()
        }
        """By stock: when `on_hand` was its level."""
        self._booked: dict[int, Counter[int]] = defaultdict(Counter)
        self._since_count: dict[int, Counter[int]] = defaultdict(Counter)
        for fact in future.facts.values():
            name = future.plain.tasks[fact.task].id
            for time, stock, amount in fact.bookings():
                self._booked[stock][min(0, self._now - 1) if fact.is_timeless else time] += amount
                is_later = fact.start == self._counted[stock] < self._now and name not in early
                if not fact.is_timeless and time + is_later > self._counted[stock]:
                    self._since_count[stock][time] += amount
        self.changes: dict[int, list[tuple[int, int]]] = {}
        """By stock: all that is no open task's, with its first level at 0."""

    def add(self) -> None:
        for number, stock in self._future.plain.stocks.items():
            self._add(number, stock)

    def _add(self, number: int, stock: Stock) -> None:
        future, now = self._future, self._now
        on_hand = getattr(future.plain.problem.resources[number], "on_hand", None)
        level, booked, changes = stock.initial, self._booked[number], self._changes(number)
        if on_hand is not None:
            level, booked = on_hand, self._since_count[number]
            changes = Counter({t: n for t, n in changes.items() if t >= self._counted[number]})
        changes.update(booked)
        history = [(0, level)]
        for time in sorted(time for time in changes if time < now):
            level += changes[time]
            history.append((max(0, time), changes[time]))
            if level < 0 or (stock.capacity is not None and level > stock.capacity):
                self._tell(number, time, level)
        debt, capacity = max(0, -level), stock.capacity
        first = level = level + debt
        ahead: list[tuple[int, int]] = []
        for time in sorted({now, *(time for time in changes if time >= now)}):
            repaid = min(debt, max(0, changes[time]))
            amount, debt = changes[time] - repaid, debt - repaid
            if (
                booked[time] < 0
                and (short := -level - amount - self._help(number, time, Verb.PRODUCES)) > 0
            ):
                self._tell(number, time, level + amount)
                amount, debt = amount + short, debt + short
            level += amount
            if capacity is not None and (time == now or booked[time] > 0):
                kept = max(first, level - self._help(number, time, Verb.CONSUMES))
                capacity = max(capacity, kept if booked[time] > 0 else first)
            ahead.append((time, amount))
        if capacity != stock.capacity:
            message = f"{stock.id} is filled to {capacity}, which now counts as its capacity"
            future.said.tell(("full", stock.id), f"/resources/{number}/capacity", message)
        future.resources[number] = Stock(stock.id, first, capacity, tuple(c for c in ahead if c[1]))
        lent = first - sum(amount for _, amount in history)
        self.changes[number] = [*history, (now, lent), *ahead]

    def _changes(self, number: int) -> Counter[int]:
        """At their real times, which may lie before the origin."""
        plain, changes = self._future.plain, Counter[int]()
        quiet = Context(plain.clock)
        for change in getattr(plain.problem.resources[number], "changes", ()):
            changes[quiet.point(change.time, "", up=change.amount > 0)] += change.amount
        return changes

    def _help(self, stock: int, time: int, verb: Verb) -> int:
        """The most that open tasks can produce, or consume, by then."""
        future, total = self._future, 0
        for task in future.plain.users[stock]:
            if task < future.count and future.is_open(task):
                total += max(
                    sum(
                        sum(usage.profile or ())
                        or usage.max_amount * (mode.max_duration if usage.per_tick else 1)
                        for usage in mode.usages
                        if usage[:2] == (verb, stock)
                        if future.earliest[task]
                        + (usage.at_end and not usage.profile) * mode.min_duration
                        <= time
                    )
                    for mode in future.tasks[task].modes
                )
        return total

    def _tell(self, number: int, time: int, level: int) -> None:
        said, name = self._future.said, self._future.plain.resources[number].id
        fate = "below 0; the next deliveries make up for it" if level < 0 else "above its capacity"
        message = f"at {said.when(time)}, {name} stands at {level}, {fate}"
        said.tell(("stock", name, level < 0), f"/resources/{number}", message)
