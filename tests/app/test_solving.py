"""Jobs from POST to result, through a real worker."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.generate import job_shop
from benchmarks.stack import until
from tests.cases import TEXTBOOK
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


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_case_is_optimal(http, name):
    case = TEXTBOOK[name]
    job = solve(http, case["problem"], options={"time_limit": 100})
    schedule = schedule_of(http, job["id"])
    assert job["status"] == schedule["status"] == "optimal"
    assert job["objectives"] == schedule["objectives"]
    assert [level["value"] for level in job["objectives"]] == case["expect"]["objectives"]
    assert http.post(f"/v1/problems/{job['problem_id']}/check", json=schedule).json()["valid"]


def test_problem_without_a_schedule_succeeds_as_infeasible(http):
    job = solve(http, TINY | {"horizon": 4})
    assert job["status"] == "infeasible"
    assert "/horizon" in [fault["path"] for fault in schedule_of(http, job["id"])["conflict"]]
    assert http.get(f"/v1/jobs/{job['id']}/usage").status_code == 409


def test_job_keeps_its_revision_and_outlives_its_problem(http):
    problem = http.post("/v1/problems", json=TINY).headers["location"]
    problem_id = problem.rpartition("/")[2]
    blocker = start_endless(http)
    job_id = submit(http, problem_id=problem_id, options=ENDLESS["options"])
    assert http.put(problem, json={"tasks": [{"id": "x", "duration": 9}]}).json()["revision"] == 2
    assert http.delete(problem).status_code == 204
    cancel(http, blocker)
    assert ended(http, job_id)["revision"] == 1
    assert schedule_of(http, job_id)["makespan"] == 5
    assert http.get(f"/v1/jobs/{job_id}/problem").json() == TINY


def test_running_job_shows_its_best_and_keeps_it_when_cancelled(http):
    job_id = start_endless(http)
    until(lambda: poll(http, job_id)["objectives"][0]["bound"])
    running, early = poll(http, job_id, wait=0.1), schedule_of(http, job_id)
    assert (running["state"], running["status"]) == ("running", "feasible")
    assert running["objectives"][0]["bound"] < running["objectives"][0]["value"]
    job = cancel(http, job_id)
    assert job["state"] == "cancelled"
    assert job["objectives"][0]["value"] == schedule_of(http, job_id)["makespan"]
    assert job["objectives"][0]["value"] <= early["makespan"]
    assert cancel(http, job_id) == job


def test_deleting_a_running_job_frees_the_worker_and_answers_those_who_wait(http):
    job_id = start_endless(http)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(http.get, f"/v1/jobs/{job_id}?wait=100")
        assert http.delete(f"/v1/jobs/{job_id}").status_code == 204
        assert waiting.result().status_code == 404
    assert solve(http, TINY)["status"] == "optimal"


def test_a_whole_schedule_serves_as_warm_start(http):
    first = start_endless(http)
    problem_id = cancel(http, first)["problem_id"]
    start = schedule_of(http, first)
    options = {"warm_start": start, "max_solutions": 1, "time_limit": 100}
    job = solve(http, problem_id=problem_id, options=options)
    assert job["objectives"][0]["value"] <= start["makespan"]
    assert job["options"] == {"max_solutions": 1, "time_limit": 100}


def test_windows_job(http):
    chain = {
        "tasks": [{"id": "a", "duration": 2}, {"id": "b", "duration": 3, "predecessors": ["a"]}]
    }
    job = solve(http, chain, kind="windows", options={"max_makespan": 6, "time_limit": 100})
    tasks = http.get(f"/v1/jobs/{job['id']}/windows").json()["tasks"]
    assert [(task["earliest_start"], task["latest_start"]) for task in tasks] == [(0, 1), (2, 3)]
    wrong = http.get(f"/v1/jobs/{job['id']}/schedule")
    assert wrong.status_code == 409
    assert "/windows" in wrong.json()["detail"]


def test_usage_and_log_of_a_job(http):
    job = f"/v1/jobs/{solve(http, TINY)['id']}"
    assert [resource["id"] for resource in http.get(f"{job}/usage").json()["resources"]] == [
        "press"
    ]
    log, statistics = http.get(f"{job}/log"), http.get(f"{job}/schedule").json()["statistics"]
    assert log.headers["content-type"].startswith("text/plain")
    assert statistics["history"][0]["source"] in log.text


def test_schedule_is_gzipped_only_for_clients_that_take_it(http):
    path = f"/v1/jobs/{solve(http, TINY)['id']}/schedule"
    plain, packed = (http.get(path, headers={"Accept-Encoding": e}) for e in ("identity", "gzip"))
    assert "content-encoding" not in plain.headers
    assert packed.headers["content-encoding"] == "gzip"
    assert plain.json() == packed.json()


def test_events_follow_a_job_to_its_end(http):
    job_id, names, jobs = submit(http, **ENDLESS), [], []
    with http.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        for line in stream.iter_lines():
            field, _, value = line.partition(": ")
            if field == "event":
                names.append(value)
            elif field == "data":
                jobs.append(json.loads(value))
                if jobs[-1]["schedule_version"]:
                    http.post(f"/v1/jobs/{job_id}/cancel")
    assert names == ["progress"] * (len(names) - 1) + ["end"]
    assert [job["version"] for job in jobs] == sorted({job["version"] for job in jobs})
    assert jobs[-1] == poll(http, job_id)
    assert jobs[-1]["state"] == "cancelled"


def test_large_problem_is_judged_and_solved_like_a_small_one(http):
    problem = job_shop(100, 20, seed=1)
    job = solve(http, problem, options={"max_solutions": 1, "time_limit": 100})
    schedule = schedule_of(http, job["id"])
    assert http.post(f"/v1/problems/{job['problem_id']}/check", json=schedule).json()["valid"]
    problem["tasks"][1999]["requires"] = ["M99"]
    refusal = http.post("/v1/problems", json=problem).json()
    assert [fault["path"] for fault in refusal["errors"]] == ["/tasks/1999/requires/0"]


def test_metrics_and_logs_account_for_a_job(stack, http):
    def metric(name):
        lines = http.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    optimal = 'ganttry_jobs_ended_total{state="succeeded",status="optimal"}'
    before, blocker = metric(optimal), start_endless(http)
    # A short job would not wait.
    request = {"problem": TINY, "options": ENDLESS["options"]}
    reply = http.post("/v1/jobs", json=request, headers={"X-Request-Id": "trace-1"})
    job_id = reply.json()["id"]
    assert (metric("ganttry_jobs_queued"), metric("ganttry_jobs_running")) == (1, 1)
    assert metric("ganttry_queue_age_seconds") > 0
    cancel(http, blocker)
    ended(http, job_id)
    http.delete(f"/v1/jobs/{job_id}")
    assert metric(optimal) == before + 1
    assert metric("ganttry_solve_seconds_count") == metric("ganttry_jobs_ended_total")
    assert metric('ganttry_request_seconds_count{method="GET",route="/v1/jobs/{job_id}"') > 0
    assert reply.headers["x-request-id"] == "trace-1"
    assert stack.events("job.accepted", job_id=job_id, request_id="trace-1")
    until(lambda: stack.events("job.ended", job_id=job_id, state="succeeded"))
