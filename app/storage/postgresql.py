"""Connections to PostgreSQL that give up on a frozen server, but not on a slow statement.

A frozen server's kernel still acknowledges packets, and its own timeouts stand still. So when a
statement has been silent for a while, a second connection asks whether the server answers at all.
"""

import math
import os
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import timeout_from_conninfo
from psycopg.errors import ConnectionTimeout
from sqlalchemy import Engine, create_engine, event

from app.storage.postgresql_url import parameters_of

Result = TypeVar("Result")

_CONNECT_SECONDS = 3
_SILENT_SECONDS = 2
_VERDICT_SECONDS = 1
_RECONNECT_SECONDS = 0.25
_NO_ANSWER = "the server does not answer"


class _Connection(psycopg.Connection[Any]):
    ping_seconds: float = _CONNECT_SECONDS
    server_answers: Callable[[], bool] | None = None
    _ping_ends = math.inf

    def ping(self) -> bool:
        self._ping_ends = monotonic() + self.ping_seconds
        try:
            self.execute("SELECT 1")
        finally:
            self._ping_ends = math.inf
        return True

    def wait(self, gen: PQGen[Result], *args: Any, **kwargs: Any) -> Result:
        try:
            return super().wait(self._watched(gen), *args, **kwargs)
        except ConnectionTimeout:
            self.close()
            raise

    def _watched(self, steps: PQGen[Result]) -> PQGen[Result]:
        """psycopg resumes it ten times a second, with nothing ready if the socket is silent."""
        try:
            wanted, heard_at, is_given_up = next(steps), monotonic(), False
            while True:
                if ready := (yield wanted):
                    heard_at, is_given_up = monotonic(), False
                elif is_given_up or monotonic() > self._ping_ends:
                    raise ConnectionTimeout(_NO_ANSWER)
                elif self._ping_ends == math.inf and monotonic() > heard_at + _SILENT_SECONDS:
                    # Acted on in the next round, as the reply may arrive meanwhile.
                    is_given_up = not (self.server_answers and self.server_answers())
                    heard_at = monotonic()
                wanted = steps.send(ready)
        except StopIteration as end:
            result: Result = end.value
            return result


def _open(parameters: dict[str, Any]) -> _Connection:
    # A prepared plan would not know that few of all the jobs are queued.
    connection = _Connection.connect(**parameters, autocommit=True, prepare_threshold=None)
    connection.ping_seconds = timeout_from_conninfo(parameters)
    try:
        # A pooler lets clients in without asking the server.
        connection.ping()
    except psycopg.Error:
        connection.close()
        raise
    return connection


class _Server:
    """While it is silent one thread waits for it and the others fail, or requests would pile up."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._parameters = parameters
        self._silent_at: float | None = None
        self._retrying, self._retried_at = threading.Lock(), -math.inf
        self._probing = threading.Lock()
        self._verdicts: dict[tuple[object, ...], tuple[float, bool]] = {}

    def connect(self, **adapters: Any) -> _Connection:
        if (silent_at := self._silent_at) is None:
            return self._connect(adapters)
        patience = max(0, self._retried_at + _RECONNECT_SECONDS - monotonic())
        if monotonic() < silent_at + _VERDICT_SECONDS or not self._retrying.acquire(True, patience):
            raise ConnectionTimeout(_NO_ANSWER)
        try:
            self._retried_at = monotonic()
            return self._connect(adapters)
        finally:
            self._retrying.release()

    def _connect(self, adapters: dict[str, Any]) -> _Connection:
        began = monotonic()
        try:
            connection = _open(self._parameters | adapters)
        except psycopg.OperationalError:
            # By the clock, as the error is only that of the last of several hosts.
            self._silent_at = monotonic() if monotonic() > began + _VERDICT_SECONDS else None
            raise
        self._silent_at, info = None, connection.info
        address = {"host": info.host, "hostaddr": info.hostaddr, "port": info.port}
        connection.server_answers = lambda: self._answers(address)
        return connection

    def _answers(self, address: dict[str, Any]) -> bool:
        key = tuple(address.values())
        with self._probing:
            judged_at, answers = self._verdicts.get(key, (-math.inf, True))
            if monotonic() > judged_at + _VERDICT_SECONDS:
                answers = self._probe(address)
                self._verdicts[key] = (monotonic(), answers)
            return answers

    def _probe(self, address: dict[str, Any]) -> bool:
        try:
            _open(self._parameters | address).close()
        except ConnectionTimeout:
            self._silent_at = monotonic()
            return False
        except psycopg.Error:
            pass  # A refusal, such as "too many clients", is an answer.
        return True


def postgresql_engine(url: str, wait_seconds: int) -> Engine:
    defaults = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT") or _CONNECT_SECONDS,
        "tcp_user_timeout": wait_seconds * 1000,
        "keepalives_idle": wait_seconds,
    }
    # Whatever PGCLIENTENCODING or the role's own settings say.
    server = _Server(defaults | parameters_of(url) | {"client_encoding": "UTF8"})
    engine = create_engine(
        "postgresql+psycopg://",
        isolation_level="AUTOCOMMIT",
        pool_size=8,
        max_overflow=8,
        pool_timeout=wait_seconds,
        pool_pre_ping=True,
        hide_parameters=True,
    )
    engine.dialect.do_ping = _Connection.ping  # type: ignore[method-assign, assignment]

    @event.listens_for(engine, "do_connect")
    def connect(_: object, __: object, ___: object, adapters: dict[str, Any]) -> _Connection:
        return server.connect(**adapters)

    return engine
