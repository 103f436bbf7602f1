"""Every way to run one task by itself, tick by tick."""

from collections import Counter
from itertools import combinations, product
from typing import NamedTuple

VERBS = ("requires", "provides", "consumes", "produces")


class Run(NamedTuple):
    """The first five fields are those of the engine's `Placement`."""

    mode: int
    start: int
    end: int
    duration: int
    amounts: tuple
    """One for each declared usage, verb by verb, the task's first; None where not chosen."""
    usages: tuple
    """(verb, usage as declared, amount) for the chosen ones."""
    ticks: tuple
    """Those in which it works."""
    thrifty: frozenset = frozenset()
    """The resources that are given back in pauses."""
    own: int = 0
    """The longest that it could work outside a load."""
    parts: tuple = ()
    """The runs of a split task's parts, which have all that it holds."""
    setups: tuple = ()
    """(machine, run) for the setups before it that require something."""

    @property
    def pieces(self):
        return self.parts or (self,)

    def bare(self):
        return self._replace(setups=(), parts=tuple(part.bare() for part in self.parts))

    def resources(self, verb):
        if self.parts and verb in VERBS[:2]:
            return self.parts[0].resources(verb)
        return {usage["resource"] for each, usage, _ in self.usages if each == verb}

    def steps(self, verb):
        """(usage, its amount in each working tick) for the chosen usages of a verb."""
        return [
            (
                usage,
                usage.get(
                    "profile",
                    [amount * is_needed(usage, k, self.duration) for k in range(self.duration)],
                ),
            )
            for each, usage, amount in self.usages
            if each == verb
        ]

    def level(self, verb, resource, tick):
        """What it holds or provides in a tick. Paused, that is the step it will resume with."""
        others = (*self.parts, *(setup for _, setup in self.setups))
        level = sum(other.level(verb, resource, tick) for other in others)
        is_paused = tick not in self.ticks
        if not self.start <= tick < self.end or (is_paused and resource in self.thrifty):
            return level
        worked = sum(each < tick for each in self.ticks)
        for usage, steps in self.steps(verb):
            is_awaited = worked == self.duration - usage.get("last", 0) >= usage.get("first", 0)
            if usage["resource"] == resource and not (is_paused and is_awaited):
                level += steps[worked]
        return level

    def work(self):
        """(resource, tick, amount) for all that it requires while it works."""
        for other in (*self.parts, *(setup for _, setup in self.setups)):
            yield from other.work()
        for usage, steps in self.steps("requires"):
            yield from ((usage["resource"], *pair) for pair in zip(self.ticks, steps, strict=True))

    def bookings(self, stock):
        """(instant, signed amount)"""
        for verb, usage, amount in self.usages:
            if verb in ("requires", "provides") or usage["resource"] != stock:
                continue
            sign, usual = (1, "end") if verb == "produces" else (-1, "start")
            at_end = usage.get("at", usual) == "end"
            if "profile" in usage:
                for tick, step in zip(self.ticks, usage["profile"], strict=True):
                    yield tick + at_end, sign * step
            else:
                total = amount * self.duration if usage.get("per_tick") else amount
                yield self.end if at_end else self.start, sign * total


def is_needed(usage, worked, duration):
    """In the tick after so many working ones."""
    if "first" not in usage and "last" not in usage:
        return True
    return worked < usage.get("first", 0) or worked >= duration - usage.get("last", 0)


def is_idle(resource, tick):
    return any(idle["start"] <= tick < idle["end"] for idle in resource.get("idle_times", []))


def capacity(resource, tick):
    changes = resource.get("capacity_changes", [])
    in_force = [c["capacity"] for c in changes if c["start"] <= tick < c.get("end", tick + 1)]
    return min(in_force, default=resource.get("capacity", 1))


def is_down(resource, tick):
    return is_idle(resource, tick) or capacity(resource, tick) == 0


def spelled_out(usage):
    return {"resource": usage} if isinstance(usage, str) else usage


def declared(task, verb):
    """All usages that a task could have under a verb, in any mode."""
    for part in [task, *task.get("modes", [])]:
        for usage in map(spelled_out, part.get(verb, [])):
            yield from map(spelled_out, usage.get("choose", [usage]))


def amounts_of(usage):
    if "profile" in usage:
        return [max(usage["profile"], default=0)]
    return _values(usage.get("amount", 1))


def _values(number_or_range):
    if isinstance(number_or_range, dict):
        return range(number_or_range["min"], number_or_range["max"] + 1)
    return [number_or_range]


def _picks(verb, usage):
    """Each way to settle a usage or a `choose`: (verb, usage, amount or None) for each option."""
    options = [spelled_out(option) for option in usage.get("choose", [usage])]
    fewest = usage.get("min", 1)
    for count in range(fewest, usage.get("max", fewest) + 1):
        for taken in combinations(range(len(options)), count):
            choices = [amounts_of(o) if n in taken else [None] for n, o in enumerate(options)]
            for amounts in product(*choices):
                yield [(verb, o, amount) for o, amount in zip(options, amounts, strict=True)]


def shapes_of(task, verbs=VERBS, stretched=0, durations=None):
    """(mode, duration, amounts, chosen usages, own longest): all that is decided but the start."""
    for number, mode in enumerate(task.get("modes") or [{}]):
        listed = [(v, spelled_out(u)) for v in verbs for p in (task, mode) for u in p.get(v, [])]
        given = durations or mode.get("duration", task.get("duration"))
        for picks in product(*(_picks(verb, usage) for verb, usage in listed)):
            settled = [each for pick in picks for each in pick]
            usages = tuple(each for each in settled if each[2] is not None)
            lengths = {len(usage["profile"]) for _, usage, _ in usages if "profile" in usage}
            own = lengths if given is None else _values(given)
            longer = range(max(own) + 1, stretched + 1) if own and max(own) else ()
            for duration in (*own, *longer):
                is_enough = all(n * duration >= usage.get("work", 0) for _, usage, n in usages)
                if is_enough and lengths <= {duration}:
                    yield number, duration, tuple(n for _, _, n in settled), usages, max(own)


def longest_duration(task):
    return max((shape[1] for shape in shapes_of(task)), default=0)


def _ticks(usages, duration, start, resources, horizon, also):
    """Those in which it would work from `start` on."""
    ticks = []
    for tick in range(start, horizon):
        needs = Counter()
        for verb, usage, amount in usages:
            if verb == "requires" and is_needed(usage, len(ticks), duration):
                needs[usage["resource"]] += amount
        is_paused = also(tick) or any(
            is_idle(resources[name], tick)
            or (
                not resources[name].get("hold_when_paused", True)
                and 0 < capacity(resources[name], tick) < amount
            )
            for name, amount in needs.items()
        )
        if len(ticks) < duration and not is_paused:
            ticks.append(tick)
    return tuple(ticks)


def pieces_of(task, shapes, window, resources, also=lambda tick: False):
    """The runs within the window. It `also` pauses where that says so."""
    thrifty = frozenset(n for n, r in resources.items() if not r.get("hold_when_paused", True))
    for mode, duration, amounts, usages, own in shapes:
        ovens = [u for _, u, n in usages if n and resources[u["resource"]].get("kind") == "batch"]
        may_pause = task.get("interruptible", True) and all(u[0] != "provides" for u in usages)
        for start in range(window[0], window[1] + 1) if duration <= own or ovens else ():
            ticks = _ticks(usages, duration, start, resources, window[1], also)
            if duration and (len(ticks) < duration or ticks[0] != start):
                continue
            end = ticks[-1] + 1 if ticks else start
            if may_pause or end - start == duration:
                yield Run(mode, start, end, duration, amounts, usages, ticks, thrifty, own)


def setups_of(setup, ticks, window, resources, also):
    work = {"duration": ticks, "requires": setup["requires"]}
    return pieces_of(work, shapes_of(work), window, resources, also)


def _split_runs(task, window, resources):
    split, any_length = task["split"], {"min": 0, "max": longest_duration(task)}
    pieces = list(
        pieces_of(task, shapes_of(task, VERBS[:2], durations=any_length), window, resources)
    )

    def chains(mode, left, since, count):
        for piece in pieces if count else ():
            if piece.mode != mode or piece.start < since or piece.duration > left:
                continue
            is_long = piece.duration >= max(1, split.get("min_part", 1))
            if piece.duration == left and (is_long or count == split["max_parts"]):
                yield (piece,)
            elif is_long and piece.duration < left:
                yield from (
                    (piece, *rest)
                    for rest in chains(mode, left - piece.duration, piece.end, count - 1)
                )

    for mode, duration, amounts, usages, own in shapes_of(task, VERBS[2:]):
        for parts in chains(mode, duration, 0, split["max_parts"]):
            ticks = tuple(tick for part in parts for tick in part.ticks)
            yield Run(
                mode,
                parts[0].start,
                parts[-1].end,
                duration,
                amounts,
                usages,
                ticks,
                own=own,
                parts=parts,
            )


def runs_of(task, order, resources, horizon, stretched=0):
    """Those that keep the task's own rules and its order's. A load may have `stretched` it."""
    release = max(task.get("release", 0), order.get("release", 0))
    deadline = min(horizon, task.get("deadline", horizon), order.get("deadline", horizon))
    if "split" in task:
        runs = _split_runs(task, (release, deadline), resources)
    else:
        runs = pieces_of(task, shapes_of(task, stretched=stretched), (release, deadline), resources)
    for run in runs:
        if run.start == task.get("fixed_start", run.start) and run.end - run.start <= task.get(
            "max_span", run.end
        ):
            yield run
