"""Nodes and CPU time of the directed search under each propagation choice, as a Markdown table."""

import json
import time
from pathlib import Path
from typing import Any

import click

from solver.compile import compile_document
from solver.directed.search import run_phase
from solver.propagate import warm_up
from solver.schema.options import Branching, Rule

_EXAMPLES = Path(__file__).parent.parent / "examples" / "textbook"
_CHOICES = ("disjunctions", "timetabling", "task_intervals")
_RUNS: dict[str, Rule] = {
    "jobshop-6x6": "smallest_domain",
    "sequencing-total-tardiness": "smallest_est",
    "paint": "smallest_est",
}


def _cell(problem: dict[str, Any], rule: Rule, choice: str, shaving: bool, max_nodes: int) -> str:
    resources = [resource | {"propagation": choice} for resource in problem["resources"]]
    instance = compile_document(problem | {"resources": resources})
    began = time.process_time()
    result = run_phase(
        instance,
        [Branching(select=rule)],
        first_only=False,
        best=lambda: None,
        offer=lambda _: True,
        should_stop=lambda: False,
        max_nodes=max_nodes,
        shaving=shaving,
    )
    nodes = f"{result.nodes:,}" if result.exhausted else f"over {max_nodes:,}"
    return f"{nodes} ({time.process_time() - began:.2f} s)"


@click.command(help=__doc__)
@click.option("--max-nodes", default=20_000, show_default=True, help="Where a run gives up.")
def main(max_nodes: int) -> None:
    warm_up()
    click.echo(f"| problem | `select` | shaving | {' | '.join(f'`{c}`' for c in _CHOICES)} |")
    click.echo("|---" * (3 + len(_CHOICES)) + "|")
    for name, rule in _RUNS.items():
        problem = json.loads((_EXAMPLES / f"{name}.json").read_text())["problem"]
        for shaving in (False, True):
            cells = " | ".join(_cell(problem, rule, c, shaving, max_nodes) for c in _CHOICES)
            click.echo(f"| {name} | `{rule}` | {'yes' if shaving else 'no'} | {cells} |")


if __name__ == "__main__":
    main()
