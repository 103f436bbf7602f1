"""A machine stays one, even where the started tasks overlap on it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from solver.instance import Instance
from solver.replan.draft import Draft
from solver.replan.earlier import Document
from solver.replan.hours import touching
from solver.replan.runs import Hours, Run, hold_spans, is_partial, needs, peak
from solver.spans import Span, merged

_LONGEST_PROFILE = 20_000


def _strict_machines(instance: Instance) -> set[int]:
    """Those on which no profile can make way for another task."""
    timed = {term.resource for term in instance.terms if term.name == "total_setup_time"}
    return {n for n, r in instance.renewables.items() if r.sequenced or r.is_batch or n in timed}


def resolve_overlaps(
    draft: Draft, runs: Collection[Run], durations: Mapping[Run, int], hours: Hours
) -> None:
    """The task that ends last holds the machine, as that binds what follows."""
    instance, strict = draft.instance, _strict_machines(draft.instance)
    users: dict[int, dict[Run, None]] = defaultdict(dict)
    for piece in (piece for run in runs for piece in run.pieces if piece.start < piece.end):
        for number, usage in needs(instance, piece.usages):
            # Profiles may interleave on a machine that has no sequence.
            is_plain = instance.renewables[number].is_machine and "profile" not in usage
            if (is_plain or number in strict) and peak(usage):
                users[number][piece] = None
    for number, found in users.items():
        machine = _Machine(draft, number, durations, hours, number in strict)
        for piece in sorted(found, key=lambda run: (-run.end, run.start)):
            machine.take(piece)


class _Machine:
    """Takes its runs from the last to the first."""

    def __init__(
        self, draft: Draft, number: int, durations: Mapping[Run, int], hours: Hours, is_strict: bool
    ) -> None:
        self._draft, self._number, self._is_strict = draft, number, is_strict
        self._resource = draft.instance.renewables[number]
        self._durations, self._hours = durations, hours
        self._holders: list[tuple[Run, Sequence[Span]]] = []

    def take(self, run: Run) -> None:
        name, time = self._resource.id, self._hours.of(run, self._durations[run])
        own = [usage for usage in run.usages["requires"] if usage["resource"] == name]
        spans = merged(span for usage in own for span in hold_spans(run, usage, time))
        if self._resource.gives_back:
            spans = merged(part for span in spans for part in time.segments(*span))
        self._holders = [each for each in self._holders if each[1][0][0] < run.end]
        rivals = [
            (other, held[0][0])
            for other, held in self._holders
            if any(touching(held, *span) for span in spans) and not self._shares_load(run, other)
        ]
        if not rivals:
            self._holders += [(run, spans)] if spans else []
            if _most(own) > 1 and not (self._resource.is_batch or any(map(is_partial, own))):
                _hold(run, name, [{"amount": 1}])
            return
        holder, since = min(rivals, key=lambda rival: rival[1])
        began, handed, ended = map(time.before, (run.start, since, run.end))
        if handed <= began or ended - began > _LONGEST_PROFILE or not self._takes_profile(run):
            ends = [{k: u[k] for k in ("first", "last") if k in u} for u in own]
            _hold(run, name, [{"amount": 0} | each for each in (ends if all(ends) else [{}])])
            fate = "so it is listed there with amount 0"
        else:
            _hold(run, name, [{"profile": [1] * (handed - began) + [0] * (ended - handed)}])
            self._holders.append((run, [(run.start, since)]))
            fate = f"so it holds it only until {self._draft.when(since)}"
        first, second = (self._draft.instance.tasks[each.task].id for each in (run, holder))
        self._draft.warn(
            f"/resources/{self._number}", f"{first} overlaps {second} on {name}, {fate}"
        )

    def _shares_load(self, run: Run, other: Run) -> bool:
        tasks = self._draft.instance.tasks
        keys = {
            (r.start, r.end, self._durations[r], tasks[r.task].load_family) for r in (run, other)
        }
        return self._resource.is_batch and len(keys) == 1

    def _takes_profile(self, run: Run) -> bool:
        instance = self._draft.instance
        return not (
            self._is_strict
            or instance.tasks[run.task].parts
            or any(
                is_partial(usage) or number in instance.batch_machines
                for number, usage in needs(instance, run.usages)
            )
        )


def _most(usages: Sequence[Document]) -> int:
    steps = zip(*(usage["profile"] for usage in usages if "profile" in usage), strict=True)
    return int(sum(usage.get("amount", 0) for usage in usages) + max(map(sum, steps), default=0))


def _hold(run: Run, resource: str, held: Sequence[Document]) -> None:
    others = [usage for usage in run.usages["requires"] if usage["resource"] != resource]
    run.usages["requires"] = [*({"resource": resource, **each} for each in held), *others]
