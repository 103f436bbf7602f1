"""Work on a large document runs in a process: here it would hold the GIL and stall polling."""

import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar

from app.errors import ContentTooLarge, Refusal, TooManyRequests, Unavailable
from app.processes import Child, ChildGone, Pipe
from app.settings import Settings, variable
from solver.errors import InvalidInput

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

LARGE_BYTES = 128 * 1024
_PROCESSES = threading.Semaphore(2)
_PLACES_IN_LINE = threading.Semaphore(24)
_WATCH_SECONDS = 0.05
_LONGEST_SECONDS = 600
_ZIP_MARK = b"PK"
_EXPANDING = (b"routings", b'"calendars"', b'"patch"', b"<Calendars")


def effort(data: bytes) -> int:
    """The size that a body counts as. Workbooks, calendars, routings and patches unfold."""
    if len(data) < LARGE_BYTES and (
        data.startswith(_ZIP_MARK) or any(m in data for m in _EXPANDING)
    ):
        return LARGE_BYTES
    return len(data)


def run_sized(
    settings: Settings,
    size: int,
    function: Callable[Arguments, Result],
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Result:
    """Calls `function`, in a process with capped memory if its input of `size` bytes is large.

    It must be a module's function, and its arguments and result must be cheap to pickle.
    """
    if size < LARGE_BYTES:
        return function(*args, **kwargs)
    # Each that waits holds one of the threads that all other requests need too.
    if not _PLACES_IN_LINE.acquire(blocking=False):
        raise TooManyRequests("Too many large requests are waiting; try again shortly.")
    try:
        with _PROCESSES:
            outcome: Result | Exception = _call_in_child(
                partial(function, *args, **kwargs), settings.request_memory_mb
            )
    except ChildGone:
        raise Unavailable("The process that read the input was killed; try again.") from None
    finally:
        _PLACES_IN_LINE.release()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _call_in_child(call: Callable[[], Result], most_megabytes: int) -> Result | Exception:
    child, deadline = Child(_answer), time.monotonic() + _LONGEST_SECONDS
    try:
        child.send(call)
        while (reply := child.receive(_WATCH_SECONDS)) is None:
            if time.monotonic() > deadline:
                raise ContentTooLarge(
                    f"Working on this input takes over {_LONGEST_SECONDS} s; make it smaller."
                )
            if child.megabytes() > most_megabytes:
                raise ContentTooLarge(
                    f"Working on this input takes more than {most_megabytes} MB of memory; "
                    f"make it smaller, or raise {variable('request_memory_mb')}."
                )
    finally:
        child.kill()
    outcome: Result | Exception = reply[0]
    return outcome


def _answer(pipe: Pipe) -> None:
    call = pipe.recv()
    try:
        outcome = call()
    except (InvalidInput, Refusal) as error:
        outcome = error
    except Exception:
        outcome = RuntimeError(traceback.format_exc())
    pipe.send([outcome])
