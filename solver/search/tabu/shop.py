"""The core of an instance as machines and options. Of each variant it keeps one machine at most."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.kernels.jit import Ints, Records
from solver.search.core import Core, machines_of
from solver.search.dispatch.builder import Builder
from solver.search.model.activity_list import ActivityList
from solver.search.model.build import Model
from solver.search.model.records import NONE
from solver.search.parameters import TABU
from solver.search.tabu.plans import Draft
from solver.search.tabu.pool import Pool
from solver.search.tabu.records import NODE, OPTION, Graph, Indices, Links, Rules, new_graph
from solver.spans import FOREVER


def suits_tabu(model: Model) -> bool:
    tables = model.tables
    has_both = (tables.resources["setups"] != NONE).any() and tables.variants["calendar"].any()
    is_affordable = not has_both or model.size <= TABU.most_tasks_with_setups_and_calendars
    return model.is_shop and is_affordable and not model.lists_groups


def _links(count: int, owners: Ints, others: Ints, lags: Ints) -> Links:
    order = np.argsort(owners, kind="stable")
    first = np.searchsorted(owners[order], np.arange(count + 1)).astype(np.uint32)
    return Links(first, others[order].astype(np.uint32), lags[order])


class Shop:
    """What the copies of the search share. Only the pool ever changes."""

    def __init__(self, builder: Builder, core: Core) -> None:
        tables = builder.model.tables
        self.builder, self.core = builder, core
        self.task_count = count = builder.model.size
        self.pool = Pool()
        self.first_option = core.firsts.astype(np.uint32)
        self.options = _options(builder.model, core)
        self._all_rules = rules = Rules(
            predecessors=_links(count, core.targets, core.sources, core.lags),
            successors=_links(count, core.sources, core.targets, core.lags),
            releases=core.releases,
            setups=tables.setups,
            calendars=tables.calendars,
            has_setups=bool((self.options["setups"] != NONE).any()),
            has_calendars=bool((self.options["calendar"] | self.options["setup_calendar"]).any()),
        )
        is_plain = not (
            rules.has_setups
            or rules.has_calendars
            or rules.releases.any()
            or core.lags.any()
            or np.diff(rules.predecessors.first).max() > 1
            or np.diff(rules.successors.first).max() > 1
        )
        self.rules = None if is_plain else rules

    def new_graph(self) -> Graph:
        count, first_of_anchors = self.task_count, self.first_option[-1]
        nodes = np.zeros(count + len(self.options) - int(first_of_anchors), NODE)
        nodes["number"] = np.arange(len(nodes))
        nodes["option"][count:] = np.arange(first_of_anchors, len(self.options))
        rules = self._all_rules
        for field, links in ("job_before", rules.predecessors), ("job_after", rules.successors):
            linked = np.flatnonzero(np.diff(links.first))
            nodes[field] = count
            nodes[field][linked] = links.task[links.first[linked]]
        return new_graph(nodes, self.options, self.first_option)

    def draft(self, plan: ActivityList) -> Draft:
        order = self.builder.sorted_by(plan.slots["start"], plan.order)
        return order.astype(np.uint32), self.options_of(plan)

    def options_of(self, plan: ActivityList) -> Indices:
        options: Ints = self.core.options[plan.slots["variant"]]
        return options.astype(np.uint32)

    @cached_property
    def mirror(self) -> Builder:
        """Of schedules that run back in time, for the sake of their order alone."""
        model, tables = self.builder.model, self.builder.model.tables
        tasks, arcs = tables.tasks.copy(), (tables.successors.copy(), tables.predecessors.copy())
        for end in ("", "_end"):
            tasks[f"predecessors{end}"] = tables.tasks[f"successors{end}"]
            tasks[f"successors{end}"] = tables.tasks[f"predecessors{end}"]
        tasks["group"], tasks["group_end"] = (
            model.size - tasks["group_end"],
            model.size - tasks["group"],
        )
        tasks["release"], tasks["latest_start"], tasks["deadline"] = 0, FOREVER, FOREVER
        tasks["lags_end"] = tasks["lags"]
        for each in arcs:
            each["from_end"], each["to_end"] = 1 - each["to_end"], 1 - each["from_end"]
        tables = tables._replace(
            tasks=tasks, predecessors=arcs[0], successors=arcs[1], order=tables.order[::-1].copy()
        )
        return Builder(replace(model, tables=tables))


def _options(model: Model, core: Core) -> Records:
    """Those of the tasks, then one for the anchor of each machine."""
    tables = model.tables
    variants, count = tables.variants[core.variants], len(tables.resources)
    machines = machines_of(model, core.variants)
    # The tests for cycles need work on each machine, which a spare part of a split task lacks.
    machines[variants["duration"] == 0] = NONE
    machines = np.where(machines == NONE, count + np.arange(len(variants)), machines)
    distinct, numbers = np.unique(machines, return_inverse=True)
    anchors = np.zeros(len(distinct), OPTION)
    anchors["anchor"] = model.size + np.arange(len(distinct))
    anchors["family"] = anchors["setups"] = NONE
    for field in ("setups", "default_setup", "setup_calendar"):
        anchors[field][distinct < count] = tables.resources[field][distinct[distinct < count]]
    options = anchors[numbers]
    options["duration"], options["calendar"] = variants["duration"], variants["calendar"]
    options["family"] = tables.tasks["family"][variants["task"]]
    return np.concatenate([options, anchors])
