"""Problems that say where the shop stands, and re-plans of what really happened."""

import pytest

import solver
from solver.check import check_schedule
from solver.replan import Plan, apply_patch, derive
from solver.schema import GivenSchedule, Problem
from tests.cases import STATE


def solved(case, options):
    """The problem that was solved last, its schedule and all warnings."""
    problem, situation = case["problem"], dict(case.get("replan", {}))
    schedule = solver.solve(problem, options)
    if not situation:
        return problem, schedule, schedule.warnings
    changed = apply_patch(situation.pop("problem", problem), situation.pop("patch", []))
    replan = derive(changed, Plan(problem, schedule), situation)
    schedule = solver.solve(replan.problem, options | {"warm_start": replan.warm_start})
    return replan.problem, schedule, replan.warnings + schedule.warnings


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", STATE)
def test_each_case_gets_its_answer(name, threads, caplog):
    problem, schedule, warnings = solved(STATE[name], {"threads": threads, "time_limit": 60})
    expected, said = dict(STATE[name]["expect"]), " ".join(map(str, warnings))
    assert expected.pop("warns", "") in said
    assert "family" not in said
    starts = {task.id: task.start for task in schedule.tasks}
    assert all(starts[task] >= time for task, time in expected.pop("not_before", {}).items())
    values = [level.value for level in schedule.objectives]
    found = {"status": schedule.status, "objectives": values, "first_level": next(iter(values), 0)}
    assert {key: found[key] for key in expected} == expected
    assert not caplog.records
    if schedule.tasks:
        given = GivenSchedule.model_validate(schedule.model_dump())
        verdict = check_schedule(Problem.model_validate(problem), given)
        assert (verdict.violations, verdict.objectives) == ([], values)
