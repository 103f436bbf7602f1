"""Draws the links, constraints and objectives of a tiny problem."""

from itertools import combinations

from tests.solver.oracle.terms import MEASURES

LINKS = ("end_to_start", "start_to_start", "end_to_end", "start_to_end")
_OF_CHANGE = ("moved_tasks", "total_shift", "changed_resources")


def add_rules(draft, document):
    tasks = document["tasks"]
    for before, after in combinations(draft.some(tasks, len(tasks), len(tasks)), 2):
        if draft.has("predecessors", 30):
            after.setdefault("predecessors", []).append(before["id"])
    names = [task["id"] for task in tasks]
    document["precedences"] = [_link(draft, names) for _ in range(2) if draft.has("lags", 60)]
    document["constraints"] = [
        draw(draft, tasks) for feature, draw in CONSTRAINTS.items() if draft.has(feature, 55)
    ]
    count = draft.pick([2, 2, 3, 0]) if draft.has("levels") else 1
    document["objectives"] = [
        {"maximize" if draft.has("negative_weights", 30) else "minimize": draw_terms(draft, tasks)}
        for _ in range(count)
    ]


def _ids(tasks):
    return [task["id"] for task in tasks]


def _link(draft, names):
    before, after = draft.some(names, 2, 2)
    after = before if draft.happens(3) else after
    link = {"before": before, "after": after, "type": draft.pick(LINKS)}
    link |= draft.maybe(60, min_lag=draft.pick([1, 2, 3, -1, -2, -4]))
    return link | draft.maybe(45, max_lag=link.get("min_lag", 0) + draft.number(0, 3))


def draw_terms(draft, tasks):
    if not draft.features & {"measures", "attributes"}:
        return ["makespan"]
    return [_term(draft, tasks) for _ in range(draft.pick([1, 1, 2, 3]))]


def _term(draft, tasks):
    is_attribute = "measures" not in draft.features or draft.has("attributes", 40)
    term = _attribute(draft, draft.pick(tasks)) if is_attribute else _measure(draft)
    if draft.has("negative_weights", 25):
        return term | {"weight": -draft.weight()}
    term |= draft.maybe(35, weight=draft.weight())
    return term["measure"] if len(term) == 1 else term


def _measure(draft):
    name = draft.pick([m for m in MEASURES if m not in _OF_CHANGE or "baselines" in draft.features])
    if name == "peak_usage":
        return {"measure": name, "resource": draft.pick(draft.renewables[::-1])}
    if name == "cycle_time" or (name == "total_setup_time" and draft.happens(30)):
        return {"measure": name, "resource": draft.pick(draft.machines)}
    return {"measure": name}


def _attribute(draft, task):
    names = ["end", "start", "duration", "present", "uses", "amount"] + ["mode"] * ("modes" in task)
    term = {"task": task["id"], "attribute": draft.pick(names)}
    if term["attribute"] == "mode":
        term["mode"] = draft.pick(task["modes"])["id"]
    if term["attribute"] in ("uses", "amount"):
        term["resource"] = draft.pick(draft.renewables + draft.stocks)
    return term


def _linear(draft, tasks):
    low, high = draft.pick([1, 0, 2, 4, 0.5, -2]), draft.pick([4, 6, 9, 7.5, 14])
    limits = draft.pick([{"max": high}, {"min": low}, {"min": low, "max": high}, {"max": abs(low)}])
    terms = [_term(draft, tasks) for _ in range(draft.number(1, 3))]
    return {"type": "linear", "terms": terms} | limits


def _select(draft, tasks):
    optional = [task for task in tasks if task.get("optional")]
    listed = draft.some(optional if optional and draft.happens(70) else tasks, 1, 3)
    fewest = draft.number(0, len(listed))
    rule = {"type": "select", "tasks": _ids(listed)}
    rule |= draft.maybe(60, min=fewest, max=draft.number(fewest, len(tasks)))
    return rule | draft.maybe(40, **{"if": draft.pick(tasks)["id"]})


def _relation(draft, tasks):
    kind = draft.pick(["different_resource", "same_resource"])
    among = draft.maybe(70, resources=draft.some(draft.renewables, 1, 2))
    return {"type": kind, "tasks": _ids(draft.some(tasks, 2, draft.pick([2, 2, 3])))} | among


def _consecutive(draft, tasks):
    before, after = _ids(draft.some(tasks, 2, 2))
    return {"type": "consecutive", "before": before, "after": after}


def _same_sequence(draft, tasks):
    return {"type": "same_sequence", "resources": draft.machines[draft.number(-2, -1) :]}


CONSTRAINTS = {
    "linear": _linear,
    "select": _select,
    "resource_relations": _relation,
    "consecutive": _consecutive,
    "same_sequence": _same_sequence,
}
