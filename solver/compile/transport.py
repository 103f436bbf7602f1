"""Compiles the times from machine to machine."""

from solver.compile.context import Context
from solver.compile.resources import no_machine
from solver.errors import pointer
from solver.instance import Instance, Setup


def compile_transport(context: Context, instance: Instance) -> Setup | None:
    """None where nothing takes time."""
    if (given := instance.problem.transport) is None:
        return None

    def machine(name: str, path: str) -> int:
        number = context.find(instance.resource_index, name, "resource", path)
        found = instance.renewables.get(-1 if number is None else number)
        if number is not None and not (found and found.is_station):
            context.fault(path, no_machine(name))
        return number or 0

    times = {}
    for origin, row in given.times.items():
        source = machine(origin, "/transport" + pointer("times", origin))
        for target, length in row.items():
            path = "/transport" + pointer("times", origin, target)
            ticks = times[source, machine(target, path)] = context.lag(length, path, True, False)
            if ticks and origin == target:
                context.fault(path, "must be 0 on one machine; give the link a `min_lag` instead")
    default = context.lag(given.default, "/transport/default", up=True, signed=False)
    transport = Setup(times, default, {}, during_downtime=True)
    return transport if transport.longest else None
