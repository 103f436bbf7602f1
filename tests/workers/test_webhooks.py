"""Webhooks, against receivers that the test starts on loopback."""

import base64
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from sqlalchemy import select
from standardwebhooks import Webhook, WebhookVerificationError

from app.storage import keys
from app.storage.tables import webhooks
from app.storage.webhooks import create_secret
from benchmarks.stack import until
from tests.services import (
    SETUPS,
    TINY,
    client_of,
    ended,
    faults_of,
    migrated_service,
    running_service,
    submit,
)
from workers.webhooks import deliver_due

SECRET = "whsec_" + base64.b64encode(b"only for tests, and long enough").decode()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.received.append((body, dict(self.headers)))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", self.server.redirect)
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def receiving(tls=None):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.scheme = "https" if tls else "http"
        server.received, server.statuses, server.redirect, server.retry_after = [], [], "", ""
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def listed():
    with receiving() as server:
        yield server


@pytest.fixture
def unlisted():
    with receiving() as server:
        yield server
        assert server.received == []


def allowing(receiver):
    return {"webhook_hosts": receiver.host, "webhook_secret": SECRET, "webhook_retry_seconds": 1e-6}


def cancelled_job(service, receiver, key=None):
    api = client_of(service)
    api.headers.update({"Authorization": f"Bearer {key}"} if key else {})
    job_id = submit(api, TINY, webhook_url=f"{receiver.scheme}://{receiver.host}/")
    deliver_due(service)
    assert receiver.received == []
    api.post(f"/v1/jobs/{job_id}/cancel")


def test_signed_retried_and_never_redirected(tmp_path, listed, unlisted):
    listed.statuses, listed.redirect = [500, 307], f"http://{unlisted.host}/"
    with running_service(tmp_path, **allowing(listed)) as stack:
        job_id = submit(stack.http, TINY, webhook_url=f"http://{listed.host}/done?token=hush")
        job = ended(stack.http, job_id)
        until(lambda: stack.events("webhook.delivered", job_id=job_id, attempt=3))
        assert "hush" not in stack.log_text()
    events = [Webhook(SECRET).verify(body, headers) for body, headers in listed.received]
    assert events == [{"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}] * 3
    assert len({headers["webhook-id"] for _, headers in listed.received}) == 1


@pytest.mark.parametrize("setup", SETUPS)
def test_given_up_after_eight_attempts(tmp_path, listed, setup):
    listed.statuses = [503] * 20
    with migrated_service(tmp_path, setup, **allowing(listed)) as service:
        cancelled_job(service, listed)
        until(lambda: deliver_due(service) or is_outbox_empty(service))
    assert len(listed.received) == 8


def test_a_receiver_that_is_gone_is_not_tried_again(tmp_path, listed, caplog):
    listed.statuses = [410]
    with migrated_service(tmp_path, **allowing(listed)) as service:
        cancelled_job(service, listed)
        until(lambda: deliver_due(service) or is_outbox_empty(service))
    assert len(listed.received) == 1
    assert "webhook.abandoned" in caplog.messages


@pytest.mark.parametrize(
    ("asked", "pause"),
    [
        ("7200", 7200),
        ("date", 7200),
        ("9" * 400, 86_400),
        ("1", 3600),
        ("-5", 3600),
        ("soon", 3600),
    ],
    ids=lambda value: str(value)[:6],
)
def test_retry_after_lengthens_the_pause(tmp_path, listed, asked, pause):
    listed.statuses, began = [429], time.time()
    listed.retry_after = asked.replace("date", formatdate(began + 7200, usegmt=True))
    with migrated_service(
        tmp_path, **allowing(listed) | {"webhook_retry_seconds": 3600}
    ) as service:
        cancelled_job(service, listed)
        until(lambda: deliver_due(service) or listed.received)
        with service.database.reading() as connection:
            due_at = connection.scalar(select(webhooks.c.due_at))
    assert began + pause - 2 < due_at < time.time() + pause + 2


def test_host_that_is_no_longer_listed_gets_nothing(tmp_path, listed, unlisted):
    with migrated_service(tmp_path, **allowing(unlisted)) as service:
        cancelled_job(service, unlisted)
    with migrated_service(tmp_path, **allowing(listed)) as service:
        until(lambda: deliver_due(service) or is_outbox_empty(service))
    assert unlisted.received == []


@pytest.mark.parametrize("setup", SETUPS)
def test_a_tenant_with_its_own_secret_does_not_use_the_shared_one(tmp_path, listed, setup):
    with migrated_service(tmp_path, setup, **allowing(listed)) as service:
        with service.database.writing() as connection:
            own = create_secret(connection, "a")
            made = [keys.create(connection, tenant)[1] for tenant in "ab"]
        for key, right, wrong in zip(made, [own, SECRET], [SECRET, own], strict=True):
            cancelled_job(service, listed, key)
            until(lambda: deliver_due(service) or is_outbox_empty(service))
            message = listed.received.pop()
            assert Webhook(right).verify(*message)["type"] == "job.cancelled"
            with pytest.raises(WebhookVerificationError):
                Webhook(wrong).verify(*message)


@pytest.fixture
def company(tmp_path):
    """A receiver whose certificate comes from the authority in `ca.pem`."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for rest in (
        "-keyout ca.key -out ca.pem -subj /CN=company -addext keyUsage=keyCertSign",
        "-keyout own.key -out own.pem -subj /CN=receiver -CA ca.pem -CAkey ca.key "
        "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(f"{new} {rest}".split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "own.pem", tmp_path / "own.key")
    with receiving(tls) as server:
        yield server


@pytest.mark.parametrize("variable", ["GANTTRY_WEBHOOK_CA_FILE", "SSL_CERT_FILE"])
def test_a_companys_authority_is_trusted_once_it_is_named(
    tmp_path, company, unlisted, monkeypatch, caplog, variable
):
    monkeypatch.setenv("HTTPS_PROXY", f"http://{unlisted.host}")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
    with migrated_service(tmp_path, **allowing(company)) as service:
        cancelled_job(service, company)
        until(lambda: deliver_due(service) or is_outbox_empty(service))
    assert company.received == []
    assert "webhook.ca_unreadable" in caplog.messages
    assert "GANTTRY_WEBHOOK_CA_FILE" in caplog.records[-1].fields["reason"]
    monkeypatch.setenv(variable, str(tmp_path / "ca.pem"))
    with migrated_service(tmp_path, **allowing(company)) as service:
        cancelled_job(service, company)
        until(lambda: deliver_due(service) or is_outbox_empty(service))
    assert len(company.received) == 1


def is_outbox_empty(service):
    with service.database.reading() as connection:
        return connection.execute(select(webhooks)).first() is None


def test_refusals(tmp_path, listed, unlisted):
    def refusal(api, url):
        reply = api.post("/v1/jobs", json={"problem": TINY, "webhook_url": url})
        return faults_of(reply)["/webhook_url"]

    with migrated_service(tmp_path) as service:
        assert "off" in refusal(client_of(service), f"http://{listed.host}/")
    with migrated_service(tmp_path, **allowing(listed)) as service:
        api = client_of(service)
        assert "not listed" in refusal(api, f"http://{unlisted.host}/")
        assert "not listed" in refusal(api, f"http://{unlisted.host}/#{listed.host}")
        assert "user name" in refusal(api, f"http://{listed.host}@{unlisted.host}/")
        assert "https://" in refusal(api, f"ftp://{listed.host}/")
        assert "not a URL" in refusal(api, f"http://{listed.host}/\n")
        assert api.get("/v1/jobs").json()["items"] == []
