"""Packs tasks into the loads of batch machines, where that is all there is to decide.

It anneals moves and swaps between loads, as Melouk, Damodaran and Chang (2004) do. Most of those
leave the makespan as it is, so full loads are rewarded too, as by Falkenauer (1996).
"""


def warm_up() -> None:
    """Compiles or loads every kernel."""
    from solver.search.packing.search import LoadPacking
    from solver.search.samples import sample_oven

    LoadPacking(*sample_oven(), 0).advance(1e-6, 1e-6)
