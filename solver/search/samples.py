"""The least problems that the kernels can be compiled with."""

from solver.compile import compile_document
from solver.search.core import Core, core_of
from solver.search.model.activity_list import new_list
from solver.search.model.build import Model, build_model


def sample_core(release: int) -> tuple[Model, Core]:
    tasks = [{"id": name, "duration": 1, "release": release, "requires": ["m"]} for name in "ab"]
    model = build_model(compile_document({"resources": [{"id": "m"}], "tasks": tasks}))
    assert model is not None
    tables = model.tables
    core = core_of(model, new_list(tables, tables.order, tables.tasks["variants"]))
    assert core is not None
    return model, core
