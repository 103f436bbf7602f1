"""The compiled search. It takes every instance; `team.py` is where to start reading."""


def warm_up() -> None:
    """Compiles or loads every kernel but those of the specialists."""
    from solver.search.annealing.annealer import Annealer
    from solver.search.dispatch.builder import Builder
    from solver.search.evaluation.measures import peak_of
    from solver.search.lagrangian.relaxation import Relaxation
    from solver.search.samples import sample_core

    model, _ = sample_core(0)
    builder = Builder(model)
    plan = builder.first_plan
    Annealer(builder, plan, plan, 0, False).step(1, 1, 0)
    Relaxation(model, 0, plan, builder.outlook, 0).step(1, 1)
    builder.variants_after(plan, model.tables.order[:0])
    peak_of(model.tables, builder.new_scheme(), plan, 0)
