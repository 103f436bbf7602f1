"""What docs/recipes.md and docs/modelling.md say is so."""

import json
import re

import pytest

import solver
from solver.check import check_schedule
from solver.schema import GivenSchedule, Problem
from tests.cases import RECIPES, ROOT

OPTIMA = {
    "blocking": [12],
    "changeovers": [0, 4, 16],
    "even-workload": [7, 7],
    "handover": [14],
    "night-tariff": [14, 24],
    "oven": [12],
    "overlapping-lots": [145],
    "setter-and-loader": [16],
    "thin-shift": [26],
    "working-days": [8],
    "flexible-flow-shop": [7],
    "job-shop": [10],
    "multi-skill-crews": [5],
    "no-wait": [19],
    "overloaded-week": [3, 48],
    "permutation-flow-shop": [14],
    "project-with-budget": [11, 80],
}


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def snippets(name):
    return [json.loads(text) for text in re.findall(r"```json\n(.*?)```", page(name), re.DOTALL)]


def solved(document):
    schedule = solver.solve(document, {"time_limit": 120})
    assert schedule.status == "optimal"
    return schedule


@pytest.mark.parametrize("name", sorted(RECIPES))
def test_each_recipe_has_the_stated_optimum(name):
    schedule = solved(RECIPES[name])
    assert [level.value for level in schedule.objectives] == OPTIMA[name]
    assert schedule.warnings == []


@pytest.mark.parametrize(
    ("name", "makespan"), [("permutation-flow-shop", 12), ("no-wait", 17), ("blocking", 11)]
)
def test_a_flow_shop_is_faster_without_its_special_rule(name, makespan):
    lifted = {"max_lag": None, "blocking": False}
    links = [link | lifted for link in RECIPES[name].get("precedences", [])]
    assert solved(RECIPES[name] | {"precedences": links, "constraints": []}).makespan == makespan


def test_each_snippet_of_the_recipes_is_part_of_an_example():
    examples = json.dumps(RECIPES, sort_keys=True)
    found = [json.dumps(snippet, sort_keys=True) for snippet in snippets("recipes.md")]
    assert found
    assert [snippet for snippet in found if snippet not in examples] == []


def test_the_reference_names_every_key_of_a_problem():
    schema, words = Problem.model_json_schema(), set(re.findall(r"\w+", page("modelling.md")))
    keys = {
        key for part in [schema, *schema["$defs"].values()] for key in part.get("properties", ())
    }
    assert keys - words == set()


def test_the_example_of_the_reference_runs_as_described():
    problem, *_, given, violation = snippets("modelling.md")
    assert [task.segments for task in solved(problem).tasks] == [[(0, 5)], [(6, 8), (10, 11)]]
    result = check_schedule(Problem.model_validate(problem), GivenSchedule.model_validate(given))
    assert [each.model_dump() for each in result.violations] == [violation]
