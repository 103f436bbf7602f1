"""All the measures that apply to a problem, in the user's units."""

from fractions import Fraction

from solver.check.measures import Measures
from solver.check.picture import Picture
from solver.instance import Linear, Term, as_number
from solver.schema import schedule
from solver.schema.objectives import Measure


def all_measures(picture: Picture, shown: Picture) -> schedule.Measures:
    """`shown` also has the past. It gives the measures by resource that no sum names."""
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
    if instance.past and "total_setup_time" in found:
        done = sum(setup.duration for setup in instance.past.setups)
        found["total_setup_time"] = measures.total_setup_time() + done
    whole = measures if shown is picture else Measures(shown)
    cycles, peaks = (measures if name in asked else whole for name in ("cycle_time", "peak_usage"))
    if picture.sequences:
        found["cycle_time"] = {
            instance.resources[n].id: cycles.cycle_time(n) for n in picture.sequences
        }
    if instance.renewables:
        found["peak_usage"] = {r.id: peaks.peak_usage(n) for n, r in instance.renewables.items()}
    return found
