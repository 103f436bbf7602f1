"""Pushes jobs through several workers while it kills them and restarts its own Redis at random.

Exits with 1 if a job was lost, finished twice or got stuck.
"""

import random
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import click
import psutil
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.generate import job_shop
from benchmarks.stack import OwnRedis, Stack, scratch_database

_SECONDS_BETWEEN_FAULTS = (2, 8)
_SECONDS_BETWEEN_JOBS = 0.08
_STUCK_SECONDS = 60


class Havoc:
    def __init__(self, stack: Stack, broker: OwnRedis, workers: int, chance: random.Random) -> None:
        self._stack, self._broker, self._chance = stack, broker, chance
        self._workers = [stack.start_worker() for _ in range(workers)]
        self._due = time.monotonic()
        self._is_broker_down = False
        self.faults: Counter[str] = Counter()

    def _has_recovered(self) -> bool:
        """On a slow machine, workers could otherwise be killed faster than they start."""
        ready = {entry["pid"] for entry in self._stack.events("solver.ready")}
        newest = psutil.Process(self._workers[-1].pid)
        return any(process.pid in ready for process in newest.children(recursive=True))

    def strike_if_due(self) -> None:
        if time.monotonic() < self._due or not self._has_recovered():
            return
        if self._is_broker_down:
            self._broker.start()
        self._is_broker_down = not self._is_broker_down and self._chance.random() < 0.3
        if self._is_broker_down:
            self._broker.close()
            self.faults["Redis restarts"] += 1
        else:
            self._workers.pop(self._chance.randrange(len(self._workers))).kill()
            self._workers.append(self._stack.start_worker())
            self.faults["workers killed"] += 1
        self._due = time.monotonic() + self._chance.uniform(*_SECONDS_BETWEEN_FAULTS)


def _submit(stack: Stack, seed: int) -> str:
    """One job in four runs to its time limit, so that a kill often meets a running job."""
    problem = job_shop(15, 10, seed) if seed % 4 == 0 else job_shop(3, 3, seed)
    request = {"problem": problem, "options": {"time_limit": 0.6, "threads": 1}}
    return str(stack.http.post("/v1/jobs", json=request).raise_for_status().json()["id"])


def _count_ended(stack: Stack) -> int:
    """This total is raised in each transaction that ends a job."""
    families = text_string_to_metric_families(stack.http.get("/metrics").text)
    [ended] = (family for family in families if family.name == "ganttry_jobs_ended")
    return int(sum(sample.value for sample in ended.samples))


def _drain(stack: Stack, havoc: Havoc, jobs: int) -> None:
    count, moved_at = 0, time.monotonic()
    while count < jobs and time.monotonic() < moved_at + _STUCK_SECONDS:
        havoc.strike_if_due()
        time.sleep(0.5)
        if (now := _count_ended(stack)) > count:
            count, moved_at = now, time.monotonic()


def _audit(stack: Stack, job_ids: list[str]) -> tuple[dict[str, int], int]:
    """What went wrong, and how many jobs took more than one attempt."""
    lost = stuck = ended = retried = 0
    for job_id in job_ids:
        job = stack.http.get(f"/v1/jobs/{job_id}").json()
        retried += job.get("attempts", 0) > 1
        if job.get("state") in ("queued", "running"):
            stuck += 1
            continue
        ended += "state" in job
        has_result = stack.http.get(f"/v1/jobs/{job_id}/schedule").is_success
        lost += job.get("state") != "succeeded" or not has_result
    endings = Counter(entry["job_id"] for entry in stack.events("job.ended"))
    twice = max(_count_ended(stack) - ended, endings.total() - len(endings))
    return {"lost": lost, "finished twice": twice, "stuck": stuck}, retried


@click.command(help=__doc__)
@click.argument("postgresql_url")
@click.option("--jobs", default=1000, show_default=True)
@click.option("--workers", default=3, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(postgresql_url: str, jobs: int, workers: int, seed: int) -> None:
    with ExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        broker = opened.enter_context(closing(OwnRedis()))
        database_url = opened.enter_context(scratch_database(postgresql_url))
        servers = {"database_url": database_url, "broker_url": broker.url}
        stack = Stack(folder, **servers, lease_seconds=4, max_attempts=10)
        opened.callback(stack.close)
        stack.start(workers=0)
        havoc, began = Havoc(stack, broker, workers, random.Random(seed)), time.monotonic()
        job_ids = []
        for number in range(jobs):
            havoc.strike_if_due()
            job_ids.append(_submit(stack, number))
            time.sleep(_SECONDS_BETWEEN_JOBS)
        _drain(stack, havoc, jobs)
        seconds = time.monotonic() - began
        failures, retried = _audit(stack, job_ids)
    counts = {"jobs": jobs, **havoc.faults, "jobs retried": retried, **failures}
    click.echo(f"{', '.join(f'{count} {what}' for what, count in counts.items())}; {seconds:.0f} s")
    raise SystemExit(any(failures.values()))


if __name__ == "__main__":
    main()
