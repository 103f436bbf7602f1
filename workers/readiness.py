"""Whether a worker can use its database."""

import threading

from app.errors import Unavailable
from app.logs import log_outage
from app.operations.health import check_database
from app.service import Service
from app.storage.database import OUTAGES

_PAUSE_SECONDS = 1
_PING_SECONDS = 3
# The first refusal may date from just before the server came up.
_MOST_REFUSALS = 2


def database_fault(service: Service) -> str | None:
    try:
        check_database(service)
    except (*OUTAGES, Unavailable) as error:
        return "Cannot use the database: " + str(error).partition("\n")[0]
    return None


def wait_for_database(service: Service, stopping: threading.Event) -> None:
    """Waits for a server to come up and for a migration, but raises what a server refuses."""
    refusals = 0
    while not stopping.is_set():
        try:
            check_database(service)
            return
        except OUTAGES as error:
            refusals = refusals + 1 if _takes_connections(service.settings.database_url) else 0
            if refusals == _MOST_REFUSALS:
                raise
            log_outage("database.unreachable", error)
        except Unavailable as error:
            log_outage("database.behind", error)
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
