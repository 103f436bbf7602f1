"""What started work holds and takes, so that a further task can be tried against it."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import itemgetter

from solver.compile.state.running import capacity_steps, loads
from solver.compile.state.view import holdings
from solver.instance import Instance
from solver.past import Fact, Piece

_END = itemgetter(1)


class Bookings:
    def __init__(self, shop: Instance, supports: Mapping[int, Fact], now: int) -> None:
        """All that `supports` provide and produce counts from the beginning."""
        self._shop, self._now = shop, now
        self._held: dict[int, list[tuple[int, int, int, str]]] = defaultdict(list)
        self._booked = {n: [(0, s.initial), *s.changes] for n, s in shop.stocks.items()}
        for fact in supports.values():
            for time, stock, amount in fact.bookings():
                self._booked[stock] += [(time, amount)] * (amount > 0)
            for piece in fact.pieces:
                self.hold("", piece)

    def hold(self, name: str, piece: Piece) -> None:
        """What it requires, or without a name what it provides."""
        for resource, start, end, amount in holdings(self._shop, piece):
            if amount > 0 if name else amount < 0:
                insort(self._held[resource], (start, end, amount, name), key=_END)

    def _after(self, resource: int, time: int) -> list[tuple[int, int, int, str]]:
        return self._held[resource][bisect_right(self._held[resource], time, key=_END) :]

    def block(self, name: str, machine: int, start: int, end: int) -> None:
        whole = self._shop.renewables[machine].max_capacity
        insort(self._held[machine], (start, end, whole, name), key=_END)

    def take(self, fact: Fact) -> None:
        for time, stock, amount in fact.bookings():
            self._booked[stock] += [(time, amount)] * (amount < 0)

    def ends(self, resource: int, since: int) -> Iterator[int]:
        """The times after that at which some of it falls free."""
        return map(_END, self._after(resource, since))

    def free(self, machine: int, time: int) -> int | None:
        """When the last that took it before that time has left it."""
        return next((each[1] for each in reversed(self._held[machine]) if each[0] < time), None)

    def shortage(self, piece: Piece) -> str | None:
        """What kept the piece from its resources. A capacity that fell later only paused it."""
        for number, start, end, amount in holdings(self._shop, piece):
            resource = self._shop.renewables[number]
            end = min(end, self._now + (not resource.has_providers))
            others = [each for each in self._after(number, start) if each[0] < end]
            # What it first needs from `now` on, such as its unloader, it can still wait for.
            is_ahead = start >= min(end, self._now)
            if amount < 0 or is_ahead or not (others or resource.has_providers):
                continue
            held = [
                (
                    max(a, start),
                    min(b, end),
                    resource.max_capacity if resource.is_batch and a != start else n,
                )
                for a, b, n, _ in others
            ]
            at_first = capacity_steps(resource, start, start + 1)[0][2]
            for a, b, load in loads([*held, (start, end, amount)]):
                if any(load > max(at_first, own) for _, _, own in capacity_steps(resource, a, b)):
                    names = [
                        name for since, until, _, name in others if name and since < b and a < until
                    ]
                    return (
                        f"{names[-1]} had {resource.id}" if names else f"{resource.id} was lacking"
                    )
        return None

    def lack(self, fact: Fact) -> str | None:
        """A stock that did not have what the task takes first. A counted one has no known past."""
        for time, stock, amount in fact.bookings():
            is_counted = getattr(self._shop.problem.resources[stock], "on_hand", None) is not None
            if amount < 0 and time == fact.start and not is_counted:
                level = sum(own for at, own in self._booked[stock] if at <= max(0, time))
                if level + amount < 0:
                    return f"there was too little {self._shop.resources[stock].id}"
        return None
