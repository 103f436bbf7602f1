"""Celery's queues, in any folder and over TLS. The tests start the Redis that they reach."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
import redis

from app.broker import Broker
from app.broker_url import url_fault
from app.settings import Settings
from benchmarks.stack import OwnRedis, Stack, until
from tests.services import TINY, migrated_service, solve


@pytest.mark.parametrize("name", ["what?", "a;b", "a%20b", "a b#ü"])
def test_the_embedded_broker_keeps_its_queues_in_the_data_folder(tmp_path, name):
    with migrated_service(tmp_path / name) as service:
        service.broker.announce_work(time_limit=30, workers=2)
        service.broker.announce_work(time_limit=31)
        query = "SELECT name FROM kombu_message JOIN kombu_queue q ON q.id = queue_id ORDER BY name"
        with closing(sqlite3.connect(tmp_path / name / "broker.db")) as file:
            until(lambda: len(file.execute(query).fetchall()) == 3)
            assert [row[0] for row in file.execute(query)] == ["jobs", "short_jobs", "short_jobs"]
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """A Redis with a certificate for `localhost` that nobody has vouched for."""
    if not (shutil.which("openssl") and shutil.which("redis-server")):
        pytest.skip("needs openssl and redis-server")
    folder = tmp_path_factory.mktemp("tls")
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -days 2"
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names, *files], check=True, capture_output=True)
    with closing(OwnRedis(tls=(certificate, key))) as server:
        yield server.port, certificate


@pytest.mark.parametrize(
    ("host", "query", "answers"),
    [
        ("localhost", "", False),
        ("localhost", "?ssl_check_hostname=false", False),
        ("localhost", "?ssl_ca_certs={}", True),
        ("127.0.0.1", "?ssl_ca_certs={}", False),
        ("127.0.0.1", "?ssl_ca_certs={}&ssl_check_hostname=false", True),
        ("127.0.0.1", "?ssl_cert_reqs=none", True),
        ("127.0.0.1", "?ssl_cert_reqs=CERT_NONE", True),
    ],
)
def test_rediss_verifies_unless_told_not_to(secure, caplog, host, query, answers):
    port, certificate = secure
    url = f"rediss://{host}:{port}/0{query.format(certificate)}"
    assert url_fault(url) is None
    with closing(Broker(Settings(database_url="sqlite:///unused", broker_url=url))) as broker:
        assert broker.answers() == answers
    errors = [record.fields["error"] for record in caplog.records if record.name == "ganttry"]
    assert any("CERTIFICATE_VERIFY_FAILED" in error for error in errors) != answers


@pytest.mark.parametrize(
    ("command", "query"),
    [("worker", "ssl_cert_reqs=no"), ("serve", "ssl_ca=x"), ("worker", "ssl_ca_certs=/no/file")],
)
def test_a_bad_tls_parameter_is_refused(secure, tmp_path, command, query):
    url = f"rediss://:hush@localhost:{secure[0]}/0?{query}"
    with closing(Stack(tmp_path, database_url=f"sqlite:///{tmp_path}/x", broker_url=url)) as stack:
        result = stack.run(command)
    assert result.returncode == 2
    assert query.partition("=")[0] in result.stderr
    assert "hush" not in result.stderr


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
def test_a_service_runs_with_the_usual_parameters_of_redis(tmp_path):
    query = "socket_timeout=5&socket_connect_timeout=1.5&socket_keepalive=true&client_name=plant"
    query += "&health_check_interval=10&retry_on_timeout=True"
    database = f"sqlite:///{tmp_path}/x"
    with closing(OwnRedis()) as server, redis.from_url(server.url) as client:
        url = f"{server.url}?{query}"
        with closing(Stack(tmp_path, database_url=database, broker_url=url)) as stack:
            stack.start()
            assert stack.http.get("/readyz").status_code == 200
            assert solve(stack.http, TINY)["status"] == "optimal"
            assert "plant" in [each["name"] for each in client.client_list()]
            assert "Traceback" not in stack.log_text()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("redis://:hush@localhost/0?socket_timeout=soon", "socket_timeout as seconds"),
        ("redis://:hush@localhost/0?socket_timeout=nan", "socket_timeout as seconds"),
        ("redis://:hush@localhost/0?socket_keepalive=", "true or false"),
        ("redis://:hush@localhost?db=1", "has 'db'"),
        ("redis://localhost/0?password=hush", "has 'password'"),
        ("redis://:hush@localhost:port/0", "must look like"),
        ("redis://:hush@localhost/jobs", "must look like"),
        ("redis://:hush/hush@localhost/0", "%2F"),
        ("redis://:1?hush@localhost/0", "%3F"),
        ("redis://:hush@localhost/0;amqp://localhost", "must look like"),
        ("redis://localhost?socket_timeout=1;redis://localhost?socket_timeout=2", "keep one"),
        ("redis+socket:///redis.sock?virtual_host=jobs", "must look like"),
    ],
)
def test_a_url_that_celery_would_fail_on_has_a_fault(url, words):
    assert words in url_fault(url)
    assert "hush" not in url_fault(url)
