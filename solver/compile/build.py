"""Runs the steps of compiling in order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from solver.clock import Clock
from solver.compile.availability import Availability, Steps, Timeline, compile_availability
from solver.compile.calendars import Calendar, WorkedShift, compile_calendar
from solver.compile.clashes import refuse_clashes
from solver.compile.context import Context, common_scale
from solver.compile.horizon import choose_horizon, unrolling_limit
from solver.compile.lateness import unbounded_level
from solver.compile.lowering import with_loads, with_parts, with_setup_tasks
from solver.compile.magnitude import refuse_overflow
from solver.compile.modes import ModeCompiler
from solver.compile.precedences import compile_precedences
from solver.compile.resources import (
    compile_renewable,
    compile_stock,
)
from solver.compile.routings import warn_of_mixed_loads, with_routed_tasks
from solver.compile.rules import RuleCompiler
from solver.compile.tasks import compile_tasks, deliverables
from solver.compile.transport import compile_transport
from solver.compile.work_days import warn_of_work_days
from solver.errors import Fault, InvalidInput, abridged
from solver.instance import Instance, Renewable, Stock
from solver.memory import paused_collector
from solver.schema import Problem
from solver.schema import resources as schema


def compile_problem(problem: Problem, reach: int = 0, with_state: bool = True) -> Instance:
    """Raises `InvalidInput` with every fault of meaning.

    Calendars are unrolled to the horizon, or to `reach` for a given schedule that ends later.
    Without `with_state` it is as if nothing had started.
    """
    with paused_collector():
        context = Context(Clock(problem.time))
        problem, context.sources = with_routed_tasks(context, problem)
        context.cost_scale = common_scale(_costs(problem))
        calendars = [
            compile_calendar(context, calendar, f"/calendars/{number}")
            for number, calendar in enumerate(problem.calendars)
        ]
        # Of equal calendars only the first is ever unrolled.
        firsts = {calendar: number for number, calendar in reversed([*enumerate(calendars)])}
        named = context.index(problem.calendars, "/calendars")
        calendar_index = {name: firsts[calendars[number]] for name, number in named.items()}
        availability = {
            number: compile_availability(context, resource, calendar_index, f"/resources/{number}")
            for number, resource in enumerate(problem.resources)
            if isinstance(resource, schema.Renewable)
        }
        resource_index = context.index(problem.resources, "/resources")
        modes = ModeCompiler(context, problem.resources, resource_index)
        instance = _with_work(context, problem, modes, resource_index, availability, calendars)
        instance = replace(instance, transport=compile_transport(context, instance))
        links = compile_precedences(context, instance, calendar_index)
        instance = _with_rules(context, replace(instance, precedences=links), modes)
        if problem.replanned and (promised := problem.replanned.promise) is not None:
            context.find(instance.order_index, promised, "order", "/replanned/promise")
        context.raise_faults()
        warn_of_work_days(context, instance)
        warn_of_mixed_loads(context, instance)

        instance = _with_timelines(instance, availability, calendars, until=0)
        _refuse_unbounded(instance)
        horizon, is_safe = choose_horizon(instance, availability, calendars)
        instance = replace(instance, horizon=horizon, horizon_is_safe=is_safe)
        now = _now(context, problem) if with_state else None

        def unrolled(until: int) -> Instance:
            until = min(max(until, reach), unrolling_limit(instance)) + 1
            return (
                _with_timelines(instance, availability, calendars, until) if calendars else instance
            )

        if now is None:
            instance = unrolled(horizon)
        else:
            instance = _future(context, unrolled, now, horizon, modes, availability, calendars)
        instance = replace(instance, warnings=(*context.warnings, *_deviations(instance)))
        refuse_overflow(context, instance)
        context.raise_faults()
        return instance


def _now(context: Context, problem: Problem) -> int | None:
    """None where the problem says nothing about where the shop stands."""
    if problem.now is not None:
        return max(0, context.point(problem.now, "/now", up=True))
    if problem.actuals:
        raise InvalidInput.at("/now", "is required with `actuals`; add it")
    counts = (getattr(resource, "on_hand", None) for resource in problem.resources)
    return 0 if any(count is not None for count in counts) or _set_up_for(problem) else None


def _set_up_for(problem: Problem) -> list[str]:
    """The families that machines are set up for, which no task need have."""
    setups = (getattr(resource, "setup", None) for resource in problem.resources)
    found = [setup.family for setup in setups if setup and setup.family is not None]
    if record := problem.replanned:
        found += [each.family for each in record.families.values()]
        found += [each.family for each in record.begun_setups]
    return found


def _future(
    context: Context,
    unrolled: Callable[[int], Instance],
    now: int,
    horizon: int,
    modes: ModeCompiler,
    availability: dict[int, Availability],
    calendars: Sequence[Calendar],
) -> Instance:
    """The calendars must reach as far as the future's horizon, which depends on them in turn."""
    # That package uses the checker, which imports this one.
    from solver.compile.state.assembly import future_of

    until, told = 2 * now + horizon, len(context.warnings)
    while True:
        del context.warnings[told:]
        future = with_setup_tasks(context, future_of(context, unrolled(until), now), modes)
        horizon, is_safe = choose_horizon(future, availability, calendars)
        if horizon <= until or not calendars:
            return replace(future, horizon=horizon, horizon_is_safe=is_safe)
        until = 2 * horizon


def _deviations(instance: Instance) -> list[Fault]:
    """Those that no re-plan has told."""
    record, past = instance.problem.replanned, instance.past
    told = set(record.warned if record else ())
    return abridged(
        [own for key, own in past.deviations.items() if key not in told] if past else []
    )


def _costs(problem: Problem) -> set[float]:
    costs = {mode.cost for task in problem.tasks for mode in task.modes}
    costs |= {task.cost for task in problem.tasks}
    costs |= {shift.cost_per_tick or 0 for each in problem.calendars for shift in each.shifts}
    for given in problem.resources:
        if isinstance(given, schema.Renewable):
            costs.add(given.cost_per_tick or 0)
            costs.update(rate.cost_per_tick for rate in given.rates)
            costs.update(window.cost_per_tick or 0 for window in given.overtime)
    return costs


def _with_work(
    context: Context,
    problem: Problem,
    modes: ModeCompiler,
    resource_index: Mapping[str, int],
    availability: dict[int, Availability],
    calendars: Sequence[Calendar],
) -> Instance:
    """An instance of the tasks and resources alone."""
    weight_scale = common_scale(
        [*(task.weight for task in problem.tasks), *(order.weight for order in problem.orders)]
    )
    families: dict[str, int] = {}
    tasks, orders = compile_tasks(context, problem, modes, resource_index, families, weight_scale)
    for name in _set_up_for(problem):
        families.setdefault(name, len(families))
    resources: list[Renewable | Stock] = []
    for number, given in enumerate(problem.resources):
        path = f"/resources/{number}"
        if isinstance(given, schema.Stock):
            resources.append(compile_stock(context, given, path))
        else:
            highest = _highest_capacity(availability[number], calendars)
            provided = number in modes.provided
            resources.append(
                compile_renewable(context, given, path, highest, provided, families, modes)
            )
    return Instance(
        problem=problem,
        sources=context.sources,
        tasks=tasks,
        resources=tuple(resources),
        orders=orders,
        deliverables=deliverables(tasks, orders),
        precedences=(),
        constraints=(),
        levels=(),
        families=tuple(families),
        weight_scale=weight_scale,
        cost_scale=context.cost_scale,
        horizon=0,
        given_horizon=context.point(problem.horizon, "/horizon", up=False, end_of_day=True),
        horizon_is_safe=False,
        clock=context.clock,
        warnings=(),
        transport=None,
        lag_breaks={},
    )


def _highest_capacity(resource: Availability, calendars: Sequence[Calendar]) -> int:
    shifts = () if resource.calendar is None else calendars[resource.calendar].shifts
    steps, _, _ = resource._replace(idle=()).timeline()
    return max([*(value for _, value in steps), *(shift.capacity or 0 for shift in shifts)])


def _with_rules(context: Context, stated: Instance, modes: ModeCompiler) -> Instance:
    """Also with the parts and setups that it is lowered to."""
    problem, instance = stated.problem, with_parts(context, with_loads(stated), modes)
    rules = RuleCompiler(
        context,
        instance.tasks,
        instance.resources,
        instance.task_index,
        instance.resource_index,
        instance.scale_of,
    )
    constraints = tuple(
        rules.constraint(given, f"/constraints/{number}")
        for number, given in enumerate(problem.constraints)
    )
    levels = tuple(
        rules.level(given, f"/objectives/{number}")
        for number, given in enumerate(problem.objectives)
    )
    resources = list(instance.resources)
    for number in rules.sequenced:
        resources[number] = instance.renewables[number]._replace(sequenced=True)
    instance = replace(instance, resources=tuple(resources), constraints=constraints, levels=levels)
    context.raise_faults()
    refuse_clashes(context, stated, {n for n, r in instance.renewables.items() if r.sequenced})
    return with_setup_tasks(context, instance, modes)


def _with_timelines(
    instance: Instance,
    availability: dict[int, Availability],
    calendars: Sequence[Calendar],
    until: int,
) -> Instance:
    # Resources with equal hours share one set of spans.
    @cache
    def shifts(calendar: int) -> list[WorkedShift]:
        return list(calendars[calendar].unrolled(instance.clock, until))

    @cache
    def timeline(hours: Availability) -> Timeline:
        if hours.calendar is None or until == 0:
            return hours.timeline()
        return hours.timeline(shifts(hours.calendar), until)

    @cache
    def rates(hours: Availability) -> Steps:
        own = () if hours.calendar is None else calendars[hours.calendar].shifts
        is_paid = until and hours.calendar is not None and any(s.price is not None for s in own)
        return hours.rates(shifts(hours.calendar or 0) if is_paid else ())

    resources = list(instance.resources)
    for number, hours in availability.items():
        steps, idle, downtime = timeline(hours)
        resource = instance.renewables[number]
        resources[number] = resource._replace(
            capacity=steps,
            idle=idle,
            downtime=downtime,
            waited_out=hours.waited_out,
            rates=rates(hours),
        )
    counted = {link.handover.calendar for link in instance.precedences if link.handover}
    breaks = {n: timeline(Availability(1, (), (), n, (), ()))[1] for n in counted if n is not None}
    return replace(instance, resources=tuple(resources), lag_breaks=breaks)


def _refuse_unbounded(instance: Instance) -> None:
    if instance.given_horizon is None and (found := unbounded_level(instance)):
        level, task = found
        raise InvalidInput.at(
            f"/objectives/{level}",
            f"is unbounded: it gets better the later task {instance.tasks[task].id!r} runs; "
            "give the problem a `horizon`, or the task a `deadline`",
        )
