"""A problem document, read tick by tick: its machines, its sequences and what must stay in range.

A plan is a dict from each task's id to its `Run`, or to None where it is absent.
"""

from itertools import pairwise

from tests.solver.oracle.runs import amounts_of, capacity, declared, longest_duration, runs_of


class Plant:
    def __init__(self, document, horizon):
        self.document, self.horizon = document, horizon
        self.tasks, self.orders, self.resources = (
            {item["id"]: item for item in document.get(key, [])}
            for key in ("tasks", "orders", "resources")
        )
        self.stocks = {n: r for n, r in self.resources.items() if r.get("kind") == "non_renewable"}
        self.renewables = {n: r for n, r in self.resources.items() if n not in self.stocks}
        self.constraints = document.get("constraints", [])
        self.precedences = document.get("precedences", []) + [
            {"before": before, "after": name}
            for name, task in self.tasks.items()
            for before in task.get("predecessors", [])
        ]
        self.levels = [
            (1, level["minimize"]) if "minimize" in level else (-1, level["maximize"])
            for level in document.get("objectives", [{"minimize": ["makespan"]}])
        ]
        self.ovens = [n for n, r in self.resources.items() if r.get("kind") == "batch"]
        self.stations = {*self.ovens, *filter(self._is_machine, self.renewables)}
        self.with_setter = [
            n for n, r in self.renewables.items() if r.get("setup", {}).get("requires")
        ]
        self.sequenced = [name for name in self.renewables if self._is_sequenced(name)]
        changes = [c["time"] for stock in self.stocks.values() for c in stock.get("changes", [])]
        self.instants = range(max([horizon, *changes]) + 1)

    def options(self, name):
        """Every run of a task, and None where it may be absent."""
        task = self.tasks[name]
        stretched = max(map(longest_duration, self.tasks.values())) if self.ovens else 0
        runs = runs_of(
            task, self.orders.get(task.get("order"), {}), self.resources, self.horizon, stretched
        )
        return [None] * task.get("optional", False) + sorted(runs, key=lambda run: run.end)

    def _is_machine(self, name):
        resource = self.renewables[name]
        changes = resource.get("capacity_changes", [])
        edges = [0, *(change.get(key, 0) for change in changes for key in ("start", "end"))]
        provided = {u["resource"] for t in self.tasks.values() for u in declared(t, "provides")}
        return name not in {*provided, *self.ovens} and all(
            capacity(resource, tick) <= 1 for tick in edges
        )

    def _is_sequenced(self, name):
        def could_hold(task):
            usages = declared(self.tasks[task], "requires")
            whole = (u for u in usages if not u.keys() & {"first", "last"})
            is_kept = self.renewables[name].get("hold_when_paused", True)
            return is_kept and any(u["resource"] == name and max(amounts_of(u)) for u in whole)

        terms = [term for _, level in self.levels for term in level]
        terms += [term for rule in self.constraints for term in rule.get("terms", [])]
        cycled = [t for t in terms if isinstance(t, dict) and t.get("measure") == "cycle_time"]
        return self._is_machine(name) and (
            "setup" in self.renewables[name]
            or self.renewables[name].get("no_gaps")
            or any(term["resource"] == name for term in cycled)
            or any(name in rule["resources"] for rule in self.rules("same_sequence"))
            or any(
                could_hold(rule["before"]) and could_hold(rule["after"])
                for rule in self.rules("consecutive")
            )
        )

    def rules(self, *types):
        return [rule for rule in self.constraints if rule["type"] in types]

    def held(self, run, name, tick):
        """A task holds a machine with a sequence throughout, whatever its profile says."""
        within = (piece for piece in run.pieces if piece.start <= tick < piece.end)
        if name in self.sequenced and any(_holds(piece, name) for piece in within):
            return max(1, run.level("requires", name, tick))
        return run.level("requires", name, tick)

    def sequence(self, plan, machine):
        """The tasks by start, once for each part."""
        return [load[0][0] for load in self.loads(plan, machine)]

    def loads(self, plan, machine):
        """By start, the (task, run) of all that start together on it. The run may be a part."""
        pieces = [(name, piece) for name, run in plan.items() if run for piece in run.pieces]
        pieces = [(name, piece) for name, piece in pieces if _holds(piece, machine)]
        starts = sorted({piece.start for _, piece in pieces})
        return [[pair for pair in pieces if pair[1].start == start] for start in starts]

    def machines(self, piece):
        """Those that it requires from start to end."""
        usages = (u for u, steps in piece.steps("requires") if any(steps))
        return {u["resource"] for u in usages if not u.keys() & {"first", "last"}} & self.stations

    def released(self, plan, name, piece):
        """When a run or part leaves its machines."""
        links = (p for p in self.precedences if p.get("blocking") and p["before"] == name)
        starts = [plan[link["after"]].start for link in links if plan[link["after"]]]
        return max([piece.end, *starts]) if piece.end == plan[name].end else piece.end

    def setup(self, machine, before, after):
        """The ticks between two tasks; `before` is None for the machine's first."""
        setup, to = self.renewables[machine].get("setup", {}), self._family(after)
        if before is None:
            return setup.get("initial", {}).get(to, 0)
        origin = self._family(before)
        otherwise = 0 if origin == to else setup.get("default", 0)
        return setup.get("times", {}).get(origin, {}).get(to, otherwise)

    def _family(self, task):
        return self.tasks[task].get("family", task)

    def changeovers(self, plan, machine):
        """(before, after, ticks) for each task of the machine's sequence."""
        pairs = pairwise([None, *self.sequence(plan, machine)])
        return [(before, after, self.setup(machine, before, after)) for before, after in pairs]

    def margins(self):
        """Without any task: at each instant, each spare capacity, stock level and room above it."""
        spare = [capacity(r, tick) for r in self.renewables.values() for tick in self.instants]
        for stock in self.stocks.values():
            changes = [(change["time"], change["amount"]) for change in stock.get("changes", [])]
            levels = self._running([(0, stock.get("initial", 0)), *changes])
            spare += levels
            if "capacity" in stock:
                spare += [stock["capacity"] - level for level in levels]
        return spare

    def effect(self, run):
        """What a run adds to each of the `margins`. In a valid plan none is negative."""
        added = []
        for name in self.renewables:
            row = [0] * len(self.instants)
            if run and any(u["resource"] == name for p in run.pieces for _, u, _ in p.usages):
                for tick in range(run.start, run.end):
                    row[tick] = run.level("provides", name, tick) - self.held(run, name, tick)
            added += row
        for name, stock in self.stocks.items():
            levels = self._running(list(run.bookings(name)) if run else [])
            added += levels
            if "capacity" in stock:
                added += [-level for level in levels]
        return added

    def _running(self, bookings):
        return [sum(amount for time, amount in bookings if time <= now) for now in self.instants]


def _holds(run, machine):
    return any(u["resource"] == machine and any(steps) for u, steps in run.steps("requires"))
