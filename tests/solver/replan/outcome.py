"""A small shop, and what a re-plan makes of it."""

from solver import solve
from solver.replan import Plan, derive

OPTIONS = {"threads": 1, "time_limit": 120}
PRESS = {"id": "press"}


def task(name, duration, **more):
    return {"id": name, "duration": duration, "requires": ["press"], **more}


def line(resource=PRESS, **more):
    """a, b and c take 3 each on one press, and their releases make that the only best order."""
    tasks = [task(name, 3, release=3 * place) for place, name in enumerate("abc")]
    return {"resources": [resource], "tasks": tasks, **more}


class Outcome:
    def __init__(self, earlier, problem=None, **situation):
        self.earlier = (
            earlier if isinstance(earlier, Plan) else Plan(earlier, solve(earlier, OPTIONS))
        )
        replan = derive(problem or earlier, self.earlier, situation)
        self.schedule = solve(replan.problem, OPTIONS | {"warm_start": replan.warm_start})
        self.plan = Plan(replan.problem, self.schedule)
        self.tasks = {each.id: each for each in self.schedule.tasks if each.present}
        self.spans = {name: (each.start, each.end) for name, each in self.tasks.items()}
        self.warnings = "\n".join(map(str, replan.warnings))
