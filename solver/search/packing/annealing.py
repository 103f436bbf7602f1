"""The kernels. There are as many loads as tasks, of which most are empty."""

import math
from typing import NamedTuple

from solver.kernels.jit import Ints, Records, inner_kernel, kernel
from solver.kernels.random import RandomState, below, uniform
from solver.search.model.records import NONE, record_type
from solver.search.parameters import PACKING

WAY = record_type("variant duration size")
"""How a task is done on one machine. The variant is `NONE` where it cannot be."""
MEMBER = record_type("family load next best_load best_oven")
LOAD = record_type("oven first duration", "energy")
OVEN = record_type("capacity total")
CONTROL = record_type("moves spare best")
"""`spare` is how many loads are empty, and `best` the least makespan so far."""
MOST_MOVED = 3


class Packed(NamedTuple):
    ways: Records
    """By task and machine. Tasks are sorted by family and duration, so that neighbours suit."""
    members: Records
    loads: Records
    ovens: Records
    empty: Ints
    moved: Ints
    control: Records
    random: RandomState


@inner_kernel
def _shift(packed: Packed, task: int, load: int) -> None:
    members, member = packed.members, packed.members[task]
    if member.load != NONE:
        earlier = packed.loads[member.load].first
        if earlier == task:
            packed.loads[member.load].first = member.next
        else:
            while members[earlier].next != task:
                earlier = members[earlier].next
            members[earlier].next = member.next
    member.load, member.next, packed.loads[load].first = load, packed.loads[load].first, task


@inner_kernel
def _judge(packed: Packed, load: int, oven: int) -> tuple[int, float]:
    """Its duration on a machine and its energy. The duration is `NONE` where it does not fit."""
    task, duration, size, area = packed.loads[load].first, 0, 0, 0.0
    family, capacity = packed.members[max(task, 0)].family, packed.ovens[oven].capacity
    while task != NONE:
        way = packed.ways[task * len(packed.ovens) + oven]
        size += way.size
        if way.variant == NONE or size > capacity or packed.members[task].family != family:
            return NONE, 0.0
        duration, area = max(duration, way.duration), area + way.size * float(way.duration)
        task = packed.members[task].next
    return duration, duration - PACKING.fullness * (area / capacity) ** 2 / max(1, duration)


@inner_kernel
def _settle(packed: Packed, index: int, oven: int, duration: int, energy: float) -> None:
    load = packed.loads[index]
    packed.ovens[load.oven].total -= load.duration
    load.oven, load.duration, load.energy = oven, duration, energy
    packed.ovens[oven].total += duration


@inner_kernel
def _unevenness(packed: Packed) -> float:
    """It is 0 where all machines work equally long."""
    squares = 0.0
    total = 0.0
    for oven in range(len(packed.ovens)):
        squares += float(packed.ovens[oven].total) ** 2
        total += packed.ovens[oven].total
    return math.sqrt(squares * len(packed.ovens)) - total


@inner_kernel
def _accepts(packed: Packed, one: int, other: int, oven: int, temperature: float) -> bool:
    """Judges two changed loads, the second of them on this machine, and may keep them."""
    first, second = packed.loads[one], packed.loads[other]
    duration, energy = _judge(packed, other, oven)
    left, rest = _judge(packed, one, first.oven) if duration != NONE else (NONE, 0.0)
    if left == NONE:
        return False
    old = first.duration, first.energy, second.oven, second.duration, second.energy
    change = energy + rest - first.energy - second.energy - PACKING.evenness * _unevenness(packed)
    _settle(packed, one, first.oven, left, rest)
    _settle(packed, other, oven, duration, energy)
    change += PACKING.evenness * _unevenness(packed)
    if change <= 0 or change < -temperature * math.log(uniform(packed.random)):
        return True
    _settle(packed, one, first.oven, old[0], old[1])
    _settle(packed, other, old[2], old[3], old[4])
    return False


@inner_kernel
def _try_move(packed: Packed, temperature: float) -> bool:
    """A task goes to a neighbour's load, which may give up to two in return, or to a new one."""
    members, random, control, moved = packed.members, packed.random, packed.control[0], packed.moved
    task, is_new = below(random, len(members)), uniform(random) < PACKING.lone_share
    reach = int(len(members) ** uniform(random)) + 1
    neighbour = task + below(random, 2 * reach + 1) - reach
    if not 0 <= neighbour < len(members) or (is_new and not control.spare):
        return False
    one = members[task].load
    other = packed.empty[control.spare - 1] if is_new else members[neighbour].load
    oven = below(random, len(packed.ovens)) if is_new else packed.loads[other].oven
    if one == other:
        return False
    moved[0], moved[1], moved[2] = task, NONE, NONE
    if not is_new and below(random, 4):
        moved[1] = neighbour
        moved[2] = members[neighbour].next if below(random, 3) == 0 else NONE
    elif below(random, 2):
        moved[2] = members[task].next
    for is_undoing in range(2):
        for place in range(len(moved)):
            if moved[place] != NONE:
                _shift(packed, moved[place], one + other - members[moved[place]].load)
        if not is_undoing and _accepts(packed, one, other, oven, temperature):
            control.spare -= is_new
            if packed.loads[one].first == NONE:
                packed.empty[control.spare] = one
                control.spare += 1
            return True
    return False


@inner_kernel
def _try_other_machine(packed: Packed, temperature: float) -> bool:
    random, spare = packed.random, packed.control[0].spare
    load = packed.members[below(random, len(packed.members))].load
    oven = below(random, len(packed.ovens))
    return bool(spare and _accepts(packed, packed.empty[spare - 1], load, oven, temperature))


@inner_kernel
def _note_best(packed: Packed) -> None:
    makespan = 0
    for oven in range(len(packed.ovens)):
        makespan = max(makespan, packed.ovens[oven].total)
    if makespan < packed.control[0].best:
        packed.control[0].best = makespan
        for task in range(len(packed.members)):
            member = packed.members[task]
            member.best_load, member.best_oven = member.load, packed.loads[member.load].oven


@inner_kernel
def _pack_first(packed: Packed) -> None:
    """First fit among the latest loads, longest first (Uzsoy 1994)."""
    opened = 0
    for task in range(len(packed.members)):
        for load in range(max(0, opened - PACKING.loads_tried), opened + 1):
            oven = packed.loads[load].oven
            _shift(packed, task, load)
            for other in range(len(packed.ovens) * (load == opened)):
                is_lighter = packed.ovens[other].total < packed.ovens[oven].total
                if _judge(packed, load, other)[0] != NONE and (
                    is_lighter or _judge(packed, load, oven)[0] == NONE
                ):
                    oven = other
            duration, energy = _judge(packed, load, oven)
            if duration != NONE:
                _settle(packed, load, oven, duration, energy)
                opened = max(opened, load + 1)
                break
    for load in range(opened, len(packed.loads)):
        packed.empty[load - opened] = load
    packed.control[0].spare = len(packed.loads) - opened


@kernel
def anneal(packed: Packed, moves: int, temperature: float) -> None:
    if packed.members[0].load == NONE:
        _pack_first(packed)
        _note_best(packed)
    for _ in range(moves):
        if len(packed.ovens) > 1 and uniform(packed.random) < PACKING.lone_share:
            has_changed = _try_other_machine(packed, temperature)
        else:
            has_changed = _try_move(packed, temperature)
        if has_changed and len(packed.members) <= PACKING.watched:
            _note_best(packed)
    _note_best(packed)
    packed.control[0].moves += moves
