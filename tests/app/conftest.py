from contextlib import ExitStack
from itertools import count

import pytest

from tests.services import SETUPS, client_of, emptied_afterwards, migrated_service


@pytest.fixture(scope="session", params=SETUPS)
def stack(request, shared_service):
    return shared_service(request.param)


@pytest.fixture
def http(stack):
    with emptied_afterwards(stack):
        yield stack.http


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
