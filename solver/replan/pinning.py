"""Writes each started task into the draft as it happened."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from solver.check.worktime import WorkTime
from solver.instance import Instance, Verb
from solver.replan.choices import mode_number
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.runs import Run, peak

_LONGEST_PROFILE = 20_000


def strict_machines(instance: Instance) -> set[int]:
    """Those that the problem needs to be machines, so that no capacity can be added to them."""
    sums = [getattr(each, "terms", ()) for each in (*instance.levels, *instance.constraints)]
    timed = {term.resource for terms in sums for term in terms if term.name == "total_setup_time"}
    return {n for n, found in instance.renewables.items() if found.sequenced or n in timed}


def pin_runs(draft: Draft, runs: Collection[Run], times: Mapping[int, WorkTime]) -> None:
    durations = {r.task: times[r.task].before(r.end) - times[r.task].before(r.start) for r in runs}
    for run in runs:
        _note_other_choices(draft, run, durations[run.task])
        for verb in Verb:
            run.usages[verb.key] = [
                _lasting(usage, verb, durations[run.task]) for usage in run.usages[verb.key]
            ]
    _resolve_overlaps(draft, runs, times)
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


def _resolve_overlaps(draft: Draft, runs: Collection[Run], times: Mapping[int, WorkTime]) -> None:
    """A machine stays one. The task that ends last holds it, as that binds what follows."""
    instance, strict = draft.instance, strict_machines(draft.instance)
    users: dict[int, dict[int, Run]] = defaultdict(dict)
    for run in runs:
        for usage in run.usages["requires"]:
            number = instance.resource_index[usage["resource"]]
            # Profiles may interleave on a machine that has no sequence.
            is_plain = instance.renewables[number].is_machine and "profile" not in usage
            if (is_plain or number in strict) and peak(usage) and run.start < run.end:
                users[number][run.task] = run
    for number, found in users.items():
        name, holder = instance.resources[number].id, None
        for run in sorted(found.values(), key=lambda run: (-run.end, run.start)):
            if holder is None or run.end <= holder.start:
                holder = run
                if _held(run, name) > 1:
                    _hold(run, name, {"amount": 1})
                continue
            first, second = instance.tasks[run.task].id, instance.tasks[holder.task].id
            began, handed, ended = map(times[run.task].before, (run.start, holder.start, run.end))
            if number in strict or handed <= began or ended - began > _LONGEST_PROFILE:
                _hold(run, name, {"amount": 0})
                fate = "so it is listed there with amount 0"
            else:
                _hold(run, name, {"profile": [1] * (handed - began) + [0] * (ended - handed)})
                fate, holder = f"so it holds it only until {draft.when(holder.start)}", run
            draft.warn(f"/resources/{number}", f"{first} overlaps {second} on {name}, {fate}")


def _held(run: Run, resource: str) -> int:
    usages = [usage for usage in run.usages["requires"] if usage["resource"] == resource]
    steps = zip(*(usage["profile"] for usage in usages if "profile" in usage), strict=True)
    return sum(usage.get("amount", 0) for usage in usages) + max(map(sum, steps), default=0)


def _hold(run: Run, resource: str, held: Document) -> None:
    others = [usage for usage in run.usages["requires"] if usage["resource"] != resource]
    run.usages["requires"] = [{"resource": resource, **held}, *others]
