"""Measures how quickly the API answers under load. The clients share the machine with it."""

import asyncio
import json
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import click
from sqlalchemy import insert, select

from app.settings import Settings
from app.storage.database import Database
from app.storage.tables import jobs, new_id
from benchmarks.generate import job_shop
from benchmarks.stack import OwnRedis, Stack, scratch_database, until

_TINY = {"problem": job_shop(2, 2, seed=1)}
_LONG = {"problem": job_shop(30, 20, seed=1), "options": {"time_limit": 600}}


class Client:
    """HTTP at its barest, so that the clients leave the processor to the service."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    @classmethod
    async def of(cls, stack: Stack) -> "Client":
        return cls(*await asyncio.open_connection("127.0.0.1", stack.port))

    async def get(self, path: str) -> float:
        """The seconds that it took."""
        began = time.perf_counter()
        self._writer.write(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        head = await self._reader.readuntil(b"\r\n\r\n")
        length = re.match(rb"HTTP/1.1 200.*content-length: (\d+)", head, re.DOTALL)
        if not length:
            raise RuntimeError(f"{path} gave {head!r}")
        await self._reader.readexactly(int(length[1]))
        return time.perf_counter() - began

    def close(self) -> None:
        self._writer.close()


async def _poll(stack: Stack, path: str, is_over: Callable[[], bool]) -> list[float]:
    with closing(await Client.of(stack)) as client:
        times = [await client.get(path)]
        while not is_over():
            times.append(await client.get(path))
    return times


def _after(seconds: float) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def _quantile(times: Sequence[float], share: float) -> float:
    return sorted(times)[int(share * len(times))] * 1000


def _spread(times: Sequence[float]) -> str:
    return f"median {_quantile(times, 0.5):.1f} ms, p99 {_quantile(times, 0.99):.1f} ms"


def _submit(stack: Stack, request: object) -> str:
    return stack.http.post("/v1/jobs", json=request).raise_for_status().headers["location"]


def _solve_tiny(stack: Stack) -> float:
    began = time.perf_counter()
    job = _submit(stack, _TINY)
    stack.http.get(job, params={"wait": 100})
    stack.http.get(f"{job}/schedule").raise_for_status()
    return time.perf_counter() - began


async def _during_a_solve(stack: Stack, pollers: int, waiters: int, seconds: float) -> None:
    job = _submit(stack, _LONG)
    until(lambda: stack.http.get(job).json()["schedule_version"])
    is_over = _after(seconds)
    polls = await asyncio.gather(*(_poll(stack, job, is_over) for _ in range(pollers)))
    times = [took for own in polls for took in own]
    rate = len(times) / max(map(sum, polls))
    click.echo(f"{pollers} clients polling during a solve: {rate:.0f} a second, {_spread(times)}")
    click.echo(
        f"one client during a solve: {_spread(await _poll(stack, job, _after(seconds / 2)))}"
    )
    waiting = asyncio.gather(
        *(_poll(stack, f"{job}?wait=100", lambda: True) for _ in range(waiters))
    )
    await asyncio.sleep(2)
    times = await _poll(stack, job, _after(seconds / 2))
    click.echo(f"the same beside {waiters} waiting clients: {_spread(times)}")
    began = time.perf_counter()
    await asyncio.to_thread(stack.http.post, f"{job}/cancel")
    await waiting
    click.echo(f"from cancel until all of them are answered: {time.perf_counter() - began:.2f} s")


async def _during_an_upload(stack: Stack, job: str, tasks: int) -> None:
    body = json.dumps(job_shop(max(1, tasks // 100), 100, seed=1)).encode()
    upload = asyncio.create_task(asyncio.to_thread(stack.http.post, "/v1/problems", content=body))
    times = await _poll(stack, job, upload.done)
    seconds = upload.result().raise_for_status().elapsed.total_seconds()
    click.echo(
        f"one client while {tasks:,} tasks are uploaded, in {seconds:.1f} s: "
        f"{_spread(times)}, longest {max(times) * 1000:.0f} ms"
    )


def _fill(stack: Stack, total: int) -> None:
    """Adds copies of the first job's row."""
    settings = Settings.model_validate(stack.settings)
    with closing(Database(settings)) as database, database.writing() as connection:
        stored = connection.execute(select(jobs).order_by(jobs.c.id)).mappings().all()
        copies = [{**stored[0], "id": new_id()} for _ in range(total - len(stored))]
        connection.execute(insert(jobs), copies)
        if not stack.is_embedded:
            # Autovacuum would have done so, had the jobs come one by one.
            connection.exec_driver_sql("ANALYZE jobs")


async def _with_stored_jobs(stack: Stack, job: str, total: int, seconds: float) -> None:
    _fill(stack, total)
    paths = {"poll": job, "list": "/v1/jobs", "list of cancelled": "/v1/jobs?state=cancelled"}
    medians = [
        f"{name} {_quantile(await _poll(stack, path, _after(seconds / 5)), 0.5):.2f} ms"
        for name, path in paths.items()
    ]
    click.echo(f"medians with {total:,} stored jobs: {', '.join(medians)}")


async def _measure(stack: Stack, scale: float) -> None:
    seconds, job = 10 * scale, _submit(stack, _TINY)
    _solve_tiny(stack)
    times = [_solve_tiny(stack) for _ in range(int(100 * scale))]
    click.echo(f"a tiny problem, from POST to schedule: {_spread(times)}")
    await _during_a_solve(stack, int(200 * scale), int(500 * scale), seconds)
    await _during_an_upload(stack, job, int(100_000 * scale))
    for total in (1000, 100_000):
        await _with_stored_jobs(stack, job, int(total * scale), seconds)


@click.command(help=__doc__)
@click.argument("postgresql_url", required=False)
@click.option("--scale", default=1.0, type=click.FloatRange(0.1), help="Multiplies all sizes.")
def main(postgresql_url: str | None, scale: float) -> None:
    with ExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        servers = {}
        if postgresql_url:
            servers["database_url"] = opened.enter_context(scratch_database(postgresql_url))
            servers["broker_url"] = opened.enter_context(closing(OwnRedis())).url
        stack = opened.enter_context(closing(Stack(folder, **servers)))
        stack.start()
        asyncio.run(_measure(stack, scale))


if __name__ == "__main__":
    main()
