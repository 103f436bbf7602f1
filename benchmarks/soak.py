"""Pushes jobs through several workers, a fifth of them spread over all. Meanwhile it kills workers,
restarts its own Redis and freezes its own PostgreSQL, at random.

Exits with 1 if a job was lost, finished twice or got stuck, or if a worker met a bug.
"""

import random
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click
import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.generate import job_shop
from benchmarks.postgres import OwnPostgres
from benchmarks.stack import OwnRedis, Stack, until

_SECONDS_BETWEEN_FAULTS = (2, 8)
# From too short for anyone to notice, to longer than a lease.
_FROZEN_SECONDS = (0.5, 8)
_SECONDS_BETWEEN_JOBS = 0.1
_SPREAD_EVERY = 5
_LONGEST_WAIT_FOR_ROOM = 1
_STUCK_SECONDS = 60


class Havoc:
    def __init__(
        self, stack: Stack, database: OwnPostgres, broker: OwnRedis, workers: int, seed: int
    ) -> None:
        self._stack, self._database, self._broker = stack, database, broker
        self._chance = random.Random(seed)
        self._coming: list[Callable[[], None]] = []
        self._thawing: threading.Timer | None = None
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
            self._is_broker_down = False
        if not self._coming:
            # Dealt from a deck, so that a short run also meets each kind.
            self._coming = [*[self._kill_worker] * 3, self._stop_broker, self._freeze_database]
            self._chance.shuffle(self._coming)
        self._coming.pop()()
        self._due = time.monotonic() + self._chance.uniform(*_SECONDS_BETWEEN_FAULTS)

    def _kill_worker(self) -> None:
        self._workers.pop(self._chance.randrange(len(self._workers))).kill()
        self._workers.append(self._stack.start_worker())
        self.faults["workers killed"] += 1

    def _stop_broker(self) -> None:
        self._broker.close()
        self._is_broker_down = True
        self.faults["Redis restarts"] += 1

    def _freeze_database(self) -> None:
        self.wait_for_thaw()
        self._database.freeze()
        self._thawing = threading.Timer(self._chance.uniform(*_FROZEN_SECONDS), self._database.thaw)
        self._thawing.start()
        self.faults["PostgreSQL freezes"] += 1

    def wait_for_thaw(self) -> None:
        if self._thawing:
            self._thawing.join()


def _insist(ask: Callable[[], httpx.Response]) -> httpx.Response:
    """Asks again after a 503, as a client is told to."""
    reply = until(lambda: answer if (answer := ask()).status_code != 503 else None)
    assert reply is not None
    return reply


def _get(stack: Stack, path: str) -> httpx.Response:
    return _insist(lambda: stack.http.get(path))


def _wait_for_room(stack: Stack) -> None:
    """Behind a backlog, no worker would be free for a part."""
    with suppress(TimeoutError):
        queued = "/v1/jobs?state=queued&limit=1"
        until(lambda: not _get(stack, queued).json()["items"], _LONGEST_WAIT_FOR_ROOM)


def _submit(stack: Stack, seed: int, workers: int) -> str:
    """A spread job runs to its time limit, so that a fault often meets one."""
    is_spread = seed % _SPREAD_EVERY == 0
    if is_spread:
        _wait_for_room(stack)
    problem = job_shop(15, 15, seed) if is_spread else job_shop(3, 3, seed)
    options = {"time_limit": 0.7, "threads": 1, "workers": workers if is_spread else 1}
    request = {"problem": problem, "options": options, "priority": seed % 3}
    # A request that met a freeze may have been committed all the same.
    once = {"Idempotency-Key": str(seed)}
    reply = _insist(lambda: stack.http.post("/v1/jobs", json=request, headers=once))
    return str(reply.raise_for_status().json()["id"])


def _count_ended(stack: Stack) -> int:
    """This total is raised in each transaction that ends a job."""
    families = text_string_to_metric_families(_get(stack, "/metrics").text)
    [ended] = (family for family in families if family.name == "ganttry_jobs_ended")
    return int(sum(sample.value for sample in ended.samples))


def _drain(stack: Stack, havoc: Havoc, jobs: int) -> None:
    count, moved_at = 0, time.monotonic()
    while count < jobs and time.monotonic() < moved_at + _STUCK_SECONDS:
        havoc.strike_if_due()
        time.sleep(0.5)
        if (now := _count_ended(stack)) > count:
            count, moved_at = now, time.monotonic()


def _audit(stack: Stack, job_ids: list[str]) -> tuple[dict[str, int], dict[str, int]]:
    """What went wrong, and what else befell the jobs."""
    lost = stuck = ended = retried = spread = 0
    for job_id in job_ids:
        job = _get(stack, f"/v1/jobs/{job_id}").json()
        retried += job.get("attempts", 0) > 1
        spread += job.get("workers_used", 0) > 1
        if job.get("state") in ("queued", "running"):
            stuck += 1
            continue
        ended += "state" in job
        has_result = _get(stack, f"/v1/jobs/{job_id}/schedule").is_success
        lost += job.get("state") != "succeeded" or not has_result
    endings = Counter(entry["job_id"] for entry in stack.events("job.ended"))
    twice = max(_count_ended(stack) - ended, endings.total() - len(endings))
    crashes = sum(len(stack.events(f"{who}.crashed")) for who in ("worker", "solver"))
    failures = {"lost": lost, "finished twice": twice, "stuck": stuck, "tracebacks": crashes}
    return failures, {"jobs had several workers": spread, "jobs retried": retried}


@click.command(help=__doc__)
@click.option("--jobs", default=3000, show_default=True)
@click.option("--workers", default=3, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(jobs: int, workers: int, seed: int) -> None:
    with ExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        broker = opened.enter_context(closing(OwnRedis()))
        database = opened.enter_context(closing(OwnPostgres()))
        servers = {"database_url": database.url, "broker_url": broker.url}
        stack = Stack(folder, **servers, lease_seconds=4, max_attempts=10)
        opened.callback(stack.close)
        stack.start(workers=0)
        havoc, began = Havoc(stack, database, broker, workers, seed), time.monotonic()
        opened.callback(havoc.wait_for_thaw)
        job_ids = []
        for number in range(jobs):
            havoc.strike_if_due()
            job_ids.append(_submit(stack, number, workers))
            time.sleep(_SECONDS_BETWEEN_JOBS)
        _drain(stack, havoc, jobs)
        seconds = time.monotonic() - began
        failures, others = _audit(stack, job_ids)
    counts = {"jobs": jobs, **havoc.faults, **others, **failures}
    click.echo(f"{', '.join(f'{count} {what}' for what, count in counts.items())}; {seconds:.0f} s")
    raise SystemExit(any(failures.values()))


if __name__ == "__main__":
    main()
