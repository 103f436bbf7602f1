"""Reads a PostgreSQL URL into libpq's parameters."""

import re
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from sqlalchemy import exc, make_url
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg

_SEVERAL_HOSTS = re.compile(r"[^/]*//(?:[^/]*@)?[^/?@]*,[^/?@]*(?:[/?][^@]*)?")
_MALFORMED = (
    "must look like postgresql://user:password@host:5432/database, with commas between several "
    "hosts, and any of @ / ? % in the password written as %40 %2F %3F %25"
)


def parameters_of(url: str) -> dict[str, Any]:
    """Raises a `ValueError` that does not quote the URL, as that holds a password."""
    try:
        parameters = _parse(url)
    except (ValueError, TypeError, exc.ArgumentError, psycopg.Error):
        raise ValueError(_MALFORMED) from None
    # Not one of libpq's. Statements are never prepared, whatever it says.
    parameters.pop("prepare_threshold", None)
    for name, value in parameters.items():
        try:
            make_conninfo(**{name: value})
        except psycopg.Error:
            raise ValueError(f"has {name!r}, which is no parameter of libpq; remove it") from None
    if not re.fullmatch(r"-?\d{1,6}(\.\d+)?", str(parameters.get("connect_timeout", 0))):
        raise ValueError("must give connect_timeout once, in seconds")
    if not re.fullmatch(r"[\d,]*", str(parameters.get("port", ""))):
        raise ValueError(_MALFORMED)
    try:
        for host in str(parameters.get("host", "")).split(","):
            if not host.startswith(("/", "@")):
                host.encode("idna")
    except UnicodeError:
        raise ValueError("has a host name with a part that is empty or too long") from None
    return parameters


def _parse(url: str) -> dict[str, Any]:
    """SQLAlchemy is lenient with passwords, but only libpq reads `one:5432,two:5432`."""
    if _SEVERAL_HOSTS.fullmatch(url):
        return dict(conninfo_to_dict(f"postgresql://{url.partition('://')[2]}"))
    _, parameters = PGDialect_psycopg().create_connect_args(make_url(url))  # type: ignore[no-untyped-call]
    return dict(parameters)
