"""Warns where a length of work under a calendar means something else than a planner thinks."""

from solver.compile.context import Context
from solver.instance import Instance


def warn_of_work_days(context: Context, instance: Instance) -> None:
    given = instance.problem.resources
    in_shifts = {n for n, resource in enumerate(given) if getattr(resource, "calendar", None)}

    def is_in_shifts(path: str) -> bool:
        _, section, number, *_ = path.split("/")
        if section == "tasks":
            return not in_shifts.isdisjoint(instance.tasks[int(number)].resources)
        if section == "precedences":
            return True
        setup = instance.renewables[int(number)].setup
        return int(number) in in_shifts and not (setup and setup.during_downtime)

    doubtful = [(path, text) for path, text in context.doubtful_work if is_in_shifts(path)]
    if not doubtful:
        return
    (path, text), clock = doubtful[0], instance.clock
    others = f", as were {len(doubtful) - 1} more lengths" if len(doubtful) > 1 else ""
    context.warn(
        path,
        f"{text} was read as {clock.how_long(clock.work(text))} of work{others}: a day counts "
        "24 hours, and a week 7 days; for days as long as a shift, give `time.hours_per_day`",
        is_urgent=True,
    )
