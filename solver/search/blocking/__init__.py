"""Moves on whole orders in a shop without buffers, whatever their routes.

There a task blocks its machine until the order has moved on, so nearly every move of a single task
ends in a deadlock. Taking an order out and inserting it anew never does.
"""


def warm_up() -> None:
    """Compiles or loads every kernel."""
    from solver.search.blocking.graph import new_graph
    from solver.search.blocking.greedy import improve, new_walk
    from solver.search.lines.orders import find_orders
    from solver.search.samples import sample_line

    orders = find_orders(*sample_line())
    assert orders is not None
    graph = new_graph(orders)
    improve(graph, new_walk(graph, 0), 0)
