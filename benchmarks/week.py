"""Plans the example week, stops its large mill for four hours, and re-plans in several ways."""

from copy import deepcopy
from pathlib import Path

import click

import solver
from solver.formats import read_document
from solver.replan import Plan, derive

_WEEK = Path(__file__).parents[1] / "examples" / "files" / "week.xlsx"
_STOP = {"start": "2027-01-12T10:00", "end": "2027-01-12T14:00", "capacity": 0}
_WAYS = {"last": {}, "tolerance 0.05": {"tolerance": 0.05}, "first": {"rank": "first"}}


@click.command(help=__doc__)
@click.option("--seeds", default=3, show_default=True)
def main(seeds: int) -> None:
    week = read_document(_WEEK.read_bytes()).document
    stopped = deepcopy(week)
    [mill] = (each for each in stopped["resources"] if each["id"] == "Mill1")
    mill["capacity_changes"] = [_STOP]
    for seed in range(seeds):
        options = {"seed": seed, "threads": 2}
        plan = Plan(week, solver.solve(week, options))
        click.echo(f"seed {seed}: tardiness {plan.schedule.objectives[0].value}")
        for name, change in _WAYS.items():
            problem, start, _ = derive(stopped, plan, {"now": _STOP["start"], "change": change})
            schedule = solver.solve(problem, options | {"warm_start": start})
            moved = [
                task["baseline"]["start"] != getattr(placed, "start", None)
                for task, placed in zip(problem["tasks"], schedule.tasks, strict=True)
                if task.get("baseline")
            ]
            late = schedule.objectives[name == "first"].value
            click.echo(f"  {name}: tardiness {late}, {sum(moved)} of {len(moved)} tasks moved")


if __name__ == "__main__":
    main()
