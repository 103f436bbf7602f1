"""The worker that `ganttry serve` keeps running beside the API."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from app.logs import configure_logging, log
from app.service import Service
from app.settings import Settings, variable

_WATCH_SECONDS = 0.5
_SECONDS_BETWEEN_STARTS = 5
_STOP_SECONDS = 20


@contextmanager
def embedded_worker(settings: Settings) -> Iterator[None]:
    leaving = threading.Event()
    keeper = threading.Thread(target=_keep_running, args=(settings, leaving), name="worker")
    keeper.start()
    try:
        yield
    finally:
        leaving.set()
        keeper.join()


def _keep_running(settings: Settings, leaving: threading.Event) -> None:
    worker, started_at = _start(settings), time.monotonic()
    while not leaving.wait(_WATCH_SECONDS):
        if worker.poll() is not None and time.monotonic() > started_at + _SECONDS_BETWEEN_STARTS:
            log("worker.restarted", logging.WARNING, exit_code=worker.returncode)
            worker, started_at = _start(settings), time.monotonic()
    try:
        worker.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()


def _start(settings: Settings) -> subprocess.Popen[bytes]:
    # -P keeps a folder named `app` in the working directory from hiding ours.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env=os.environ | {variable("data_dir"): str(settings.data_dir)},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )


def _stop_with_parent() -> None:
    """Standard input closes when the parent stops, however it does."""
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


def _main() -> None:
    from workers.worker import run_worker

    settings = Settings()
    configure_logging(settings.log_level)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    run_worker(Service(settings))


if __name__ == "__main__":
    _main()
