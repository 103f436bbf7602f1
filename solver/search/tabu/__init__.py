"""Tabu search on the sequences of machines, for the least makespan."""


def warm_up() -> None:
    """Compiles or loads every kernel: for a plain shop, and for one with further rules."""
    import numpy as np

    from solver.search.dispatch.builder import Builder
    from solver.search.samples import sample_core
    from solver.search.tabu.run import Run
    from solver.search.tabu.shop import Shop

    for release in 0, 1:
        model, core = sample_core(release)
        shop = Shop(Builder(model), core)
        draft = model.tables.order.astype(np.uint32), shop.first_option[:-1].copy()
        Run(shop.new_graph(), shop.rules, draft, np.random.default_rng(0), 1).step(0)
