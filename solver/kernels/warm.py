"""Fills the kernel cache without making a solve wait for it. `python -m solver.kernels.warm`."""

import contextlib
import importlib
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

import psutil

from solver.errors import Fault
from solver.kernels.cache import PARTS, KernelsUnusable, marker_of
from solver.memory import rare_full_collections

_log = logging.getLogger(__name__)
_MODULE = "solver.kernels.warm"
_BATCHES = PARTS[:1], PARTS[1:]
"""Each is compiled by a process of its own, so that the main search waits for nothing else."""
_NICENESS = 10
_starting = threading.Lock()
_started: dict[Sequence[str], subprocess.Popen[bytes]] = {}


def is_cached(part: str) -> bool:
    """Whether the part's kernels can be loaded rather than compiled."""
    return marker_of(part).exists()


def cold_warning() -> Fault:
    """For a result that was found without some of its kernels."""
    mend = "They are compiled once, in about a minute; solve again then"
    if any(process.returncode for process in _started.values()):
        mend = "Compiling them has failed; `python -m solver.kernels.warm` shows why"
    return Fault(
        path="",
        message=f"The engine ran without its compiled kernels, so it was far slower. {mend}",
    )


def warm_up(wait: bool = True) -> None:
    """Loads the engine. What is not cached is compiled here, or without `wait` elsewhere."""
    importlib.import_module("solver.cpsat.run")
    for part in PARTS:
        if wait or is_cached(part):
            _load(part)
    compile_in_background()


def _load(part: str) -> None:
    with rare_full_collections():
        importlib.import_module(f"solver.{part}").warm_up()
    if not is_cached(part):
        marker_of(part).touch()


def compile_in_background() -> None:
    """Compiling holds the GIL for long, so it gets processes, which may outlive this one."""
    with _starting:
        for batch in _BATCHES:
            if batch in _started or all(map(is_cached, batch)) or _someone_compiles(batch):
                continue
            try:
                _started[batch] = _start(batch)
            except OSError as error:
                _log.error("Compiling solver.%s could not start: %s", batch[0], error)
            else:
                threading.Thread(target=_log_failure, args=(batch,), daemon=True).start()


def _file(batch: Sequence[str], suffix: str) -> Path:
    return marker_of(batch[0]).with_suffix(suffix)


def _start(batch: Sequence[str]) -> subprocess.Popen[bytes]:
    # Output goes to a file, as a pipe that it held open would keep the caller's reader waiting.
    with _file(batch, ".log").open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", _MODULE, *batch],
            cwd=Path(__file__).parents[2],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    _file(batch, ".pid").write_text(str(process.pid))
    return process


def _log_failure(batch: Sequence[str]) -> bool:
    """Waits for the batch, and says whether it failed."""
    if status := _started[batch].wait():
        output = ""
        with contextlib.suppress(OSError):
            output = _file(batch, ".log").read_text(errors="replace")
        _log.error("Compiling solver.%s ended with status %d\n%s", batch[0], status, output)
    return bool(status)


def _someone_compiles(batch: Sequence[str]) -> bool:
    try:
        return _MODULE in psutil.Process(int(_file(batch, ".pid").read_text())).cmdline()
    except (OSError, ValueError, psutil.Error):
        return False


def _main(parts: Sequence[str]) -> None:
    """Compiles these parts at a low priority. Without any, waits until all are compiled."""
    if parts and hasattr(os, "nice"):
        os.nice(_NICENESS)
    for part in parts:
        if not is_cached(part):
            _load(part)
    if missing := [] if parts else [b for b in _BATCHES if not all(map(is_cached, b))]:
        print("Compiling the kernels, once", file=sys.stderr)
        _started.update({batch: _start(batch) for batch in missing})
        sys.exit(sum(map(_log_failure, missing)))


if __name__ == "__main__":
    try:
        _main(sys.argv[1:])
    except KernelsUnusable as error:
        sys.exit(str(error))
