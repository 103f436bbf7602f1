"""Lays out a schedule of 15 to 100 tasks, with resources and tasks that describe just that."""

from collections import defaultdict

from tests.solver.oracle.drafting import Draft
from tests.solver.oracle.runs import is_down, pieces_of, setups_of, shapes_of

FAMILIES = ("red", "blue", "green")
OPENS, CLOSES = 4, 22
"""The hours of the one calendar."""
_LONGEST_WAIT = 120


class Planting(Draft):
    """`runs` has the run of each task, as the exhaustive solver would write it."""

    def __init__(self, chance, features, count):
        super().__init__(chance, features)
        self.machines = [f"m{n}" for n in range(self.number(2, 3 + count // 10))]
        self.people = [f"p{n}" for n in range(self.number(5, 12) * ("skills" in features))]
        self.crews = [f"crew{n}" for n in range(self.number(1, 3) * ("crews" in features))]
        self.ovens = ["oven"] * ("loads" in features)
        self.renewables = [*self.machines, *self.people, *self.crews, *self.provided]
        self.helpers = ["loader"] * ("partial" in features) + ["setter"] * ("setters" in features)
        self.reach = 12 * count + _LONGEST_WAIT
        names = self.renewables + self.helpers + self.ovens
        self.resources = {name: self._resource(name) for name in names}
        self.resources |= {name: {"id": name, "kind": "non_renewable"} for name in self.stocks}
        self.tasks, self.runs = {}, {}
        self._free, self._family, self._load = defaultdict(int), {}, []
        for number in range(count):
            self._plant(f"t{number}")

    def _resource(self, name):
        resource = {"id": name}
        if name not in self.machines + self.people:
            resource["capacity"] = 1000  # Until the schedule shows what it takes.
        if self.has("calendars", 70):
            resource["calendar"] = "day"
            days = range(-24, self.reach + 24, 24)
            resource["idle_times"] = [{"start": d + CLOSES, "end": d + 24 + OPENS} for d in days]
        elif self.has("idle_times", 50):
            starts = [self.number(0, self.reach // 5) for _ in range(self.number(1, 4))]
            resource["idle_times"] = [{"start": s, "end": s + self.number(1, 5)} for s in starts]
        if name in self.machines + self.ovens and self.has("setups", 60):
            resource["setup"] = self.maybe(
                60,
                times={family: self._by_family(FAMILIES) for family in FAMILIES},
                default=self.number(1, 3),
                initial=self._by_family(FAMILIES),
                during_downtime=self.happens(50),
            )
            resource["setup"] |= {"requires": ["setter"]} if self.has("setters", 70) else {}
        if name in self.crews + self.helpers and self.has("given_back", 60):
            resource["hold_when_paused"] = False
        return resource | ({"kind": "batch"} if name in self.ovens else {})

    def _soonest(self, names, count=1):
        return sorted(names, key=lambda name: self._free[name] + self.number(0, 4))[:count]

    def _plant(self, name):
        task = {"id": name, "duration": 0 if self.has("milestones", 8) else self.number(1, 9)}
        if self.features & {"setups", "loads"}:
            task["family"] = self.pick(FAMILIES)
        self.tasks[name] = task
        if task["duration"] and self.ovens and self.happens(25):
            self.runs[name] = self._in_oven(task)
            return
        is_split = task["duration"] > 1 and self.has("splits", 15)
        self._add_usages(task, is_split)
        if is_split:
            self.runs[name] = self._in_parts(task)
        else:
            self.runs[name] = self._place(task, 0)

    def _add_usages(self, task, is_split):
        def usage(name, most):
            if task["duration"] and not is_split and self.has("profiles", 25):
                steps = [self.number(0, most) for _ in range(task["duration"] - 1)]
                return {"resource": name, "profile": [most, *steps]}
            return {"resource": name, "amount": 0 if self.has("zero_amounts", 5) else most}

        held = self._soonest(self.people, self.number(1, 4))
        if "shop" in self.features or self.happens(30 if held or self.crews else 90):
            held += self._soonest(self.machines)
        task["requires"] = [usage(name, 1) for name in held]
        task["requires"] += [usage(n, self.number(1, 4)) for n in self.some(self.crews, 0, 3)]
        if self.has("partial", 40):
            ends = self.pick([("first",), ("last",), ("first", "last")])
            task["requires"].append({"resource": "loader"} | dict.fromkeys(ends, self.number(1, 2)))
        if self.provided and self.happens(40):
            task.setdefault(self.pick(["requires", "provides"]), []).append(usage("steam", 2))
        for stock in self.some(self.stocks, 0, 1):
            own = usage(stock, self.number(1, 5)) | self.maybe(20, at=self.pick(["start", "end"]))
            own |= self.maybe(15 * ("amount" in own), per_tick=True)
            task[self.pick(["consumes", "produces"])] = [own]
        if self.has("spans", 20):
            task["interruptible"] = False

    def _place(self, task, ready):
        """Behind all that its machines and people have."""
        held = [usage["resource"] for usage in task["requires"] if usage.get("amount", 1)]
        held = [n for n in held if n in self.machines + self.people + self.ovens]
        held, setups = held if task["duration"] else [], []
        ready = max(ready, min(map(self._free.get, self.people or self.machines, [0] * 99)))
        ready += 0 if held else self.number(0, 12)
        for name in held:
            done, setup = self._set_up(name, task.get("family"))
            ready, setups = max(ready, done), setups + setup
        window = ready, ready + _LONGEST_WAIT
        run = next(pieces_of(task, shapes_of(task), window, self.resources))
        self._free.update(dict.fromkeys(held, run.end))
        return run._replace(setups=tuple(setups))

    def _set_up(self, name, family):
        """When the machine is ready, and the setup's run if it requires something."""
        resource, time = self.resources[name], self._free[name]
        setup, before = resource.get("setup", {}), self._family.get(name)
        ticks = setup.get("initial", {}).get(family, 0)
        if before is not None:
            usual = 0 if before == family else setup.get("default", 0)
            ticks = setup.get("times", {}).get(before, {}).get(family, usual)
        self._family[name] = family

        def waits(tick):
            return not setup.get("during_downtime") and is_down(resource, tick)

        if ticks and "requires" in setup:
            run = next(setups_of(setup, ticks, (time, time + _LONGEST_WAIT), self.resources, waits))
            return run.end, [(name, run)]
        while ticks:
            ticks, time = ticks - (not waits(time)), time + 1
        return time, []

    def _in_oven(self, task):
        task["requires"] = [{"resource": "oven", "amount": self.number(1, 2)}]
        if 0 < len(self._load) < 4 and self.happens(60):
            first = self._load[0]
            leader, amount = self.runs[first["id"]], task["requires"][0]["amount"]
            task |= {"family": first["family"], "duration": self.number(1, first["duration"])}
            self._load.append(task)
            return leader._replace(usages=(("requires", task["requires"][0], amount),), setups=())
        self._load = [task]
        return self._place(task, 0)

    def _in_parts(self, task):
        task["split"] = {"max_parts": self.number(2, 3)}
        held = {key: task[key] for key in task if key not in ("consumes", "produces")}
        work = self.number(1, task["duration"] - 1)
        first = self._place(held | {"duration": work}, 0)
        second = self._place(held | {"duration": task["duration"] - work}, first.end + 2)
        booked = next(shapes_of(task, ("consumes", "produces")))[3]
        return first._replace(
            end=second.end,
            duration=task["duration"],
            usages=booked,
            ticks=first.ticks + second.ticks,
            parts=(first, second),
            setups=(),
        )
