"""The variables of a model that its rules and terms share."""

from solver.cpsat.holds import holds_by_resource
from solver.cpsat.logic import Logic
from solver.cpsat.scope import Scope
from solver.cpsat.sequences import MachineSequence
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
        self.holds = holds_by_resource(self.tasks.values(), Verb.REQUIRES)
        self.supplies = holds_by_resource(self.tasks.values(), Verb.PROVIDES)
        self.sequences = {
            number: MachineSequence(logic, instance.renewables[number], holds, scope.keeps_order)
            for number, holds in self.holds.items()
            if instance.renewables[number].sequenced
        }
        self.links = [
            link
            for link in instance.precedences
            if link.before in self.tasks and link.after in self.tasks
        ]

    def among(self, numbers: tuple[int, ...]) -> list[TaskVariables]:
        """Those of the tasks that are in the model."""
        return [self.tasks[number] for number in numbers if number in self.tasks]
