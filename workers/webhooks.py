"""Delivers the webhooks of ended jobs, signed as in Standard Webhooks."""

import json
import logging
import os
import ssl
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple

import httpx
from standardwebhooks import Webhook

from app.logs import log
from app.models import Job
from app.service import Service
from app.settings import Settings, variable
from app.storage import jobs, webhooks
from app.storage.webhooks import Delivery
from app.webhooks import check_url
from solver.errors import InvalidInput

_MOST_ATTEMPTS = 8
_BACKOFF = 4
_TIMEOUT_SECONDS = 5
_HIDDEN_SECONDS = 30
_LONGEST_ASKED_SECONDS = 86_400


class _Failure(NamedTuple):
    reason: str
    """Without the URL, which may hold a secret."""
    is_final: bool = False
    asked_pause: float = 0


def deliver_due(service: Service) -> None:
    database, settings = service.database, service.settings
    while True:
        with database.writing() as connection:
            if not (delivery := webhooks.take_due(connection, _HIDDEN_SECONDS)):
                return
            job = jobs.of_any_tenant(connection, [delivery.job_id])[delivery.job_id]
            own_secret = webhooks.own_secret(connection, delivery)
        failure = _send(delivery, job, own_secret, settings)
        is_last = failure is None or failure.is_final or delivery.attempt >= _MOST_ATTEMPTS
        with database.writing() as connection:
            if failure is None or is_last:
                webhooks.remove(connection, delivery)
            else:
                pause = settings.webhook_retry_seconds * _BACKOFF ** (delivery.attempt - 1)
                webhooks.postpone(connection, delivery, max(pause, failure.asked_pause))
        if failure is None:
            log("webhook.delivered", job_id=job.id, attempt=delivery.attempt)
        else:
            action = "webhook.abandoned" if is_last else "webhook.failed"
            log(
                action,
                logging.WARNING,
                job_id=job.id,
                attempt=delivery.attempt,
                reason=failure.reason,
            )


def _send(
    delivery: Delivery, job: Job, own_secret: str | None, settings: Settings
) -> _Failure | None:
    try:
        check_url(delivery.url, settings)
    except InvalidInput:
        return _Failure("its host is no longer allowed")
    assert settings.webhook_secret, "allowed hosts come with a secret"
    secret = own_secret or settings.webhook_secret.get_secret_value()
    data = job.model_dump(mode="json")
    body = json.dumps({"type": f"job.{job.state}", "timestamp": data["finished_at"], "data": data})
    try:
        # Streamed so that the reply's body is never read.
        with httpx.stream(
            "POST",
            delivery.url,
            content=body,
            headers=_signed_headers(f"msg_{job.id}", body, secret),
            timeout=_TIMEOUT_SECONDS,
            follow_redirects=False,
            verify=_trust(settings.webhook_ca_file),
            # The environment may name a proxy, which would see the URL.
            trust_env=False,
        ) as reply:
            if reply.is_success:
                return None
            is_gone = reply.status_code == httpx.codes.GONE
            return _Failure(f"status {reply.status_code}", is_gone, _asked_pause(reply))
    except httpx.HTTPError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            return _Failure(f"its certificate is not trusted; see {variable('webhook_ca_file')}")
        return _Failure(type(error).__name__)


def _asked_pause(reply: httpx.Response) -> float:
    """`Retry-After` is a number of seconds or a date."""
    text = reply.headers.get("retry-after", "")
    if text.isdecimal():
        return min(float(text), _LONGEST_ASKED_SECONDS)
    try:
        moment = parsedate_to_datetime(text)
        pause = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)
    except (ValueError, OverflowError):
        return 0
    return min(pause.total_seconds(), _LONGEST_ASKED_SECONDS)


def _trust(ca_file: Path | None) -> ssl.SSLContext:
    """The public authorities, and the company's beside them. A renewed file is read at once."""
    context = httpx.create_ssl_context(trust_env=False)
    for file in filter(None, [ca_file, os.environ.get("SSL_CERT_FILE")]):
        try:
            context.load_verify_locations(file)
        except OSError as error:
            log("webhook.ca_unreadable", logging.WARNING, file=file, error=error.strerror)
    if folder := os.environ.get("SSL_CERT_DIR"):
        context.load_verify_locations(capath=folder)
    return context


def _signed_headers(message_id: str, body: str, secret: str) -> dict[str, str]:
    now = datetime.now(UTC)
    return {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id, now, body),
    }
