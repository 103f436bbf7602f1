"""Says why each order completes when it does, and which resources hold the orders up."""

from solver.analysis.orders import analyse_solution

__all__ = ["analyse_solution"]
