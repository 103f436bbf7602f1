"""All work on a document runs in a child process, which is watched and can be stopped.

The size of a text does not tell how far its calendars, routings or patches unfold, so the work is
measured instead. Each call begins as a small one, in a process that is kept ready. One that
outgrows that needs one of the few slots for large work, and begins again if it has to wait for it.
"""

import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, Full, LifoQueue
from typing import Any, ParamSpec, TypeVar

from app.errors import BadRequest, ContentTooLarge, Refusal, Unavailable
from app.processes import Child, ChildGone, Pipe
from app.service import Caller
from app.settings import variable
from app.slots import Slots
from solver.errors import InvalidInput

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SMALL_CPU_SECONDS, _SMALL_MEGABYTES = 0.5, 300
_MOST_KEPT_MEGABYTES = 200
_SMALL_AT_ONCE = 4
_SMALL = Slots(_SMALL_AT_ONCE)
# Each that waits holds one of the threads that all other requests need too.
_LARGE = Slots(2, most_waiting=22)
_READY: LifoQueue[Child] = LifoQueue(_SMALL_AT_ONCE)
_WATCH_SECONDS = 0.05
_LONGEST_SECONDS = 600


def run_isolated(
    caller: Caller,
    function: Callable[Arguments, Result],
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Result:
    """Calls `function` in another process, and perhaps more than once, so it must change nothing.

    It must be a module's function, and its arguments and result must be cheap to pickle.
    """
    try:
        outcome: Result | Exception = _Work(caller, partial(function, *args, **kwargs)).outcome()
    except ChildGone:
        raise Unavailable("The process that read the input was killed; try again.") from None
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


class _Work:
    def __init__(self, caller: Caller, call: Callable[[], object]) -> None:
        self._caller, self._call = caller, call
        self._slots, self._claim = _SMALL, _SMALL.claim(caller.tenant)

    def outcome(self) -> Any:
        try:
            while True:
                if not self._slots.is_granted(self._claim, _WATCH_SECONDS):
                    self._check_client()
                elif reply := self._attempt():
                    return reply[0]
        finally:
            self._slots.release(self._claim)

    def _attempt(self) -> Any:
        """The child's reply, or None if the work has lost its slot."""
        child, reply = _ready_child(), None
        try:
            child.send(self._call)
            cpu_before, deadline = child.receive(None), time.monotonic() + _LONGEST_SECONDS
            while (reply := child.receive(_WATCH_SECONDS)) is None:
                self._check_client()
                megabytes, cpu_seconds = child.megabytes(), child.cpu_seconds() - cpu_before
                is_large = megabytes > _SMALL_MEGABYTES or cpu_seconds > _SMALL_CPU_SECONDS
                if is_large and self._slots is _SMALL:
                    self._line_up(_LARGE)
                elif self._slots.must_make_way(self._claim):
                    self._line_up(self._slots)
                self._check_limits(megabytes, deadline)
                if not self._slots.is_granted(self._claim):
                    break
        finally:
            _put_away(child, is_idle=reply is not None)
        return reply

    def _line_up(self, slots: Slots) -> None:
        self._slots.release(self._claim)
        self._slots, self._claim = slots, slots.claim(self._caller.tenant)

    def _check_client(self) -> None:
        if self._caller.has_gone():
            raise BadRequest("The client hung up before the reply.")

    def _check_limits(self, megabytes: float, deadline: float) -> None:
        if time.monotonic() > deadline:
            raise ContentTooLarge(
                f"Working on this input takes over {_LONGEST_SECONDS} s; make it smaller."
            )
        if self._slots is _LARGE and megabytes > (most := self._caller.settings.request_memory_mb):
            raise ContentTooLarge(
                f"Working on this input takes more than {most} MB of memory; "
                f"make it smaller, or raise {variable('request_memory_mb')}."
            )


def _ready_child() -> Child:
    while True:
        try:
            child = _READY.get_nowait()
        except Empty:
            return Child(_serve)
        if child.is_alive:
            return child
        child.kill()


def _put_away(child: Child, is_idle: bool) -> None:
    """One that has grown is not kept, as a process seldom gives memory back."""
    if is_idle and child.megabytes() < _MOST_KEPT_MEGABYTES:
        with suppress(Full):
            _READY.put_nowait(child)
            return
    child.kill()


def _serve(pipe: Pipe) -> None:
    while True:
        pipe.send([_next_outcome(pipe)])


def _next_outcome(pipe: Pipe) -> object:
    call = pipe.recv()
    # The work counts from here, as a new process may have had to import its modules.
    pipe.send(time.process_time())
    try:
        return call()
    except (InvalidInput, Refusal) as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())
