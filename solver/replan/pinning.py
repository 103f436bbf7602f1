"""Writes each started task into the draft as it happened."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from solver.instance import Instance, Verb
from solver.replan.choices import mode_number
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.runs import Run, peak


def strict_machines(instance: Instance) -> set[int]:
    """Those that the problem needs to be machines, so that no capacity can be added to them."""
    sums = [getattr(each, "terms", ()) for each in (*instance.levels, *instance.constraints)]
    timed = {term.resource for terms in sums for term in terms if term.name == "total_setup_time"}
    return {n for n, found in instance.renewables.items() if found.sequenced or n in timed}


def pin_runs(draft: Draft, runs: Collection[Run], durations: Mapping[int, int]) -> None:
    for run in runs:
        _note_other_choices(draft, run, durations[run.task])
        for verb in Verb:
            run.usages[verb.key] = [
                _lasting(usage, verb, durations[run.task]) for usage in run.usages[verb.key]
            ]
    _resolve_overlaps(draft, runs)
    for run in runs:
        draft.pin(run.task, run.start, durations[run.task], run.mode, run.usages)
        draft.tasks[run.task].pop("baseline", None)


def _note_other_choices(draft: Draft, run: Run, duration: int) -> None:
    instance = draft.instance
    if (number := mode_number(instance, run.task, run.mode)) is None:
        draft.warn_of(run.task, "", "has started, so it keeps a mode that it no longer has")
        return
    mode = instance.tasks[run.task].modes[number]
    if not mode.min_duration <= duration <= mode.max_duration:
        limit = min(max(duration, mode.min_duration), mode.max_duration)
        draft.warn_of(run.task, "", f"works for {draft.ticks(duration)}, not {limit}")
    taken = {
        (verb, instance.resource_index[usage["resource"]], peak(usage))
        for verb in Verb
        for usage in run.usages[verb.key]
    }
    fitting = [
        {key for key in taken if key[:2] == usage[:2] and usage[2] <= key[2] <= usage[3]}
        for usage in mode.usages
    ]
    lacks = any(u.group < 0 and not fit for u, fit in zip(mode.usages, fitting, strict=True))
    if lacks or taken.difference(*fitting):
        draft.warn_of(run.task, "", "has started, so it keeps the resources and amounts it took")


def _lasting(usage: Document, verb: Verb, duration: int) -> Document:
    """A profile of another length becomes its largest step, or on a stock its sum."""
    if len(profile := usage.get("profile", ())) == duration or "profile" not in usage:
        return usage
    amount = peak(usage) if verb in (Verb.REQUIRES, Verb.PROVIDES) else sum(profile)
    return {key: value for key, value in usage.items() if key != "profile"} | {"amount": amount}


def _resolve_overlaps(draft: Draft, runs: Collection[Run]) -> None:
    """The task that ends last keeps its place in the sequence, as it binds what follows."""
    instance = draft.instance
    machines = {instance.resources[number].id for number in strict_machines(instance)}
    users: dict[str, dict[int, Run]] = defaultdict(dict)
    for run in runs:
        for usage in run.usages["requires"]:
            if usage["resource"] in machines and peak(usage) and run.start < run.end:
                users[usage["resource"]][run.task] = run
    for name, found in users.items():
        holder = None
        for run in sorted(found.values(), key=lambda run: (-run.end, run.start)):
            if holder is None or run.end <= holder.start:
                holder = run
                if _held(run, name) > 1:
                    _hold(run, name, 1)
                continue
            _hold(run, name, 0)
            first, second = instance.tasks[run.task].id, instance.tasks[holder.task].id
            message = f"{first} overlaps {second} on {name}, so it is listed there with amount 0"
            draft.warn(f"/resources/{instance.resource_index[name]}", message)


def _held(run: Run, resource: str) -> int:
    usages = [usage for usage in run.usages["requires"] if usage["resource"] == resource]
    steps = zip(*(usage["profile"] for usage in usages if "profile" in usage), strict=True)
    return sum(usage.get("amount", 0) for usage in usages) + max(map(sum, steps), default=0)


def _hold(run: Run, resource: str, amount: int) -> None:
    others = [usage for usage in run.usages["requires"] if usage["resource"] != resource]
    run.usages["requires"] = [{"resource": resource, "amount": amount}, *others]
