"""A CP-SAT model of a scope: its goal, its hints and the reading of its solutions."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from solver.cpsat.frame import Frame
from solver.cpsat.logic import Expression, total
from solver.cpsat.rules import add_rules
from solver.cpsat.scope import Scope
from solver.cpsat.tasks import TaskVariables
from solver.cpsat.terms import Terms
from solver.instance import Instance
from solver.solution import Hint, Hints, Placement, Solution, Values, hint_of

ValueOf = Callable[[Expression], int]


class Model:
    def __init__(self, instance: Instance, scope: Scope) -> None:
        self._frame = Frame(instance, scope)
        self._terms = Terms(self._frame)
        self.logic = self._frame.logic
        add_rules(self._frame, self._terms)

    def level(self, number: int) -> Expression:
        return self._terms.sum(self._frame.instance.levels[number].terms)

    def cap(self, ceilings: Values) -> None:
        """The first levels are at most these."""
        for number, ceiling in enumerate(ceilings):
            self.logic.require(self.level(number) <= ceiling)

    def sum_of_starts(self) -> Expression:
        return total(
            task.start
            for number, task in self._frame.tasks.items()
            if self._frame.instance.tasks[number].machine is None
        )

    def count_of(self, tasks: Iterable[int]) -> Expression:
        """How many of them are present."""
        return total(self._frame.tasks[task].present for task in tasks)

    def sum_of_ends(self) -> Expression:
        return total(task.end for task in self._frame.tasks.values())

    def start_from(self, solution: Solution) -> None:
        self.hint({number: hint_of(solution[number]) for number in self._frame.tasks})

    def hint(self, hints: Hints | Mapping[int, Hint]) -> None:
        model, hinted = self.logic.model, {self.logic.true.index}
        for number, task in self._frame.tasks.items():
            hint = hints[number]
            for variable, value in _decisions(task, hint) if hint else ():
                if (
                    value is not None
                    and not isinstance(variable, int)
                    and variable.index not in hinted
                ):
                    hinted.add(variable.index)
                    model.add_hint(variable, int(value))

    def solution(self, value_of: ValueOf, base: Solution | None = None) -> Solution:
        """Tasks outside the scope are as in `base`, or absent."""
        placements = list(base or [None] * len(self._frame.instance.tasks))
        for number, task in self._frame.tasks.items():
            placements[number] = _placement(task, value_of) if value_of(task.present) else None
        return placements


def _decisions(task: TaskVariables, hint: Hint) -> Iterator[tuple[Expression, int | None]]:
    yield task.present, hint.present
    if not hint.present:
        return
    if hint.start is not None:
        yield task.start, max(task.window[0], min(hint.start, task.freedom.latest_start))
    yield task.duration, hint.duration
    if task.freedom.kept or hint.mode is None:
        return
    for number, mode in task.modes.items():
        yield mode.chosen, number == hint.mode
    if hint.amounts is not None:
        for use, amount in zip(task.modes[hint.mode].usages, hint.amounts, strict=True):
            yield use.chosen, amount is not None
            yield use.amount, amount


def _placement(task: TaskVariables, value_of: ValueOf) -> Placement:
    start, end = value_of(task.start), value_of(task.end)
    if task.freedom.kept:
        return task.freedom.kept._replace(start=start, end=end)
    number, mode = next(pair for pair in task.modes.items() if value_of(pair[1].chosen))
    amounts = tuple(value_of(use.amount) if value_of(use.chosen) else None for use in mode.usages)
    return Placement(number, start, end, value_of(task.duration), amounts)
