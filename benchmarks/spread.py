"""Solves each instance on one worker and on several, each of one thread, through the service."""

import statistics
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import click

from benchmarks.instances import Entry, entries
from benchmarks.postgres import OwnPostgres
from benchmarks.stack import OwnRedis, Stack, until


def _upload(stack: Stack, entry: Entry) -> str:
    named = {"filename": entry.path.name}
    reply = stack.http.post("/v1/problems", params=named, content=entry.path.read_bytes())
    return str(reply.raise_for_status().json()["id"])


def _solve(stack: Stack, problem_id: str, **options: float) -> float:
    """The value of the first level."""
    request = {"problem_id": problem_id, "options": {"threads": 1, **options}}
    job = stack.http.post("/v1/jobs", json=request).raise_for_status().json()
    while not job["finished_at"]:
        job = stack.http.get(f"/v1/jobs/{job['id']}?wait=60").raise_for_status().json()
    if not job["objectives"]:
        raise click.ClickException(f"A job has no schedule: {job}")
    if job["workers_used"] < options["workers"] and job["status"] != "optimal":
        click.echo(f"Only {job['workers_used']} of the workers took part.", err=True)
    return float(job["objectives"][0]["value"])


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", default="factory,jobshop", help="Families or file names, with commas.")
@click.option("--workers", default=2, type=click.IntRange(2), show_default=True)
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--seeds", default=1, type=click.IntRange(1), help="Values are means over these.")
def main(folder: Path, only: str, workers: int, time_limit: float, seeds: int) -> None:
    chosen = [e for e in entries(folder) if {e.family, e.path.name} & set(only.split(","))]
    if not chosen:
        raise click.BadParameter("names no family and no file of the folder", param_hint="--only")
    changes: dict[str, list[float]] = {}
    with ExitStack() as opened:
        scratch = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        database = opened.enter_context(closing(OwnPostgres()))
        broker = opened.enter_context(closing(OwnRedis()))
        stack = Stack(scratch, database_url=database.url, broker_url=broker.url)
        opened.callback(stack.close)
        stack.start(workers)
        until(lambda: len(stack.events("solver.ready")) >= workers)
        click.echo(f"| file | 1 worker | {workers} workers | change |\n|---|---|---|---|")
        for entry in chosen:
            problem_id = _upload(stack, entry)
            one, several = (
                statistics.mean(
                    _solve(stack, problem_id, workers=count, time_limit=time_limit, seed=seed)
                    for seed in range(seeds)
                )
                for count in (1, workers)
            )
            change = (several - one) / (abs(one) or 1)
            changes.setdefault(entry.family, []).append(change)
            click.echo(f"| {entry.path.name} | {one:,.0f} | {several:,.0f} | {change:+.2%} |")
    for family, own_changes in changes.items():
        click.echo(f"| {family}, mean | | | {statistics.mean(own_changes):+.2%} |")


if __name__ == "__main__":
    main()
