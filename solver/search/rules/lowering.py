"""What a side constraint can ask of the search."""

from collections.abc import Iterable, Sequence

from solver.instance import Instance
from solver.search.model.sums import SumBuilder


class Lowering:
    def __init__(self, instance: Instance, sums: SumBuilder) -> None:
        self.instance = instance
        self.sums = sums
        """For limits on measures, and on the choice of variants."""
        self.kind = 0
        """That of the constraint being lowered."""
        self.bonds: list[Sequence[int]] = []
        self.listed_together = 0
        self.in_list_order: set[int] = set()
        self.checks: list[tuple[int, int, int]] = []
        self.arguments: list[int] = []
        self.watchers: set[tuple[int, int]] = set()
        self.scratch_size = 0

    def keep_together(self, tasks: Sequence[int], always: bool = False) -> None:
        """They are dispatched as one, in this order where precedences allow, and can move as one.

        With `always` on most tasks, the activity list becomes a list of such groups.
        """
        self.bonds.append(tasks)
        self.listed_together += always * len(tasks)

    def check(
        self,
        arguments: Sequence[int],
        tasks: Iterable[int],
        in_list_order: Iterable[int] = (),
        scratch_size: int = 0,
    ) -> None:
        """Has the module's `violation` called with these arguments whenever one of the tasks moves.

        The machines `in_list_order` fill no gaps, so that the list gives their sequences.
        """
        self.watchers.update((task, len(self.checks)) for task in tasks)
        first = len(self.arguments)
        self.arguments += arguments
        self.checks.append((self.kind, first, len(self.arguments)))
        self.in_list_order.update(in_list_order)
        self.scratch_size = max(self.scratch_size, scratch_size)
