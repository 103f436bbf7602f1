"""What happens to a kind of constraint that some part of the engine has not been taught."""

from dataclasses import replace
from typing import NamedTuple, get_args

from solver.compile import compile_document
from solver.directed.dominance import Postponing, grid_and_horizon, may_start_at_zero, postponing
from solver.instance import Constraint
from solver.search.rules import KINDS


class Unheard(NamedTuple):
    tasks: tuple[int, ...]


def test_each_kind_has_its_module_in_the_search():
    assert set(KINDS) == set(get_args(Constraint))


def test_an_unknown_kind_turns_pruning_off():
    plain = compile_document({"tasks": [{"id": "a", "duration": 4}, {"id": "b", "duration": 6}]})
    unknown = replace(plain, constraints=(Unheard((0, 1)),))
    found = [
        (postponing(i), may_start_at_zero(i), grid_and_horizon(i)[0]) for i in (plain, unknown)
    ]
    assert found == [(Postponing.WITH_GAP_RULE, True, 2), (Postponing.NEVER, False, 1)]
