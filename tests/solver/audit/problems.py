"""Problems around a planted schedule: each rule is drawn so that the schedule keeps it."""

import copy
import random
from itertools import pairwise
from typing import NamedTuple

from solver.check import check_schedule
from solver.errors import InvalidInput
from solver.schema import GivenSchedule, Problem
from solver.schema.parse import parse
from tests.solver.audit.planting import Planting
from tests.solver.audit.widening import fit_resources, widen, with_calendar
from tests.solver.oracle.drafting_floor import FLOOR
from tests.solver.oracle.drafting_rules import CONSTRAINTS, LINKS, draw_terms
from tests.solver.oracle.floor import setups_in
from tests.solver.oracle.runs import VERBS
from tests.solver.oracle.schedules import entry_of, work_of
from tests.solver.oracle.strategy import FEATURES, THEMES

_EVERYTHING = FEATURES | {*FLOOR, "skills", "calendars", "shop"}
KINDS = {
    "job shop": ({"shop", "predecessors"}, {"releases", "deadlines", "milestones"}),
    "flexible shop": ({"shop", "predecessors", "choose"}, {"modes", "releases", "optional"}),
    "skills": ({"skills", "predecessors"}, {"milestones", "deadlines", "modes"}),
    "project": ({"crews"}, THEMES["project"] | THEMES["usages"] | {"skills", "calendars"}),
    "shop": ({"shop"}, THEMES["shop"] | THEMES["sequences"] | {"calendars"}),
    "shop floor": ({"shop", "setups"}, THEMES["shop"] | {*FLOOR, "crews", "calendars"}),
    "everything": (set(), _EVERYTHING),
    "more of everything": (set(), _EVERYTHING),
}
"""The features that each always has, and those of which it has about half."""


class Planted(NamedTuple):
    document: dict
    schedule: dict
    features: set


def planted(seed, kind=None):
    chance = random.Random(seed)
    always, possible = KINDS[kind or list(KINDS)[seed % len(KINDS)]]
    features = always | {name for name in sorted(possible) if chance.randint(0, 1)}
    count = chance.choice([chance.randint(15, 25), chance.randint(15, 40), chance.randint(15, 100)])
    return _Surroundings(Planting(chance, features, count)).planted()


def checked(document, schedule):
    return check_schedule(parse(Problem, document), GivenSchedule.model_validate(schedule))


class _Surroundings:
    def __init__(self, planting):
        self._draft, self._runs = planting, planting.runs
        entries = [entry_of(task, self._runs[name]) for name, task in planting.tasks.items()]
        setups = [
            {"resource": machine, "after": name} | work_of(setup, VERBS[:1])
            for (machine, name, _), setup in setups_in(self._runs).items()
        ]
        self._schedule = {"tasks": entries, "setups": setups}
        self._end = max(run.end for run in self._runs.values())
        fit_resources(planting)
        for task, entry in zip(planting.tasks.values(), entries, strict=True):
            widen(planting, task, entry)
        self._document = {"resources": list(planting.resources.values())}
        self._document |= {"tasks": list(planting.tasks.values()), "orders": []}
        self._document |= {"precedences": [], "constraints": [], "horizon": self._end}
        if "calendars" in planting.features:
            with_calendar(planting, self._document)

    def planted(self):
        draft = self._draft
        self._add_chains()
        for task in self._document["tasks"]:
            task |= self._limits([self._runs[task["id"]]]) | self._own_limits(task)
        assert (violations := checked(self._document, self._schedule).violations) == [], violations
        for feature, (change, tries) in self._changes().items():
            for _ in range(tries * (feature in draft.features)):
                self._attempt(change)
        self._attempt(self._objectives)
        self._attempt(self._horizon)
        return Planted(self._document, self._schedule, draft.features)

    def _attempt(self, change):
        """Keeps the change if the problem takes it and the schedule stays valid."""
        document = copy.deepcopy(self._document)
        try:
            change(document)
            if checked(document, self._schedule).valid:
                self._document = document
        except InvalidInput:
            pass

    def _add_chains(self):
        """Orders whose tasks follow each other closely, and further links between any two."""
        draft, chains, tasks = self._draft, [], self._draft.tasks
        for name in sorted(self._runs, key=lambda name: self._runs[name][1:3]):
            done = [
                chain for chain in chains if self._runs[chain[-1]].end <= self._runs[name].start
            ]
            if done and draft.happens(90):
                draft.pick(sorted(done, key=lambda c: self._runs[c[-1]].end)[-3:]).append(name)
            else:
                chains.append([name])
        for number, chain in enumerate(chains):
            for before, after in pairwise(chain):
                if draft.has("lags", 25):
                    self._document["precedences"].append(self._lag(before, after))
                elif "predecessors" in draft.features:
                    tasks[after]["predecessors"] = [before]
            if draft.features & {"orders", "same_sequence", "work_in_progress"}:
                limits = self._limits([self._runs[name] for name in chain])
                self._document["orders"].append({"id": f"o{number}"} | limits)
                for name in chain:
                    tasks[name]["order"] = f"o{number}"
        for _ in range(len(tasks) // 6 * ("lags" in draft.features)):
            self._document["precedences"].append(self._lag(*draft.some(tasks, 2, 2)))

    def _slack(self):
        return self._draft.pick([0, 0, 1, 3, 10])

    def _lag(self, before, after):
        kind = self._draft.pick(LINKS)
        origin, target = kind.split("_to_")
        lag = getattr(self._runs[after], target) - getattr(self._runs[before], origin)
        link = {"before": before, "after": after, "type": kind, "min_lag": lag - self._slack()}
        return link | self._draft.maybe(40, max_lag=lag + self._slack())

    def _limits(self, runs):
        draft, limits = self._draft, {}
        start, end = min(run.start for run in runs), max(run.end for run in runs)
        limits |= {"release": max(0, start - self._slack())} if draft.has("releases", 25) else {}
        limits |= {"deadline": end + self._slack()} if draft.has("deadlines", 40) else {}
        if "measures" in draft.features:
            limits |= draft.maybe(60, due=max(0, end + draft.number(-6, 4)), weight=draft.weight())
        return limits

    def _own_limits(self, task):
        draft, run, limits = self._draft, self._runs[task["id"]], {}
        limits |= {"fixed_start": run.start} if draft.has("fixed_starts", 8) else {}
        limits |= (
            {"max_span": run.end - run.start + self._slack()} if draft.has("spans", 20) else {}
        )
        if draft.has("baselines", 70):
            resources = draft.maybe(60, resources=sorted(run.resources("requires")))
            limits["baseline"] = {
                "start": max(0, run.start + draft.pick([0, 0, 2, -3]))
            } | resources
        return limits

    def _changes(self):
        """By feature: a change that the schedule may or may not survive, and how often to try."""
        draft = self._draft

        def on_machine(change):
            def changed(document):
                name = draft.pick(draft.machines)
                change(next(each for each in document["resources"] if each["id"] == name))

            return changed

        def constraint(draw):
            return lambda document: document["constraints"].append(draw(draft, document["tasks"]))

        def stop(machine):
            start = draft.number(0, self._end)
            machine["capacity_changes"] = [{"start": start, "end": start + 2, "capacity": 0}]

        def attach(machine):
            machine.setdefault("setup", {})["attached"] = True

        return {name: (constraint(draw), 3) for name, draw in CONSTRAINTS.items()} | {
            "linear": (self._linear, 2),
            "optional": (self._absent_task, 2),
            "consecutive": (self._consecutive, 2),
            "capacity_changes": (on_machine(stop), 4),
            "no_gaps": (on_machine(lambda machine: machine.update(no_gaps=True)), 3),
            "attached": (on_machine(attach), 3),
            "prices": (self._price, 3),
            "blocking": (self._blocking, 5),
            "transfers": (self._transfer, 5),
            "transport": (self._transport, 4),
            "calendars": (self._lag_in_working_time, 3),
        }

    def _near_pair(self, gap):
        """Two tasks, of which the second starts near the given time for the first."""
        before = self._draft.pick(list(self._runs))
        time = gap(self._runs[before])
        later = sorted((run.start < time, run.start, name) for name, run in self._runs.items())
        return {"before": before, "after": self._draft.pick(later[:2])[2]}

    def _blocking(self, document):
        document["precedences"].append(self._near_pair(lambda run: run.end) | {"blocking": True})

    def _transfer(self, document):
        link = self._near_pair(lambda run: (run.start + run.end + 1) // 2)
        quantity = self._draft.number(2, 20)
        for task in document["tasks"]:
            task |= {"quantity": quantity} if task["id"] in link.values() else {}
        document["precedences"].append(link | {"transfer_batch": self._draft.number(1, 4)})

    def _lag_in_working_time(self, document):
        link = self._near_pair(lambda run: run.end + 2) | {"calendar": "day", "min_lag": 2}
        document["precedences"].append(link | self._draft.maybe(50, max_lag=6))

    def _transport(self, document):
        origin, target = self._draft.some(self._draft.machines, 2, 2)
        times = document.setdefault("transport", {"times": {}})["times"]
        times.setdefault(origin, {})[target] = self._draft.number(1, 3)

    def _consecutive(self, document):
        machine = self._draft.pick(self._draft.machines)
        runs = self._runs.items()
        own = sorted((run.start, n) for n, run in runs if machine in run.resources("requires"))
        if pairs := list(pairwise(name for _, name in own)):
            before, after = self._draft.pick(pairs)
            document["constraints"].append(
                {"type": "consecutive", "before": before, "after": after}
            )

    def _absent_task(self, document):
        task = {"id": f"t{len(document['tasks'])}", "duration": 4, "optional": True}
        document["tasks"].append(task | {"requires": [self._draft.pick(self._draft.machines)]})

    def _price(self, document):
        draft, name = self._draft, self._draft.pick(self._draft.renewables)
        start = draft.number(0, self._end)
        rates = [{"start": start, "end": start + 8, "cost_per_tick": draft.weight()}]
        resource = next(each for each in document["resources"] if each["id"] == name)
        resource |= {"cost_per_tick": draft.weight(), "rates": rates}

    def _terms(self, document):
        draft = self._draft
        terms = draw_terms(draft, document["tasks"])
        terms += ["total_cost"] * draft.has("prices", 60)
        terms += ["work_in_progress"] * draft.has("work_in_progress", 60)
        workload = {"measure": "max_workload", "resources": draft.some(draft.renewables, 1, 3)}
        return terms + [workload] * draft.has("workloads", 60)

    def _linear(self, document):
        terms = self._terms(document)
        level = {"objectives": [{"minimize": terms}]}
        for value in checked(document | level, self._schedule).objectives:
            limit = self._draft.pick(
                [{"max": value + self._slack()}, {"min": value - self._slack()}]
            )
            document["constraints"].append({"type": "linear", "terms": terms} | limit)

    def _objectives(self, document):
        draft = self._draft
        document["objectives"] = [
            {"maximize" if draft.has("negative_weights", 25) else "minimize": self._terms(document)}
            for _ in range(draft.pick([1, 2, 2, 3]) if draft.has("levels") else 1)
        ]

    def _horizon(self, document):
        """Tight, loose or left to the engine."""
        more = self._draft.pick([0, 0, self._end // 2, None, None])
        document["horizon"] = None if more is None else self._end + more
