"""Runs the genetic algorithm: its populations, and how far apart their members stay."""

import math

import numpy as np

from solver.kernels.jit import Floats, Ints
from solver.search.core import Core, Record
from solver.search.dispatch.builder import Builder
from solver.search.generation.scheme import Appends
from solver.search.genetic.crossover import breed
from solver.search.genetic.population import Population, new_population
from solver.search.genetic.project import FORWARD, Project
from solver.search.model.activity_list import ActivityList
from solver.search.pace import Pace
from solver.search.parameters import GENETIC
from solver.search.stage import Stage


class GeneticSearch:
    """Breeds one population after another, each for longer."""

    name, appends, share = "list search", Appends.NOTHING, 1.0

    def __init__(self, builder: Builder, core: Core, project: Project, seed: int) -> None:
        self._builder, self._core, self._project = builder, core, project
        self._size = len(project.first_ways) - 1
        self._random = np.random.default_rng(seed)
        self._founding_variants = [self._priced_variants(haste) for haste in GENETIC.hastes]
        self._pace, self.level = Pace(), core.level
        self._run: tuple[Stage, Population] | None = None
        self._spread: float | None = None
        self._record: Record | None = None
        self._least = math.inf
        self._runs = self.moves = 0

    def advance(self, seconds: float, remaining: float) -> Record | None:
        self._pace.fill(seconds, remaining, self._step)
        return self._record

    def adopt(self, plan: ActivityList) -> None:
        """Late in a run, when the population closes in, the plan joins it."""
        if self._run is not None and self._run[0].progress > GENETIC.late_in_a_run:
            population, size = self._run[1], self._size
            worst = population.fitness[:-1].argmax()
            population.lists.reshape(-1, 2, size)[worst, FORWARD] = self._with_waits(plan.order)
            options = self._core.options[plan.slots["variant"]]
            population.variants.reshape(-1, size)[worst, : len(options)] = options
            population.fitness[worst] = math.inf

    def loss(self, plan: ActivityList, record: Record) -> float:
        """In working ticks, so that breaks which all tasks share do not count."""
        return float(plan.slots["worked"].max() - record.value) / max(1.0, record.value)

    def _step(self, work: int, work_left: float) -> int:
        per_child = 2 * self._size
        if self._run is None or self._run[0].is_over:
            self._run = self._new_run(work_left / per_child)
        stage, population = self._run
        children = math.ceil(min(work / per_child, stage.next_step(work_left / per_child)))
        founders = int(np.isinf(population.fitness[:-1]).sum())
        children = min(children, founders or children)
        spacing = (self._spread or 0) * GENETIC.spacing * (1 - stage.progress)
        breed(self._project, population, children, spacing)
        if self._spread is None and children == founders:
            starts = population.starts.reshape(-1, self._size)[:-1]
            self._spread = float(np.abs(np.diff(starts, axis=0)).sum(axis=1).mean())
        stage.count(children)
        self.moves += children
        self._note_best(population)
        return children * per_child

    def _note_best(self, population: Population) -> None:
        size, member, tasks = self._size, population.fitness[:-1].argmin(), self._builder.model.size
        if population.fitness[member] < self._least:
            self._least = population.fitness[member]
            positions = np.argsort(population.lists.reshape(-1, 2, size)[member, FORWARD])
            variants = self._core.variants[population.variants.reshape(-1, size)[member, :tasks]]
            self._record = Record(int(population.makespans[member]), positions[:tasks], variants)

    def _new_run(self, affordable: float) -> tuple[Stage, Population]:
        self._runs += 1
        self._spread, self._least = None, math.inf
        stage = Stage(GENETIC.children_per_task_squared * self._size**2, self._runs)
        stage.next_step(affordable)
        members = GENETIC.members_per_root_of_children * math.sqrt(stage.length)
        return stage, self._new_population(int(np.clip(members, *GENETIC.members)) + 1)

    def _new_population(self, places: int) -> Population:
        builder, size, tails = self._builder, self._size, self._builder.outlook["tail"]
        population = new_population(self._project, places, int(self._random.integers(2**62)))
        population.variants[:] = np.resize(self._founding_variants, places * size)
        lists = population.lists.reshape(places, 2, size)
        for member in range(places):
            keys = self._random.normal(-tails, GENETIC.noise * tails.std() + 1).astype(np.int64)
            lists[member, FORWARD] = self._with_waits(
                builder.sorted_by(keys, builder.model.tables.order)
            )
        return population

    def _with_waits(self, order: Ints) -> Ints:
        """Lists each task that stands for a release or a lag just before the one that it delays."""
        project, keys = self._project, 2 * np.argsort(order)
        delayed = project.links[project.first_links[self._size + len(order) : -1]]
        return np.argsort(np.append(keys, keys[delayed] - 1), kind="stable")

    def _priced_variants(self, haste: float) -> Ints:
        """Variants of least load, with prices on the budgets that make them about hold."""
        project, ways, budgets = self._project, self._project.ways, self._project.budgets
        scales = np.maximum(1, np.abs(budgets))
        shares = project.expenses.reshape(len(ways), -1) / scales
        costs = ways["load"] + haste * ways["duration"]

        def cheapest(prices: Floats) -> Ints:
            ranked: Ints = np.lexsort((costs + shares @ prices, ways["task"]))
            return ranked[project.first_ways[:-1]]

        prices, stride = np.zeros(len(budgets)), 4 * costs.mean() * self._size
        for rounds in range(GENETIC.pricing_rounds if len(budgets) else 0):
            overspent = shares[cheapest(prices)].sum(axis=0) - budgets / scales
            prices = np.maximum(0, prices + stride / (1 + rounds / 2) * overspent)
        return cheapest(prices)
