"""Makes a repeated POST create nothing new."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from app.storage.database import Now
from app.storage.tables import idempotency_keys as keys
from solver.errors import InvalidInput

_KEPT_SECONDS = 86_400


class Idempotency(NamedTuple):
    key: str
    fingerprint: str
    """Of the request that the key came with."""


def created_before(connection: Connection, tenant: str, request: Idempotency) -> str | None:
    query = select(keys).where(keys.c.tenant == tenant, keys.c.key == request.key)
    earlier = connection.execute(query).first()
    if earlier and earlier.fingerprint != request.fingerprint:
        raise InvalidInput.at(
            "header.Idempotency-Key", "was used for another request; give each its own key"
        )
    return str(earlier.created_id) if earlier else None


def create_once(
    connection: Connection, tenant: str, request: Idempotency | None, create: Callable[[], str]
) -> str:
    """The id that `create` gives, now or the first time. The tenant's lock settles a race."""
    if request is None:
        return create()
    if earlier_id := created_before(connection, tenant, request):
        return earlier_id
    created_id = create()
    connection.execute(
        insert(keys).values(
            tenant=tenant, created_id=created_id, created_at=Now(), **request._asdict()
        )
    )
    return created_id


def forget_old(connection: Connection) -> None:
    connection.execute(delete(keys).where(keys.c.created_at < Now() - _KEPT_SECONDS))
