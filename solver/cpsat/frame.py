"""The variables of a model that its rules and terms share."""

from solver.cpsat.holds import holds_by_resource, stays_of
from solver.cpsat.links import Links
from solver.cpsat.loads import add_loads
from solver.cpsat.logic import Logic
from solver.cpsat.parts import last_pieces
from solver.cpsat.scope import Scope
from solver.cpsat.sequences import MachineSequence, members_of
from solver.cpsat.tasks import TaskVariables
from solver.instance import Instance, Verb


class Frame:
    def __init__(self, instance: Instance, scope: Scope) -> None:
        self.instance, self.scope = instance, scope
        self.logic = logic = Logic()
        self.tasks = {
            number: TaskVariables(logic, instance, number, freedom)
            for number, freedom in scope.tasks.items()
        }
        self.horizon = max((task.window[1] for task in self.tasks.values()), default=0)
        self.lags = Links(logic, instance, self.tasks)
        blocked = [piece for number in instance.blocked_by for piece in self._blocked(number)]
        self.holds = holds_by_resource(self.tasks.values(), Verb.REQUIRES)
        self.supplies = holds_by_resource(self.tasks.values(), Verb.PROVIDES)
        self.sequences: dict[int, MachineSequence] = {}
        for number, holds in self.holds.items():
            machine, arrival = instance.renewables[number], self.lags.arrival
            if machine.is_batch:
                members = add_loads(logic, machine, holds, arrival, scope.keeps_order)
            elif machine.sequenced:
                members = members_of(logic, machine, holds, arrival)
            else:
                continue
            self.sequences[number] = MachineSequence(logic, machine, members, scope.keeps_order)
        for number, stay in (pair for piece in blocked for pair in stays_of(piece)):
            if stay.task.freedom.concerns(number):
                self.holds[number].append(stay)
        self.links = [
            link
            for link in instance.precedences
            if link.before in self.tasks and link.after in self.tasks
        ]

    def _blocked(self, number: int) -> list[TaskVariables]:
        """Sets when the task's pieces leave their machines."""
        logic, successors = self.logic, self.among(tuple(self.instance.blocked_by[number]))
        if number not in self.tasks or not successors:
            return []
        starts = [
            logic.or_zero(after.start, after.present, after.window[1]) for after in successors
        ]
        pieces = last_pieces(self.tasks, self.tasks[number])
        for piece, is_last in pieces:
            piece.reach = max(piece.reach, *(after.window[1] for after in successors))
            released = logic.maximum([piece.end_or_zero, *starts], piece.reach)
            piece.free = logic.variable(released, piece.window[0], piece.reach, is_last)
            logic.require(piece.free == piece.end, piece.present, ~is_last)
        return [piece for piece, _ in pieces]

    def among(self, numbers: tuple[int, ...]) -> list[TaskVariables]:
        """Those of the tasks that are in the model."""
        return [self.tasks[number] for number in numbers if number in self.tasks]
