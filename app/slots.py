"""Shares a few slots among tenants, so that none can keep the others out."""

import math
import threading
from collections import Counter
from itertools import count

from app.errors import TooManyRequests


class Claim:
    """One request's place in the line, and then its slot."""

    def __init__(self, tenant: str) -> None:
        self.tenant = tenant


class Slots:
    """A tenant may hold them all, but only while no other waits."""

    def __init__(self, size: int, most_waiting: float = math.inf) -> None:
        self._size, self._most_waiting = size, most_waiting
        self._changed = threading.Condition()
        self._holding: list[Claim] = []
        self._waiting: list[Claim] = []
        self._turns, self._last_turn = count(1), dict[str, int]()

    def claim(self, tenant: str) -> Claim:
        """Where the line overflows, the tenant with the most in it loses its newest place."""
        with self._changed:
            self._waiting.append(claim := Claim(tenant))
            self._grant()
            if len(self._waiting) > self._most_waiting:
                places = Counter(each.tenant for each in self._waiting)
                self._waiting.remove(max(self._waiting[::-1], key=lambda c: places[c.tenant]))
            return claim

    def is_granted(self, claim: Claim, wait: float = 0) -> bool:
        """Waits so many seconds for it. Raises `TooManyRequests` if it has lost its place."""
        with self._changed:
            if not self._changed.wait_for(lambda: claim not in self._waiting, wait):
                return False
            if claim not in self._holding:
                raise TooManyRequests("Too many large requests are waiting; try again shortly.")
            return True

    def must_make_way(self, claim: Claim) -> bool:
        """For a tenant that waits and holds two fewer. Only the newest does, so the oldest ends."""
        with self._changed:
            held = Counter(each.tenant for each in self._holding)
            own = [each for each in self._holding if each.tenant == claim.tenant]
            return own[-1:] == [claim] and any(held[c.tenant] + 1 < len(own) for c in self._waiting)

    def release(self, claim: Claim) -> None:
        with self._changed:
            self._holding = [each for each in self._holding if each is not claim]
            self._waiting = [each for each in self._waiting if each is not claim]
            self._grant()

    def _grant(self) -> None:
        """To the tenant that holds the fewest, and among equals to the one served longest ago."""
        while self._waiting and len(self._holding) < self._size:
            held = Counter(each.tenant for each in self._holding)
            claim = min(
                self._waiting, key=lambda c: (held[c.tenant], self._last_turn.get(c.tenant, 0))
            )
            self._waiting.remove(claim)
            self._holding.append(claim)
            self._last_turn[claim.tenant] = next(self._turns)
        self._changed.notify_all()
