"""Checks a job's options against its problem."""

from solver.compile.context import Context
from solver.instance import Instance
from solver.schema import Options
from solver.schema.options import JobKind

_SEARCH_ONLY = ("gap", "no_improvement_limit", "max_solutions", "max_nodes", "warm_start", "search")


def check_options(instance: Instance, options: Options, kind: JobKind = "solve") -> None:
    """Raises `InvalidInput`, with paths that point into the options."""
    context = Context(instance.clock)
    if kind == "windows":
        _max_makespan(context, options)
        for key in _SEARCH_ONLY:
            if getattr(options, key):
                context.fault(f"/{key}", "means nothing to a windows job, which does no search")
        if options.align == "late":
            context.fault("/align", "means nothing to a windows job, which gives both ends")
    elif options.max_makespan is not None:
        context.fault("/max_makespan", "is for windows jobs; give the problem a `horizon` instead")
    for phase in ("initial", "optimal"):
        for number, branching in enumerate(getattr(options.search, phase, None) or ()):
            path = f"/search/{phase}/{number}"
            context.find_all(instance.task_index, branching.tasks or (), "task", f"{path}/tasks")
            if len(set(branching.variables)) < len(branching.variables):
                context.fault(f"{path}/variables", "lists a variable twice; remove one")
    context.raise_faults()


def max_makespan(instance: Instance, options: Options) -> int | None:
    """The option in ticks."""
    return _max_makespan(Context(instance.clock), options)


def _max_makespan(context: Context, options: Options) -> int | None:
    return context.point(options.max_makespan, "/max_makespan", up=False, end_of_day=True)
