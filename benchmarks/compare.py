"""Runs Ganttry and its rivals on a folder of instances, one after the other.

It fails if a bound passes a known value.
"""

import subprocess
import sys
from itertools import product
from pathlib import Path

import click

from benchmarks.derived import derived_entries
from benchmarks.instances import entries
from benchmarks.summary import Summary
from benchmarks.trial import Result, Trial, run_trial

_File = click.Path(dir_okay=False, path_type=Path)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--solvers", default="ganttry,pyjobshop", help="Also cpsat:default, cpsat:no_lp, ...")
@click.option("--only", default="", help="Families or file names, with commas; by default all.")
@click.option(
    "--idle-rules-on",
    default="factory-80-1.json,ta41.jsp,j1206_1.sm",
    help="The files that are also run with rules that cannot bind.",
)
@click.option("--time-limit", default=10.0)
@click.option("--threads", default=2)
@click.option("--seeds", default=1, help="How many seeds each solver runs on each file.")
@click.option("--log", type=_File, help="Keeps results; trials found there are not run again.")
@click.option("--plot", type=_File, help="Writes the plot of gap against time.")
def main(
    folder: Path,
    solvers: str,
    only: str,
    idle_rules_on: str,
    time_limit: float,
    threads: int,
    seeds: int,
    log: Path | None,
    plot: Path | None,
) -> None:
    wanted = set(only.split(","))
    listed = entries(folder.resolve())
    listed += list(derived_entries(listed, set(idle_rules_on.split(","))))
    chosen = [e for e in listed if not only or {e.family, e.path.name} & wanted]
    if not chosen:
        raise click.BadParameter("names no family and no file of the folder", param_hint="--only")
    lines = log.read_text().splitlines() if log and log.exists() else []
    known = [Result.model_validate_json(line) for line in lines]
    if "ganttry" in solvers:
        # In processes of their own, as a trial would inherit the memory that compiling takes.
        subprocess.run([sys.executable, "-m", "solver.kernels.warm"], check=True)
    results = []
    for seed, entry, solver in product(range(seeds), chosen, solvers.split(",")):
        seconds = min(time_limit, entry.most_seconds)
        trial = Trial(
            solver=solver, path=entry.path, time_limit=seconds, threads=threads, seed=seed
        )
        result = next((r for r in known if Trial(**r.model_dump()) == trial), None)
        if result is None:
            result = run_trial(trial)
            if log:
                with log.open("a") as file:
                    print(result.model_dump_json(), file=file)
        proof = " (proved)" if result.proved else ""
        click.echo(f"{entry.path.name} {solver} seed {seed}: {result.value}{proof}", err=True)
        results.append(result)
    summary = Summary(chosen, results)
    click.echo(f"{summary.by_file()}\n\n{summary.by_family()}")
    if plot:
        summary.plot(plot)
    if false_bounds := summary.false_bounds():
        raise click.ClickException("\n".join(["a proof is false:", *false_bounds]))


if __name__ == "__main__":
    main()
