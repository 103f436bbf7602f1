"""The progress of one stretch of search."""

from solver.search.parameters import STAGES


class Stage:
    """Lasts so many moves, or all the time that is left if that would not afford a second one."""

    def __init__(self, moves: float, run: int) -> None:
        """`moves` is the length for the first run; later ones are longer."""
        self._planned = moves * (1 + STAGES.growth_per_run * (run - 1))
        self._moves = 0
        self.length = self._planned
        self.progress = 0.0
        self.is_last = False

    def next_step(self, affordable: float) -> float:
        """The most moves to try before the temperature, or the like, is set again."""
        self.is_last = self._moves + affordable < 2 * self._planned
        self.length = max(1.0, self._moves + affordable if self.is_last else self._planned)
        return self.length / STAGES.steps

    def count(self, moves: int) -> None:
        self.progress += (1 - self.progress) * moves / max(1.0, self.length - self._moves)
        self._moves += moves

    @property
    def is_over(self) -> bool:
        return self.progress >= 1
