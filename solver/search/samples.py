"""The least problems that the kernels can be compiled with."""

from solver.compile import compile_document
from solver.search.core import Core, core_of
from solver.search.model.activity_list import new_list
from solver.search.model.build import Model, build_model


def sample_core(release: int) -> tuple[Model, Core]:
    tasks = [{"id": name, "duration": 1, "release": release, "requires": ["m"]} for name in "ab"]
    return _core({"resources": [{"id": "m"}], "tasks": tasks})


def sample_line() -> tuple[Model, Core]:
    tasks = [
        {"id": n, "duration": 1, "requires": ["mn"[n % 2]], "predecessors": [n - 1] * (n % 2)}
        for n in range(20)
    ]
    return _core({"resources": [{"id": "m"}, {"id": "n"}], "tasks": tasks})


def sample_oven() -> tuple[Model, Core]:
    tasks = [{"id": name, "duration": 1, "requires": ["m"]} for name in "ab"]
    return _core({"resources": [{"id": "m", "kind": "batch"}], "tasks": tasks})


def _core(document: dict[str, object]) -> tuple[Model, Core]:
    model = build_model(compile_document(document))
    assert model is not None
    tables = model.tables
    core = core_of(model, new_list(tables, tables.order, tables.tasks["variants"]))
    assert core is not None
    return model, core
