"""Settings for all tests, and the services that they share."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

from tests.services import emptied_afterwards, running_service

ENGINE_TESTS = Path(__file__).parent / "solver"


@pytest.fixture(scope="session")
def shared_service(tmp_path_factory):
    """Gives a set-up's service, with a worker and no keys. Starting one takes seconds."""
    with ExitStack() as opened:
        yield cache(
            lambda setup: opened.enter_context(
                running_service(tmp_path_factory.mktemp("service"), setup)
            )
        )


@pytest.fixture
def service(shared_service):
    with emptied_afterwards(shared_service("embedded")) as stack:
        yield stack


def pytest_collection_modifyitems(items):
    """A test that is not marked `long` is `fast` if it is the engine's, and else `service`."""
    for item in items:
        if not item.get_closest_marker("long"):
            item.add_marker("fast" if item.path.is_relative_to(ENGINE_TESTS) else "service")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and parallel test processes must agree on names."""
    return argname if isinstance(val, bytes) else None
