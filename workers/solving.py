"""What runs inside a solver process. It has no database, only its pipe."""

import contextlib
import queue
import threading
import time
import traceback
from collections.abc import Callable, Sequence

from app.packing import Packed
from app.processes import Pipe
from app.storage.leases import Result
from solver.compile import compile_document
from solver.engine import has_stragglers, solve_instance, windows_of_instance
from solver.instance import Instance
from solver.kernels.warm import warm_up
from solver.schema import Options, Schedule
from solver.schema.parse import parse
from solver.schema.schedule import Number, ObjectiveValue
from workers.messages import Crashed, Done, Improved, Progress, Ready, Start


def solve_jobs(pipe: Pipe) -> None:
    # Kernels may have been compiled since the fork server loaded those that it found.
    warm_up(wait=False)
    starts: queue.SimpleQueue[Start] = queue.SimpleQueue()
    stop = threading.Event()
    threading.Thread(target=_listen, args=(pipe, starts, stop), daemon=True).start()
    pipe.send(Ready())
    while True:
        start = starts.get()
        try:
            pipe.send(Done(_run(start, pipe.send, stop.is_set), not has_stragglers()))
        except Exception as error:
            pipe.send(Crashed(type(error).__name__, traceback.format_exc()))


def _listen(pipe: Pipe, starts: queue.SimpleQueue[Start], stop: threading.Event) -> None:
    with contextlib.suppress(EOFError, OSError):
        while True:
            if isinstance(message := pipe.recv(), Start):
                stop.clear()
                starts.put(message)
            else:
                stop.set()


def _run(
    start: Start, send: Callable[[object], None], should_stop: Callable[[], bool]
) -> Result | None:
    started, job = time.monotonic(), start.assignment
    instance = compile_document(job.problem.decoded())
    given, best = job.options.decoded(), job.best.decoded() if job.best else None
    given["threads"] = given.get("threads") or start.default_threads
    options = parse(Options, given | {"warm_start": best} if best else given)
    if job.kind == "windows":
        windows = windows_of_instance(instance, options, should_stop)
        return Result(Packed.of_text(windows.model_dump_json()), None, [])
    record = _Record(instance, [level["value"] for level in best["objectives"]] if best else None)

    def on_schedule(schedule: Schedule) -> None:
        if record.is_reached(schedule):
            send(Improved(_result(schedule)))

    def on_progress(objectives: list[ObjectiveValue]) -> None:
        if record.is_reached_by(objectives):
            send(Progress(objectives))

    schedule = solve_instance(
        instance,
        options,
        on_schedule=on_schedule,
        on_progress=on_progress,
        should_stop=should_stop,
        started=started,
    )
    return _result(schedule) if record.is_reached(schedule) else None


def _result(schedule: Schedule) -> Result:
    return Result(Packed.of_text(schedule.model_dump_json()), schedule.status, schedule.objectives)


class _Record:
    """What an earlier attempt has reached. A retry must not replace it with anything worse."""

    def __init__(self, instance: Instance, values: Sequence[Number] | None) -> None:
        self._signs = [1 if o.maximize is None else -1 for o in instance.problem.objectives]
        self._costs = None if values is None else self._minimised(values)

    def _minimised(self, values: Sequence[Number]) -> list[Number]:
        return [sign * value for sign, value in zip(self._signs, values, strict=True)]

    def is_reached_by(self, objectives: Sequence[ObjectiveValue]) -> bool:
        if self._costs is None:
            return True
        values = [level.value for level in objectives]
        return len(values) == len(self._costs) and self._minimised(values) <= self._costs

    def is_reached(self, schedule: Schedule) -> bool:
        has_schedule = schedule.status in ("optimal", "feasible")
        return self._costs is None or (has_schedule and self.is_reached_by(schedule.objectives))
