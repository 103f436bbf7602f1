"""Draws the resources and tasks of a tiny problem. Low draws give plain problems, for shrinking."""

from tests.solver.oracle.runs import VERBS

_FAMILIES = ("red", "blue", "green")


class Draft:
    def __init__(self, chance, features):
        self.features = features
        self.number, self.pick = chance.randint, chance.choice
        self.machines = ["m1", "m2"][: self.number(1, 2)]
        self.provided = ["steam"] * ("providers" in features)
        self.renewables = self.machines + ["crew"] * ("crews" in features) + self.provided
        self.stocks = ["tank", "bin"][: self.pick([1, 1, 2])] * ("stocks" in features)

    def happens(self, percent):
        return self.number(0, 99) >= 100 - percent

    def has(self, feature, percent=100):
        return feature in self.features and self.happens(percent)

    def some(self, items, fewest, most):
        left = list(items)
        count = min(len(left), self.number(fewest, most))
        return [left.pop(self.number(0, len(left) - 1)) for _ in range(count)]

    def maybe(self, percent, **values):
        """Each of the keys, or not."""
        return {key: value for key, value in values.items() if self.happens(percent)}

    def weight(self):
        return self.pick([0.5, 1.25, 0.1, 2.001]) if self.has("decimals", 50) else self.number(0, 3)

    def document(self, most_tasks):
        tasks = [
            self._task(f"t{n}") for n in range(min(most_tasks, self.number(2, most_tasks + 1)))
        ]
        families = sorted({task.get("family", task["id"]) for task in tasks})
        orders = sorted({task["order"] for task in tasks if "order" in task})
        return {
            "horizon": self.number(3, 7) + 2 * len(tasks),
            "resources": [self._renewable(name, families) for name in self.renewables]
            + [self._stock(name) for name in self.stocks],
            "tasks": tasks,
            "orders": [{"id": name} | self._dates() for name in orders],
        }

    def window(self):
        start = self.number(0, 7)
        return {"start": start, "end": start + self.number(1, 2)}

    def _renewable(self, name, families):
        resource, is_machine = {"id": name}, name in self.machines
        if not is_machine:
            resource["capacity"] = (
                self.pick([1, 0, 1, 2]) if name in self.provided else self.number(2, 3)
            )
        if self.has("idle_times", 70):
            resource["idle_times"] = [self.window() for _ in range(self.number(1, 2))]
        if self.has("capacity_changes", 60):
            changes = [self._change(1 if is_machine else 4) for _ in range(self.number(1, 2))]
            resource["capacity_changes"] = changes
        if is_machine and self.has("setups", 80):
            resource["setup"] = self.maybe(
                60,
                times={name: self._by_family(families) for name in self.some(families, 1, 3)},
                default=self.number(0, 2),
                initial=self._by_family(families),
                during_downtime=self.happens(60),
            )
        if is_machine and self.has("no_gaps", 60):
            resource["no_gaps"] = True
        return resource

    def _change(self, highest):
        change = self.window() | {"capacity": self.number(0, highest)}
        if self.happens(15):
            change["start"] = change.pop("end") + 2
        return change

    def _by_family(self, families):
        return {name: self.number(0, 3) for name in self.some(families, 1, 3)}

    def _stock(self, name):
        stock = {"id": name, "kind": "non_renewable", "initial": self.number(0, 6)}
        changes = [
            {"time": self.number(0, 12), "amount": self.pick([2, 1, 3, 5, -1, -2])}
            for _ in range(self.number(1, 2))
        ]
        return stock | self.maybe(
            45, capacity=stock["initial"] + self.number(0, 5), changes=changes
        )

    def _dates(self):
        dates = {}
        if self.has("releases", 35):
            dates["release"] = self.number(0, 4)
        if self.has("deadlines", 30):
            dates["deadline"] = self.number(3, 10)
        if "measures" in self.features:
            dates |= self.maybe(60, due=self.number(0, 8), weight=self.weight())
        return dates

    def _task(self, name):
        task = {"id": name} | self._dates() | self._work()
        if self.has("optional", 50):
            task["optional"] = True
        if self.has("fixed_starts", 20):
            task["fixed_start"] = self.number(0, 6)
        if self.has("spans"):
            task |= self.maybe(25, interruptible=False, max_span=self.number(2, 4))
        if self.has("orders", 85):
            task["order"] = self.pick(["o1", "o2", "o3"])
        if self.has("setups", 70):
            task["family"] = self.pick(_FAMILIES)
        if self.has("baselines", 70):
            resources = self.maybe(60, resources=self.some(self.renewables, 0, 2))
            task["baseline"] = {"start": self.number(0, 7)} | resources
        return task

    def _work(self):
        """What a task states about its duration and usages, with its modes."""
        duration = self._duration()
        if not self.has("modes", 50):
            work = self._part(duration, 90) | self._cost()
            if _has_fixed_profile(work) and self.happens(50):
                del work["duration"]
            return work
        # A profile of the task's own would have to suit the duration of each mode.
        work = self._part(duration, 30, with_profiles=False) | self._cost()
        is_inherited = self.happens(40)
        durations = [duration, *(self._duration() for _ in range(self.pick([1, 1, 0, 2])))]
        work["modes"] = [
            {"id": f"way{number}"} | self._part(each, 70) | self._cost()
            for number, each in enumerate(durations)
        ]
        del (work["modes"][0] if is_inherited else work)["duration"]
        for mode in work["modes"]:
            if not is_inherited and _has_fixed_profile(mode) and self.happens(50):
                del mode["duration"]
        return work

    def _cost(self):
        if not self.has("measures", 50):
            return {}
        return {"cost": -self.weight() if self.has("negative_weights", 20) else self.weight()}

    def _duration(self):
        low = 0 if self.has("milestones", 30) else self.number(1, 3)
        if self.has("duration_ranges", 40):
            return {"min": low, "max": low + self.number(1, 2)}
        return low

    def _part(self, duration, percent, with_profiles=True):
        """The usages of a task or a mode, `percent` of which require something."""
        lengths = [duration] if isinstance(duration, int) else list(duration.values())
        lengths = lengths if with_profiles else []
        part = {"duration": duration}
        for verb, resources, likelihood in (
            ("requires", self.renewables, percent),
            ("provides", self.provided, percent // 2),
            ("consumes", self.stocks, percent // 2),
            ("produces", self.stocks, percent // 2),
        ):
            if resources and self.happens(likelihood):
                names = self.some(resources, 1, 2 if verb == "requires" else 1)
                names += names[:1] * self.happens(5)
                part[verb] = [self._usage_or_choose(name, resources, lengths) for name in names]
        return part

    def _usage_or_choose(self, name, resources, lengths):
        if not self.has("choose", 35):
            usage = self._usage(name, lengths)
            if _is_profile(usage):
                lengths[:] = [len(usage["profile"])]
            return usage
        names = [name, *(self.pick(resources) for _ in range(self.pick([1, 1, 1, 2])))]
        options = [self._usage(each, lengths) for each in names]
        if any(map(_is_profile, options)):
            # A later profile that always applies could contradict these.
            lengths.clear()
        limits = self.pick([{}, {}, {}, {"min": 0, "max": 1}, {"max": 2}, {"min": 2}])
        return {"choose": options} | limits

    def _usage(self, name, lengths):
        low = 0 if self.has("zero_amounts", 25) else 1
        high = 1 if name in self.machines else 2
        usage = {"resource": name}
        if lengths and self.has("profiles", 35):
            usage["profile"] = [self.number(0, high) for _ in range(self.pick(lengths))]
        elif self.has("amount_ranges", 30):
            usage["amount"] = {"min": low, "max": high + self.number(0, 1)}
            usage |= self.maybe(50, work=self.number(1, 4))
        elif low == 0 or high > 1:
            usage["amount"] = self.number(low, low * high)
        if name in self.stocks:
            usage |= self.maybe(30, at=self.pick(["start", "end"]))
            if "profile" not in usage and self.happens(20):
                usage["per_tick"] = True
        return usage if len(usage) > 1 else name


def _is_profile(usage):
    return isinstance(usage, dict) and "profile" in usage


def _has_fixed_profile(work):
    return any(_is_profile(usage) for verb in VERBS for usage in work.get(verb, []))
