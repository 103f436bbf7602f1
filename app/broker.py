"""Tells the workers through Celery that a job is waiting.

A message names no job: the worker asks the database whose turn it is. So a message may be
lost or doubled, and a tenant's backlog of messages holds nobody else up.
"""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from celery import Celery

from app.logs import log_outage
from app.settings import Settings

RUN_QUEUED_JOBS = "ganttry.run_queued_jobs"
_TIMEOUT_SECONDS = 2
_MOST_UNSENT = 1000


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._file: Path | None = None
        self.celery = Celery("ganttry", set_as_current=False)
        self.celery.conf.update(
            task_default_queue="jobs", task_ignore_result=True, task_publish_retry=False
        )
        if url := settings.broker_url:
            self.celery.conf.broker_transport_options = {
                "global_keyprefix": settings.broker_prefix,
                "socket_connect_timeout": _TIMEOUT_SECONDS,
                "socket_timeout": 2 * _TIMEOUT_SECONDS,
                "max_retries": 0,
            }
        else:
            self._file = settings.data_dir.resolve() / "broker.db"
            url = f"sqla+sqlite:///{self._file}"
        # These two, unlike `broker_url`, are not overruled by a CELERY_BROKER_URL meant for others.
        self.celery.conf.update(broker_read_url=url, broker_write_url=url)
        self._sender = ThreadPoolExecutor(1, "broker")
        self._room = threading.Semaphore(_MOST_UNSENT)

    def announce_job(self) -> None:
        """Returns at once, also when the broker is down: then a worker's sweep finds the job."""
        if self._room.acquire(blocking=False):
            self._sender.submit(self._send)

    def _send(self) -> None:
        try:
            self.celery.send_task(RUN_QUEUED_JOBS)
        except Exception as error:  # Each transport has errors of its own.
            log_outage("broker.unreachable", error)
        finally:
            self._room.release()

    def answers(self) -> bool:
        try:
            with self.celery.connection_for_write() as connection:
                self.celery.amqp.queues["jobs"].bind(connection.default_channel).declare()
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
