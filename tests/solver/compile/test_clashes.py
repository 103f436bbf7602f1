"""What makes no sense together on the shop floor is refused, at its place."""

import pytest

from solver.compile import compile_document
from solver.errors import InvalidInput

RESOURCES = [
    {"id": "m", "setup": {"default": 1}},
    {"id": "oven", "kind": "batch", "capacity": 2},
    {"id": "kiln", "kind": "batch"},
    {"id": "crew", "capacity": 2},
]
SPLIT = {"split": {"max_parts": 2}}


def fault_of(task=None, **keys):
    tasks = [{"id": "a", "duration": 2} | (task or {}), {"id": "b", "duration": 2}]
    with pytest.raises(InvalidInput) as caught:
        compile_document({"resources": RESOURCES, "tasks": tasks} | keys)
    return caught.value.faults[0]


@pytest.mark.parametrize(
    ("task", "words"),
    [
        (SPLIT | {"requires": ["oven"]}, "one piece"),
        (SPLIT | {"requires": [{"resource": "crew", "profile": [1, 2]}]}, "among parts"),
        ({"requires": [{"resource": "m", "first": 1}]}, "held throughout"),
        ({"requires": [{"resource": "crew", "first": 0}]}, "at least 1"),
        ({"provides": [{"resource": "crew", "last": 1}]}, "`requires` only"),
        ({"requires": ["oven", "kiln"]}, "one load at a time"),
    ],
)
def test_of_a_task(task, words):
    fault = fault_of(task)
    assert fault.path.startswith("/tasks/0/")
    assert words in fault.message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"blocking": True, "transfer_batch": 1}, "block nothing"),
        ({"blocking": True, "type": "start_to_start"}, "end to start only"),
        ({"transfer_batch": 1}, "in one load"),
        ({"calendar": "nights"}, "no calendar"),
    ],
)
def test_of_a_link(keys, words):
    fault = fault_of({"requires": ["oven"]}, precedences=[{"before": "a", "after": "b"} | keys])
    assert fault.path.startswith("/precedences/0/")
    assert words in fault.message


@pytest.mark.parametrize(
    ("resource", "words"),
    [
        ({"setup": {"default": 1}, "hold_when_paused": False}, "must be true"),
        ({"setup": {"default": 1, "requires": ["oven"]}}, "no place in the sequence"),
        ({"setup": {"requires": [{"resource": "crew", "first": 1}]}}, "evenly"),
        ({"idle_times": [{"start": 0, "end": 1, "cost_per_tick": 1}]}, "overtime only"),
    ],
)
def test_of_a_resource(resource, words):
    fault = fault_of(resources=[{"id": "new"} | resource, *RESOURCES])
    assert fault.path.startswith("/resources/0/")
    assert words in fault.message


def test_transport_is_between_machines():
    assert fault_of(transport={"times": {"m": {"crew": 1}}}).path == "/transport/times/m/crew"
