"""The Celery worker."""

import contextlib
import gc
import signal
import threading
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from celery import Celery
from celery.platforms import EX_OK
from celery.worker import state
from kombu.transport.sqlalchemy import Transport

from app.broker import QUEUES, RUN_QUEUED_JOBS, SHORT_QUEUE
from app.logs import log
from app.processes import preload
from app.service import Service
from app.settings import Settings
from solver.kernels.warm import compile_in_background
from workers import heartbeat, readiness, upkeep, webhooks
from workers.runner import Runner

_POLL_SECONDS = 0.04
_SWEEP_SECONDS = 1
_HELD_UP_SECONDS = 0.1
_WEBHOOK_SECONDS = 0.25
_WEBHOOK_SENDERS = 2
_EXPIRY_SECONDS = 60


def run_worker(service: Service, heartbeat_file: Path | None = None) -> None:
    """Until SIGTERM or SIGINT; then it hands its jobs back to the queue and returns."""
    stopping, settings = threading.Event(), service.settings
    runner = Runner(service, stopping)

    def stop(*_: object) -> None:
        stopping.set()
        state.should_stop = EX_OK  # type: ignore[assignment]

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, stop)
    try:
        if heartbeat_file:
            _start_beating(service, runner, heartbeat_file, stopping)
        if not settings.is_embedded:
            readiness.wait_for_database(service, stopping)
        if stopping.is_set():
            return
        # Started from here, the compiler is this process's to end.
        compile_in_background()
        preload("workers.warm")
        _start_chores(service, runner, stopping)
        worker = _celery_worker(service.broker.celery, settings, runner)
        gc.freeze()
        log("worker.started", concurrency=settings.worker_concurrency, jobs=settings.worker_jobs)
        worker.start()
    finally:
        stopping.set()
        runner.close()
        _kill_descendants()
        if heartbeat_file:
            heartbeat_file.unlink(missing_ok=True)
        log("worker.stopped")


def _start_beating(service: Service, runner: Runner, file: Path, stopping: threading.Event) -> None:
    def beat() -> None:
        fault = readiness.database_fault(service) or runner.fault()
        if not stopping.is_set():
            heartbeat.beat(file, fault)

    upkeep.repeat(beat, heartbeat.BEAT_SECONDS, stopping)


def _celery_worker(celery: Celery, settings: Settings, runner: Runner) -> Any:
    @celery.task(name=RUN_QUEUED_JOBS)
    def run_queued_jobs() -> None:
        runner.run_queued_jobs()

    celery.conf.update(
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        worker_enable_remote_control=False,
        # A busy worker leaves messages on Redis to the others; the embedded one is alone.
        worker_prefetch_multiplier=0,
        worker_disable_prefetch=not settings.is_embedded,
    )
    # As a transport option this would reach `create_engine`, and fail.
    Transport.polling_interval = _POLL_SECONDS
    # Unlike `celery.Worker`, this leaves signals, logging and the terminal to us.
    worker: Any = celery.WorkController(
        pool="threads",
        queues=[SHORT_QUEUE] if settings.worker_jobs == "short" else list(QUEUES),
        concurrency=settings.worker_concurrency,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    if not settings.is_embedded:
        # Celery's event loop would sleep for a second before it noticed a thread become free.
        worker.timer.call_repeatedly(_POLL_SECONDS, lambda: None)
    return worker


def _start_chores(service: Service, runner: Runner, stopping: threading.Event) -> None:
    upkeep.repeat(upkeep.Sweeper(service).sweep, _SWEEP_SECONDS, stopping)
    upkeep.repeat(runner.run_unannounced_jobs, _SWEEP_SECONDS, stopping)
    if service.settings.is_embedded:
        upkeep.repeat(runner.run_held_up_jobs, _HELD_UP_SECONDS, stopping)
    upkeep.repeat(partial(upkeep.remove_expired, service), _EXPIRY_SECONDS, stopping)
    for _ in range(_WEBHOOK_SENDERS if service.settings.webhook_hosts else 0):
        upkeep.repeat(partial(webhooks.deliver_due, service), _WEBHOOK_SECONDS, stopping)


def _kill_descendants() -> None:
    descendants = psutil.Process().children(recursive=True)
    for process in descendants:
        with contextlib.suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(descendants, timeout=1)
