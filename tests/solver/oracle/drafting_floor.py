"""Adds rules of the shop floor to a tiny problem."""

from tests.solver.oracle.runs import VERBS, spelled_out

FLOOR = (
    *("transfers", "blocking", "transport", "partial", "setters", "attached", "given_back"),
    *("splits", "loads", "prices", "work_in_progress", "workloads"),
)


def add_floor(draft, document, features):
    for feature in features:
        _STEPS[feature](draft, document)


def _machines(draft, document):
    return [each for each in document["resources"] if each["id"] in draft.machines]


def _person(draft, document):
    """Someone who is no part of the problem yet."""
    person = {"id": f"p{len(document['resources'])}", "capacity": draft.pick([1, 1, 2])}
    person |= draft.maybe(60, idle_times=[draft.window() for _ in range(draft.number(1, 2))])
    person |= draft.maybe(25, capacity_changes=[draft.window() | {"capacity": draft.number(0, 1)}])
    document["resources"].append(person)
    draft.renewables.append(person["id"])
    return person["id"]


def _helpers(draft, document, **keys):
    known = [name for name in draft.renewables if name not in draft.machines]
    names = [
        draft.pick(known) if known and draft.happens(40) else _person(draft, document)
        for _ in range(draft.pick([1, 1, 2]))
    ]
    usages = [{"resource": name} | draft.maybe(15, amount=2) | keys for name in names]
    return {"choose": usages} if usages[1:] else usages[0]


def _link(draft, document, **keys):
    names = [task["id"] for task in document["tasks"]]
    pair = draft.some(names, 2, 2)
    before, after = sorted(pair) if draft.happens(85) else pair
    link = {"before": before, "after": after} | draft.maybe(30, min_lag=draft.pick([1, 2, -1, -3]))
    link |= draft.maybe(15, max_lag=link.get("min_lag", 0) + draft.number(0, 3))
    document["precedences"].append(link | keys)
    return [task for task in document["tasks"] if task["id"] in pair]


def _transfers(draft, document):
    quantity = draft.number(1, 12)
    for task in _link(draft, document, transfer_batch=draft.pick([1, 1, 2, 3])):
        task["quantity"] = quantity if draft.happens(70) else draft.number(1, 9)
        if type(task.get("duration")) is int and "profile" not in str(task) and draft.happens(50):
            task["duration"] = {"fixed": draft.number(0, 1), "per_unit": draft.pick([0.3, 0.4])}


def _blocking(draft, document):
    for _ in range(draft.number(1, 2)):
        _link(draft, document, blocking=True)


def _transport(draft, document):
    _link(draft, document)
    times = {a: {b: draft.number(0, 3) for b in draft.machines if b != a} for a in draft.machines}
    document["transport"] = draft.maybe(70, times=times, default=draft.number(1, 2))


def _partial(draft, document):
    ends = draft.pick([("first",), ("last",), ("first", "last")])
    usage = _helpers(draft, document, **{end: draft.pick([1, 1, 2]) for end in ends})
    for task in draft.some(document["tasks"], 1, 3):
        task["requires"] = [*task.get("requires", []), usage]


def _setups(draft, document):
    machines = draft.some(_machines(draft, document), 1, 2)
    return [machine.setdefault("setup", {"default": draft.number(1, 2)}) for machine in machines]


def _setters(draft, document):
    usage = _helpers(draft, document)
    for setup in _setups(draft, document):
        setup["requires"] = [usage]


def _attached(draft, document):
    _link(draft, document)
    for setup in _setups(draft, document):
        setup["attached"] = True


def _given_back(draft, document):
    names = [name for name in draft.renewables if name not in (*draft.machines, *draft.provided)]
    if not names or draft.happens(40):
        names = [_person(draft, document)]
        for task in draft.some(document["tasks"], 2, 3):
            usage = {"resource": names[0]} | draft.maybe(40, amount=2)
            task["requires"] = [*task.get("requires", []), usage]
    for resource in document["resources"]:
        if resource["id"] in names or draft.happens(8 * ("kind" not in resource)):
            resource["hold_when_paused"] = False
            if resource.get("capacity", 1) > 1:
                resource.setdefault("capacity_changes", [draft.window() | {"capacity": 1}])


def _splits(draft, document):
    for task in draft.some(document["tasks"], 1, 2):
        task["split"] = {"max_parts": draft.pick([2, 2, 2, 3, 1])} | draft.maybe(25, min_part=2)
        if type(task.get("duration")) is int and "profile" not in str(task) and draft.happens(50):
            task["duration"] = draft.number(2, 4)


def _loads(draft, document):
    oven = draft.pick(_machines(draft, document))
    oven |= {"kind": "batch", "capacity": draft.number(2, 3)}
    oven.pop("no_gaps", None)
    for task in document["tasks"]:
        usages = [spelled_out(usage) for usage in task.get("requires", [])]
        if oven["id"] not in str([task.get(verb) for verb in (*VERBS, "modes")]) and draft.happens(
            50
        ):
            task["requires"] = [*usages, {"resource": oven["id"]} | draft.maybe(30, amount=2)]


def _add_term(draft, document, term):
    levels = document["objectives"]
    if draft.happens(15):
        document["constraints"].append(
            {
                "type": "linear",
                "terms": [term],
                draft.pick(["max", "max", "min"]): draft.number(2, 9),
            }
        )
    elif levels and draft.happens(40):
        next(iter(levels[0].values())).append(term)
    else:
        key = "maximize" if draft.has("negative_weights", 30) else "minimize"
        levels.insert(draft.number(0, 1), {key: [term]})


def _prices(draft, document):
    renewables = [each for each in document["resources"] if each["id"] in draft.renewables]
    for resource in draft.some(renewables, 1, 3):
        rates = [
            draft.window() | {"cost_per_tick": draft.weight()} for _ in range(draft.number(1, 3))
        ]
        resource |= draft.maybe(75, cost_per_tick=draft.weight(), rates=rates)
    _add_term(draft, document, "total_cost")


def _work_in_progress(draft, document):
    if not document["orders"]:
        document["orders"] = [{"id": "o1"}]
        for task in draft.some(document["tasks"], 2, 3):
            task["order"] = "o1"
    _add_term(draft, document, "work_in_progress")


def _workloads(draft, document):
    _add_term(
        draft,
        document,
        {"measure": "max_workload", "resources": draft.some(draft.renewables[::-1], 1, 3)},
    )


_STEPS = {feature: globals()[f"_{feature}"] for feature in FLOOR}
