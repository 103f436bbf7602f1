"""Work on a document runs outside the API process, within limits that go by the work itself."""

import json
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest

from app import isolation
from app.errors import BadRequest, ContentTooLarge, TooManyRequests
from app.isolation import run_isolated
from app.packing import Packed
from app.service import Caller, Service
from app.settings import MEGABYTE, Settings
from app.slots import Slots
from app.storage import problems
from app.storage.documents import Document
from app.storage.keys import DEFAULT_TENANT
from benchmarks.stack import PATIENCE, is_alive, until
from solver.compile.context import Context
from tests.services import TINY, client_of, migrated_service, schedule_of, solve

UNFOLDING = {
    "routings": [{"id": "r", "steps": [{"id": n, "duration": 1} for n in range(400)]}],
    "orders": [{"id": n, "routing": "r"} for n in range(500)],
}
"""24 kB that stand for 200,000 tasks."""
SPINS = sum, range(10**15)


@pytest.fixture
def caller(tmp_path):
    with migrated_service(tmp_path) as service:
        yield Caller(service, DEFAULT_TENANT)


def test_no_route_compiles_in_the_api_process(service, monkeypatch):
    dated = TINY | {"time": {"origin": "2027-03-01", "unit": "hour"}}
    job = solve(service.http, dated)
    job_url, problem_url = f"/v1/jobs/{job['id']}", f"/v1/problems/{job['problem_id']}"
    requests = [
        ("POST", "/v1/problems", dated),
        ("PUT", problem_url, dated),
        ("POST", f"{problem_url}/check", schedule_of(service.http, job["id"])),
        ("POST", "/v1/jobs", {"problem": dated}),
        ("POST", "/v1/jobs", {"problem_id": job["problem_id"], "kind": "windows"}),
        ("POST", f"{job_url}/replan", {"now": 1}),
        ("GET", f"{job_url}/comparison?with={job['id']}", None),
        *(("GET", f"{job_url}/{name}", None) for name in ("usage", "analysis", "work-lists")),
        *(
            ("GET", f"{job_url}/export?format={format}&resource=press", None)
            for format in ("csv", "xlsx", "ics", "svg")
        ),
    ]
    # Nothing can be compiled without it.
    monkeypatch.delattr(Context, "__init__")
    with closing(Service(Settings(**service.settings))) as twin, client_of(twin) as api:
        for method, url, body in requests:
            assert api.request(method, url, json=body).is_success, url


def test_a_small_text_that_unfolds_meets_the_memory_cap(make_api):
    api = make_api(request_memory_mb=1)
    with api.app.state.service.database.writing() as connection:
        document = Document(Packed.of(UNFOLDING), None, 200_000, [])
        stored = problems.add(connection, DEFAULT_TENANT, document).problem_id
    for reply in (
        api.post(f"/v1/problems/{stored}/check", json={"tasks": []}),
        api.post("/v1/jobs", json={"problem_id": stored, "kind": "windows", "options": {}}),
        api.post("/v1/problems", content=json.dumps(UNFOLDING).encode("utf-16")),
    ):
        assert reply.status_code == 413
        assert "GANTTRY_REQUEST_MEMORY_MB" in reply.json()["detail"]


def test_time_of_a_request(caller, monkeypatch):
    monkeypatch.setattr(isolation, "_LONGEST_SECONDS", 0)
    with pytest.raises(ContentTooLarge, match="takes over 0 s"):
        run_isolated(caller, time.sleep, 600)


def test_small_work_starts_no_process_unless_the_last_one_is_gone(caller):
    (pid,) = {run_isolated(caller, os.getpid) for _ in range(5)}
    process = psutil.Process(pid)
    process.kill()
    until(lambda: not process.is_running())
    assert run_isolated(caller, os.getpid) not in (pid, os.getpid())


def test_a_full_line_of_large_work_lets_small_work_pass(caller, monkeypatch):
    monkeypatch.setattr(isolation, "_LARGE", Slots(0, most_waiting=0))
    with pytest.raises(TooManyRequests):
        run_isolated(caller, *SPINS)
    assert run_isolated(caller, abs, -1) == 1


def test_work_makes_way_for_another_tenant_and_begins_again(caller, monkeypatch):
    monkeypatch.setattr(isolation, "_SMALL_MEGABYTES", 0)
    monkeypatch.setattr(isolation, "_LARGE", large := Slots(2))
    gone = threading.Event()
    greedy = caller._replace(tenant="greedy", has_gone=gone.is_set)
    with ThreadPoolExecutor(3) as threads:
        try:
            calls = [threads.submit(run_isolated, greedy, time.sleep, 600) for _ in range(2)]
            until(lambda: len(large._holding) == 2)
            assert threads.submit(run_isolated, caller, time.sleep, 0.3).result(PATIENCE) is None
            until(lambda: len(large._holding) == 2)
            assert not any(call.done() for call in calls)
        finally:
            gone.set()
    assert [type(call.exception()) for call in calls] == [BadRequest] * 2
    assert not large._holding


def test_waiting_ends_when_the_client_has_gone(caller, monkeypatch):
    monkeypatch.setattr(isolation, "_SMALL", none := Slots(0))
    with pytest.raises(BadRequest):
        run_isolated(caller._replace(has_gone=lambda: True), abs, -1)
    assert not none._waiting


def test_work_ends_when_the_client_hangs_up(service):
    def grown():
        found = set()
        for process in service.family():
            with suppress(psutil.Error):
                found |= {process} if process.memory_info().rss > 250 * MEGABYTE else set()
        return found

    body, before = json.dumps(UNFOLDING | {"name": "abandoned"}), grown()
    head = f"POST /v1/problems HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
    with socket.create_connection(("127.0.0.1", service.port)) as client:
        client.sendall(f"{head}X-Request-Id: abandoned\r\n\r\n{body}".encode())
        working = until(lambda: grown() - before)
    (logged,) = until(lambda: service.events("request", request_id="abandoned"))
    assert logged["status"] == 400
    assert not all(map(is_alive, working))
    assert not service.http.get("/v1/problems", params={"name": "abandoned"}).json()["items"]
