"""Constraint propagation and shaving: what the constraints imply without search."""

from solver.compile import compile_document
from solver.propagate.windows import compute_windows, makespan_bound

__all__ = ["compute_windows", "makespan_bound", "warm_up"]


def warm_up() -> None:
    """Compiles or loads the kernels. Two entry points reach them all."""
    instance = compile_document({"tasks": [{"id": "task", "duration": 1}]})
    compute_windows(instance, max_makespan=None, shaving=False, should_stop=lambda: False)
