"""Whether a worker can use its database."""

import re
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
# The classes of error codes for a lost connection, a lack of resources and a shutdown.
_PASSING_CODES = ("08", "53", "57")
# PgBouncer speaks only English. It says these at login, where an error has no code.
_PASSING_WORDS = re.compile(
    "server_login_retry|server down|cannot connect to server|query_wait_timeout"
    "|no more connections allowed|too many clients"
)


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
            refusals = refusals + 1 if _is_refusal(error, service.settings.database_url) else 0
            if refusals == _MOST_REFUSALS:
                raise
            log_outage("database.unreachable", error)
        except Unavailable as error:
            log_outage("database.behind", error)
        stopping.wait(_PAUSE_SECONDS)


def _is_refusal(error: Exception, url: str | None) -> bool:
    """Whether waiting would not help."""
    if url is None or url.startswith("sqlite"):
        return True
    from psycopg import pq
    from psycopg.conninfo import make_conninfo
    from psycopg.errors import ConnectionTimeout

    from app.storage.postgresql_url import parameters_of

    # A pooler takes connections while its server is down, and then keeps silent or says so.
    cause = getattr(error, "orig", error)
    code = getattr(cause, "sqlstate", None) or ""
    if (
        isinstance(cause, ConnectionTimeout)
        or code.startswith(_PASSING_CODES)
        or _PASSING_WORDS.search(str(cause))
    ):
        return False
    # A failed login has no error code, and its message is in the server's language.
    address = make_conninfo("", **parameters_of(url) | {"connect_timeout": _PING_SECONDS})
    return pq.PGconn.ping(address.encode()) == pq.Ping.OK
