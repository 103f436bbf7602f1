"""Compiles resources, with their setups by family number."""

from collections import Counter
from collections.abc import Callable, Mapping

from solver.compile.context import Context
from solver.compile.modes import ModeCompiler
from solver.errors import pointer, suggestion
from solver.instance import Renewable, Setup, Stock
from solver.schema import resources as schema


def compile_renewable(
    context: Context,
    resource: schema.Renewable,
    path: str,
    highest_capacity: int,
    has_providers: bool,
    families: Mapping[str, int],
    modes: ModeCompiler,
) -> Renewable:
    """The resource without its timeline, which needs the horizon."""
    is_batch = isinstance(resource, schema.BatchMachine)
    is_machine = highest_capacity <= 1 and not (has_providers or is_batch)
    for key, wanted in (
        ("setup", resource.setup is not None and not is_batch),
        ("no_gaps", resource.no_gaps),
        ("propagation", resource.propagation == "disjunctions"),
    ):
        if wanted and not is_machine:
            context.fault(f"{path}/{key}", no_machine(resource.id))
    setup = _setup(context, resource.setup, families, f"{path}/setup") if resource.setup else None
    if setup and resource.setup and resource.setup.requires:
        work = modes.of_usages(f"{path}/setup", requires=resource.setup.requires)
        setup = setup._replace(work=work._replace(max_duration=max(1, setup.longest)))
    return Renewable(
        id=resource.id,
        capacity=(),
        idle=(),
        downtime=(),
        has_providers=has_providers,
        is_machine=is_machine,
        sequenced=is_machine and (resource.no_gaps or setup is not None),
        setup=setup,
        no_gaps=resource.no_gaps,
        propagation=resource.propagation,
        is_batch=is_batch,
        gives_back=not resource.hold_when_paused,
    )


def no_machine(name: str) -> str:
    return (
        f"is for machines only, and {name!r} is none: "
        "a machine is `renewable`, never has a capacity above 1, and no task provides it"
    )


def _setup(context: Context, setup: schema.Setup, families: Mapping[str, int], path: str) -> Setup:
    family = _family_finder(context, families, path)
    times, initial = {}, {}
    for before, row in setup.times.items():
        for after, length in row.items():
            if isinstance(length, str):
                length = context.work(length, path + pointer("times", before, after))
            first, second = family(before, "times"), family(after, "times")
            if first is not None and second is not None:
                times[first, second] = length
    for after, length in setup.initial.items():
        ticks = context.work(length, path + pointer("initial", after))
        if (number := family(after, "initial")) is not None:
            initial[number] = ticks
    default = context.work(setup.default, f"{path}/default")
    return Setup(times, default, initial, setup.during_downtime, setup.attached)


def _family_finder(
    context: Context, families: Mapping[str, int], path: str
) -> Callable[[str, str], int | None]:
    """A plant's matrix may list families that are not made this week, so that is no fault."""
    unknown: set[str] = set()

    def find(name: str, key: str) -> int | None:
        if name not in families and name not in unknown:
            unknown.add(name)
            hint = suggestion(name, families) if len(context.warnings) < 10 else ""
            context.warn(
                f"{path}/{key}", f"no task has the family {name!r}, so its times go unused{hint}"
            )
        return families.get(name)

    return find


def compile_stock(context: Context, stock: schema.Stock, path: str) -> Stock:
    netted: Counter[int] = Counter()
    for number, change in enumerate(stock.changes):
        time = context.point(change.time, f"{path}/changes/{number}/time", up=change.amount > 0)
        netted[max(time, 0)] += change.amount
    return Stock(stock.id, stock.initial, stock.capacity, tuple(sorted(netted.items())))
