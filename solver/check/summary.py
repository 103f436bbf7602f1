"""All the measures that apply to a problem, in the user's units."""

from fractions import Fraction

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.instance import Linear, Term, as_number
from solver.schema import schedule
from solver.schema.objectives import Measure


def all_measures(picture: Picture) -> schedule.Measures:
    instance, measures = picture.instance, Measures(picture)
    sums = [level.terms for level in instance.levels]
    sums += [rule.terms for rule in instance.constraints if isinstance(rule, Linear)]
    asked = {term.name for terms in sums for term in terms}
    has_dues = any(item.due is not None for item in instance.deliverables)
    has_baseline = any(task.baseline_start is not None for task in instance.tasks)
    applies: dict[Measure, bool] = {
        "makespan": True,
        "total_completion": True,
        "total_flow_time": True,
        "total_tardiness": has_dues,
        "total_earliness": has_dues,
        "max_tardiness": has_dues,
        "tardy_count": has_dues,
        "total_setup_time": any(resource.setup for resource in instance.renewables.values()),
        "total_cost": any(mode.cost for task in instance.tasks for mode in task.modes)
        or any(resource.rates for resource in instance.renewables.values()),
        "work_in_progress": False,
        "unscheduled": any(task.optional for task in instance.stated),
        "moved_tasks": has_baseline,
        "total_shift": has_baseline,
        "changed_resources": has_baseline,
    }
    found: schedule.Measures = {
        name: as_number(Fraction(measures.raw(Term(1, name)), instance.scale_of(name)))
        for name, does in applies.items()
        if does or name in asked
    }
    if loads := [term for terms in sums for term in terms if term.name == "max_workload"]:
        found["max_workload"] = max(map(measures.raw, loads))
    if picture.sequences:
        found["cycle_time"] = {
            instance.resources[n].id: measures.cycle_time(n) for n in picture.sequences
        }
    if instance.renewables:
        found["peak_usage"] = {r.id: measures.peak_usage(n) for n, r in instance.renewables.items()}
    return found
