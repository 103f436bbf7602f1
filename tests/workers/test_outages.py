"""PostgreSQL and Redis go away and come back. These tests start servers of their own."""

import os
import time
from contextlib import closing

import psutil
import pytest
import redis

from benchmarks.postgres import OwnPostgres, find_program
from benchmarks.stack import PATIENCE, OwnRedis, Stack, is_alive, scratch_database, until
from tests.services import (
    ENDLESS,
    TINY,
    cancel,
    ended,
    poll,
    schedule_of,
    solve,
    start_endless,
    submit,
)
from workers import heartbeat

pytestmark = pytest.mark.skipif(
    not all(map(find_program, ["initdb", "postgres", "redis-server"])),
    reason="needs the programs of PostgreSQL and Redis",
)


@pytest.fixture(scope="module")
def database():
    with closing(OwnPostgres()) as server:
        yield server


@pytest.fixture(scope="module")
def broker():
    with closing(OwnRedis()) as server:
        yield server


@pytest.fixture(scope="module")
def stack(database, broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outages")
    with closing(Stack(folder, database_url=database.url, broker_url=broker.url)) as started:
        started.start()
        solve(started.http, TINY)
        yield started


def test_redis_down_at_submission_and_restarted(stack, broker):
    broker.close()
    assert stack.http.get("/readyz").status_code == 503
    assert solve(stack.http, TINY)["attempts"] == 1
    broker.start()
    until(lambda: stack.http.get("/readyz").status_code == 200)
    with redis.from_url(broker.url) as client:
        until(lambda: any(entry["cmd"] == "brpop" for entry in client.client_list()))
        assert solve(stack.http, TINY)["attempts"] == 1
        until(lambda: client.info("commandstats").get("cmdstat_lpush"))
        until(lambda: client.llen("ganttry:short_jobs") == 0)


def test_redis_emptied(stack, broker):
    blocker = start_endless(stack.http)
    waiting = [submit(stack.http, TINY) for _ in range(3)]
    with redis.from_url(broker.url) as client:
        until(lambda: client.llen("ganttry:short_jobs"))
        client.flushall()
    cancel(stack.http, blocker)
    assert [ended(stack.http, job_id)["state"] for job_id in waiting] == ["succeeded"] * 3


def test_an_outage_longer_than_the_lease_costs_a_job_nothing(database, broker, tmp_path):
    settings = {"broker_url": broker.url, "broker_prefix": "long:", "lease_seconds": 4}
    with (
        scratch_database(database.url) as url,
        closing(Stack(tmp_path, database_url=url, **settings)) as own,
    ):
        own.start()
        job_id = start_endless(own.http)
        database.crash()
        time.sleep(settings["lease_seconds"] + 1)
        database.start()
        until(lambda: own.http.get("/readyz").status_code == 200)
        time.sleep(2)  # Two sweeps.
        assert cancel(own.http, job_id)["attempts"] == 1
        assert not own.events("job.requeued")


def test_postgresql_restarted(stack, database):
    http = stack.http
    job_id = start_endless(http)
    makespan = schedule_of(http, job_id)["makespan"]
    database.crash()
    for reply in (http.get("/readyz"), http.post("/v1/jobs", json={"problem": TINY})):
        assert (reply.status_code, reply.headers["retry-after"]) == (503, "2")
    assert http.get("/healthz").status_code == 200
    until(lambda: stack.events("database.unreachable", job_id=job_id))
    database.start()
    assert cancel(http, job_id)["state"] == "cancelled"
    assert schedule_of(http, job_id)["makespan"] <= makespan
    assert solve(http, TINY)["status"] == "optimal"
    assert len(stack.events("job.ended", job_id=job_id)) == 1


def test_a_worker_whose_database_does_not_exist_exits(database, broker, tmp_path):
    with closing(Stack(tmp_path, database_url=f"{database.url}_x", broker_url=broker.url)) as own:
        result = own.run("worker")
    assert result.returncode == 1
    assert 'database "postgres_x" does not exist' in result.stderr.splitlines()[-2]
    assert "Traceback" not in result.stderr


def test_a_worker_tells_its_health_and_ends_while_postgresql_is_frozen(database, broker, tmp_path):
    settings = {"broker_url": broker.url, "broker_prefix": "frozen:", "worker_concurrency": 2}
    beating = ("--heartbeat", str(tmp_path / "heartbeat"))
    with (
        scratch_database(database.url) as url,
        closing(Stack(tmp_path, database_url=url, **settings)) as own,
    ):

        def complaint():
            result = own.run("worker", *beating, "--check")
            assert result.returncode == bool(result.stderr)
            return result.stderr

        worker = own.start_worker(*beating)
        until(lambda: "ganttry migrate" in complaint())
        own.start(workers=0)
        until(lambda: not complaint())
        job_id = submit(own.http, ENDLESS["problem"], options=ENDLESS["options"] | {"workers": 2})
        until(lambda: poll(own.http, job_id)["workers_used"] == 2)
        solvers = psutil.Process(worker.pid).children(recursive=True)
        database.freeze()
        try:
            until(lambda: "Cannot use the database" in complaint())
            worker.terminate()
            assert worker.wait(PATIENCE) == 0
        finally:
            database.thaw()
        assert not any(map(is_alive, solvers))
        assert "No worker" in complaint()
        assert "Traceback" not in own.log_text()


def test_a_worker_that_hangs_is_not_well(tmp_path):
    heartbeat.beat(file := tmp_path / "heartbeat", None)
    assert heartbeat.fault_in(file) is None
    os.utime(file, (0, time.time() - 60))
    assert "silent" in heartbeat.fault_in(file)
