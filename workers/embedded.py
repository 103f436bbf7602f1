"""The worker that `ganttry serve` keeps running beside the API.

It stops once its parent is gone or has removed a marker file. On Windows a signal would kill it
outright, and a read that waits on standard input can hang the start of its own children.
"""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from app.logs import configure_logging, log
from app.service import Service
from app.settings import Settings, variable

_WATCH_SECONDS = 0.5
_PARENT_SECONDS = 0.1
_SECONDS_BETWEEN_STARTS = 5
_STOP_SECONDS = 20


@contextmanager
def embedded_worker(settings: Settings) -> Iterator[None]:
    handle, name = tempfile.mkstemp(prefix="serving-", dir=settings.data_dir.resolve())
    os.close(handle)
    leaving = threading.Event()
    keeper = threading.Thread(target=_keep_running, args=(Path(name), leaving), name="worker")
    keeper.start()
    try:
        yield
    finally:
        leaving.set()
        keeper.join()


def _keep_running(marker: Path, leaving: threading.Event) -> None:
    worker, started_at = _start(marker), time.monotonic()
    while not leaving.wait(_WATCH_SECONDS):
        if worker.poll() is not None and time.monotonic() > started_at + _SECONDS_BETWEEN_STARTS:
            log("worker.restarted", logging.WARNING, exit_code=worker.returncode)
            with contextlib.suppress(OSError):
                marker.touch()
            worker, started_at = _start(marker), time.monotonic()
    marker.unlink(missing_ok=True)
    try:
        worker.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()


def _start(marker: Path) -> subprocess.Popen[bytes]:
    # -P keeps a folder named `app` in the working directory from hiding ours.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(os.getpid()), marker],
        env=os.environ | {variable("data_dir"): str(marker.parent)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )


def _stop_with_parent(pid: int, marker: Path) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while marker.exists() and parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PARENT_SECONDS)
    with contextlib.suppress(OSError):
        marker.unlink()
    signal.raise_signal(signal.SIGTERM)


def _main() -> None:
    from workers.worker import run_worker

    settings = Settings()
    configure_logging(settings.log_level)
    parent = int(sys.argv[1]), Path(sys.argv[2])
    threading.Thread(target=_stop_with_parent, args=parent, daemon=True).start()
    run_worker(Service(settings))


if __name__ == "__main__":
    _main()
