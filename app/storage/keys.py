"""API keys. Only a digest is stored; a key is random, so a slow hash would add nothing."""

import hashlib
import secrets
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, insert, select, update

from app.storage.database import Now
from app.storage.tables import api_keys

DEFAULT_TENANT = "default"
"""Owns whatever is made while the service has no keys."""

_ANY = select(api_keys.c.id).limit(1)
_TENANT = select(api_keys.c.tenant).where(
    api_keys.c.digest == bindparam("digest"), api_keys.c.revoked_at.is_(None)
)


class KeyRecord(NamedTuple):
    id: str
    tenant: str
    name: str | None
    created_at: datetime
    is_revoked: bool


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def create(connection: Connection, tenant: str, name: str | None = None) -> tuple[str, str]:
    """The new key's id, and the key itself."""
    key_id = secrets.token_hex(4)
    key = f"gty_{key_id}_{secrets.token_hex(24)}"
    connection.execute(
        insert(api_keys).values(
            id=key_id, digest=_digest(key), tenant=tenant, name=name, created_at=Now()
        )
    )
    return key_id, key


def records(connection: Connection) -> list[KeyRecord]:
    return [
        KeyRecord(
            row.id,
            row.tenant,
            row.name,
            datetime.fromtimestamp(row.created_at, UTC),
            row.revoked_at is not None,
        )
        for row in connection.execute(select(api_keys).order_by(api_keys.c.created_at))
    ]


def revoke(connection: Connection, key_id: str) -> bool:
    """Whether there is such a key."""
    revocation = update(api_keys).values(revoked_at=func.coalesce(api_keys.c.revoked_at, Now()))
    return connection.execute(revocation.where(api_keys.c.id == key_id)).rowcount > 0


def tenant_of(connection: Connection, key: str) -> str | None:
    tenant: str | None = connection.scalar(_TENANT, {"digest": _digest(key)})
    return tenant


def any_made(connection: Connection) -> bool:
    """Revoked keys count: revoking the last one must not open the service."""
    return connection.scalar(_ANY) is not None
