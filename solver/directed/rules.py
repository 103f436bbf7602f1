"""The `select` rules: each picks one of a branching's undecided tasks."""

from collections.abc import Callable
from typing import cast

import numpy as np

from solver.directed.domains import Domains
from solver.directed.selector import TaskSelector
from solver.kernels.jit import Ints
from solver.schema.options import Feature, Rule, Score

Pick = Callable[[Ints], int]
"""From the candidates in their listed order."""

_DECIMALS = 10**6


def picker(select: Rule | Score, domains: Domains) -> Pick:
    if isinstance(select, Score):
        # Whole factors keep equal scores equal.
        factors = {name: float(round(f * _DECIMALS)) for name, f in select.score.items()}
        return lambda tasks: int(
            tasks[np.argmin(sum(f * domains.feature(name, tasks) for name, f in factors.items()))]
        )
    if select == "input_order":
        return lambda tasks: int(tasks[0])
    extreme, name = select.split("_")
    best = np.argmin if extreme == "smallest" else np.argmax
    return lambda tasks: int(tasks[best(domains.feature(cast(Feature, name), tasks))])


def custom_picker(selector: TaskSelector, domains: Domains) -> Pick:
    def pick(tasks: Ints) -> int:
        numbers = {domains.candidate(task): task for task in tasks.tolist()}
        chosen = selector(list(numbers))
        if chosen not in list(numbers):
            raise ValueError(f"the selector must return one of its candidates, not {chosen!r}")
        return int(numbers[chosen])

    return pick
