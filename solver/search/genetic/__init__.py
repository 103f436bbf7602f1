"""A genetic algorithm for the makespan of a project."""


def warm_up() -> None:
    """Compiles or loads every kernel."""
    from solver.search.genetic.crossover import breed
    from solver.search.genetic.population import new_population
    from solver.search.genetic.project import pack_project
    from solver.search.samples import sample_core

    project = pack_project(*sample_core(0))
    assert project is not None
    breed(project, new_population(project, 2, 0), 0, 0.0)
