"""Two small problems on day shifts that repeat for ever, as they have no `horizon`."""

from typing import Any

Document = dict[str, Any]

_WEEK = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}
_DAY_SHIFTS = {
    "time": {"origin": "2027-03-01T00:00", "timezone": "Europe/Berlin", "unit": "minute"},
    "calendars": [{"id": "day", "shifts": [_WEEK]}],
}


def shelf_life() -> Document:
    """Each batch is packed within two hours of cooking, and neither step may pause."""
    cooking = [1, 1, 2, 1, 2, 4, 2, 2, 2, 3, 4, 1, 3, 3, 4]
    packing = [3, 2, 2, 3, 2, 3, 2, 3, 2, 1, 3, 1, 1, 3, 3]
    tasks = [
        {"id": f"{step}{n}", "duration": f"{hours}h", "interruptible": False, "requires": [step]}
        for n, pair in enumerate(zip(cooking, packing, strict=True))
        for step, hours in zip(("cook", "pack"), pair, strict=True)
    ]
    return _DAY_SHIFTS | {
        "resources": [{"id": step, "calendar": "day"} for step in ("cook", "pack")],
        "tasks": tasks,
        "precedences": [
            {"before": f"cook{n}", "after": f"pack{n}", "max_lag": "2h"}
            for n in range(len(cooking))
        ],
    }


def unattended_runs() -> Document:
    """A day operator loads one of two machines, which then runs on alone."""
    either = {"choose": ["c1", "c2"]}
    tasks, links, rules = [], [], []
    for n, hours in enumerate([4, 10, 10, 10, 13, 9, 6, 4, 10, 3, 9, 9]):
        load, run = f"load{n}", f"run{n}"
        tasks += [{"id": load, "duration": "30m", "requires": [either, "operator"]}]
        tasks += [{"id": run, "duration": f"{hours}h", "requires": [either]}]
        links += [{"before": load, "after": run, "max_lag": 0}]
        rules += [{"type": "same_resource", "tasks": [load, run], "resources": either["choose"]}]
    resources = [{"id": "c1"}, {"id": "c2"}, {"id": "operator", "calendar": "day"}]
    return _DAY_SHIFTS | {
        "resources": resources,
        "tasks": tasks,
        "precedences": links,
        "constraints": rules,
    }


DATED = {"shelf-life": (shelf_life(), 11040), "unattended-runs": (unattended_runs(), 5400)}
"""With the least makespan that is known."""
