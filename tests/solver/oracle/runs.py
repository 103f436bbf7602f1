"""Every way to run one task by itself, tick by tick."""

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

    def resources(self, verb):
        return {usage["resource"] for each, usage, _ in self.usages if each == verb}

    def steps(self, verb):
        """(usage, its amount in each working tick) for the chosen usages of a verb."""
        return [
            (usage, usage.get("profile", [amount] * self.duration))
            for each, usage, amount in self.usages
            if each == verb
        ]

    def level(self, verb, resource, tick):
        """What it holds or provides in a tick. Paused, that is the step it will resume with."""
        if not self.start <= tick < self.end:
            return 0
        worked = sum(each < tick for each in self.ticks)
        return sum(steps[worked] for u, steps in self.steps(verb) if u["resource"] == resource)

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


def _shapes(task):
    """(mode, duration, amounts, chosen usages): all that is decided but the start."""
    for number, mode in enumerate(task.get("modes") or [{}]):
        listed = [(v, spelled_out(u)) for v in VERBS for p in (task, mode) for u in p.get(v, [])]
        given = mode.get("duration", task.get("duration"))
        for picks in product(*(_picks(verb, usage) for verb, usage in listed)):
            settled = [each for pick in picks for each in pick]
            usages = tuple(each for each in settled if each[2] is not None)
            lengths = {len(usage["profile"]) for _, usage, _ in usages if "profile" in usage}
            for duration in lengths if given is None else _values(given):
                is_enough = all(n * duration >= usage.get("work", 0) for _, usage, n in usages)
                if is_enough and lengths <= {duration}:
                    yield number, duration, tuple(amount for _, _, amount in settled), usages


def runs_of(task, order, resources, horizon):
    """Those that keep the task's own rules and its order's."""
    release = max(task.get("release", 0), order.get("release", 0))
    deadline = min(horizon, task.get("deadline", horizon), order.get("deadline", horizon))
    for mode, duration, amounts, usages in _shapes(task):
        required = [resources[u["resource"]] for verb, u, _ in usages if verb == "requires"]
        free = [tick for tick in range(horizon) if not any(is_idle(r, tick) for r in required)]
        may_pause = task.get("interruptible", True) and all(u[0] != "provides" for u in usages)
        for start in range(release, deadline + 1):
            ticks = tuple([tick for tick in free if tick >= start][:duration])
            if duration and (len(ticks) < duration or ticks[0] != start):
                continue
            end = ticks[-1] + 1 if ticks else start
            if (
                end <= deadline
                and start == task.get("fixed_start", start)
                and end - start <= task.get("max_span", end)
                and (may_pause or end - start == duration)
            ):
                yield Run(mode, start, end, duration, amounts, usages, ticks)
