import pytest

import solver


def start(task, weight=1):
    return {"task": task, "attribute": "start", "weight": weight}


def chain(*objectives, a=None, b=None, **rest):
    tasks = [{"id": "a", "duration": 2, **(a or {})}]
    tasks.append({"id": "b", "duration": 3, "predecessors": ["a"], **(b or {})})
    return {"tasks": tasks, "objectives": list(objectives), **rest}


def linear(*terms, **limits):
    return [{"type": "linear", "terms": list(terms), **limits}]


LATE_A, MAKESPAN = {"maximize": [start("a")]}, {"minimize": ["makespan"]}


@pytest.mark.parametrize(
    "problem",
    [
        chain(LATE_A),
        chain({"maximize": ["makespan"]}, a={"deadline": 9}),
        chain(LATE_A, b={"deadline": 9, "optional": True}),
        chain({"minimize": [start("b"), start("a", -2)]}),
        chain({"minimize": ["total_cost"]}, LATE_A),
    ],
)
def test_an_unbounded_objective_is_refused(problem):
    with pytest.raises(solver.InvalidInput, match="is unbounded"):
        solver.solve(problem)


@pytest.mark.parametrize(
    ("problem", "values"),
    [
        (chain(LATE_A, horizon=1000), [995]),
        (chain(LATE_A, b={"deadline": 1000}), [995]),
        (chain(LATE_A, constraints=linear("makespan", max=1000)), [995]),
        (chain(MAKESPAN, LATE_A, b={"release": 50}), [53, 48]),
        (chain({"minimize": [start("b"), start("a", -1)]}, b={"release": 50}), [2]),
        (chain({"minimize": ["total_earliness"]}, a={"due": 500}), [0]),
        (chain(MAKESPAN, constraints=linear(start("a", 0.001), min=7)), [7005]),
        (
            chain(
                MAKESPAN, a={"release": 9}, constraints=linear(start("b"), start("a", -100), min=0)
            ),
            [903],
        ),
    ],
)
def test_the_chosen_horizon_cuts_off_no_optimum(problem, values):
    schedule = solver.solve(problem)
    assert (schedule.status, [level.value for level in schedule.objectives]) == ("optimal", values)


def test_a_light_task_may_be_as_late_as_max_tardiness_allows():
    tasks = [
        {"id": "a", "duration": 10, "due": 0, "weight": 100},
        {"id": "b", "duration": 1, "due": 0},
    ]
    objectives = [{"minimize": ["max_tardiness"]}, {"maximize": [start("b")]}]
    schedule = solver.solve({"tasks": tasks, "objectives": objectives})
    assert [level.value for level in schedule.objectives] == [1000, 999]
