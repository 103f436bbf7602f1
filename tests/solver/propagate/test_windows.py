"""What each propagator adds to the windows."""

from itertools import count

import pytest

from solver.compile import compile_document
from solver.propagate import compute_windows, makespan_bound
from tests.cases import EDGES, TEXTBOOK
from tests.solver.directed.running import with_propagation

JOB_SHOP = TEXTBOOK["jobshop-6x6"]["problem"]


def windows(document, max_makespan=None, shaving=False, should_stop=lambda: False):
    return compute_windows(
        compile_document(document),
        max_makespan=max_makespan,
        shaving=shaving,
        should_stop=should_stop,
    )


def starts(found):
    return {task.id: (task.earliest_start, task.latest_start) for task in found.tasks}


def test_stadium_has_its_critical_path():
    found = windows(TEXTBOOK["stadium"]["problem"])
    assert (found.consistent, found.makespan_bound, found.max_makespan) == (True, 64, 64)
    critical = [int(task.id) for task in found.tasks if task.critical]
    assert critical == [1, 2, 3, 5, 6, 9, 12, 17, 18]


@pytest.mark.parametrize("limit", [70, 10**9])
def test_a_later_makespan_is_slack_for_all(limit):
    found = windows(TEXTBOOK["stadium"]["problem"], limit)
    assert found.makespan_bound == 64
    assert min(task.slack for task in found.tasks) == limit - 64


def test_too_early_a_makespan_is_refuted():
    found = windows(TEXTBOOK["stadium"]["problem"], 63)
    assert (found.consistent, found.makespan_bound, found.tasks) == (False, 64, [])


def test_task_intervals_and_shaving_each_raise_the_bound():
    pairs, intervals = (with_propagation(JOB_SHOP, c) for c in ("disjunctions", "task_intervals"))
    assert 47 < windows(pairs).makespan_bound < windows(intervals).makespan_bound < 55
    assert windows(intervals, shaving=True).makespan_bound == 55
    assert makespan_bound(compile_document(intervals), 58, True, lambda: False) == 55


def test_edge_finding_puts_a_task_after_a_set():
    tasks = [{"id": name, "duration": 3, "requires": ["m"], "deadline": 8} for name in "ab"]
    tasks.append({"id": "c", "duration": 3, "requires": ["m"]})
    document = {"resources": [{"id": "m"}], "tasks": tasks}
    assert starts(windows(with_propagation(document, "timetabling"), 20))["c"] == (0, 17)
    assert starts(windows(with_propagation(document, "task_intervals"), 20))["c"] == (6, 17)


@pytest.mark.parametrize(
    "name", ["setup-waits-for-night", "two-calendars", "tank-nets-one-instant", "curing-window"]
)
def test_the_bound_knows_setups_pauses_stocks_and_lags(name):
    assert [windows(EDGES[name]["problem"]).makespan_bound] == EDGES[name]["expect"]["objectives"]


def test_an_optional_task_that_fits_nowhere_has_no_window():
    tasks = [{"id": "a", "duration": 2}, {"id": "b", "duration": 5, "optional": True}]
    assert starts(windows({"tasks": tasks})) == {"a": (0, 0), "b": (None, None)}


@pytest.mark.parametrize("closed_by", ["lag", "linear"])
def test_a_positive_cycle_is_refuted_without_creeping(closed_by):
    links = [{"before": "a", "after": "b", "min_lag": 1, "max_lag": 5}]
    document = {"tasks": [{"id": name, "duration": 1} for name in "ab"], "precedences": links}
    if closed_by == "lag":
        links.append({"before": "b", "after": "a", "min_lag": -2})
    else:
        terms = [{"task": "a", "attribute": "end"}, {"task": "b", "attribute": "end", "weight": -1}]
        document["constraints"] = [{"type": "linear", "min": 0, "terms": terms}]
    polls = count()
    assert not windows(document, 10**12, should_stop=lambda: next(polls) > 5).consistent


def test_a_long_chain_settles_in_a_few_sweeps():
    tasks = [{"id": n, "duration": 2, "predecessors": [n + 1]} for n in range(5_000)]
    polls = count()
    found = windows(
        {"tasks": [*tasks, {"id": 5_000, "duration": 2}]}, should_stop=lambda: next(polls) > 10
    )
    assert found.makespan_bound == 10_002
    assert all(task.critical for task in found.tasks)


@pytest.mark.parametrize("calls", [0, 1, 4, 30])
def test_stopped_windows_are_wider_and_say_so(calls):
    polls = count()
    found = windows(JOB_SHOP, shaving=True, should_stop=lambda: next(polls) >= calls)
    assert found.makespan_bound <= 55
    assert found.statistics.phases[0].outcome.startswith("stopped")
    if found.max_makespan >= 55:
        for wide, narrow in zip(found.tasks, windows(JOB_SHOP, shaving=True).tasks, strict=True):
            assert wide.earliest_start <= narrow.earliest_start
            assert wide.latest_start >= narrow.latest_start
