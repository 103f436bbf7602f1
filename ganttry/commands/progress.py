"""One live line on the terminal while a solve runs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ganttry.commands.summary import level_text
from solver.schema.schedule import ObjectiveValue

OnProgress = Callable[[list[ObjectiveValue]], None]

_BAR_WIDTH = 20
_REFRESHES_PER_SECOND = 5


@contextmanager
def live_progress(started: float, limit: float) -> Iterator[OnProgress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    levels: list[ObjectiveValue] = []

    def update(objectives: list[ObjectiveValue]) -> None:
        levels[:] = objectives

    def line() -> Table:
        elapsed = time.monotonic() - started
        best = f"best {'; then '.join(map(level_text, levels))}" if levels else "searching"
        row = Table.grid(padding=(0, 2))
        row.add_row(
            ProgressBar(total=limit, completed=elapsed, width=_BAR_WIDTH),
            f"{elapsed:.1f} of {limit:g} s",
            best,
            Text("Ctrl-C stops", style="dim"),
        )
        return row

    with Live(
        get_renderable=line,
        console=Console(stderr=True),
        refresh_per_second=_REFRESHES_PER_SECOND,
        transient=True,
        redirect_stdout=False,
    ):
        yield update
