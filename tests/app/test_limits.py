"""Each limit refuses what is past it, and names its setting."""

import gzip
import json

import pytest

from app.settings import MEGABYTE
from tests.services import TINY, faults_of, poll, submit

GZIP = {"Content-Encoding": "gzip"}
PACKED = gzip.compress(b"{}", mtime=0)


def test_body_size_however_the_body_comes(make_api):
    api = make_api(max_body_bytes=2 * MEGABYTE)
    fits = json.dumps(TINY).encode().ljust(2 * MEGABYTE)
    for body, status in [(fits, 201), (fits + b" ", 413)]:
        for request in (
            {"content": body},
            {"content": iter([body])},
            {"content": gzip.compress(body), "headers": GZIP},
        ):
            reply = api.post("/v1/problems", **request)
            assert reply.status_code == status
    assert "GANTTRY_MAX_BODY_BYTES" in reply.json()["detail"]
    budget = api.app.state.body_budget
    assert budget.left == 256 * MEGABYTE
    budget.left = 10
    assert api.post("/v1/problems", json=TINY).status_code == 429


@pytest.mark.parametrize(
    ("content", "headers", "status"),
    [
        (b"{}", GZIP, 400),
        (PACKED[:-4], GZIP, 400),
        (PACKED * 2, GZIP, 400),
        (b"{}", {"Content-Encoding": "br"}, 415),
        (b"--x\r\n\r\n{}", {"Content-Type": "multipart/form-data; boundary=x"}, 400),
        (b"{}", {"Content-Type": "multipart/form-data"}, 400),
    ],
)
def test_badly_encoded_body(http, content, headers, status):
    assert http.post("/v1/problems", content=content, headers=headers).status_code == status


def test_counts_in_a_problem(make_api):
    api = make_api(max_tasks=1, max_modes=1, max_windows=1, max_profile_steps=1, max_nesting=16)

    def problem(count):
        usage = {"choose": [{"resource": "r", "profile": [1] * count}]}
        modes = [{"id": number, "requires": [usage]} for number in range(count)]
        return {
            "resources": [{"id": "r", "idle_times": [{"start": 5, "end": 6}] * count}],
            "tasks": [{"id": number, "modes": modes} for number in range(count)],
        }

    assert api.post("/v1/problems", json=problem(1)).status_code == 201
    refusal = api.post("/v1/jobs", json={"problem": problem(2)})
    assert faults_of(refusal).keys() == {"/problem/tasks", "/problem/resources"}
    for name in ("TASKS", "MODES", "WINDOWS", "PROFILE_STEPS"):
        assert f"GANTTRY_MAX_{name}" in refusal.text
    nested = problem(1) | {"metadata": {"a": json.loads("[" * 15 + "]" * 15)}}
    assert "nested" in faults_of(api.post("/v1/problems", json=nested))[""]


def test_time_limit_and_threads(make_api):
    api = make_api(max_time_limit=5, max_threads=2)
    reply = api.post("/v1/jobs", json={"problem": TINY, "options": {"time_limit": 6, "threads": 3}})
    assert faults_of(reply).keys() == {"/options/time_limit", "/options/threads"}
    job_id = submit(api, TINY, options={"threads": 2})
    assert poll(api, job_id)["options"] == {"time_limit": 5, "threads": 2}


def test_queued_jobs(make_api):
    api = make_api(max_queued_jobs=2)
    first, _ = submit(api, TINY), submit(api, TINY)
    refusal = api.post("/v1/jobs", json={"problem": TINY})
    assert (refusal.status_code, refusal.headers["retry-after"]) == (429, "1")
    assert len(api.get("/v1/problems").json()["items"]) == 2
    api.post(f"/v1/jobs/{first}/cancel")
    assert api.post("/v1/jobs", json={"problem": TINY}).status_code == 202


def test_request_rate(make_api):
    api = make_api(max_requests_per_second=0.001)
    assert [api.get("/v1/jobs").status_code for _ in range(2)] == [200, 429]
    assert api.get("/healthz").status_code == 200


def test_parts_count_as_tasks(make_api):
    problem = {"tasks": [{"id": "a", "duration": 50, "split": {"max_parts": 10}}]}
    assert make_api(max_tasks=11).post("/v1/problems", json=problem).json()["task_count"] == 1
    reply = make_api(max_tasks=10).post("/v1/problems", json=problem)
    assert "GANTTRY_MAX_TASKS" in faults_of(reply)["/tasks"]
