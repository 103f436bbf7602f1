"""Matches the usages that a schedule lists to those that a mode declares."""

from collections.abc import Iterator, Sequence
from itertools import chain

from solver.instance import Instance, Mode, Usage, Verb
from solver.schema.schedule import GivenTask, GivenUsage

_MOST_TRIES = 2000
_VERBS = [(verb, verb.key) for verb in Verb]


class Unmatched(ValueError):
    """Says what about the task does not fit."""


class Undecided(Unmatched):
    """Nothing is wrong, but something that the task could do either way is not stated."""


def amounts_of(
    instance: Instance, mode: Mode, given: GivenTask, duration: int
) -> tuple[int | None, ...]:
    """A verb that is left out stands for its usages that leave no choice.

    `duration` is the longest that the task may work, to tell usages with `work` apart.
    """
    amounts: list[int | None] = [None] * len(mode.usages)
    used = {usage.verb for usage in mode.usages}
    for verb, key in _VERBS:
        listed = getattr(given, key, None)
        if not listed and verb not in used:
            continue
        declared = {n: usage for n, usage in enumerate(mode.usages) if usage.verb is verb}
        if listed is None:
            taken = _without_choice(instance, mode, declared)
        else:
            wanted = [GivenUsage(resource=u) if isinstance(u, str) else u for u in listed]
            taken = _best_match(instance, mode, declared, wanted, verb, duration)
        for number, amount in taken.items():
            amounts[number] = amount
    return tuple(amounts)


def _without_choice(instance: Instance, mode: Mode, declared: dict[int, Usage]) -> dict[int, int]:
    taken = {}
    for number, usage in declared.items():
        fewest = mode.groups[usage.group][0] if usage.group >= 0 else None
        if fewest == 0:
            continue
        options = sum(other.group == usage.group for other in declared.values())
        if usage.min_amount < usage.max_amount or fewest not in (None, options):
            resource = instance.resources[usage.resource].id
            raise Undecided(f"has a choice about {resource}; list what it `{usage.verb.key}`")
        taken[number] = usage.min_amount
    return taken


def _best_match(
    instance: Instance,
    mode: Mode,
    declared: dict[int, Usage],
    wanted: list[GivenUsage],
    verb: Verb,
    duration: int,
) -> dict[int, int]:
    """One that keeps the declared limits; failing that, one whose fault the checker will name."""
    allowed, literal = [], []
    for usage in wanted:
        fitting = [
            (number, amount)
            for number, option in declared.items()
            if (amount := _amount(instance, option, usage)) is not None
        ]
        if not fitting:
            raise _misfit(instance, declared, usage, verb)
        within = [(n, amount) for n, amount in fitting if _allows(declared[n], amount, duration)]
        allowed.append(within or fitting)
        literal.append([pair for pair in within if _is_literal(declared[pair[0]], usage)])
    for taken in chain(_assignments(literal), _assignments(allowed)):
        if _is_complete(mode, declared, taken):
            return taken
    if (first := next(_assignments(allowed), None)) is None:
        raise Unmatched(f"lists a resource under `{verb.key}` more often than it declares it")
    return first


def _misfit(
    instance: Instance, declared: dict[int, Usage], given: GivenUsage, verb: Verb
) -> Unmatched:
    listed = f"lists {given.resource} under `{verb.key}`"
    if all(instance.resources[u.resource].id != given.resource for u in declared.values()):
        return Unmatched(f"{listed}, where the problem does not")
    if given == GivenUsage(resource=given.resource):
        return Undecided(f"{listed} without the amount that was chosen; add `amount`")
    return Unmatched(f"{listed} in another form than the problem does")


def _is_literal(usage: Usage, given: GivenUsage) -> bool:
    """Whether it is this usage also when the keys that it leaves out take their defaults."""
    at_end = given.at == "end" if given.at else usage.verb is Verb.PRODUCES
    is_profile = given.profile is not None
    stated = at_end, bool(given.per_tick), is_profile, given.first or 0, given.last or 0
    own = usage.at_end, usage.per_tick, usage.profile is not None, usage.first, usage.last
    return stated == own


def _amount(instance: Instance, usage: Usage, given: GivenUsage) -> int | None:
    """The amount that the given usage has as this one; None where it cannot be this one."""
    if instance.resources[usage.resource].id != given.resource:
        return None
    if given.at not in (None, "end" if usage.at_end else "start"):
        return None
    if given.per_tick not in (None, usage.per_tick):
        return None
    if given.first not in (None, usage.first) or given.last not in (None, usage.last):
        return None
    if given.profile is not None:
        return usage.max_amount if tuple(given.profile) == usage.profile else None
    if given.amount is not None:
        return given.amount if usage.profile is None else None
    return usage.min_amount if usage.min_amount == usage.max_amount else None


def _allows(usage: Usage, amount: int, duration: int) -> bool:
    return usage.min_amount <= amount <= usage.max_amount and amount * duration >= usage.work


def _assignments(candidates: Sequence[Sequence[tuple[int, int]]]) -> Iterator[dict[int, int]]:
    """Each listed usage as another declared one."""
    taken: dict[int, int] = {}
    trail = [iter(candidates[0])] if candidates else []
    if not candidates:
        yield {}
    for _ in range(_MOST_TRIES * (1 + len(candidates))):
        if not trail:
            return
        if len(taken) == len(trail):
            taken.popitem()
        pair = next((pair for pair in trail[-1] if pair[0] not in taken), None)
        if pair is None:
            trail.pop()
            continue
        taken[pair[0]] = pair[1]
        if len(taken) == len(candidates):
            yield dict(taken)
        else:
            trail.append(iter(candidates[len(taken)]))


def _is_complete(mode: Mode, declared: dict[int, Usage], taken: dict[int, int]) -> bool:
    groups = [declared[number].group for number in taken]
    return all(
        number in taken
        if usage.group < 0
        else mode.groups[usage.group][0] <= groups.count(usage.group) <= mode.groups[usage.group][1]
        for number, usage in declared.items()
    )
