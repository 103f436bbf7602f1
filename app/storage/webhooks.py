"""The outbox of webhooks, and the secrets that tenants have of their own to sign them."""

import base64
import secrets
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from app.storage.database import Now
from app.storage.tables import jobs, webhook_secrets, webhooks


class Delivery(NamedTuple):
    job_id: str
    url: str
    attempt: int


def add(connection: Connection, job_id: str, url: str) -> None:
    connection.execute(insert(webhooks).values(job_id=job_id, url=url))


def take_due(connection: Connection, seconds: float) -> Delivery | None:
    """Hides a due delivery from other workers for `seconds`."""
    row = connection.execute(
        select(webhooks)
        .where(webhooks.c.due_at <= Now())
        .order_by(webhooks.c.due_at)
        .limit(1)
        .with_for_update(skip_locked=True)
    ).first()
    if row is None:
        return None
    delivery = Delivery(row.job_id, row.url, row.attempts + 1)
    postpone(connection, delivery, seconds)
    return delivery


def postpone(connection: Connection, delivery: Delivery, seconds: float) -> None:
    connection.execute(
        update(webhooks)
        .where(webhooks.c.job_id == delivery.job_id)
        .values(attempts=delivery.attempt, due_at=Now() + seconds)
    )


def remove(connection: Connection, delivery: Delivery) -> None:
    connection.execute(delete(webhooks).where(webhooks.c.job_id == delivery.job_id))


def create_secret(connection: Connection, tenant: str) -> str:
    """Unlike a key it is stored as it is, since signing needs it."""
    secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    connection.execute(
        insert(webhook_secrets).values(tenant=tenant, secret=secret, created_at=Now())
    )
    return secret


def remove_secret(connection: Connection, tenant: str) -> bool:
    """Whether it had one."""
    removal = delete(webhook_secrets).where(webhook_secrets.c.tenant == tenant)
    return connection.execute(removal).rowcount > 0


def secret_dates(connection: Connection) -> dict[str, datetime]:
    query = select(*webhook_secrets.c["tenant", "created_at"]).order_by(webhook_secrets.c.tenant)
    return {tenant: datetime.fromtimestamp(at, UTC) for tenant, at in connection.execute(query)}


def own_secret(connection: Connection, delivery: Delivery) -> str | None:
    """That of the job's tenant."""
    owner = select(jobs.c.tenant).where(jobs.c.id == delivery.job_id).scalar_subquery()
    secret: str | None = connection.scalar(
        select(webhook_secrets.c.secret).where(webhook_secrets.c.tenant == owner)
    )
    return secret
