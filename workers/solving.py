"""What runs inside a solver process. It has no database, only its pipe."""

import contextlib
import queue
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import NamedTuple

from app.packing import Packed
from app.processes import Pipe
from app.storage.leases import Result
from solver.compile import compile_document
from solver.engine import has_stragglers, search_part, solve_instance, windows_of_instance
from solver.instance import Instance
from solver.kernels.warm import warm_up
from solver.portfolio.exchange import Exchange, one_worker_warning, options_of_part
from solver.portfolio.findings import Findings
from solver.portfolio.rounds import takes_rounds
from solver.schema import Options, Schedule
from solver.schema.parse import parse
from solver.schema.schedule import Number, ObjectiveValue
from workers.messages import Crashed, Done, Improved, Progress, Ready, Spread, Start, Stop

Send = Callable[[object], None]


class Order(NamedTuple):
    start: Start
    stop: threading.Event
    exchange: Exchange


def solve_jobs(pipe: Pipe) -> None:
    # Kernels may have been compiled since the fork server loaded those that it found.
    warm_up(wait=False)
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    sending = threading.Lock()

    def send(message: object) -> None:
        with sending:
            pipe.send(message)

    threading.Thread(target=_listen, args=(pipe, send, orders), daemon=True).start()
    send(Ready())
    while True:
        order = orders.get()
        try:
            send(Done(run_order(order, send), not has_stragglers()))
        except Exception as error:
            send(Crashed(type(error).__name__, traceback.format_exc()))


def _listen(pipe: Pipe, send: Send, orders: queue.SimpleQueue[Order]) -> None:
    """Any other message is about the last `Start`."""
    with contextlib.suppress(EOFError, OSError):
        while True:
            match pipe.recv():
                case Start() as start:
                    orders.put(order := Order(start, threading.Event(), Exchange(send)))
                case Findings() as findings:
                    order.exchange.receive(findings)
                case Stop():
                    order.stop.set()


def run_order(order: Order, send: Send) -> Result | None:
    start, should_stop = order.start, order.stop.is_set
    started, job = time.monotonic(), start.assignment
    instance = compile_document(job.problem.decoded())
    given, best = job.options.decoded(), job.best.decoded() if job.best else None
    given["threads"] = given.get("threads") or start.default_threads
    options = parse(Options, given | {"warm_start": best} if best else given)
    if start.part is not None:
        options = options_of_part(options, start.part, job.time_limit)
        search_part(instance, options, order.exchange, should_stop, started)
        return None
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

    is_spread = options.workers > 1 and not one_worker_warning(instance, options)
    if is_spread:
        send(Spread(options.workers - 1))
    schedule = solve_instance(
        instance,
        options,
        on_schedule=on_schedule,
        on_progress=on_progress,
        should_stop=should_stop,
        started=started,
        exchange=order.exchange if is_spread else None,
    )
    return _result(schedule) if record.is_reached(schedule) else None


def _result(schedule: Schedule) -> Result:
    return Result(Packed.of_text(schedule.model_dump_json()), schedule.status, schedule.objectives)


class _Record:
    """What an earlier attempt has reached. A retry must not replace it with anything worse."""

    def __init__(self, instance: Instance, values: Sequence[Number] | None) -> None:
        self._signs = [1 if o.maximize is None else -1 for o in instance.problem.objectives]
        self._costs = None if values is None else self._minimised(values)
        # A later round may be worse on purpose, so there any schedule replaces the last.
        self._compares = not takes_rounds(instance)

    def _minimised(self, values: Sequence[Number]) -> list[Number]:
        return [sign * value for sign, value in zip(self._signs, values, strict=True)]

    def is_reached_by(self, objectives: Sequence[ObjectiveValue]) -> bool:
        if self._costs is None:
            return True
        if not self._compares:
            return len(objectives) == len(self._costs)
        values = [level.value for level in objectives]
        return len(values) == len(self._costs) and self._minimised(values) <= self._costs

    def is_reached(self, schedule: Schedule) -> bool:
        has_schedule = schedule.status in ("optimal", "feasible")
        return self._costs is None or (has_schedule and self.is_reached_by(schedule.objectives))
