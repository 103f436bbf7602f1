"""Settings for all tests."""


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and parallel test processes must agree on names."""
    return argname if isinstance(val, bytes) else None
