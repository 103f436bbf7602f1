"""PostgreSQL as companies run it. These tests start servers of their own."""

import secrets
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest
from sqlalchemy import text

from app.service import Service
from app.settings import Settings
from app.storage import leases
from app.storage.database import OUTAGES
from benchmarks.postgres import OwnPgBouncer, OwnPostgres, find_program
from benchmarks.stack import PATIENCE, OwnRedis, Stack, until
from tests.services import TINY, client_of, solve, submit

pytestmark = pytest.mark.skipif(
    not all(map(find_program, ["initdb", "postgres", "redis-server"])),
    reason="needs the programs of PostgreSQL and Redis",
)


@pytest.fixture(scope="module")
def server():
    with closing(OwnPostgres()) as started:
        yield started


@pytest.fixture(scope="module")
def broker():
    with closing(OwnRedis()) as started:
        yield started


@pytest.fixture(scope="module")
def pooler(server):
    if not find_program("pgbouncer"):
        pytest.skip("needs PgBouncer")
    with closing(OwnPgBouncer(server)) as started:
        yield started


@contextmanager
def service_at(url, broker):
    with closing(Service(Settings(database_url=url, broker_url=broker.url))) as service:
        service.migrate()
        yield service


@contextmanager
def frozen(server):
    """Gives threads to work on, so that what hangs fails the test and is then set free."""
    with ThreadPoolExecutor(64) as threads:
        server.freeze()
        try:
            yield threads
        finally:
            server.thaw()


@pytest.mark.parametrize("way", ["server", "pooler"])
def test_a_frozen_server_gives_503_until_it_thaws(server, broker, way, request):
    url = f"{request.getfixturevalue(way).url}?connect_timeout=2"
    with service_at(url, broker) as service, client_of(service) as http:
        job_id = submit(http, TINY)
        paths = ["/readyz", "/readyz/database", "/v1/jobs", f"/v1/jobs/{job_id}", "/metrics"] * 40
        with service.database.reading() as reader, service.database.reading() as writer:
            large = {"data": secrets.token_bytes(20_000_000)}
            with frozen(server) as threads:
                statements = [
                    threads.submit(reader.execute, text("SELECT 1")),
                    threads.submit(writer.execute, text("SELECT length(:data)"), large),
                ]
                posted = threads.submit(http.post, "/v1/jobs", json={"problem": TINY})
                replies = [*threads.map(http.get, paths, timeout=PATIENCE), posted.result(PATIENCE)]
                assert {(r.status_code, r.headers["retry-after"]) for r in replies} == {(503, "2")}
                assert all(isinstance(each.exception(PATIENCE), OUTAGES) for each in statements)
                assert http.get("/healthz").status_code == 200
                assert http.get("/readyz/broker").status_code == 200
        until(lambda: http.get("/readyz").status_code == 200)
        assert http.get(f"/v1/jobs/{job_id}").json()["state"] == "queued"
        submit(http, TINY)


def test_a_long_statement_is_not_cut_off(server, broker):
    with (
        service_at(f"{server.url}?connect_timeout=2", broker) as service,
        service.database.writing() as connection,
    ):
        assert connection.scalar(text("SELECT 7 FROM pg_sleep(4.5)")) == 7


def test_jobs_run_behind_a_pooler_and_a_worker_stops_on_a_frozen_server(
    server, pooler, broker, tmp_path
):
    with closing(Stack(tmp_path, database_url=pooler.url, broker_url=broker.url)) as stack:
        stack.start(workers=0)
        worker = stack.start_worker()
        assert solve(stack.http, TINY)["status"] == "optimal"
        with frozen(server):
            worker.terminate()
            assert worker.wait(PATIENCE) == 0
        assert "Traceback" not in stack.log_text()


def test_each_transaction_has_its_timeout_and_leaves_none_in_the_pool(pooler, broker):
    show = "SHOW idle_in_transaction_session_timeout"
    with service_at(pooler.url, broker) as service, psycopg.connect(pooler.url) as other:
        with service.database.writing() as one, service.database.writing() as two:
            assert one.scalar(text(show)) == two.scalar(text(show)) == "15s"
        assert other.execute(show).fetchone() == ("0",)


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://postgres@127.0.0.1:{},127.0.0.1:{}/postgres?target_session_attrs=read-write",
        "postgresql://postgres@/postgres?host=127.0.0.1:{}&host=127.0.0.1:{}",
    ],
)
def test_the_first_of_several_hosts_that_answers_is_used(server, broker, form):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with service_at(form.format(closed.getsockname()[1], server.port), broker) as service:
            assert client_of(service).get("/readyz").status_code == 200


def test_the_urls_own_parameters_win(server, broker):
    url = f"{server.url}?connect_timeout=17"
    with service_at(url, broker) as service, service.database.reading() as connection:
        used = connection.connection.driver_connection.info.get_parameters()
    assert used["connect_timeout"] == "17"


@pytest.mark.parametrize(
    ("encoding", "way", "answer"), [("SQL_ASCII", "server", 202), ("LATIN1", "pooler", 422)]
)
def test_a_database_need_not_be_utf8(server, broker, encoding, way, answer, request):
    name = encoding.lower()
    with psycopg.connect(server.url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING {encoding} TEMPLATE template0")
    url = request.getfixturevalue(way).url.removesuffix("postgres") + name
    with service_at(url, broker) as service, client_of(service) as http:
        problem = {"name": "Größe 5 µm", "tasks": [{"id": "切断", "duration": 1}]}
        job = f"/v1/jobs/{submit(http, problem)}"
        assert http.get(f"{job}/problem").json()["tasks"][0]["id"] == "切断"
        for part, names in ("GRÖSSE 5 µ", [problem["name"]]), ("切断", []):
            found = http.get("/v1/jobs", params={"name": part}).json()["items"]
            assert [each["name"] for each in found] == names

        with service.database.writing() as connection:
            leases.finish(connection, leases.claim(connection, 9), "no room for 切")
        assert http.get(job).json()["error"] == r"no room for \u5207"

        reply = http.post("/v1/jobs", json={"problem": TINY | {"name": "切断"}})
        assert reply.status_code == answer
        assert answer == 202 or "converted to UTF8" in reply.json()["detail"]


def test_readiness_tells_a_lost_broker_from_a_lost_database(server):
    with closing(OwnRedis()) as lost, service_at(server.url, lost) as service:
        lost.close()
        http = client_of(service)
        checks = ["/readyz", "/readyz/broker", "/readyz/database"]
        assert [http.get(check).status_code for check in checks] == [503, 503, 200]


def test_a_worker_behind_a_pooler_waits_for_a_server_that_is_down(server, broker, tmp_path):
    if not find_program("pgbouncer"):
        pytest.skip("needs PgBouncer")
    with (
        closing(OwnPgBouncer(server, "server_login_retry = 3")) as pooler,
        closing(Stack(tmp_path, database_url=pooler.url, broker_url=broker.url)) as stack,
    ):
        stack.run("migrate").check_returncode()
        server.crash()
        try:
            worker = stack.start_worker()
            until(lambda: worker.poll() or len(stack.events("database.unreachable")) >= 3)
        finally:
            server.start()
        until(lambda: worker.poll() or stack.events("worker.started"))
        assert worker.poll() is None, stack.log_text()
