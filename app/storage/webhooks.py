"""The outbox of webhooks."""

from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from app.storage.database import Now
from app.storage.tables import webhooks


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
