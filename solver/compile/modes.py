"""Compiles what a task uses into its modes."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from solver.compile.context import Context, scaled
from solver.instance import Mode, Usage, Verb
from solver.schema import tasks as schema
from solver.schema.fields import LARGEST_NUMBER
from solver.schema.resources import Resource, Stock

_VERBS = tuple((verb, verb.key) for verb in Verb)
_Uses = tuple[tuple[Usage, ...], tuple[tuple[int, int], ...], Sequence[tuple[Usage, str]]]
"""Usages, groups, and the usages that have a profile with their places."""


def _is_plain(work: schema.Work) -> bool:
    """Whether it does nothing but require resources by their ids."""
    if work.provides or work.consumes or work.produces or work.cost:
        return False
    return not work.requires or set(map(type, work.requires)) == {str}


class ModeCompiler:
    def __init__(
        self,
        context: Context,
        resources: Sequence[Resource],
        positions: Mapping[str, int],
    ) -> None:
        self._context = context
        self._resources = resources
        self._positions = positions
        self._known: dict[tuple[object, ...], Mode] = {}
        self._known_uses: dict[tuple[int, ...], tuple[_Uses, object]] = {}
        self._quantity = 1
        self.provided: set[int] = set()

    def modes(self, task: schema.Task, quantity: int, path: str) -> tuple[Mode, ...]:
        self._quantity = quantity
        if not task.modes:
            return (self._shared_mode(task, None, path, 0),)
        if len({mode.id for mode in task.modes}) < len(task.modes):
            self._context.index(task.modes, f"{path}/modes")
        return tuple([self._shared_mode(task, m, path, n) for n, m in enumerate(task.modes)])

    def of_usages(self, path: str, **verbs: Sequence[schema.AnyUsage]) -> Mode:
        """For work whose duration is not its own to state."""
        return self._mode(
            None, [(schema.Work.model_validate({"id": "-", "duration": 1, **verbs}), path)]
        )

    def _shared_mode(
        self, task: schema.Task, mode: schema.Mode | None, path: str, number: int
    ) -> Mode:
        """Most modes of a large problem differ in their duration alone."""
        last = mode or task
        key = None
        if type(last.duration) is int and _is_plain(task) and (mode is None or _is_plain(mode)):
            key = (*task.requires, None, mode.id, *mode.requires) if mode else (*task.requires,)
            if known := self._known.get(key):
                return Mode(known.id, last.duration, last.duration, 0, known.usages)
        parts = [(task, path), (mode, f"{path}/modes/{number}")] if mode else [(task, path)]
        compiled = self._mode(mode.id if mode else None, parts)
        if key is not None and not self._context.faults:
            self._known[key] = compiled
        return compiled

    def _uses(self, parts: Sequence[tuple[schema.Work, str]]) -> _Uses:
        """The tasks that one step of a routing makes share their lists, and so the result."""
        lists = [getattr(part, key) for part, _ in parts for _, key in _VERBS]
        counts = any(part.consumes or part.produces for part, _ in parts)
        identity = (self._quantity * counts, *map(id, lists))
        if known := self._known_uses.get(identity):
            return known[0]
        usages: list[Usage] = []
        groups: list[tuple[int, int]] = []
        profiles: list[tuple[Usage, str]] = []
        for verb, key in _VERBS:
            for part, path in parts:
                for number, given in enumerate(getattr(part, key)):
                    for usage, place in self._usages(verb, given, f"{path}/{key}/{number}", groups):
                        usages.append(usage)
                        if usage.profile is not None:
                            profiles.append((usage, f"{place}/profile"))
        # Keeping the lists keeps their ids from being given to others.
        self._known_uses[identity] = (tuple(usages), tuple(groups), profiles), lists
        return self._known_uses[identity][0]

    def _mode(self, name: str | None, parts: Sequence[tuple[schema.Work, str]]) -> Mode:
        usages, groups, profiles = self._uses(parts)
        part, path = parts[-1]
        if part.duration is None and parts[0][0].duration is not None:
            part, path = parts[0]
        limits: tuple[int, int] | None = None
        fixed: Fraction | int = 0
        if isinstance(rate := part.duration, schema.Rate):
            ticks, fixed = self._context.rate(
                rate.fixed, rate.per_unit, self._quantity, f"{path}/duration"
            )
            limits = ticks, ticks
        elif rate is not None:
            limits = self._declared(rate, f"{path}/duration")
        limits = limits or self._from_profiles(usages, groups, f"{path}/duration")
        low, high = self._fit_profiles(limits, profiles)
        cost = sum(scaled(part.cost, self._context.cost_scale) for part, _ in parts)
        return Mode(name, low, high, cost, usages, groups, fixed or 0)

    def _declared(self, given: int | str | schema.DurationRange, path: str) -> tuple[int, int]:
        if not isinstance(given, schema.DurationRange):
            ticks = self._context.work(given, path)
            return ticks, ticks
        low = self._context.work(given.min, f"{path}/min")
        high = self._context.work(given.max, f"{path}/max", up=given.min == given.max)
        self._context.ordered(low, high, path)
        return low, high

    def _from_profiles(
        self, usages: Sequence[Usage], groups: Sequence[tuple[int, int]], path: str
    ) -> tuple[int, int]:
        certain = {-1, *(number for number, (fewest, _) in enumerate(groups) if fewest)}
        certain -= {usage.group for usage in usages if usage.profile is None and usage.group >= 0}
        lengths = [len(u.profile) for u in usages if u.profile is not None and u.group in certain]
        if not lengths:
            self._context.fault(path, "is required where no mode or profile gives it; add it")
            lengths = [len(u.profile) for u in usages if u.profile is not None] or [0]
        return min(lengths), max(lengths)

    def _fit_profiles(
        self, limits: tuple[int, int], profiles: Sequence[tuple[Usage, str]]
    ) -> tuple[int, int]:
        low, high = limits
        for usage, path in sorted(profiles, key=lambda pair: pair[0].group):
            length = len(usage.profile or ())
            if not low <= length <= high:
                duration = low if low == high else f"{low} to {high}"
                self._context.fault(
                    path,
                    f"has {length} steps, but the duration is {duration}; "
                    "give one amount for each working tick",
                )
            elif usage.group < 0:
                low = high = length
        return low, high

    def _usages(
        self, verb: Verb, given: schema.AnyUsage, path: str, groups: list[tuple[int, int]]
    ) -> list[tuple[Usage, str]]:
        if not isinstance(given, schema.Choose):
            return [(self._usage(verb, given, path), path)]
        most = given.min if given.max is None else given.max
        self._context.ordered(given.min, most, path)
        if given.min > len(given.choose):
            self._context.fault(
                f"{path}/min", f"asks for {given.min} of {len(given.choose)}; lower it or list more"
            )
        groups.append((given.min, min(most, len(given.choose))))
        places = [f"{path}/choose/{number}" for number in range(len(given.choose))]
        return [
            (self._usage(verb, option, place)._replace(group=len(groups) - 1), place)
            for option, place in zip(given.choose, places, strict=True)
        ]

    def _usage(self, verb: Verb, given: str | schema.Usage, path: str) -> Usage:
        if isinstance(given, str):
            return Usage(
                verb, self._resource(verb, given, path), 1, 1, at_end=verb is Verb.PRODUCES
            )
        resource = self._resource(verb, given.resource, f"{path}/resource")
        self._refuse_clashes(verb, given, path)
        if given.profile is not None:
            low = high = max(given.profile, default=0)
        elif isinstance(given.amount, schema.AmountRange):
            low, high = given.amount.min, given.amount.max
            self._context.ordered(low, high, f"{path}/amount")
        else:
            low = high = 1 if given.amount is None else given.amount
        times = self._quantity if given.per_unit else 1
        if high * times > LARGEST_NUMBER and times > 1:
            self._context.fault(f"{path}/per_unit", f"makes more than {LARGEST_NUMBER:,}; lower it")
        return Usage(
            verb,
            resource,
            low * times,
            high * times,
            work=self._context.work(given.work or 0, f"{path}/work"),
            profile=None if given.profile is None else tuple(n * times for n in given.profile),
            at_end=given.at == "end" if given.at else verb is Verb.PRODUCES,
            per_tick=given.per_tick,
            first=self._context.work(given.first or 0, f"{path}/first"),
            last=self._context.work(given.last or 0, f"{path}/last"),
        )

    def _refuse_clashes(self, verb: Verb, given: schema.Usage, path: str) -> None:
        if given.per_unit and isinstance(given.amount, schema.AmountRange):
            self._context.fault(f"{path}/per_unit", "needs one amount, not a range; mend one")
        for key in ("first", "last"):
            if (ticks := getattr(given, key)) is None:
                continue
            if verb is not Verb.REQUIRES:
                self._context.fault(f"{path}/{key}", "is for `requires` only; remove it")
            elif given.profile is not None or given.work is not None:
                other = "work" if given.profile is None else "profile"
                self._context.fault(f"{path}/{key}", f"does not go with `{other}`; remove one")
            elif not self._context.work(ticks, f"{path}/{key}"):
                self._context.fault(f"{path}/{key}", "must be at least 1; or remove the usage")
        if given.profile is not None:
            for key in ("amount", "work", "per_tick"):
                if getattr(given, key) is not None and getattr(given, key) is not False:
                    self._context.fault(f"{path}/{key}", "does not go with `profile`; remove one")
        if verb in (Verb.REQUIRES, Verb.PROVIDES):
            for key in ("at", "per_tick", "per_unit"):
                if getattr(given, key):
                    self._context.fault(
                        f"{path}/{key}", "is for `consumes` and `produces` only; remove it"
                    )

    def _resource(self, verb: Verb, name: str, path: str) -> int:
        position = self._context.find(self._positions, name, "resource", path)
        if position is None:
            return -1
        is_stock = isinstance(self._resources[position], Stock)
        if is_stock != (verb in (Verb.CONSUMES, Verb.PRODUCES)):
            kind, verbs = (
                ("non-renewable", "`consumes` or `produces`")
                if is_stock
                else ("renewable", "`requires` or `provides`")
            )
            self._context.fault(path, f"{name!r} is {kind}; list it under {verbs}")
            return -1
        if verb is Verb.PROVIDES:
            self.provided.add(position)
        return position
