"""PostgreSQL and Redis go away and come back. These tests start servers of their own."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pytest
import redis

from benchmarks.stack import OwnRedis, Stack, free_port, scratch_database, until
from tests.services import (
    TINY,
    cancel,
    ended,
    needs_servers,
    schedule_of,
    solve,
    start_endless,
    submit,
)

SEARCHED = os.pathsep.join(
    [os.environ["PATH"], *map(str, Path("/usr/lib").glob("postgresql/*/bin"))]
)
PROGRAMS = {
    name: shutil.which(name, path=SEARCHED) for name in ("initdb", "postgres", "redis-server")
}
pytestmark = [
    needs_servers,
    pytest.mark.skipif(not all(PROGRAMS.values()), reason=f"needs {', '.join(PROGRAMS)}"),
]


class OwnPostgres:
    def __init__(self):
        self._folder, self._port = tempfile.mkdtemp(), free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{self._port}/postgres"
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        assert self._run("initdb", "--no-sync", "--auth=trust", "--username=postgres").wait() == 0
        self.start()

    def _run(self, program, *arguments):
        command = [PROGRAMS[program], "-D", self._folder, *arguments]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, user=self._user, cwd=self._folder, **quiet)

    def start(self):
        self._server = self._run(
            "postgres", "-h", "127.0.0.1", "-p", str(self._port), "-k", "", "-F"
        )
        state = Path(self._folder, "postmaster.pid")
        until(lambda: state.exists() and "ready" in state.read_text())

    def crash(self):
        self._server.send_signal(signal.SIGQUIT)
        self._server.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self._folder)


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
        until(lambda: client.llen("ganttry:jobs") == 0)


def test_redis_emptied(stack, broker):
    blocker = start_endless(stack.http)
    waiting = [submit(stack.http, TINY) for _ in range(3)]
    with redis.from_url(broker.url) as client:
        until(lambda: client.llen("ganttry:jobs"))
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
