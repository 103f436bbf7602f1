"""Tells the workers through Celery that a job, or a part of one, is waiting.

A message names no job: the worker asks the database whose turn it is. So a message may be
lost or doubled, and a tenant's backlog of messages holds nobody else up. Short jobs have a
queue of their own, so that a worker can listen for those alone.
"""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from celery import Celery

from app.broker_url import for_kombu
from app.logs import log_outage
from app.settings import Settings

RUN_QUEUED_JOBS = "ganttry.run_queued_jobs"
LONG_QUEUE, SHORT_QUEUE = QUEUES = ("jobs", "short_jobs")
_TIMEOUT_SECONDS = 2
_MOST_UNSENT = 1000


def is_short(time_limit: float, settings: Settings) -> bool:
    return time_limit <= settings.short_job_seconds


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._file: Path | None = None
        self.celery = Celery("ganttry", set_as_current=False)
        self.celery.conf.update(
            task_default_queue=LONG_QUEUE, task_ignore_result=True, task_publish_retry=False
        )
        if settings.broker_url:
            url, options = for_kombu(settings.broker_url)
            self.celery.conf.broker_transport_options = {
                "global_keyprefix": settings.broker_prefix,
                "socket_connect_timeout": _TIMEOUT_SECONDS,
                "socket_timeout": 2 * _TIMEOUT_SECONDS,
                "max_retries": 0,
                **options,
            }
        else:
            self._file = settings.data_dir.resolve() / "broker.db"
            url = f"sqla+sqlite:///{quote(str(self._file))}"
        # These two, unlike `broker_url`, are not overruled by a CELERY_BROKER_URL meant for others.
        self.celery.conf.update(broker_read_url=url, broker_write_url=url)
        self._sender = ThreadPoolExecutor(1, "broker")
        self._room = threading.Semaphore(_MOST_UNSENT)

    def announce_work(self, time_limit: float, workers: int = 1) -> None:
        """Returns at once, also when the broker is down: then a worker's sweep finds the job."""
        queue = SHORT_QUEUE if is_short(time_limit, self._settings) else LONG_QUEUE
        for _ in range(workers):
            if self._room.acquire(blocking=False):
                self._sender.submit(self._send, queue)

    def _send(self, queue: str) -> None:
        try:
            self.celery.send_task(RUN_QUEUED_JOBS, queue=queue)
        except Exception as error:  # Each transport has errors of its own.
            log_outage("broker.unreachable", error)
        finally:
            self._room.release()

    def answers(self) -> bool:
        try:
            with self.celery.connection_for_write() as connection:
                for name in QUEUES:
                    self.celery.amqp.queues[name].bind(connection.default_channel).declare()
        except Exception as error:
            log_outage("broker.unreachable", error)
            return False
        return True

    def prepare(self) -> None:
        """Makes the embedded broker's tables, for which the API and the worker would race."""
        if self._file:
            _execute(self._file, "PRAGMA journal_mode = WAL")
            self.answers()

    def forget_delivered(self) -> None:
        """Kombu's SQL transport never deletes a message."""
        if self._file:
            _execute(self._file, "DELETE FROM kombu_message WHERE NOT visible")

    def close(self) -> None:
        self._sender.shutdown(cancel_futures=True)


def _execute(file: Path, statement: str) -> None:
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(statement)
