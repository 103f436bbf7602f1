"""The mode and the usages that a started task took."""

from collections.abc import Mapping, Sequence

from solver.check.matching import Undecided, Unmatched, amounts_of
from solver.check.picture import chosen
from solver.instance import Instance, Mode, Usage, Verb
from solver.schema.schedule import GivenTask, GivenUsage

Listed = Mapping[Verb, Sequence[str | GivenUsage] | None]
HELD = Verb.REQUIRES, Verb.PROVIDES


def whole_modes(instance: Instance, task: int) -> Sequence[Mode]:
    """Those of a split task too have all its usages, and none is stretched for a load."""
    found = instance.tasks[task]
    if not found.parts:
        return [
            mode._replace(max_duration=mode.own_longest, own_longest=None)
            if mode.own_longest
            else mode
            for mode in found.modes
        ]
    modes = []
    for own, part in zip(found.modes, instance.tasks[found.parts[-1]].modes, strict=True):
        shift = len(part.groups)
        stocks = (u._replace(group=u.group + shift) if u.group >= 0 else u for u in own.usages)
        modes.append(own._replace(usages=(*part.usages, *stocks), groups=part.groups + own.groups))
    return modes


def name_of(usage: str | GivenUsage) -> str:
    return usage if isinstance(usage, str) else usage.resource


def settled(usage: Usage, amount: int) -> Usage:
    return usage._replace(min_amount=amount, max_amount=amount, group=-1, work=0)


def matched(instance: Instance, mode: Mode, verb: Verb, listed: Listed) -> tuple[Usage, ...]:
    """Those of one verb. Raises `Unmatched` unless they are a way that the mode declares."""
    own = mode._replace(usages=tuple(usage for usage in mode.usages if usage.verb is verb))
    keys = {verb.key: listed.get(verb)}
    if not (own.usages or keys[verb.key]):
        return ()
    amounts = amounts_of(instance, own, GivenTask.model_construct(id="", **keys), mode.max_duration)  # type: ignore[arg-type]
    taken = chosen(own, amounts)
    groups = [usage.group for usage, _ in taken]
    for usage, amount in zip(own.usages, amounts, strict=True):
        fewest, most = mode.groups[usage.group] if usage.group >= 0 else (0, len(groups))
        is_missing = amount is None and usage.group < 0
        is_outside = amount is not None and not usage.min_amount <= amount <= usage.max_amount
        if is_missing or is_outside or not fewest <= groups.count(usage.group) <= most:
            raise Unmatched(f"lists under `{verb.key}` what it does not declare")
    return tuple(settled(*pair) for pair in taken)


def taken(instance: Instance, mode: Mode, verb: Verb, listed: Listed) -> tuple[Usage, ...]:
    """What is listed, whether the mode declares it or not. Raises `Undecided`."""
    try:
        return matched(instance, mode, verb, listed)
    except Unmatched as error:
        if (given := listed.get(verb)) is None:
            raise Undecided(str(error)) from None
        return tuple(as_listed(instance, verb, usage, mode) for usage in given)


def as_listed(
    instance: Instance, verb: Verb, given: str | GivenUsage, mode: Mode | None = None
) -> Usage:
    given = GivenUsage(resource=given) if isinstance(given, str) else given
    resource = instance.resource_index[given.resource]
    declared = [u for u in (mode.usages if mode else ()) if u[:2] == (verb, resource)]
    if declared and given == GivenUsage(resource=given.resource):
        return settled(declared[0], declared[0].min_amount)
    amount = max(given.profile or (0,)) if given.profile is not None else given.amount
    return Usage(
        verb,
        resource,
        1 if amount is None else amount,
        1 if amount is None else amount,
        profile=None if given.profile is None else tuple(given.profile),
        at_end=given.at == "end" if given.at else verb is Verb.PRODUCES,
        per_tick=bool(given.per_tick),
        first=given.first or 0,
        last=given.last or 0,
    )


def given_usage(shop: Instance, usage: Usage) -> GivenUsage:
    is_usual = usage.at_end == (usage.verb is Verb.PRODUCES)
    return GivenUsage.model_construct(
        resource=shop.resources[usage.resource].id,
        amount=usage.max_amount if usage.profile is None else None,
        profile=None if usage.profile is None else list(usage.profile),
        at=None if is_usual else "end" if usage.at_end else "start",
        per_tick=usage.per_tick or None,
        first=usage.first or None,
        last=usage.last or None,
    )


def certain(modes: Sequence[Mode], verb: Verb) -> tuple[Usage, ...]:
    """What a task has used in whichever way it was done."""
    ways = [[settled(u, u.min_amount) for u in m.usages if u.group < 0] for m in modes]
    return tuple(u for u in ways[0] if u.verb is verb and all(u in way for way in ways))


def lasting(usages: Sequence[Usage], duration: int) -> tuple[Usage, ...]:
    """A profile of another length becomes its largest step, or on a stock its sum."""
    return tuple(
        usage
        if usage.profile is None or len(usage.profile) == duration
        else settled(
            usage, usage.max_amount if usage.verb in HELD else sum(usage.profile)
        )._replace(profile=None)
        for usage in usages
    )


def stations(instance: Instance, usages: Sequence[Usage]) -> set[int]:
    """The machines and batch machines that are held throughout."""
    held = (u for u in usages if u.verb is Verb.REQUIRES and u.max_amount and not u.is_partial)
    return {usage.resource for usage in held if instance.renewables[usage.resource].is_station}
