"""Moves on whole orders, for shops in which nearly all orders take the same way."""


def warm_up() -> None:
    """Compiles or loads every kernel."""
    import numpy as np

    from solver.search.lines.greedy import improve, new_walk
    from solver.search.lines.line import build_line
    from solver.search.lines.orders import find_orders
    from solver.search.lines.stages import build_stages
    from solver.search.lines.stagewise import anneal_order, new_decoder
    from solver.search.samples import sample_line

    model, core = sample_line()
    orders = find_orders(model, core)
    assert orders is not None
    line = build_line(orders, core.variants[core.firsts[:-1]][np.newaxis])
    improve(line, new_walk(line, 0), 0)
    stages = build_stages(orders, False)
    assert stages is not None
    anneal_order(stages, new_decoder(stages, np.arange(orders.count), 0), 0)
