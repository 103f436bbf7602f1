"""Jobs on several real workers, and short jobs beside long ones."""

import psutil
import pytest

from benchmarks.generate import job_shop
from benchmarks.stack import until
from solver.portfolio.exchange import SOURCE
from tests.services import (
    ENDLESS,
    TINY,
    cancel,
    ended,
    needs_servers,
    poll,
    running_service,
    schedule_of,
    solve,
    start_endless,
    submit,
)

SPREAD = ENDLESS["options"] | {"workers": 3}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """Two workers for all jobs, and one for short ones."""
    with running_service(tmp_path_factory.mktemp("spread"), "deployed") as started:
        started.start_worker()
        started.start_worker(worker_jobs="short")
        until(lambda: len(started.events("solver.ready")) == 3)
        yield started


def part_of(stack, job_id, number):
    return until(lambda: stack.events("part.started", job_id=job_id, part=number))[0]


@needs_servers
def test_a_part_makes_way_for_a_job_comes_back_and_ends_with_a_cancel(stack):
    http = stack.http
    job_id = submit(http, ENDLESS["problem"], options=SPREAD)
    part_of(stack, job_id, 1)
    other = start_endless(http)
    assert stack.events("part.ended", job_id=job_id, part=1, reason="other work goes first")

    waiting = submit(http, **ENDLESS, priority=1)
    assert solve(http, TINY)["workers_used"] == 1
    assert (cancel(http, waiting)["attempts"], poll(http, waiting)["workers_used"]) == (0, 0)

    cancel(http, other)
    part_of(stack, job_id, 2)
    job = cancel(http, job_id)
    assert (job["status"], job["attempts"], job["workers_used"]) == ("feasible", 1, 2)
    until(lambda: stack.events("part.ended", job_id=job_id, part=2))


@needs_servers
def test_what_a_part_has_found_outlives_it(stack):
    http = stack.http
    job_id = submit(http, job_shop(30, 20, seed=2), options=SPREAD)
    part = psutil.Process(part_of(stack, job_id, 1)["pid"])
    lead = psutil.Process(stack.events("job.started", job_id=job_id)[0]["pid"])

    def was_helped():
        """The lead is held back most of the time, so that the part gets ahead."""
        lead.suspend()
        poll(http, job_id, wait=0.5)
        lead.resume()
        if not poll(http, job_id, wait=0.2)["schedule_version"]:
            return []
        history = schedule_of(http, job_id)["statistics"]["history"]
        return [step["value"] for step in history if step["source"] == SOURCE]

    values = until(was_helped)
    part.kill()
    until(lambda: stack.events("part.ended", job_id=job_id, level="warning"))
    job = cancel(http, job_id)
    assert (job["state"], job["attempts"]) == ("cancelled", 1)
    assert schedule_of(http, job_id)["makespan"] <= min(values)


@needs_servers
def test_a_proof_ends_all(stack):
    job_id = submit(stack.http, job_shop(10, 10, seed=1), options=SPREAD)
    assert ended(stack.http, job_id)["status"] == "optimal"
    until(lambda: len(stack.events("part.started")) == len(stack.events("part.ended")))
    assert "Traceback" not in stack.log_text()


@needs_servers
def test_a_replan_takes_a_priority_and_says_when_it_is_not_spread(stack):
    first = solve(stack.http, TINY)["id"]
    request = {"now": 0, "change": {"tolerance": 0.1}, "priority": 7, "options": {"workers": 2}}
    job = stack.http.post(f"/v1/jobs/{first}/replan", json=request).raise_for_status().json()
    assert (job["priority"], ended(stack.http, job["id"])["workers_used"]) == (7, 1)
    for each in (job, schedule_of(stack.http, job["id"])):
        assert "/options/workers" in [warning["path"] for warning in each["warnings"]]


def test_embedded_a_short_job_does_not_wait_out_a_long_one(tmp_path):
    with running_service(tmp_path, data_dir=tmp_path / "what? a;b%20c") as stack:
        long, waiting = start_endless(stack.http), submit(stack.http, **ENDLESS)
        assert solve(stack.http, TINY, options={"workers": 2})["workers_used"] == 1
        assert [poll(stack.http, each)["state"] for each in (long, waiting)] == [
            "running",
            "queued",
        ]
        stack.api.terminate()
        assert stack.api.wait() == 0
        assert stack.events("job.requeued", job_id=long, reason=None)
        assert not stack.events("broker.unreachable")
    assert {path.name for path in tmp_path.iterdir()} == {"service.log", "what? a;b%20c"}
    assert not list(tmp_path.glob("*/serving-*"))
