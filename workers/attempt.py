"""Watches over one solver process while it works on one job."""

import logging
import math
import threading
import time

from app.logs import log
from app.packing import Packed
from app.processes import Child, ChildGone
from app.settings import Settings, variable
from app.storage.leases import Assignment, Result
from solver.portfolio.findings import Findings
from solver.schema import Schedule
from workers import pace
from workers.ledger import Ledger
from workers.messages import Crashed, Done, Improved, Progress, Spread, Start, Stop
from workers.slot import can_take_another, threads_of_a_slot

# Under a tiny time limit, a busy machine still gets the time to say anything at all.
_LEAST_SECONDS_FOR_A_RESULT = 10
# A large problem takes time to compile, and its schedule to write, which no limit can cut short.
_WRITING_SECONDS_PER_BYTE = 2e-7
_FIRST_RESULT_SECONDS_PER_BYTE = 2e-6
# A routing makes many tasks from little text, so each counts as if it were written out.
_BYTES_PER_TASK = 200
# Parts end this much earlier, so that their last and best schedules reach the lead.
_RELAY_SECONDS, _MOST_SHARE_OF_RELAY = 0.3, 0.25
_NO_SCHEDULE = Schedule(
    status="unknown",
    message="The time limit passed before a schedule was found; raise `time_limit`.",
)


def _size(job: Assignment) -> int:
    return max(job.problem.size, job.task_count * _BYTES_PER_TASK)


class Attempt:
    def __init__(
        self, settings: Settings, ledger: Ledger, child: Child, stopping: threading.Event
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._child, self._stopping = child, stopping
        self.job = ledger.assignment()
        self._began = time.monotonic()
        self._told_to_stop_at = math.inf

    def run(self) -> bool:
        """Ends the job or queues it again. Says whether the process can take another."""
        try:
            return self._supervise()
        except ChildGone:
            if self._stopping.is_set():
                self._ledger.hand_back()
            else:
                self._ledger.fail_attempt("the solver crashed or was killed, maybe for memory.")
            return False

    def _supervise(self) -> bool:
        settings, ledger, child = self._settings, self._ledger, self._child
        child.post(Start(self.job, threads_of_a_slot(settings)))
        while True:
            match child.receive(pace.POLL_SECONDS):
                case Progress(objectives):
                    ledger.note_progress(objectives)
                case Improved(result):
                    ledger.note_result(result)
                case Spread(parts):
                    ledger.invite(parts, self._end_of_parts(), self.job.time_limit)
                case Findings() as findings:
                    ledger.relay.note(findings)
                case Done() as done:
                    self._end(done.result)
                    return can_take_another(child, done, settings)
                case Crashed() as crash:
                    self._report(crash)
                    return False
                case None if self._is_overdue():
                    self._give_up()
                    return False
            if child.megabytes() > settings.job_memory_mb:
                child.kill()
                ledger.fail_attempt(
                    f"the solver needed more than {settings.job_memory_mb} MB of memory. Use fewer "
                    f"threads or a smaller problem, or raise {variable('job_memory_mb')}."
                )
                return False
            ledger.sync()
            ledger.relay.deliver(child)
            self._pass_on_stop()

    def _end_of_parts(self) -> float:
        limit, size = self.job.time_limit, _size(self.job)
        early = _RELAY_SECONDS + size * _WRITING_SECONDS_PER_BYTE
        return self._began + limit - min(early, _MOST_SHARE_OF_RELAY * limit)

    def _pass_on_stop(self) -> None:
        if (self._ledger.is_cancelled or self._stopping.is_set()) and not self._was_stopped:
            self._told_to_stop_at = time.monotonic()
            self._child.post(Stop())

    @property
    def _was_stopped(self) -> bool:
        return self._told_to_stop_at < math.inf

    def _is_overdue(self) -> bool:
        size, allowed = _size(self.job), self.job.time_limit + pace.OVERRUN_SECONDS
        if not self._ledger.has_result:
            allowed = max(allowed, _LEAST_SECONDS_FOR_A_RESULT)
            allowed += size * _FIRST_RESULT_SECONDS_PER_BYTE
        deadline = min(self._began + allowed, self._told_to_stop_at + pace.STOP_SECONDS)
        return time.monotonic() > deadline + size * _WRITING_SECONDS_PER_BYTE

    def _give_up(self) -> None:
        self._child.kill()
        log("solver.killed", **self._ledger.lease._asdict())
        if self._ledger.has_result or self._was_stopped:
            self._end(None)
        elif self.job.kind == "solve":
            self._end(Result(Packed.of_text(_NO_SCHEDULE.model_dump_json()), "unknown", []))
        else:
            self._ledger.finish("The time limit passed before the windows were known; raise it.")

    def _end(self, result: Result | None) -> None:
        was_cut_short = self._was_stopped and not self._ledger.is_cancelled
        # A retry starts from the stored result, so only a schedule is left for it.
        if result and (not was_cut_short or result.status in ("feasible", "optimal")):
            self._ledger.note_result(result)
        if was_cut_short:
            self._ledger.hand_back()
        else:
            self._ledger.finish()

    def _report(self, crash: Crashed) -> None:
        lease = self._ledger.lease
        log("solver.crashed", logging.ERROR, **lease._asdict(), traceback=crash.traceback)
        self._ledger.fail_attempt(
            f"the engine met a fault of its own ({crash.summary}). See the worker's log."
        )
