"""The checker stands in for the propagators that the rules of the shop floor lack."""

from itertools import chain

import numpy as np

from solver.check import links, resource_rules, task_rules
from solver.check.picture import Picture
from solver.directed.domains import Domains
from solver.instance import Instance
from solver.propagate.network import Network

_LASTING = task_rules.time_limits, task_rules.pauses, task_rules.splits, links.precedences
"""No further task can mend what these find."""


def narrow_by_checker(instance: Instance, network: Network, domains: Domains) -> bool:
    """False where the tasks that are decided break a rule for good."""
    undecided = set(np.flatnonzero(np.logical_or.reduce([*domains.undecided().values()])).tolist())
    work = {instance.stated_task(task) for task in undecided if task < len(instance.work)}
    undecided |= {*work, *(other for task in work for other in instance.dependants.get(task, ()))}
    picture = Picture(instance, domains.solution(undecided))
    provided = {
        f"/resources/{n}" for n, found in instance.renewables.items() if found.has_providers
    }
    overloads = (each for each in resource_rules.capacities(picture) if each.path not in provided)
    faults = chain(*(rule(picture) for rule in _LASTING), resource_rules.loads(picture), overloads)
    if any(faults) or any(placed.end > network.horizon for placed in picture.placed.values()):
        return False
    return bool(work) or _fit_setups(picture, network)


def _fit_setups(picture: Picture, network: Network) -> bool:
    """The sequences say which setups there are, how long they take, and between which times."""
    needed = {
        (after, machine): (ticks, resource_rules.setup_opens(picture, machine, before, after))
        for machine, changeovers in picture.changeovers.items()
        for before, after, ticks in changeovers
    }
    for key, number in picture.instance.setup_tasks.items():
        setup, (ticks, opens) = network.tasks[number], needed.get(key, (0, 0))
        least = [
            (setup.present, 1),
            (setup.duration, ticks),
            (setup.duration ^ 1, -ticks),
            (setup.start, opens),
        ]
        if not all(
            network.at_least(*bound) for bound in (least if ticks else [(setup.present ^ 1, 0)])
        ):
            return False
    return not any(resource_rules.sequences(picture))
