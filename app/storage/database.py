"""Connections and transactions, alike on SQLite and PostgreSQL."""

import asyncio
import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from sqlalchemy import (
    URL,
    Connection,
    Double,
    Engine,
    Table,
    create_engine,
    event,
    exc,
    func,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import FunctionElement

import migrations
from app.settings import Settings

Result = TypeVar("Result")

OUTAGES = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.InternalError,
    exc.ProgrammingError,
    exc.TimeoutError,
    sqlite3.OperationalError,
)
"""What a database raises that is down, frozen, full, read-only or not migrated yet."""

_QUICK_THREADS = 4
_WAIT_SECONDS = 15
# A process that freezes inside a transaction must not keep its locks. It is set for each
# transaction, as a pooler may give each another session.
_LIMIT_IDLING = func.set_config("idle_in_transaction_session_timeout", f"{_WAIT_SECONDS}s", True)


class Now(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, the only one that all machines agree on."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "CAST(extract(epoch FROM statement_timestamp()) AS double precision)"


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "round((julianday('now') - 2440587.5) * 86400, 3)"


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that takes `on_conflict_do_update` and `on_conflict_do_nothing`."""
    is_sqlite = connection.dialect.name == "sqlite"
    return sqlite.insert(table) if is_sqlite else postgresql.insert(table)


def storable(connection: Connection, text: str) -> str:
    """For text that nobody can be asked to mend. What the database may lack is escaped."""
    info = getattr(connection.connection.driver_connection, "info", None)
    if info is None or info.parameter_status("server_encoding") == "UTF8":
        return text
    return text.encode("ascii", "backslashreplace").decode()


class Database:
    def __init__(self, settings: Settings) -> None:
        self._engine = _engine(settings)
        self._is_sqlite = self._engine.dialect.name == "sqlite"
        self._sqlite_writer = threading.Lock()
        self._quick_threads = ThreadPoolExecutor(_QUICK_THREADS, "database")

    def reading(self) -> AbstractContextManager[Connection]:
        """Without a transaction: each statement sees what is committed by then."""
        return self._engine.connect()

    async def read(self, query: Callable[..., Result], *args: object) -> Result:
        """Runs a quick `query(connection, *args)` on threads that no slow request can take up."""

        def run() -> Result:
            with self.reading() as connection:
                return query(connection, *args)

        return await asyncio.get_running_loop().run_in_executor(self._quick_threads, run)

    @contextmanager
    def writing(self, lock: str | None = None) -> Iterator[Connection]:
        """One transaction. Those that name the same `lock` take turns."""
        if self._is_sqlite:
            # Threads queue here, as SQLite's own waiting is by sleeping and is not fair.
            with self._sqlite_writer, self._engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
            return
        with self._engine.connect() as connection:
            connection.execution_options(isolation_level="READ COMMITTED")
            with connection.begin():
                turn = [func.pg_advisory_xact_lock(zlib.crc32(lock.encode()))] if lock else []
                connection.execute(select(_LIMIT_IDLING, *turn))
                yield connection

    def migrate(self) -> None:
        with self.writing(lock="the schema") as connection:
            migrations.upgrade(connection)

    def close(self) -> None:
        self._quick_threads.shutdown(cancel_futures=True)
        self._engine.dispose()


def _engine(settings: Settings) -> Engine:
    if (url := settings.database_url) is None:
        file = settings.data_dir.resolve() / "ganttry.db"
        return _sqlite_engine(URL.create("sqlite", database=str(file)))
    if url.startswith("sqlite"):
        return _sqlite_engine(url)
    # Imported on demand, as psycopg would slow the embedded service's start.
    from app.storage.postgresql import postgresql_engine

    return postgresql_engine(url, _WAIT_SECONDS)


def _sqlite_engine(url: str | URL) -> Engine:
    engine = create_engine(
        url,
        connect_args={"isolation_level": None, "timeout": _WAIT_SECONDS},
        pool_size=10,
        max_overflow=-1,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine
