"""Delivers the webhooks of ended jobs, signed as in Standard Webhooks."""

import json
import logging
from datetime import UTC, datetime

import httpx
from standardwebhooks import Webhook

from app.logs import log
from app.models import Job
from app.service import Service
from app.settings import Settings
from app.storage import jobs, webhooks
from app.storage.webhooks import Delivery
from app.webhooks import check_url
from solver.errors import InvalidInput

_MOST_ATTEMPTS = 8
_BACKOFF = 4
_TIMEOUT_SECONDS = 5
_HIDDEN_SECONDS = 30


def deliver_due(service: Service) -> None:
    database, settings = service.database, service.settings
    while True:
        with database.writing() as connection:
            if not (delivery := webhooks.take_due(connection, _HIDDEN_SECONDS)):
                return
            job = jobs.of_any_tenant(connection, [delivery.job_id])[delivery.job_id]
        failure = _send(delivery, job, settings)
        is_last = failure is None or delivery.attempt >= _MOST_ATTEMPTS
        with database.writing() as connection:
            if is_last:
                webhooks.remove(connection, delivery)
            else:
                pause = settings.webhook_retry_seconds * _BACKOFF ** (delivery.attempt - 1)
                webhooks.postpone(connection, delivery, pause)
        if failure is None:
            log("webhook.delivered", job_id=job.id, attempt=delivery.attempt)
        else:
            action = "webhook.abandoned" if is_last else "webhook.failed"
            log(action, logging.WARNING, job_id=job.id, attempt=delivery.attempt, reason=failure)


def _send(delivery: Delivery, job: Job, settings: Settings) -> str | None:
    """Why it failed, without the URL, which may hold a secret."""
    try:
        check_url(delivery.url, settings)
    except InvalidInput:
        return "its host is no longer allowed"
    data = job.model_dump(mode="json")
    body = json.dumps({"type": f"job.{job.state}", "timestamp": data["finished_at"], "data": data})
    try:
        # Streamed so that the reply's body is never read.
        with httpx.stream(
            "POST",
            delivery.url,
            content=body,
            headers=_signed_headers(f"msg_{job.id}", body, settings),
            timeout=_TIMEOUT_SECONDS,
            follow_redirects=False,
            trust_env=False,
        ) as reply:
            return None if reply.is_success else f"status {reply.status_code}"
    except httpx.HTTPError as error:
        return type(error).__name__


def _signed_headers(message_id: str, body: str, settings: Settings) -> dict[str, str]:
    assert settings.webhook_secret, "allowed hosts come with a secret"
    now = datetime.now(UTC)
    signer = Webhook(settings.webhook_secret.get_secret_value())
    return {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": signer.sign(message_id, now, body),
    }
