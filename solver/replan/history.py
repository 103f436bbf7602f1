"""Writes each started task into the draft as it happened."""

from collections.abc import Collection

from solver.instance import Verb
from solver.replan.choices import mode_number, whole_modes
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.overlaps import resolve_overlaps
from solver.replan.runs import Hours, Run, peak


def write_runs(draft: Draft, runs: Collection[Run], hours: Hours) -> None:
    pieces = [piece for run in runs for piece in run.pieces]
    durations = {piece: _duration(piece, hours) for piece in pieces}
    for run in runs:
        durations[run] = sum(durations[piece] for piece in run.pieces) + run.rest
        _note_other_choices(draft, run, durations[run])
        for verb in Verb:
            run.usages[verb.key] = [
                _lasting(usage, verb, durations[run]) for usage in run.usages[verb.key]
            ]
    resolve_overlaps(draft, runs, durations, hours)
    for run in runs:
        parts = [(part.start, durations[part], part.usages) for part in run.parts]
        draft.pin(run.task, run.start, durations[run], run.mode, run.usages, parts)
        draft.tasks[run.task].pop("baseline", None)


def _duration(run: Run, hours: Hours) -> int:
    if (duration := hours.duration_of(run)) is None:
        # One tick at either end always fits, as the hours were made to.
        run.usages["requires"] = [
            usage | {key: 1 for key in ("first", "last") if key in usage}
            for usage in run.usages["requires"]
        ]
        duration = hours.duration_of(run)
    return run.end - run.start if duration is None else duration


def _note_other_choices(draft: Draft, run: Run, duration: int) -> None:
    instance = draft.instance
    if (number := mode_number(instance, run.task, run.mode)) is None:
        draft.warn_of(run.task, "", "has started, so it keeps a mode that it no longer has")
        return
    mode = whole_modes(instance, run.task)[number]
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
