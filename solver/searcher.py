"""What a compiled local search offers to the portfolio that runs it."""

from typing import Protocol

from solver.solution import Solution, Values


class LocalSearch(Protocol):
    """Improves schedules in short slices. One thread uses it at a time; many may run at once."""

    @property
    def moves(self) -> int:
        """How many moves it has tried."""

    def advance(self, seconds: float, remaining: float) -> Values | None:
        """Searches for about `seconds`, of `remaining` in all, and gives its best values so far."""

    def best(self) -> Solution:
        """The schedule behind those values."""

    def adopt(self, solution: Solution, values: Values) -> None:
        """Learns of a checked schedule that another searcher found."""
