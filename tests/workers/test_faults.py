"""Whatever is killed, an accepted job ends once and keeps its best schedule."""

import signal
from contextlib import closing

import psutil
import pytest

from app.broker import RUN_QUEUED_JOBS, Broker
from app.settings import Settings
from benchmarks.stack import is_alive, until
from tests.services import (
    ENDLESS,
    SETUPS,
    TINY,
    cancel,
    ended,
    poll,
    running_service,
    schedule_of,
    solve,
    start_endless,
    submit,
)


@pytest.fixture(scope="module", params=SETUPS)
def stack(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with running_service(folder, request.param, lease_seconds=3, max_attempts=20) as started:
        yield started


class Victim:
    """A job in mid-solve."""

    def __init__(self, stack):
        self.stack, self.id = stack, start_endless(stack.http)
        self.makespan = schedule_of(stack.http, self.id)["makespan"]
        self.attempt = poll(stack.http, self.id)["attempts"]
        self.solver = solver_of(stack, self.id)
        self.worker = self.solver.parent().parent()

    def goes_on_from_its_best(self):
        def warm_starts():
            history = schedule_of(self.stack.http, self.id)["statistics"]["history"]
            return [step["value"] for step in history if step["source"] == "warm start"]

        assert min(until(warm_starts)) <= self.makespan
        assert poll(self.stack.http, self.id)["attempts"] > self.attempt

    def ends_once(self):
        assert cancel(self.stack.http, self.id)["state"] == "cancelled"
        assert schedule_of(self.stack.http, self.id)["makespan"] <= self.makespan
        assert solve(self.stack.http, TINY)["status"] == "optimal"
        assert len(self.stack.events("job.ended", job_id=self.id)) == 1


def solver_of(stack, job_id):
    return psutil.Process(until(lambda: stack.events("job.started", job_id=job_id))[-1]["pid"])


def signal_and_see_all_go(process, number):
    """Only the compiler of a cold kernel cache may finish its work."""
    family = [process, *process.children(recursive=True)]
    family = [member for member in family if "--background" not in member.cmdline()]
    process.send_signal(number)
    until(lambda: not any(map(is_alive, family)))


def test_solver_killed(stack):
    victim = Victim(stack)
    victim.solver.kill()
    victim.goes_on_from_its_best()
    victim.ends_once()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_worker_stopped(stack, number):
    victim = Victim(stack)
    signal_and_see_all_go(victim.worker, number)
    if not stack.is_embedded:
        stack.start_worker()
    victim.goes_on_from_its_best()
    was_handed_back = bool(stack.events("job.requeued", job_id=victim.id, reason=None))
    assert was_handed_back == (number == signal.SIGTERM)
    victim.ends_once()


def test_api_killed(stack):
    victim = Victim(stack)
    signal_and_see_all_go(psutil.Process(stack.api.pid), signal.SIGKILL)
    stack.api.wait()
    stack.start_api()
    if stack.is_embedded:
        victim.goes_on_from_its_best()
    victim.ends_once()


def test_frozen_worker_wakes_after_its_lease_is_gone(stack):
    if stack.is_embedded:
        pytest.skip("the embedded service has one worker")
    victim = Victim(stack)
    victim.worker.suspend()
    other = stack.start_worker()
    victim.goes_on_from_its_best()
    victim.worker.resume()
    until(lambda: stack.events("job.lease_lost", job_id=victim.id, attempt=victim.attempt))
    until(lambda: not is_alive(victim.solver))
    victim.ends_once()
    other.terminate()
    assert other.wait() == 0


def test_doubled_messages(stack):
    job_id = submit(stack.http, TINY)
    with closing(Broker(Settings(**stack.settings))) as broker:
        for _ in range(5):
            broker.celery.send_task(RUN_QUEUED_JOBS)
    solve(stack.http, TINY)
    assert ended(stack.http, job_id)["attempts"] == 1
    assert len(stack.events("job.started", job_id=job_id)) == 1


def test_solver_that_ignores_a_cancel_is_killed(stack):
    victim = Victim(stack)
    victim.solver.suspend()
    victim.ends_once()
    assert not is_alive(victim.solver)


def test_solver_that_overruns_is_killed_and_its_best_is_kept(stack):
    def freeze_in_mid_solve(time_limit):
        options = {"time_limit": time_limit, "threads": 1}
        job_id = submit(stack.http, ENDLESS["problem"], options=options)
        until(lambda: poll(stack.http, job_id)["schedule_version"])
        if poll(stack.http, job_id)["state"] == "running":
            solver_of(stack, job_id).suspend()
            return job_id
        return freeze_in_mid_solve(2 * time_limit)

    job = ended(stack.http, freeze_in_mid_solve(2))
    assert (job["state"], job["status"]) == ("succeeded", "feasible")
    assert job["objectives"][0]["value"] == schedule_of(stack.http, job["id"])["makespan"]
    assert stack.events("solver.killed", job_id=job["id"])


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs prlimit")
def test_full_disk(stack):
    if not stack.is_embedded:
        pytest.skip("these processes write no files")
    victim = Victim(stack)
    writers = (psutil.Process(stack.api.pid), victim.worker)
    usual = writers[0].rlimit(psutil.RLIMIT_FSIZE)
    for writer in writers:
        writer.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    refusal = stack.http.post("/v1/jobs", json={"problem": TINY})
    makespan = schedule_of(stack.http, victim.id)["makespan"]
    for writer in writers:
        writer.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert (refusal.status_code, refusal.headers["retry-after"]) == (503, "2")
    assert makespan <= victim.makespan
    victim.ends_once()


def test_job_past_the_memory_cap_fails_and_the_next_goes_on(tmp_path):
    # Decoded, each of these objects takes over 200 bytes.
    hungry = ENDLESS["problem"] | {"metadata": {"a": [{"": {}}] * 1_500_000}}
    with running_service(tmp_path, job_memory_mb=450, max_attempts=2) as capped:
        failing = submit(capped.http, hungry, options=ENDLESS["options"])
        assert solve(capped.http, TINY)["status"] == "optimal"
        job = ended(capped.http, failing)
        assert (job["state"], job["attempts"]) == ("failed", 2)
        assert "GANTTRY_JOB_MEMORY_MB" in job["error"]
        api, family = capped.api, capped.family()
        api.send_signal(signal.SIGINT)
        assert api.wait() == 0
        until(lambda: not any(map(is_alive, family)))
        assert "Traceback" not in capped.log_text()
