from contextlib import ExitStack
from itertools import count

import pytest

from tests.services import SETUPS, cancel, client_of, migrated_service, running_service


@pytest.fixture(scope="session", params=SETUPS)
def stack(request, tmp_path_factory):
    """A service with a worker and no keys, shared by many tests."""
    with running_service(tmp_path_factory.mktemp("service"), request.param) as started:
        yield started


@pytest.fixture
def http(stack):
    yield stack.http
    # A job that is left behind would keep the one worker from the next test.
    for state in ("queued", "running"):
        for job in stack.http.get("/v1/jobs", params={"state": state}).json()["items"]:
            cancel(stack.http, job["id"])


@pytest.fixture
def make_api(tmp_path):
    """Makes a client of a fresh API with the given settings and no worker."""
    numbers = count()
    with ExitStack() as opened:

        def make(setup="embedded", **settings):
            folder = tmp_path / str(next(numbers))
            service = opened.enter_context(migrated_service(folder, setup, **settings))
            return opened.enter_context(client_of(service))

        yield make
