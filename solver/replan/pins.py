"""A planner's pins: those of the request, and those that earlier re-plans have kept."""

from collections.abc import Iterator, Mapping, Set

from solver.compile.context import Context
from solver.compile.state.choices import whole_modes
from solver.instance import Mode, Verb
from solver.replan.draft import Draft
from solver.replan.earlier import Document, Plan
from solver.replan.warm_start import placements
from solver.schema.replan import Situation
from solver.schema.schedule import ChosenUsage, GivenUsage, ScheduledTask
from solver.schema.state import Pin


class Pins:
    """Those on waiting tasks. Raises `InvalidInput`, with paths into the situation."""

    def __init__(
        self, draft: Draft, context: Context, situation: Situation, earlier: Plan, started: Set[int]
    ) -> None:
        self._draft, self._instance, self._started = draft, draft.instance, started
        self.starts: dict[int, int] = {}
        self.by_task: dict[int, Pin] = {}
        kept = {pin.task: pin for pin in earlier.pins()}
        for number, name in enumerate(situation.unpin):
            path = f"/unpin/{number}"
            if kept.pop(name, None) is None and self._find(context, name, path) is not None:
                context.warn(path, f"{name} has no pin; a `fixed_start` is changed in the problem")
        for number, pin in enumerate(situation.pins):
            kept.pop(pin.task, None)
            self._take(context, pin, f"/pins/{number}")
        context.raise_faults()
        for pin in kept.values():
            self._keep(pin)

    def _find(self, context: Context, name: str, path: str) -> int | None:
        return context.find(self._instance.task_index, name, "task", path)

    def _keep(self, pin: Pin) -> None:
        """An earlier pin ends when its task starts, and lapses where it can no longer hold."""
        task, trial = self._instance.task_index.get(pin.task), Context(self._instance.clock)
        if task is None:
            self._draft.warn("/tasks", f"{pin.task} is gone, and so is its pin")
        elif task not in self._started:
            self._take(trial, pin, "")
            if trial.faults:
                self._draft.warn_of(task, "", "can no longer be done as pinned; its pin is lifted")

    def _take(self, context: Context, pin: Pin, path: str) -> None:
        if (task := self._find(context, pin.task, f"{path}/task")) is None:
            return
        before, draft = len(context.faults), self._draft
        start = context.point(pin.start, f"{path}/start", up=True)
        if task in self.by_task:
            context.fault(f"{path}/task", f"{pin.task} is pinned twice; join the two")
        elif task in self._started:
            message = "has started by `now`; if it has not, say so under `actuals`"
            context.fault(f"{path}/task", f"{pin.task} {message}")
        elif start is None and pin.mode is None and not pin.requires:
            context.fault(path, "pins nothing; give a `start`, a `mode` or `requires`")
        elif start is not None and start < draft.now:
            context.fault(f"{path}/start", f"is before `now`, {draft.when(draft.now)}; move it")
        else:
            self._check_choices(context, task, pin, path)
        if len(context.faults) == before:
            self.by_task[task] = pin
            self.starts |= {} if start is None else {task: start}

    def _check_choices(self, context: Context, task: int, pin: Pin, path: str) -> None:
        instance = self._instance
        modes = [mode for mode in whole_modes(instance, task) if pin.mode in (None, mode.id)]
        if not modes:
            names = ", ".join(mode.id for mode in instance.tasks[task].modes if mode.id)
            hint = f"use one of {names}" if names else "remove it"
            context.fault(f"{path}/mode", f"{pin.task} has no mode {pin.mode!r}; {hint}")
        for number, usage in enumerate(_usages(pin) if modes else ()):
            place = f"{path}/requires/{number}"
            resource = context.find(instance.resource_index, usage.resource, "resource", place)
            if resource is None:
                continue
            if not (modes := [mode for mode in modes if _offers(mode, resource, usage.amount)]):
                what = usage.resource if usage.amount is None else f"so much of {usage.resource}"
                message = (
                    f"{pin.task} cannot take {what} in any way that the rest of the pin leaves"
                )
                context.fault(place, f"{message}; name one of its alternatives")
                return

    def write(self) -> None:
        """States each as a fixed start and as limits on the task's attributes."""
        draft, clock, kept = self._draft, self._instance.clock, []
        for task, pin in self.by_task.items():
            draft.tasks[task].pop("optional", None)
            record = pin.model_dump(mode="json", exclude_none=True)
            if (start := self.starts.get(task)) is not None:
                if self._instance.tasks[task].fixed_start not in (None, start):
                    draft.warn_of(
                        task, "/fixed_start", "is pinned, which overrules its fixed start"
                    )
                draft.tasks[task]["fixed_start"] = start
                record["start"] = clock.iso(start) or start
            draft.root["constraints"] += _limits(pin)
            kept.append(record)
        if kept:
            draft.record["pins"] = kept

    def applied_to(self, plan: Mapping[int, ScheduledTask]) -> dict[int, ScheduledTask]:
        """The plan with the pinned tasks in their new places, or without where those are open."""
        changed = dict(plan)
        for task in plan.keys() & self.by_task.keys():
            pin, entry = self.by_task[task], changed.pop(task)
            update = {"start": self.starts.get(task, entry.start), "mode": pin.mode or entry.mode}
            moved = entry.model_copy(update=update)
            if not {usage.resource for usage in _usages(pin)} <= {
                u.resource for u in entry.requires
            }:
                moved.requires = [ChosenUsage(**dict(usage)) for usage in _usages(pin)]
            if not entry.parts and placements(self._instance, task, moved):
                changed[task] = moved
        return changed


def _usages(pin: Pin) -> list[GivenUsage]:
    return [GivenUsage(resource=u) if isinstance(u, str) else u for u in pin.requires or ()]


def _offers(mode: Mode, resource: int, amount: int | None) -> bool:
    own = [u for u in mode.usages if u.verb is Verb.REQUIRES and u.resource == resource]
    if not own or amount is None:
        return bool(own)
    return min(u.min_amount for u in own) <= amount <= sum(u.max_amount for u in own)


def _limits(pin: Pin) -> Iterator[Document]:
    def limit(attribute: str, value: int, **subject: str) -> Document:
        term = {"task": pin.task, "attribute": attribute, **subject}
        return {"type": "linear", "terms": [term], "min": value, "max": value}

    if pin.mode is not None:
        yield limit("mode", 1, mode=pin.mode)
    for usage in _usages(pin):
        yield limit("uses", 1, resource=usage.resource)
        if usage.amount is not None:
            yield limit("amount", usage.amount, resource=usage.resource)
