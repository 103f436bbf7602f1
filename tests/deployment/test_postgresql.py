"""PostgreSQL as companies run it. These tests start servers of their own."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import text

from app.service import Service
from app.settings import Settings
from app.storage.database import OUTAGES
from benchmarks.postgres import OwnPostgres, find_program
from benchmarks.stack import PATIENCE, OwnRedis, until
from tests.services import TINY, client_of, submit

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


def test_a_frozen_server_gives_503_until_it_thaws(server, broker):
    with service_at(server.url, broker) as service, client_of(service) as http:
        job_id = submit(http, TINY)
        paths = ["/readyz", "/v1/jobs", f"/v1/jobs/{job_id}", "/metrics"] * 100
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
        until(lambda: http.get("/readyz").status_code == 200)
        assert http.get(f"/v1/jobs/{job_id}").json()["state"] == "queued"
        submit(http, TINY)


def test_a_long_statement_is_not_cut_off(server, broker):
    with (
        service_at(f"{server.url}?connect_timeout=2", broker) as service,
        service.database.writing() as connection,
    ):
        assert connection.scalar(text("SELECT 7 FROM pg_sleep(4.5)")) == 7
