"""Whether a worker can use its database."""

import logging
import threading

import migrations
from app.logs import log, log_outage
from app.service import Service
from app.storage.database import OUTAGES

_PAUSE_SECONDS = 1
_PING_SECONDS = 3
# The first refusal may date from just before the server came up.
_MOST_REFUSALS = 2
_BEHIND = "The database's schema is out of date; run `ganttry migrate`."


def _is_behind(service: Service) -> bool:
    with service.database.reading() as connection:
        return migrations.is_behind(connection)


def database_fault(service: Service) -> str | None:
    try:
        return _BEHIND if _is_behind(service) else None
    except OUTAGES as error:
        return f"Cannot use the database: {str(error).splitlines()[0]}"


def wait_for_database(service: Service, stopping: threading.Event) -> None:
    """Waits for a server to come up and for a migration, but raises what a server refuses."""
    refusals = 0
    while not stopping.is_set():
        try:
            if not _is_behind(service):
                return
            log("database.behind", logging.WARNING, error=_BEHIND)
        except OUTAGES as error:
            refusals = refusals + 1 if _takes_connections(service.settings.database_url) else 0
            if refusals == _MOST_REFUSALS:
                raise
            log_outage("database.unreachable", error)
        stopping.wait(_PAUSE_SECONDS)


def _takes_connections(url: str | None) -> bool:
    """A failed connection has no error code, and its message is in the server's language."""
    if url is None or url.startswith("sqlite"):
        return True
    from psycopg import pq
    from psycopg.conninfo import make_conninfo

    from app.storage.postgresql_url import parameters_of

    address = make_conninfo("", **parameters_of(url) | {"connect_timeout": _PING_SECONDS})
    return pq.PGconn.ping(address.encode()) == pq.Ping.OK
