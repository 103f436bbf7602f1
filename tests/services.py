"""Real services for tests: as processes with a worker, or the API alone inside the test."""

import os
import secrets
from contextlib import ExitStack, closing, contextmanager

import pytest
import redis
from fastapi.testclient import TestClient

from app.application import create_application
from app.service import Service
from app.settings import Settings
from benchmarks.generate import job_shop
from benchmarks.stack import PATIENCE, Stack, scratch_database, until

DATABASE_URL = os.environ.get("GANTTRY_TEST_DATABASE_URL")
BROKER_URL = os.environ.get("GANTTRY_TEST_BROKER_URL")
needs_servers = pytest.mark.skipif(
    not (DATABASE_URL and BROKER_URL),
    reason="set GANTTRY_TEST_DATABASE_URL and GANTTRY_TEST_BROKER_URL for PostgreSQL and Redis",
)
SETUPS = ["embedded", pytest.param("deployed", marks=needs_servers)]

TINY = {
    "name": "tiny",
    "resources": [{"id": "press"}],
    "tasks": [
        {"id": "a", "duration": 2, "requires": ["press"]},
        {"id": "b", "duration": 3, "requires": ["press"]},
    ],
}
ENDLESS = {"problem": job_shop(20, 20, seed=1), "options": {"time_limit": 900, "threads": 1}}
"""A job that has a schedule at once, and runs until it is stopped."""


@contextmanager
def settings_of(setup):
    """What selects a set-up, with a database and Redis keys of its own."""
    if setup == "embedded":
        yield {}
        return
    prefix = f"ganttry-test-{secrets.token_hex(6)}:"
    with scratch_database(DATABASE_URL) as url, redis.from_url(BROKER_URL) as broker:
        try:
            yield {"database_url": url, "broker_url": BROKER_URL, "broker_prefix": prefix}
        finally:
            for key in broker.scan_iter(f"{prefix}*"):
                broker.delete(key)


@contextmanager
def running_service(folder, setup="embedded", **settings):
    """A started `Stack`: `.url` is its address, and `.http` a client for it."""
    with settings_of(setup) as chosen, closing(Stack(folder, **chosen | settings)) as stack:
        stack.start()
        yield stack


@contextmanager
def migrated_service(folder, setup="embedded", **settings):
    """The database and the broker, with no process."""
    with ExitStack() as stack:
        chosen = stack.enter_context(settings_of(setup))
        service = stack.enter_context(
            closing(Service(Settings(data_dir=folder, **chosen | settings)))
        )
        service.migrate()
        yield service


def client_of(service, address="127.0.0.1"):
    """The API in this process. With no worker, its jobs stay queued."""
    return TestClient(create_application(service), "http://localhost", client=(address, 1))


def submit(http, problem=None, **request):
    """The id of a new job."""
    reply = http.post("/v1/jobs", json=request | ({"problem": problem} if problem else {}))
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def poll(http, job_id, wait=0):
    return http.get(f"/v1/jobs/{job_id}", params={"wait": wait}).raise_for_status().json()


def ended(http, job_id):
    job = poll(http, job_id, wait=PATIENCE - 10)
    assert job["finished_at"], job
    return job


def solve(http, problem=None, **request):
    """A job that has succeeded."""
    job = ended(http, submit(http, problem, **request))
    assert job["state"] == "succeeded", job
    return job


def schedule_of(http, job_id):
    return http.get(f"/v1/jobs/{job_id}/schedule").raise_for_status().json()


def start_endless(http):
    """The id of a running job that has stored a schedule."""
    job_id = submit(http, **ENDLESS)
    until(lambda: poll(http, job_id)["schedule_version"])
    return job_id


def cancel(http, job_id):
    http.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
    return ended(http, job_id)


@contextmanager
def emptied_afterwards(stack):
    """A job that is left behind would keep the one worker from the next test."""
    yield stack
    for state in ("queued", "running"):
        while jobs := stack.http.get("/v1/jobs", params={"state": state}).json()["items"]:
            for job in jobs:
                cancel(stack.http, job["id"])


def faults_of(reply):
    """A 422's messages by path."""
    assert reply.status_code == 422, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    return {fault["path"]: fault["message"] for fault in reply.json()["errors"]}
